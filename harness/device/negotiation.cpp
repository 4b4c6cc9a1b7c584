#include "device/negotiation.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "device/feature_table.hpp"

namespace descry {
namespace {

class Negotiation {
 public:
  Negotiation(Instance& instance, VkPhysicalDevice device, const Profile& profile)
      : instance_(instance), device_(device), profile_(profile), offered_(instance.extensionsOf(device)) {}

  DeviceRequest run() {
    enabled_.apiMinor = instance_.apiMinorOf(device_);
    enabled_.offer.apiMinor = VK_API_VERSION_MINOR(instance_.properties(device_, nullptr).apiVersion);
    enabled_.offer.sources = 0;
    for (size_t i = 0; i < featureSources().size(); ++i) {
      const FeatureSource& source = featureSources()[i];
      if (!isOffered(source)) continue;
      enabled_.offer.sources |= uint64_t{1} << i;
      if (source.suits(profile_, enabled_.apiMinor) && enabled_.has(source.needs) && addsSomething(source)) add(source);
    }
    settle();
    return std::move(request_);
  }

 private:
  bool isOffered(const FeatureSource& source) const {
    const uint32_t layer = instance_.layerVersion();
    if (layer != 0 && VK_API_VERSION_PATCH(layer) < source.since) return false;
    // Every extension that comes after maintenance1 needs them.
    const bool plain = source.extensions.empty() || source.grants == std::vector{Feature::maintenance1};
    return (plain || instance_.hasChainedQueries(device_)) &&
           std::ranges::all_of(source.extensionsFor(enabled_.apiMinor),
                               [&](const char* name) { return offered_.contains(name); });
  }

  bool addsSomething(const FeatureSource& source) const {
    return source.grants.empty() ? (enabled_.stages & source.stages) == 0 : !enabled_.has(source.grants[0]);
  }

  void add(const FeatureSource& source) {
    for (const char* name : source.extensionsFor(enabled_.apiMinor))
      if (std::ranges::count(request_.extensions, std::string_view(name)) == 0) request_.extensions.push_back(name);
    for (const Feature feature : source.grants) enabled_.features.set(feature);
    enabled_.stages |= source.stages;
    void* structure = source.structure.name ? request_.features.add(source.structure) : &request_.coreFeatures;
    for (const auto& [feature, offset] : source.members)
      fields_.emplace_back(feature, &memberAt<VkBool32>(structure, offset));
  }

  // Not every device can have robust buffers that are updated after binding.
  void keepRobustnessValid() {
    VkPhysicalDeviceDescriptorIndexingProperties indexing{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES};
    instance_.properties(device_, &indexing);
    if (indexing.robustBufferAccessUpdateAfterBind != VK_FALSE) return;
    for (const Type type :
         {Type::UniformBuffer, Type::StorageBuffer, Type::UniformTexelBuffer, Type::StorageTexelBuffer})
      enabled_.features.set(factsOf(type).updateAfterBind, false);
  }

  // Asks what is offered, then leaves on only what the suite uses and the profile allows.
  void settle() {
    VkPhysicalDeviceFeatures2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                  .pNext = request_.features.head()};
    instance_.features(device_, all);
    request_.coreFeatures = all.features;
    FeatureSet& offer = enabled_.offer.features = enabled_.features;
    if (instance_.hasChainedQueries(device_) && offered_.contains(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME))
      offer.set(Feature::pushDescriptor);
    for (const auto& [feature, field] : fields_) {
      if (*field == VK_FALSE) continue;
      offer.set(feature);
      if (!profile_.without.has(feature) && (feature != Feature::robustBufferAccess || profile_.robust))
        enabled_.features.set(feature);
    }
    if (!enabled_.has(Feature::pushDescriptor)) enabled_.features.set(Feature::descriptorBufferPushDescriptors, false);
    if (enabled_.has(Feature::robustBufferAccess) && enabled_.has(Feature::VK_EXT_descriptor_indexing_))
      keepRobustnessValid();
    request_.features.clear();
    request_.coreFeatures = {};
    for (const auto& [feature, field] : fields_) *field = enabled_.has(feature) ? VK_TRUE : VK_FALSE;
  }

  Instance& instance_;
  VkPhysicalDevice device_;
  const Profile& profile_;
  std::set<std::string> offered_;
  DeviceRequest request_;
  Capabilities& enabled_ = request_.capabilities;
  std::vector<std::pair<Feature, VkBool32*>> fields_;
};

}  // namespace

DeviceRequest negotiate(Instance& instance, VkPhysicalDevice device, const Profile& profile) {
  return Negotiation(instance, device, profile).run();
}

}  // namespace descry
