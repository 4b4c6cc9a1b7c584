// Vulkan's entry points. The loader is opened at run time, so that its absence is an error with a remedy.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#include <atomic>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <utility>

namespace descry {

std::string nameOf(VkResult result);

// A valid call has failed, and what was to follow it cannot be done.
struct CallFailed : std::runtime_error {
  CallFailed(std::string name, VkResult code, const std::string& what)
      : runtime_error(what), call(std::move(name)), result(code) {}

  std::string call;
  VkResult result;
};

struct LayerMessage {
  std::string id;
  std::string text;
  std::string call;  // That was in progress.
};

// Told of every call into Vulkan, so that a crash or a hang can be tied to it.
class CallObserver {
 public:
  virtual ~CallObserver() = default;
  virtual void enter(const char* call) = 0;
  virtual void leave() = 0;
  // The call has returned VK_ERROR_DEVICE_LOST. This must not return, since the device cannot be used again.
  virtual void lost(const char* call) = 0;
};

// Every call into Vulkan goes through one of these: that of an instance, or that of one of its devices.
class Dispatch {
 public:
  // `current` gets the name of each call. Throws SetupError when there is no loader.
  Dispatch(CallObserver& observer, std::atomic<const char*>& current);

  // `name` must last as long as the program. Throws CallFailed for an entry point that is missing.
  template <typename Function, typename... Args>
  auto call(const char* name, Args... arguments) {
    const auto function = reinterpret_cast<Function>(addressOf(name, kIsOfDevice<Function>));
    if constexpr (std::is_same_v<decltype(function(arguments...)), VkResult>) {
      const VkResult result = during(name, [&] { return function(arguments...); });
      if (result == VK_ERROR_DEVICE_LOST && kIsOfDevice<Function>) observer_.lost(name);
      return result;
    } else {
      return during(name, [&] { return function(arguments...); });
    }
  }

  // All that `body` does counts as the one call.
  template <typename Body>
  auto during(const char* name, Body body) {
    current_.store(name, std::memory_order_relaxed);
    observer_.enter(name);
    const Leave leave{observer_};
    return body();
  }

  PFN_vkVoidFunction addressOf(const char* name, bool ofDevice);
  bool has(const char* name) const { return entry_(instance, name) != nullptr; }
  CallObserver& observer() const { return observer_; }

  VkInstance instance = VK_NULL_HANDLE;
  const VkDevice* device = nullptr;

 private:
  struct Leave {
    ~Leave() { observer.leave(); }
    CallObserver& observer;
  };

  template <typename Result, typename First, typename... Others>
  static First firstOf(Result(VKAPI_PTR*)(First, Others...));
  template <typename Function, typename First = decltype(firstOf(Function{}))>
  static constexpr bool kIsOfDevice =
      std::is_same_v<First, VkDevice> || std::is_same_v<First, VkQueue> || std::is_same_v<First, VkCommandBuffer>;

  CallObserver& observer_;
  std::atomic<const char*>& current_;
  PFN_vkGetInstanceProcAddr entry_;
  std::unordered_map<const char*, PFN_vkVoidFunction> ofDevice_;  // By the address of the name.
};

#define DESCRY_CALL(dispatch, function, ...) (dispatch).call<PFN_##function>(#function, __VA_ARGS__)

}  // namespace descry
