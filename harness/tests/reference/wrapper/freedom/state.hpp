// What the files of the module share.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace descry::reference::wrapper::freedom {

enum class Style { Off, PaddedOffsets, SplitSamplers, OddSizes, SmallestLimits };

using BufferProperties = VkPhysicalDeviceDescriptorBufferPropertiesEXT;
using Bytes = std::vector<std::byte>;

struct Binding {
  bool isInline() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }

  VkDescriptorType type;
  std::vector<VkDescriptorType> holds;  // the type, or a mutable binding's list
  bool variable;
  uint64_t count;  // each plane of a multi-planar descriptor counts as one
  uint64_t offset, stride, realOffset, realStride;
  Bytes embedded;  // the real descriptor of an embedded sampler
};

struct Layout {
  std::map<uint32_t, Binding> bindings;
  uint64_t size;
  bool embedded;
};

// Null for a set that is not for descriptor buffers. Shared, since a layout may be destroyed before its users.
using SetLayouts = std::vector<std::shared_ptr<const Layout>>;

struct Extent {
  VkDeviceAddress address;
  VkDeviceSize size;
};

// A set in the application's buffer, and the room that it has in the shadow.
struct Placement {
  std::shared_ptr<const Layout> layout;
  Extent buffer;
  VkDeviceSize offset, shadowOffset;
};

struct Shadow {
  VkBuffer buffer;
  VkDeviceMemory memory;
  VkDeviceAddress address;
  std::vector<std::span<std::byte>> written;
};

struct Recording {
  std::vector<Extent> buffers;
  bool hasPushBuffer;
  std::map<uint32_t, std::shared_ptr<const Layout>> embeddedSets;
  std::vector<Placement> placements;
  VkDeviceSize shadowUsed;
};

struct Device {
  using Descriptor = std::pair<VkDescriptorType, Bytes>;

  uint64_t sizeOf(const BufferProperties& properties, VkDescriptorType type) const;

  VkDevice handle;
  PFN_vkGetDeviceProcAddr lookUp;
  bool robust;
  BufferProperties real, reported;
  std::map<VkSampler, uint64_t> planes;
  std::map<VkDescriptorSetLayout, std::shared_ptr<const Layout>> layouts;
  std::map<VkPipelineLayout, SetLayouts> pipelineLayouts;
  std::map<VkBuffer, Extent> buffers;
  std::map<VkCommandBuffer, Recording> recordings;
  std::map<Descriptor, uint32_t> tokens;
  std::vector<const Descriptor*> descriptors;  // by token
  Shadow shadow;
};

// For calls of the module's own. Null if the device lacks the command.
#define REAL_COMMAND(device, command) reinterpret_cast<PFN_##command>((device).lookUp((device).handle, #command))

// The loader's calls carry no context, so these have to be global.
inline Style style = Style::Off;
inline std::map<VkDevice, Device> devices;

// Aborts with the complaint: a suite that breaks a rule must not pass by luck.
void require(bool holds, const char* complaint);

void readProperties(VkPhysicalDevice physicalDevice, Device& device);
bool isVariable(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index);
SetLayouts setLayoutsOf(const Device& device, const VkPipelineLayoutCreateInfo& info);
Extent bufferFrom(const Device& device, VkDeviceAddress address);
void createShadow(Device& device);
void destroyShadow(Device& device);
VkDeviceSize shadowSizeOf(const Placement& placement);
void translate(Device& device, const std::vector<Placement>& placements);

// Only the pages that are written take memory.
inline constexpr VkDeviceSize kShadowSize = VkDeviceSize{1} << 30;
inline constexpr VkBufferUsageFlags kShadowUsage = VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
                                                   VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                                                   VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

// Each gives a stand-in, or null.
PFN_vkVoidFunction interceptProperties(std::string_view name, PFN_vkVoidFunction real);
PFN_vkVoidFunction interceptLayouts(std::string_view name, PFN_vkVoidFunction real);
PFN_vkVoidFunction interceptBuffers(std::string_view name, PFN_vkVoidFunction real);
PFN_vkVoidFunction interceptTokens(std::string_view name, PFN_vkVoidFunction real);
PFN_vkVoidFunction interceptRecording(std::string_view name, PFN_vkVoidFunction real);

}  // namespace descry::reference::wrapper::freedom
