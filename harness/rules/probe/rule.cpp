#include "rules/probe/rule.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

template <typename Predicate>
RuleSet rulesWhere(Predicate predicate) {
  RuleSet rules;
  for (size_t i = 0; i < allRules().size(); ++i)
    if (predicate(allRules()[i])) rules.add(i);
  return rules;
}

}  // namespace

std::string Rule::link() const {
  return sprint("https://docs.vulkan.org/refpages/latest/refpages/source/{}.html", reference);
}

const std::vector<Rule>& allRules() {
  static const std::vector<Rule> rules = [] {
    std::vector<Rule> all;
    for (const auto family : {supportRules, limitRules, consistencyRules, maxRules, mutableRules, poolRules,
                              lifetimeRules, bufferRules, hostMemoryRules, contentRules, updateRules, bindingRules,
                              pushRules, nullRules, bufferUseRules, pipelineRules, stepRules, layerRules})
      for (const Rule& rule : family()) all.push_back(rule);
    return all;
  }();
  return rules;
}

std::optional<uint32_t> findRule(std::string_view id) {
  for (uint32_t i = 0; i < allRules().size(); ++i)
    if (equalIgnoringCase(allRules()[i].id, id)) return i;
  return std::nullopt;
}

std::vector<std::string> ruleIds(const RuleSet& rules) {
  return mapped(rules.indices(), [](uint32_t rule) { return std::string(allRules()[rule].id); });
}

RuleSet everyRule() {
  return rulesWhere([](const Rule&) { return true; });
}

RuleSet rulesMatching(std::string_view glob) {
  const std::string pattern = lowercase(trim(glob));
  return rulesWhere([&](const Rule& rule) { return globMatches(pattern, rule.id); });
}

RuleSet rulesBlaming(Blame blame) {
  return rulesWhere([&](const Rule& rule) { return rule.blames == blame; });
}

RuleSet rulesWith(uint32_t property) {
  return rulesWhere([&](const Rule& rule) { return (rule.properties & property) != 0; });
}

RuleSet selectRules(const std::vector<std::string>& globs) {
  RuleSet rules = globs.empty() ? everyRule() : RuleSet();
  for (const std::string& glob : globs) {
    const RuleSet matching = rulesMatching(glob);
    if (matching.empty()) throw InputError(unknownName("rule", glob, ruleIds(everyRule())));
    rules |= matching;
  }
  return rules;
}

}  // namespace descry
