// The validation layer and the suite's model of valid usage, held against each other.
#include "rules/derive.hpp"

namespace descry {
namespace {

// The probe reports the layer's messages on every call of every rule. This adds creation, where old layers check most.
void silentOnValid(Probe& probe, const Layout& layout) {
  if (!probe.settings().layer) throw RuleStop{Verdict::NotRun, "the validation layer is off"};
  if (mayCreate(probe, layout) && layout.highestBindingNumber() <= kLargeRequest) probe.create(layout);
  probe.holds(true);
}

constexpr Rule kRules[] = {
    {kSilentOnValid, Level::Fail, "The layer reports no error on any call that the suite's own model finds valid.",
     "VkDescriptorSetLayoutCreateInfo", eachLayout<silentOnValid>, Feature::None, Blame::Layer},
};

}  // namespace

std::span<const Rule> layerRules() { return kRules; }

}  // namespace descry
