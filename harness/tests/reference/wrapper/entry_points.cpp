// A driver that forwards to a real one. Being a driver, not a layer, it always sits below the validation layer.
// Handles are the real driver's own, and with no fault so is every device command.
#include <dlfcn.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <set>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "blind/blind.hpp"
#include "broken_call.hpp"
#include "commands.hpp"
#include "descriptor_buffers.hpp"
#include "freedom/freedom.hpp"
#include "objects.hpp"
#include "queue.hpp"
#include "updates.hpp"

namespace descry::reference::wrapper {
namespace {

// The loader's calls carry no context, so this has to be global.
struct State {
  std::mutex mutex;
  FaultSet faults;
  PFN_vkCreateDevice createDevice = nullptr;
  PFN_vkGetDeviceProcAddr getDeviceProcAddr = nullptr;
  std::unordered_map<VkDevice, Device> devices;
};

State& state() {
  static State instance;
  return instance;
}

void* openRealDriver() {
  const char* path = std::getenv(kWrappedVariable);
  if (!path || !*path) {
    std::fprintf(stderr, "%s: must name a driver's library\n", kWrappedVariable);
    return nullptr;
  }
  void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (library && dlsym(library, "vk_icdGetInstanceProcAddr")) return library;
  std::fprintf(stderr, "%s: %s\n", kWrappedVariable, dlerror());
  return nullptr;
}

template <class Function>
Function realSymbol(const char* name) {
  static void* const library = openRealDriver();
  return library ? reinterpret_cast<Function>(dlsym(library, name)) : nullptr;
}

template <class Function = PFN_vkVoidFunction>
Function realCommand(VkInstance instance, const char* name) {
  const auto lookUp = realSymbol<PFN_vkGetInstanceProcAddr>("vk_icdGetInstanceProcAddr");
  return lookUp ? reinterpret_cast<Function>(lookUp(instance, name)) : nullptr;
}

// Runs `body` on the device's record, under the lock.
template <class Body>
auto withDevice(VkDevice handle, Body body) {
  const std::lock_guard lock(state().mutex);
  return body(state().devices.at(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL createInstance(const VkInstanceCreateInfo* pCreateInfo,
                                              const VkAllocationCallbacks* pAllocator, VkInstance* pInstance) {
  const std::optional<FaultSet> planted = FaultSet::fromEnvironment(FaultSet::Host::Wrapper);
  const char* personality = std::getenv(kPersonalityVariable);
  const bool free = freedom::configure(personality ? personality : "");
  if (!planted || (!free && !configureQueue(*planted))) return VK_ERROR_INITIALIZATION_FAILED;
  const VkResult result =
      realCommand<PFN_vkCreateInstance>(nullptr, "vkCreateInstance")(pCreateInfo, pAllocator, pInstance);
  if (result != VK_SUCCESS) return result;
  const std::lock_guard lock(state().mutex);
  state().faults = *planted;
  configureCommands(*planted);
  blind::configure(*planted);
  state().createDevice = realCommand<PFN_vkCreateDevice>(*pInstance, "vkCreateDevice");
  state().getDeviceProcAddr = realCommand<PFN_vkGetDeviceProcAddr>(*pInstance, "vkGetDeviceProcAddr");
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL createDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* pCreateInfo,
                                            const VkAllocationCallbacks* pAllocator, VkDevice* pDevice) {
  const std::lock_guard lock(state().mutex);
  if (const VkResult refusal = admitDevice(*pCreateInfo, state().devices.size()); refusal != VK_SUCCESS) return refusal;
  const VkResult result = state().createDevice(physicalDevice, pCreateInfo, pAllocator, pDevice);
  if (result != VK_SUCCESS) return result;
#define REAL(name) reinterpret_cast<PFN_##name>(state().getDeviceProcAddr(*pDevice, #name))
  state().devices[*pDevice] = {*pDevice,
                               state().faults,
                               REAL(vkDestroyDevice),
                               REAL(vkCreateDescriptorSetLayout),
                               REAL(vkDestroyDescriptorSetLayout),
                               REAL(vkDestroyDescriptorPool),
                               REAL(vkAllocateDescriptorSets),
                               REAL(vkUpdateDescriptorSets),
                               REAL(vkCreateDescriptorUpdateTemplate)};
#undef REAL
  freedom::deviceCreated(physicalDevice, *pCreateInfo, *pDevice, state().getDeviceProcAddr);
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyDevice(VkDevice handle, const VkAllocationCallbacks* pAllocator) {
  if (!handle) return;
  withDevice(handle, [&](Device& device) {
    freedom::deviceEnding(handle);
    device.destroyDevice(handle, pAllocator);
    state().devices.erase(handle);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL createDescriptorSetLayout(VkDevice handle,
                                                         const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                                                         const VkAllocationCallbacks* pAllocator,
                                                         VkDescriptorSetLayout* pSetLayout) {
  return withDevice(handle, [&](Device& device) { return createLayout(device, *pCreateInfo, pAllocator, pSetLayout); });
}

VKAPI_ATTR void VKAPI_CALL destroyDescriptorSetLayout(VkDevice handle, VkDescriptorSetLayout layout,
                                                      const VkAllocationCallbacks* pAllocator) {
  withDevice(handle, [&](Device& device) {
    device.layouts.erase(layout);
    device.destroyLayout(handle, layout, pAllocator);
  });
}

VKAPI_ATTR void VKAPI_CALL destroyDescriptorPool(VkDevice handle, VkDescriptorPool pool,
                                                 const VkAllocationCallbacks* pAllocator) {
  withDevice(handle, [&](Device& device) {
    std::erase_if(device.sets, [&](const auto& entry) { return entry.second.pool == pool; });
    device.resetPools.erase(pool);
    device.destroyPool(handle, pool, pAllocator);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL allocateDescriptorSets(VkDevice handle, const VkDescriptorSetAllocateInfo* pAllocateInfo,
                                                      VkDescriptorSet* pSets) {
  return withDevice(handle, [&](Device& device) { return allocateSets(device, *pAllocateInfo, pSets); });
}

VKAPI_ATTR void VKAPI_CALL updateDescriptorSets(VkDevice handle, uint32_t writeCount,
                                                const VkWriteDescriptorSet* pWrites, uint32_t copyCount,
                                                const VkCopyDescriptorSet* pCopies) {
  withDevice(handle, [&](Device& device) {
    std::vector writes(pWrites, pWrites + writeCount);
    std::vector copies(pCopies, pCopies + copyCount);
    if (device.has(Fault::writes_in_reverse_order)) std::ranges::reverse(writes);
    if (device.has(Fault::copies_in_reverse_order)) std::ranges::reverse(copies);
    if (device.has(Fault::copies_come_before_writes))
      for (const VkCopyDescriptorSet& copy : std::exchange(copies, {})) applyCopy(device, copy);
    std::set<std::tuple<VkDescriptorSet, uint32_t, uint32_t>> starts;
    for (const VkWriteDescriptorSet& write : writes)
      if (starts.emplace(write.dstSet, write.dstBinding, write.dstArrayElement).second ||
          !device.has(Fault::repeated_write_skipped))
        applyWrite(device, write);
    for (const VkCopyDescriptorSet& copy : copies) applyCopy(device, copy);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL createDescriptorUpdateTemplate(VkDevice handle,
                                                              const VkDescriptorUpdateTemplateCreateInfo* pCreateInfo,
                                                              const VkAllocationCallbacks* pAllocator,
                                                              VkDescriptorUpdateTemplate* pTemplate) {
  return withDevice(handle,
                    [&](Device& device) { return createTemplate(device, *pCreateInfo, pAllocator, pTemplate); });
}

template <class Function>
PFN_vkVoidFunction erased(Function function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

PFN_vkVoidFunction commandOf(const Device& device, const char* pName) {
  const std::string_view name = pName;
  const PFN_vkVoidFunction real = state().getDeviceProcAddr(device.handle, pName);
  if (!real || !device.faults.any()) return interceptQueue(name, freedom::intercept(name, real));
  if (name == "vkCreateDescriptorSetLayout") return erased(createDescriptorSetLayout);
  if (name == "vkDestroyDescriptorSetLayout") return erased(destroyDescriptorSetLayout);
  if (name == "vkDestroyDescriptorPool") return erased(destroyDescriptorPool);
  if (name == "vkAllocateDescriptorSets") return erased(allocateDescriptorSets);
  if (name == "vkCreateDescriptorUpdateTemplate") return erased(createDescriptorUpdateTemplate);
  if (name == "vkUpdateDescriptorSets") return interceptQueue(name, erased(updateDescriptorSets));
  return interceptObjects(
      name, interceptDescriptorBuffers(name, interceptCommands(name, interceptQueue(name, real)), device.faults));
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL getDeviceProcAddr(VkDevice handle, const char* pName) {
  const std::string_view name = pName;
  if (name == "vkGetDeviceProcAddr") return erased(getDeviceProcAddr);
  if (name == "vkDestroyDevice") return breakIfNamed(name, erased(destroyDevice));
  return breakIfNamed(
      name, blind::intercept(name, withDevice(handle, [&](const Device& device) { return commandOf(device, pName); })));
}

PFN_vkVoidFunction getInstanceProcAddr(VkInstance instance, const char* pName) {
  const PFN_vkVoidFunction real = realCommand(instance, pName);
  if (!real) return nullptr;
  const std::string_view name = pName;
  if (name == "vkCreateInstance") return erased(createInstance);
  if (name == "vkCreateDevice") return erased(createDevice);
  if (name == "vkGetDeviceProcAddr") return erased(getDeviceProcAddr);
  return freedom::intercept(name, real);
}

}  // namespace

Device& deviceOf(VkDevice handle) {
  return *withDevice(handle, [](Device& device) { return &device; });
}

}  // namespace descry::reference::wrapper

extern "C" {

[[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* pVersion) {
  const auto real = descry::reference::wrapper::realSymbol<VkResult(VKAPI_PTR*)(uint32_t*)>(__func__);
  // Later versions add entry points that are not forwarded.
  if (*pVersion > 5) *pVersion = 5;
  return real ? real(pVersion) : VK_ERROR_INCOMPATIBLE_DRIVER;
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                                  const char* pName) {
  using namespace descry::reference::wrapper;
  return breakIfNamed(pName, getInstanceProcAddr(instance, pName));
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* pName) {
  const auto real = descry::reference::wrapper::realSymbol<PFN_vkGetInstanceProcAddr>(__func__);
  using namespace descry::reference::wrapper;
  return real ? breakIfNamed(pName, freedom::intercept(pName, real(instance, pName))) : nullptr;
}

}  // extern "C"
