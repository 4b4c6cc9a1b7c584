#include "rules/rule.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {

std::string Rule::link() const {
  return sprint("https://docs.vulkan.org/refpages/latest/refpages/source/{}.html", reference);
}

const std::vector<Rule>& allRules() {
  static const std::vector<Rule> rules = [] {
    std::vector<Rule> all;
    for (const auto family : {supportRules, limitRules, consistencyRules, maxRules, mutableRules, poolRules,
                              lifetimeRules, bufferRules, hostMemoryRules, contentRules, layerRules})
      for (const Rule& rule : family()) all.push_back(rule);
    if (all.size() >= 64) throw std::logic_error("RuleMask is too narrow");
    return all;
  }();
  return rules;
}

std::optional<uint32_t> findRule(std::string_view id) {
  for (uint32_t i = 0; i < allRules().size(); ++i)
    if (equalIgnoringCase(allRules()[i].id, id)) return i;
  return std::nullopt;
}

std::vector<std::string> ruleIds(RuleMask rules) {
  std::vector<std::string> ids;
  for (size_t i = 0; i < allRules().size(); ++i)
    if ((rules & ruleBit(i)) != 0) ids.emplace_back(allRules()[i].id);
  return ids;
}

RuleMask rulesMatching(std::string_view glob) {
  const std::string pattern = lowercase(trim(glob));
  RuleMask mask = 0;
  for (size_t i = 0; i < allRules().size(); ++i)
    if (globMatches(pattern, allRules()[i].id)) mask |= ruleBit(i);
  return mask;
}

RuleMask rulesBlaming(Blame blame) {
  RuleMask mask = 0;
  for (size_t i = 0; i < allRules().size(); ++i)
    if (allRules()[i].blames == blame) mask |= ruleBit(i);
  return mask;
}

RuleMask rulesWithShaders() {
  RuleMask mask = 0;
  for (const Rule& rule : contentRules()) mask |= rulesMatching(rule.id);
  return mask;
}

RuleMask selectRules(const std::vector<std::string>& globs) {
  RuleMask mask = globs.empty() ? rulesMatching("*") : 0;
  for (const std::string& glob : globs) {
    const RuleMask matching = rulesMatching(glob);
    if (matching == 0) throw InputError(unknownName("rule", glob, ruleIds()));
    mask |= matching;
  }
  return mask;
}

}  // namespace descry
