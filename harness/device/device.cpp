// Creating the device and its samplers.
#include "device/device.hpp"

#include <algorithm>
#include <cstdint>
#include <exception>
#include <memory>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "device/negotiation.hpp"
#include "device/reader.hpp"

namespace descry {

void requireSuccess(VkResult result, const char* call) {
  if (result != VK_SUCCESS) throw CallFailed(call, result, sprint("{} returned {}", call, nameOf(result)));
}

Device::Device(Instance& instance, uint32_t index, const Profile& profile, const VkAllocationCallbacks* allocator)
    : instance_(instance),
      index_(index),
      profile_(profile),
      physical_(instance.physicalDevices().at(index)),
      owner_{*this, allocator} {
  DeviceRequest request = negotiate(instance, physical_, profile);
  capabilities_ = request.capabilities;
  readLimits(instance, physical_, capabilities_);

  uint32_t count = 0;
  DESCRY_CALL(instance, vkGetPhysicalDeviceQueueFamilyProperties, physical_, &count, nullptr);
  if (count == 0) throw SetupError("the driver reports no queue family");
  std::vector<VkQueueFamilyProperties> families(count);
  DESCRY_CALL(instance, vkGetPhysicalDeviceQueueFamilyProperties, physical_, &count, families.data());
  for (const VkQueueFlags wanted : {+VK_QUEUE_COMPUTE_BIT, VK_QUEUE_COMPUTE_BIT | VK_QUEUE_GRAPHICS_BIT})
    for (uint32_t i = count; i-- > 0;)
      if ((families[i].queueFlags & wanted) == wanted) computeFamily_ = i;
  capabilities_.draws = computeFamily_ && (families[*computeFamily_].queueFlags & VK_QUEUE_GRAPHICS_BIT) != 0;

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = computeFamily_.value_or(0),
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = request.features.head(),
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = static_cast<uint32_t>(request.extensions.size()),
                                .ppEnabledExtensionNames = request.extensions.data(),
                                .pEnabledFeatures = &request.coreFeatures};
  VkDevice created = VK_NULL_HANDLE;
  DESCRY_REQUIRE(instance, vkCreateDevice, physical_, &info, allocator, &created);
#define X(name) vk.name = reinterpret_cast<PFN_##name>(instance.vk.vkGetDeviceProcAddr(created, #name));
  DESCRY_DEVICE_FUNCTIONS(X)
#undef X
  owner_.handle = created;
  createSamplers();
}

Device::~Device() = default;

Device::Owner::~Owner() {
  if (handle) DESCRY_CALL(device, vkDestroyDevice, handle, allocator);
}

PFN_vkVoidFunction Device::addressOf(const char* name) const {
  const PFN_vkVoidFunction function = instance_.vk.vkGetDeviceProcAddr(handle(), name);
  if (!function) throw CallFailed(name, VK_SUCCESS, "the device has no such entry point");
  return function;
}

Reader& Device::reader() {
  if (!reader_) reader_ = std::make_unique<Reader>(*this);
  return *reader_;
}

Device& Device::fallibleTwin() {
  if (!fallibleTwin_)
    fallibleTwin_ = std::make_unique<Device>(instance_, index_, profile_, instance_.failingAllocator().callbacks());
  return *fallibleTwin_;
}

VkSampler Device::addSampler(const VkSamplerCreateInfo& info) {
  return ownedSamplers_.emplace_back(DESCRY_MUST_CREATE(*this, Sampler, &info)).handle;
}

void Device::createSamplers() {
  const VkSamplerCreateInfo base{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                 .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                 .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                 .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
  // Outside a 2x2 image, each of these lands on another texel.
  for (uint32_t i = 0; i < kPlainSamplers; ++i) {
    VkSamplerCreateInfo info = base;
    if ((i & 1) == 0) info.addressModeU = VK_SAMPLER_ADDRESS_MODE_REPEAT;
    if ((i & 2) == 0) info.addressModeV = VK_SAMPLER_ADDRESS_MODE_REPEAT;
    samplers_.plain[i] = addSampler(info);
  }
  if (capabilities_.has(Feature::customBorderColors)) {
    const VkSamplerCustomBorderColorCreateInfoEXT colour{
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, .format = VK_FORMAT_R8G8B8A8_UNORM};
    VkSamplerCreateInfo info = base;
    info.pNext = &colour;
    info.borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    samplers_.customBorder = addSampler(info);
  }
  try {
    if (capabilities_.has(Feature::samplerYcbcrConversion)) createYcbcrSampler(base);
  } catch (const CallFailed&) {
    // The other cases can do without it.
    noYcbcrSampler_ = std::current_exception();
  }
}

const SamplerSet& Device::samplersFor(const Layout& layout) const {
  if (noYcbcrSampler_ && std::ranges::any_of(layout.bindings, &Binding::converts))
    std::rethrow_exception(noYcbcrSampler_);
  return samplers_;
}

void Device::createYcbcrSampler(VkSamplerCreateInfo info) {
  VkFormatProperties format{};
  DESCRY_CALL(instance_, vkGetPhysicalDeviceFormatProperties, physical_, kPlanarFormat, &format);
  const bool cosited = (format.optimalTilingFeatures & VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT) != 0;
  if (!cosited && (format.optimalTilingFeatures & VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT) == 0)
    throw CallFailed("vkGetPhysicalDeviceFormatProperties", VK_SUCCESS,
                     "no chroma location for a format that samplerYcbcrConversion requires");

  const VkPhysicalDeviceImageFormatInfo2 image{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                               .format = kPlanarFormat,
                                               .type = VK_IMAGE_TYPE_2D,
                                               .tiling = VK_IMAGE_TILING_OPTIMAL,
                                               .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  VkSamplerYcbcrConversionImageFormatProperties planes{
      .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 properties{.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &planes};
  DESCRY_REQUIRE(instance_, vkGetPhysicalDeviceImageFormatProperties2, physical_, &image, &properties);
  if (properties.imageFormatProperties.maxMipLevels == 0)
    throw CallFailed("vkGetPhysicalDeviceImageFormatProperties2", VK_SUCCESS, "VK_SUCCESS, but no properties");
  capabilities_.ycbcrDescriptorCount = std::max(planes.combinedImageSamplerDescriptorCount, 1U);

  const VkChromaLocation location = cosited ? VK_CHROMA_LOCATION_COSITED_EVEN : VK_CHROMA_LOCATION_MIDPOINT;
  const VkSamplerYcbcrConversionCreateInfo conversion{.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                      .format = kPlanarFormat,
                                                      .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY,
                                                      .xChromaOffset = location,
                                                      .yChromaOffset = location};
  conversion_ = DESCRY_MUST_CREATE(*this, SamplerYcbcrConversion, &conversion);
  const VkSamplerYcbcrConversionInfo link{.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO,
                                          .conversion = conversion_.handle};
  info.pNext = &link;
  samplers_.ycbcr = addSampler(info);
}

void proveLayerAlive(Device& device) {
  // One is caught by the layer's stateless checks and one by its core checks. Neither troubles a driver.
  const Layout invalid[] = {{.bindings = {{.stages = kComputeStage, .type = Type::InputAttachment}}},
                            {.bindings = {{.count = 0}, {.count = 0}}}};
  constexpr int kMoreThanTheRepeatLimit = 12;
  Instance& instance = device.instance();
  instance.stopReportedCalls(true);
  for (const Layout& layout : invalid) {
    for (int i = 0; i < kMoreThanTheRepeatLimit; ++i) {
      const bool stopped = !device.createLayout(layout);
      if (instance.takeMessages().empty() || !stopped)
        throw SetupError(
            "the validation layer is loaded but lets invalid calls through. Look for VK_LAYER_* and "
            "VK_KHRONOS_VALIDATION_* variables or a vk_layer_settings.txt that turn checks off, or pass --no-layer.");
    }
  }
  instance.stopReportedCalls(false);
}

}  // namespace descry
