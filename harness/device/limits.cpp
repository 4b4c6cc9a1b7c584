// Reads a device's limits and descriptor sizes.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "device/limit_table.hpp"
#include "device/negotiation.hpp"

namespace descry {
namespace {

void readSizes(void* properties, Capabilities& device) {
  for (size_t i = 0; i < kTypeCount; ++i)
    if (const SizeMember member = sizeMemberOf(kTypes[i].type, device.has(Feature::robustBufferAccess)); member.name)
      device.descriptorSizes[i] = static_cast<uint32_t>(memberAt<size_t>(properties, member.offset));
  device.descriptorSizes[static_cast<size_t>(Type::InlineUniformBlock)] = 1;
}

}  // namespace

void readLimits(Instance& instance, VkPhysicalDevice physical, Capabilities& device) {
  const std::set<std::string> extensions = instance.extensionsOf(physical);
  Chain chain;
  VkPhysicalDeviceLimits core{};
  std::vector<std::pair<const LimitSource*, void*>> asked;
  uint32_t newest = 0;
  for (const LimitSource& source : limitSources()) {
    if (device.apiMinor < source.apiMinor || !device.offer.features.has(source.needs) ||
        (source.extension && !extensions.contains(source.extension)))
      continue;
    asked.emplace_back(&source, source.structure.name ? chain.add(source.structure) : &core);
    newest = std::max(newest, source.since);
  }
  core = instance.properties(physical, chain.head()).limits;
  // A layer from before a structure complains of it, and passes it on.
  if (VK_API_VERSION_PATCH(instance.layerVersion()) < newest) instance.takeMessages();

  Limits& least = device.offer.limits;
  least.values.fill(UINT32_MAX);
  std::set<Limit> read;
  for (const auto& [source, structure] : asked) {
    for (const auto& [limit, offset] : source->members) {
      const uint32_t value = memberAt<uint32_t>(structure, offset);
      least[limit] = std::min(least[limit], value);
      if (read.insert(limit).second && device.has(source->needs)) device.limits[limit] = value;
    }
    if (source->needs == Feature::descriptorBuffer && device.has(source->needs)) readSizes(structure, device);
  }
  if (read.contains(Limit::maxInlineUniformTotalSize)) return;
  // Before Vulkan 1.3, only the size and the number of blocks bound the total.
  const uint64_t product = uint64_t{device.limits[Limit::maxInlineUniformBlockSize]} *
                           device.limits[Limit::maxDescriptorSetInlineUniformBlocks];
  device.limits[Limit::maxInlineUniformTotalSize] = static_cast<uint32_t>(std::min<uint64_t>(product, 0xfffffffc));
}

}  // namespace descry
