// A Vulkan device made for a profile, and the calls that operations are made of.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "device/encoder.hpp"
#include "device/instance.hpp"
#include "validity/capabilities.hpp"

namespace descry {

class Device;
class Reader;

constexpr VkFormat kPlanarFormat = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM;

void requireSuccess(VkResult result, const char* call);
#define DESCRY_REQUIRE(owner, function, ...) requireSuccess(DESCRY_CALL(owner, function, __VA_ARGS__), #function)

// The result of creating an object. It destroys the object, if there is one.
template <typename Handle>
class Created {
 public:
  using Destroy = void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*);

  Created() = default;
  Created(Device& device, const char* destroyCall, Destroy destroy, const VkAllocationCallbacks* allocator)
      : device_(&device), destroyCall_(destroyCall), destroy_(destroy), allocator_(allocator) {}
  Created(Created&& other) noexcept { swap(other); }
  Created& operator=(Created other) noexcept {
    swap(other);
    return *this;
  }
  ~Created();

  explicit operator bool() const { return result == VK_SUCCESS && handle != VK_NULL_HANDLE; }

  Handle handle = VK_NULL_HANDLE;
  VkResult result = VK_ERROR_UNKNOWN;

 private:
  void swap(Created& other) noexcept {
    std::swap(handle, other.handle);
    std::swap(result, other.result);
    std::swap(device_, other.device_);
    std::swap(destroyCall_, other.destroyCall_);
    std::swap(destroy_, other.destroy_);
    std::swap(allocator_, other.allocator_);
  }

  Device* device_ = nullptr;
  const char* destroyCall_ = nullptr;
  Destroy destroy_ = nullptr;
  const VkAllocationCallbacks* allocator_ = nullptr;
};

// vkCreate<Object>(info), to be undone by vkDestroy<Object>.
#define DESCRY_CREATE(device, Object, info, allocator)                                   \
  (device).create("vkCreate" #Object, (device).vk.vkCreate##Object, "vkDestroy" #Object, \
                  (device).vk.vkDestroy##Object, info, allocator)

template <typename Handle>
Created<Handle> required(Created<Handle> created, const char* call) {
  requireSuccess(created.result, call);
  if (!created) throw CallFailed(call, VK_SUCCESS, "VK_SUCCESS, but a null handle");
  return created;
}
#define DESCRY_MUST_CREATE(device, Object, info) \
  required(DESCRY_CREATE(device, Object, info, nullptr), "vkCreate" #Object)

struct QueryResult {
  Answer answer;
  const char* damage = nullptr;  // With guarded placement: what the driver changed and should not have.
};

struct Allocated {
  VkResult result;
  std::vector<VkDescriptorSet> sets;  // Non-null rubbish before the call.

  explicit operator bool() const { return result == VK_SUCCESS; }
};

class Device {
 public:
  // Throws CallFailed.
  Device(Instance& instance, uint32_t index, const Profile& profile, const VkAllocationCallbacks* allocator = nullptr);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  template <typename Function, typename... Args>
  auto call(const char* name, Function function, Args... arguments) {
    if constexpr (std::is_same_v<decltype(function(arguments...)), VkResult>) {
      const VkResult result = instance_.call(name, function, arguments...);
      if (result == VK_ERROR_DEVICE_LOST) instance_.observer().lost(name);
      return result;
    } else {
      return instance_.call(name, function, arguments...);
    }
  }

  template <typename Handle, typename Info, typename Create>
  Created<Handle> create(const char* createCall, Create function, const char* destroyCall,
                         void(VKAPI_PTR* destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info* info,
                         const VkAllocationCallbacks* allocator) {
    Created<Handle> object(*this, destroyCall, destroy, allocator);
    object.result = call(createCall, function, handle(), info, allocator, &object.handle);
    return object;
  }

  // For a command that has several spellings. Throws CallFailed.
  template <typename Function>
  Function lookUp(const char* name) const {
    return reinterpret_cast<Function>(addressOf(name));
  }

  VkDevice handle() const { return owner_.handle; }
  uint32_t index() const { return index_; }
  const Profile& profile() const { return profile_; }
  Instance& instance() const { return instance_; }
  VkPhysicalDevice physical() const { return physical_; }
  const Capabilities& capabilities() const { return capabilities_; }
  const SamplerSet& samplers() const { return samplers_; }
  VkSamplerYcbcrConversion conversion() const { return conversion_.handle; }
  // It draws too, if any does.
  std::optional<uint32_t> computeFamily() const { return computeFamily_; }

  // These are made when they are first needed, and throw CallFailed.
  Reader& reader();
  size_t pipelineLayoutsKept = 8;  // By the reader, with their pipelines.
  // A device like this one whose host memory comes from the instance's failing allocator.
  Device& fallibleTwin();

  PFN_vkGetDescriptorSetLayoutSupport queryFunction(const Layout& layout) const;
  QueryResult query(const Layout& layout, Placement placement = Placement::Plain, Prefill prefill = {});
  // Each thread asks about its own layout, over and over. Returns the first answer of each that is not as expected.
  std::vector<std::optional<Answer>> queryFromThreads(const std::vector<std::pair<Layout, Answer>>& expected);

  Created<VkDescriptorSetLayout> createLayout(const Layout& layout, Placement placement = Placement::Plain,
                                              const VkAllocationCallbacks* allocator = nullptr);
  // Throws CallFailed.
  Created<VkDescriptorSetLayout> mustCreateLayout(const Layout& layout) {
    return required(createLayout(layout), "vkCreateDescriptorSetLayout");
  }
  // Whether the last creation with guarded placement changed its inputs.
  bool changedInputs() const { return changedInputs_; }

  Created<VkDescriptorPool> createPool(const Pool& pool, const VkAllocationCallbacks* allocator = nullptr);
  Allocated allocate(VkDescriptorPool pool, std::span<const VkDescriptorSetLayout> layouts, const Batch& batch,
                     bool withCounts);
  VkResult free(VkDescriptorPool pool, std::span<const VkDescriptorSet> sets);
  VkResult reset(VkDescriptorPool pool);

  uint64_t sizeOf(VkDescriptorSetLayout layout);
  uint64_t offsetOf(VkDescriptorSetLayout layout, uint32_t binding);

  DeviceFunctions vk;

 private:
  // A member, so that the device outlives the objects declared after it, also when the constructor throws.
  struct Owner {
    ~Owner();
    Device& device;
    const VkAllocationCallbacks* allocator;
    VkDevice handle = VK_NULL_HANDLE;
  };

  PFN_vkVoidFunction addressOf(const char* name) const;
  void createSamplers();
  void createYcbcrSampler(VkSamplerCreateInfo info);
  // Throws CallFailed if it needs one that could not be made.
  const SamplerSet& samplersFor(const Layout& layout) const;
  VkSampler addSampler(const VkSamplerCreateInfo& info);
  InputMemory& memoryFor(Placement placement);

  Instance& instance_;
  uint32_t index_;
  Profile profile_;
  VkPhysicalDevice physical_;
  Capabilities capabilities_;
  std::optional<uint32_t> computeFamily_;
  Owner owner_;
  Created<VkSamplerYcbcrConversion> conversion_;
  std::vector<Created<VkSampler>> ownedSamplers_;
  SamplerSet samplers_;
  std::exception_ptr noYcbcrSampler_;
  InputMemory plain_{Placement::Plain};
  InputMemory guarded_{Placement::Guarded};
  InputMemory revocable_{Placement::Revocable};
  std::deque<InputMemory> ofThreads_;
  bool changedInputs_ = false;
  std::unique_ptr<Reader> reader_;
  std::unique_ptr<Device> fallibleTwin_;
};

template <typename Handle>
Created<Handle>::~Created() {
  if (*this) device_->call(destroyCall_, destroy_, device_->handle(), handle, allocator_);
}

// Throws SetupError unless the layer reports, and holds back, a run of invalid calls.
void proveLayerAlive(Device& device);

}  // namespace descry
