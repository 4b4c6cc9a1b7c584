// Makes the calls of operations on one device, or writes them as C. The functions that say which calls those are do not
// know which of the two it does, so a reproducer cannot differ from the run. It judges nothing.
#pragma once

#include <any>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "device/runtime.hpp"
#include "device/values.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

// The last copy destroys the object.
template <typename Handle>
using Owned = std::shared_ptr<const Value<Handle>>;

struct PipelineLayout {
  SetLayouts layouts;
  DestroyEarly destroyEarly = DestroyEarly::None;
  std::vector<Owned<VkDescriptorSetLayout>> setLayouts;
  Owned<VkPipelineLayout> handle;
  std::map<Reading, Owned<VkPipeline>> pipelines;
};

// A call that gives nothing is a statement. Any other gives a Value, which only counts where it is used.
#define VULKAN(c, function, ...) (c).vulkan<PFN_##function>(#function __VA_OPT__(, ) __VA_ARGS__)
#define RUNTIME(c, function, ...) \
  (c).inRuntime(#function,        \
                [](Runtime& runtime, auto... all) { return runtime.function(all...); } __VA_OPT__(, ) __VA_ARGS__)
#define STATE(c, variable) (c).state(#variable, [](Runtime& runtime) { return runtime.variable; })
// Calls create_NAME unless the device has that already. destroy_NAME is called when it closes.
#define PREPARE(c, name, ...)                                               \
  (c).prepare(                                                              \
      #name, [&] { RUNTIME(c, create_##name __VA_OPT__(, ) __VA_ARGS__); }, \
      [](Caller& self) { RUNTIME(self, destroy_##name); })

class Caller : public Values {
 public:
  // With an allocator, the device has been created with it.
  Caller(Runtime& runtime, const Capabilities& has, Runtime::Allocator* allocator);
  Caller(Transcript& text, const Capabilities& has, bool withAllocator);
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller();

  // Performs the last of the operations, and fills in the last of the effects. Throws CallFailed for a call that only
  // sets the scene, and std::out_of_range for an object that does not exist.
  void perform(std::span<const Operation> all, std::span<Effect> gave);
  // Destroys what the operations have made, so that references can start from 0 again.
  void clear();
  // Destroys all else too, and then the device.
  void close();

  template <typename Function, typename... Args>
  auto vulkan(const char* name, const Args&... arguments) {
    return made(name, [&] { return runtime_->dispatch.call<Function>(name, held(arguments)...); }, arguments...);
  }
  template <typename Function, typename... Args>
  auto inRuntime(const char* name, Function function, const Args&... arguments) {
    computed_ = true;
    return made(name, [&] { return function(*runtime_, held(arguments)...); }, arguments...);
  }
  template <typename Get>
  auto state(const char* name, Get get) {
    using T = decltype(get(*runtime_));
    return Value<T>(runtime_ ? get(*runtime_) : T{}, name);
  }
  template <typename Create>
  void prepare(std::string_view name, Create create, void (*destroy)(Caller&)) {
    if (!isPrepared(name)) prepareNow(name, create, destroy);
  }

  // For the call that the operation is there to make, if it has a result. Gives whether it succeeded.
  Value<bool> attempt(const std::function<Value<VkResult>()>& call, bool withCondition = false);
  // The object is null if that call has failed.
  template <typename Function, typename Handle, typename Info>
  Owned<Handle> tryToCreate(CType<Handle> type, std::string_view stem, const Value<const Info*>& info) {
    const Value<Handle*> handle = variable(type, stem, kNullHandle<Handle>);
    const Value<bool> succeeded =
        attempt([&] { return vulkan<Function>(call(), device(), info, callbacks(), handle); }, true);
    effect().number = term(Token::Kind::Handles, "not_null",
                           Value(*handle.value != Handle{}, text("({} != VK_NULL_HANDLE)", at(handle).text))) &&
                      succeeded.value;
    return effect().number != 0 || transcript ? own(at(handle), undoing(), callbacks(), succeeded.text) : nullptr;
  }
  // For an object that only sets the scene.
  template <typename Function, typename Handle, typename Info>
  Owned<Handle> mustCreate(const char* create, const char* destroy, CType<Handle> type, std::string_view stem,
                           const Value<const Info*>& info) {
    const Value<Handle*> handle = variable(type, stem, kNullHandle<Handle>);
    const Value<VkResult> result = vulkan<Function>(create, device(), info, kNull, handle);
    write("MUST_GIVE({}, {});", at(handle).text, result.text);
    if (runtime_) runtime_->must_succeed(result.value, create), runtime_->must_exist(*handle.value != Handle{}, create);
    return own(at(handle), destroy);
  }
  template <typename Handle>
  Owned<Handle> own(const Value<Handle>& handle, const char* destroy, Value<const VkAllocationCallbacks*> with = kNull,
                    std::string_view condition = {}) {
    return {new Value<Handle>(handle), [=, this](const Value<Handle>* owned) {
              if (!condition.empty()) transcript->body.prefix(sprint("if ({}) ", condition));
              vulkan<void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*)>(destroy, device(), *owned, with);
              delete owned;
            }};
  }

  // Lets a check name the value. With a stem, it is kept in a variable if the check does.
  template <typename T>
  T term(Token::Kind kind, std::string_view stem, const Value<T>& value, Ref of = kNoRef) {
    if (transcript) nameTerm(of == kNoRef ? ref() : of, kind, stem, value.text);
    return value.value;
  }
  Value<uint32_t> termOf(Ref operation, Token::Kind kind);
  bool checks(Token::Kind kind) const { return transcript && transcript->checks(ref(), kind); }

  // What the current operation has made, for later ones.
  void keep(std::any object) { objects_.emplace(ref(), std::move(object)); }
  void forget(Ref operation) { objects_.erase(operation); }
  template <typename T>
  const T& kept(Ref operation) const {
    return std::any_cast<const T&>(objects_.at(operation));
  }

  Ref ref() const { return static_cast<Ref>(operations.size() - 1); }
  Effect& effect() const { return effects_.back(); }
  Effect& effectOf(Ref operation) const { return effects_[operation]; }
  const char* call() const;
  // The call that destroys what the operation makes.
  const char* undoing() const;
  Value<VkDevice> device() { return STATE(*this, device); }
  Value<const VkAllocationCallbacks*> callbacks();
  Dispatch* dispatch() const { return runtime_ ? &runtime_->dispatch : nullptr; }

  const Capabilities& capabilities;
  std::span<const Operation> operations;

  // Compiling is the main cost of a read, so pipelines outlast the program. The most recently used layout is last.
  std::vector<std::shared_ptr<PipelineLayout>> pipelineLayouts;
  size_t pipelineLayoutsKept = 0;
  // A push keeps what was pushed before only if it comes with the very same set layout. So equal ones share a handle.
  std::vector<std::pair<Layout, Owned<VkDescriptorSetLayout>::weak_type>> pushLayouts;
  bool reserved = false;   // The descriptor buffer holds sets of this program.
  std::vector<Ref> reads;  // Of the command buffer.
  bool inPass = false;

 private:
  template <typename Call>
  auto made(const char* name, Call call, const auto&... arguments) {
    using Result = decltype(call());
    if constexpr (std::is_void_v<Result>)
      runtime_ ? call() : write("{}({});", name, joined(arguments...));
    else
      return runtime_ ? Value<Result>(call()) : Value<Result>({}, text("{}({})", name, joined(arguments...)));
  }

  bool isPrepared(std::string_view name) const;
  void prepareNow(std::string_view name, const std::function<void()>& create, void (*destroy)(Caller&));
  void nameTerm(Ref operation, Token::Kind kind, std::string_view stem, std::string_view text);

  Runtime* runtime_ = nullptr;
  Runtime::Allocator unused_{};  // Stands in for the reproducer's.
  Value<Runtime::Allocator*> allocator_;
  std::span<Effect> effects_;
  std::vector<std::pair<std::string_view, void (*)(Caller&)>> prepared_;
  std::map<Ref, std::any> objects_;
  bool closed_ = false;
};

// The calls of the current operation: in calls.cpp, and for one that is a command in commands.cpp.
void makeCalls(Caller& c);
void makeCommand(Caller& c);

}  // namespace descry
