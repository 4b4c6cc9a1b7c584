// A rule is a small function from a case and a device to findings. Each family's file ends with its table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rules/finding.hpp"

namespace descry {

class Probe;

struct Rule {
  std::string_view id;
  Level level;
  std::string_view holdsWhen;
  std::string_view reference;  // A page of the Vulkan reference.
  void (*check)(Probe&, const Case&);
  Feature needs = Feature::None;
  Blame blames = Blame::Driver;

  std::string link() const;
};

// A set of rules, by index in allRules().
using RuleMask = uint64_t;
constexpr RuleMask ruleBit(size_t index) { return RuleMask{1} << index; }

// In the order in which they run.
const std::vector<Rule>& allRules();
std::optional<uint32_t> findRule(std::string_view id);
std::vector<std::string> ruleIds(RuleMask rules = ~RuleMask{0});
RuleMask rulesMatching(std::string_view glob);
RuleMask rulesBlaming(Blame blame);
RuleMask rulesWithShaders();
// Every rule when there is no glob. Throws InputError for a glob that matches none.
RuleMask selectRules(const std::vector<std::string>& globs);

// Rules that the machinery itself reports to.
constexpr std::string_view kSilentOnValid = "layer.silent_on_valid";
constexpr std::string_view kReportsInvalid = "layer.reports_invalid";
constexpr std::string_view kUndefinedWhenUnsupported = "max.undefined_when_unsupported";

constexpr const char* kLayerIsOff = "the validation layer is off";

template <void (*Check)(Probe&, const Layout&)>
void eachLayout(Probe& probe, const Case& c) {
  for (const Layout& layout : c.layouts) Check(probe, layout);
}

std::span<const Rule> supportRules();
std::span<const Rule> limitRules();
std::span<const Rule> consistencyRules();
std::span<const Rule> maxRules();
std::span<const Rule> mutableRules();
std::span<const Rule> poolRules();
std::span<const Rule> lifetimeRules();
std::span<const Rule> bufferRules();
std::span<const Rule> hostMemoryRules();
std::span<const Rule> contentRules();
std::span<const Rule> layerRules();

}  // namespace descry
