// A Vulkan instance, with the validation layer and its messages.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "device/device_info.hpp"
#include "device/vulkan.hpp"

namespace descry {

struct HostMemory;

class Instance {
 public:
  Instance(uint32_t apiMinor, bool withLayer, CallObserver& observer);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  const std::vector<VkPhysicalDevice>& physicalDevices() const { return physicalDevices_; }
  DeviceInfo describe(uint32_t index);
  std::set<std::string> extensionsOf(VkPhysicalDevice device);
  // The Vulkan version that the instance, the headers, the layer and the device all have.
  uint32_t apiMinorOf(VkPhysicalDevice device);
  // False on Vulkan 1.0 without VK_KHR_get_physical_device_properties2, where `chain` stays as it is.
  bool hasChainedQueries(VkPhysicalDevice device);
  VkPhysicalDeviceProperties properties(VkPhysicalDevice device, void* chain);
  void features(VkPhysicalDevice device, VkPhysicalDeviceFeatures2& features);

  // The layer's Vulkan version, or 0 when it is off.
  uint32_t layerVersion() const { return layerVersion_; }
  bool hasMessages() const { return hasMessages_.load(std::memory_order_relaxed); }
  std::vector<LayerMessage> takeMessages();
  // Normally a call goes on to the driver whatever the layer says, since the layer may be wrong.
  void stopReportedCalls(bool stop) { stop_ = stop; }

  // Here, because a driver may hold on to its memory for as long as the instance lives.
  HostMemory& hostMemory() { return *hostMemory_; }

  Dispatch vk;

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL onMessage(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                  VkDebugUtilsMessageTypeFlagsEXT type,
                                                  const VkDebugUtilsMessengerCallbackDataEXT* data, void* self);
  void create(uint32_t apiMinor, bool withLayer);
  void destroy();
  std::string loaderErrors();

  std::unique_ptr<HostMemory> hostMemory_;
  uint32_t apiMinor_ = 0;
  bool hasProperties2_ = false;
  uint32_t layerVersion_ = 0;
  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
  std::vector<VkPhysicalDevice> physicalDevices_;

  std::atomic<const char*> call_ = "";  // That the layer's messages are about.
  std::atomic<bool> stop_ = false;
  std::atomic<bool> hasMessages_ = false;
  std::mutex mutex_;
  std::vector<LayerMessage> messages_;
  std::set<std::string> loaderErrors_;
};

}  // namespace descry
