#include <cstddef>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "model/case/names.hpp"
#include "reports/console.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

struct FoundDevice {
  DeviceInfo info;
  DriverChoice driver;
  Capabilities capabilities;
};

void members(JsonWriter& json, const FoundDevice& device) {
  members(json, device.info);
  members(json, device.driver);
  json.field("features", [&] {
    for (const Name& name : kFeatureNames.names)
      json.field(name.text, device.capabilities.has(static_cast<Feature>(name.value)));
  });
  json.field("limits", [&] {
    for (size_t i = 0; i < kLimitCount; ++i)
      json.field(nameOf(static_cast<Limit>(i)), device.capabilities.limits.values[i]);
  });
}

std::string textOf(const FoundDevice& device) {
  constexpr Feature kNotable[] = {Feature::descriptorBindingVariableDescriptorCount,
                                  Feature::inlineUniformBlock,
                                  Feature::mutableDescriptorType,
                                  Feature::pushDescriptor,
                                  Feature::descriptorBuffer,
                                  Feature::accelerationStructure,
                                  Feature::samplerYcbcrConversion};
  const DeviceInfo& info = device.info;
  std::string text = sprint("{}  {}\n   vendor_id {:#x}, driver_id {}, device_id {:#x}, maxPerSetDescriptors {}\n",
                            info.index, titleOf(info), info.vendorId, info.driverId, info.deviceId,
                            device.capabilities.limits[Limit::maxPerSetDescriptors]);
  if (!device.driver.manifest.empty()) text += sprint("   from {}\n", nameOf(device.driver));
  for (const bool present : {true, false}) {
    std::vector<std::string> names;
    for (const Feature feature : kNotable)
      if (device.capabilities.has(feature) == present) names.emplace_back(nameOf(feature));
    if (!names.empty()) text += wrapped((present ? "has " : "lacks ") + join(names, ", "), 3);
  }
  return text;
}

}  // namespace

int devicesCommand(const TargetOptions& options, const JsonPath& path) {
  std::vector<FoundDevice> devices;
  const std::vector<Untestable> untestable = forEachTarget(
      options, [&](Target& target) { devices.push_back({target.info, target.driver, target.capabilities}); });
  if (path) {
    writeJsonObject(*path, [&](JsonWriter& json) {
      json.objects("devices", devices);
      json.objects("untestable", untestable);
    });
  } else {
    for (const FoundDevice& device : devices) print(textOf(device));
  }
  for (const Untestable& driver : untestable) print(textOf(driver), stderr);
  return untestable.empty() ? 0 : 3;
}

}  // namespace descry
