#include <span>
#include <string>
#include <string_view>

#include "base/text.hpp"
#include "cli/commands.hpp"

namespace descry {
namespace {

// The limits that bear on layouts, pools and pipeline layouts, and that a case does not say enough to judge.
struct UnjudgedLimit {
  std::string_view limits;
  std::string_view reason;
};
constexpr UnjudgedLimit kUnjudgedLimits[] = {
    {"maxPushConstantsSize", "a case has no push constants"},
    {"maxFragmentCombinedOutputResources", "it depends on the shaders"},
    {"maxSamplerAllocationCount, maxCustomBorderColorSamplers", "a case does not say which samplers are the same"},
    {"maxUpdateAfterBindDescriptorsInAllPools, maxEmbeddedImmutableSamplers",
     "each case is judged alone, though all that live at once count"},
    {"maxDescriptorSet*Total*BuffersDynamic", "the stricter limits without maintenance7 are used"},
    {"max*DescriptorBufferBindings, max*DescriptorBufferRange, *DescriptorBufferAddressSpaceSize",
     "a case does not lay out its descriptor buffers"},
    {"max*StorageTensors", "Descry does not read them"},
};

}  // namespace

std::string textOfUnjudged() {
  std::string text = "Not judged:\n";
  for (const auto& [limits, reason] : kUnjudgedLimits) text += sprint("  {}: {}\n", limits, reason);
  return text;
}

void writeUnjudged(JsonWriter& json) {
  json.objects("not_judged", std::span(kUnjudgedLimits), [&](const UnjudgedLimit& row) {
    json.field("limits", row.limits);
    json.field("reason", row.reason);
  });
}

}  // namespace descry
