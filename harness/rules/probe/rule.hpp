// A rule is a small function from a case and a device to findings. Each family's file ends with its table.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rules/probe/case_result.hpp"
#include "rules/probe/rule_set.hpp"

namespace descry {

class Probe;

struct Rule {
  static constexpr uint32_t kSlow = 1;       // It bisects, starts threads, moves guard pages or fills many pools.
  static constexpr uint32_t kAllocates = 2;  // It is about pools and sets.
  static constexpr uint32_t kShaders = 4;
  // It begins with calls that the case spells out, or that any use of it takes.
  static constexpr uint32_t kAsWritten = 8;
  // One rule has each of these, for the machinery to find it by.
  static constexpr uint32_t kOnlyAsks = 16;  // About the case's own layouts.
  static constexpr uint32_t kCreates = 32;   // The case's own layouts.
  static constexpr uint32_t kMakesPipelineLayout = 64;
  static constexpr uint32_t kTakesSteps = 128;
  static constexpr uint32_t kReadsPlainly = 256;
  static constexpr uint32_t kFillsOwnPool = 512;

  std::string_view id;
  Level level;
  std::string_view wrong;  // How the title of a bug starts. It may hold {call} and {symptom}.
  std::string_view holdsWhen;
  std::string_view reference;  // A page of the Vulkan reference.
  void (*check)(Probe&, const Case&);
  Feature needs = Feature::None;
  uint32_t properties = 0;
  Blame blames = Blame::Driver;

  std::string link() const;
};

// In the order in which they run.
const std::vector<Rule>& allRules();
std::optional<uint32_t> findRule(std::string_view id);
std::vector<std::string> ruleIds(const RuleSet& rules);
RuleSet everyRule();
RuleSet rulesMatching(std::string_view glob);
RuleSet rulesBlaming(Blame blame);
RuleSet rulesWith(uint32_t property);
inline uint32_t ruleThat(uint32_t property) { return rulesWith(property).indices().at(0); }
// Every rule when there is no glob. Throws InputError for a glob that matches none.
RuleSet selectRules(const std::vector<std::string>& globs);

// Rules that the machinery itself reports to.
constexpr std::string_view kSilentOnValid = "layer.silent_on_valid";
constexpr std::string_view kReportsInvalid = "layer.reports_invalid";
constexpr std::string_view kMemoryUntouched = "support.memory_untouched";
constexpr std::string_view kUndefinedWhenUnsupported = "max.undefined_when_unsupported";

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
std::span<const Rule> updateRules();
std::span<const Rule> bindingRules();
std::span<const Rule> pushRules();
std::span<const Rule> nullRules();
std::span<const Rule> bufferUseRules();
std::span<const Rule> pipelineRules();
std::span<const Rule> stepRules();
std::span<const Rule> layerRules();

// Pages of the specification that the rules of more than one file cite.
inline constexpr std::string_view kQueryPage = "vkGetDescriptorSetLayoutSupport";
inline constexpr std::string_view kPoolPage = "VkDescriptorPoolCreateInfo";

}  // namespace descry
