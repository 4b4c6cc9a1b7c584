#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"
#include "results/expectations.hpp"

namespace descry {
namespace {

std::vector<std::string> stringsOf(const Node& table, std::string_view key) {
  std::vector<std::string> strings;
  if (const Node* node = table.find(key))
    for (const Node* element : node->elements()) strings.emplace_back(trim(element->string()));
  return strings;
}

std::optional<uint32_t> numberOf(const Node& table, std::string_view key) {
  const Node* node = table.find(key);
  return node ? std::optional(node->number()) : std::nullopt;
}

VersionRange rangeOf(const Node* node) {
  VersionRange range;
  if (!node) return range;
  range.text = node->is(Node::Kind::Integer) ? node->text : node->string();
  for (std::string_view part : split(range.text, ',')) {
    part = trim(part);
    const std::string_view comparison = part.substr(0, part.find_first_not_of("<>="));
    const std::optional<Version> version = parseVersion(part.substr(comparison.size()));
    constexpr std::string_view kComparisons[] = {"", "=", "==", "<", "<=", ">", ">="};
    if (!version || std::ranges::find(kComparisons, comparison) == std::end(kComparisons))
      node->fail(sprint("'{}' is not a version range; write one like \">= 25.0, < 26\"", range.text));
    range.bounds.push_back({comparison.empty() ? "=" : std::string(comparison), *version, split(part, '.').size()});
  }
  return range;
}

TraitFilter::Clause clauseOf(const Node& node) {
  TraitFilter::Clause clause;
  for (std::string_view name : split(node.string(), '|')) {
    name = trim(name);
    const bool negated = name.starts_with('!');
    name.remove_prefix(negated ? 1 : 0);
    const std::optional<size_t> trait = findTrait(name);
    if (!trait) node.fail(unknownName("trait", name, traitNames(~TraitSet())));
    (negated ? clause.absent : clause.present).set(*trait);
  }
  return clause;
}

uint32_t outcomesOf(const Node& node) {
  uint32_t outcomes = 0;
  for (const Node* element : node.elements()) {
    std::string name = lowercase(trim(element->string()));
    std::ranges::replace(name, ' ', '_');
    std::erase(name, '-');
    if (name == "skip" && node.elements().size() == 1) return 0;
    const auto* found = std::ranges::find(kOutcomeNames, name);
    if (found == std::end(kOutcomeNames)) {
      std::vector<std::string> known(std::begin(kOutcomeNames), std::end(kOutcomeNames));
      known.emplace_back("skip");
      element->fail(name == "skip" ? "'skip' cannot be combined with another outcome"
                                   : unknownName("outcome", element->text, known));
    }
    outcomes |= 1U << (found - kOutcomeNames);
  }
  if (outcomes == 0) node.fail("'outcome' is empty");
  return outcomes;
}

Entry entryOf(const Node& table, bool aboutLayer) {
  table.allowKeys({"rule", "traits", "outcome", "symptom", "call", "versions", "case", "thorough", "flaky", "same_site",
                   "pretended", "reason", "bug"});
  Entry entry{.where = table.where(), .firstLine = table.line, .lastLine = table.lastLine, .aboutLayer = aboutLayer};
  for (const Node* rule : table.require("rule").elements()) {
    const bool negated = rule->string().starts_with('!');
    const std::string glob = rule->string().substr(negated ? 1 : 0);
    const RuleSet matching = rulesMatching(glob);
    if (matching.empty()) rule->fail(unknownName("rule", glob, ruleIds(everyRule())));
    negated ? entry.rules -= matching : entry.rules |= matching;
  }
  if (entry.rules.empty()) table.require("rule").fail("'rule' is empty");
  if (const Node* traits = table.find("traits"))
    for (const Node* clause : traits->elements()) entry.traits.clauses.push_back(clauseOf(*clause));
  entry.outcomes = outcomesOf(table.require("outcome"));
  entry.symptoms = stringsOf(table, "symptom");
  entry.calls = stringsOf(table, "call");
  if (entry.isSkip() && !entry.symptoms.empty())
    table.fail("a skip is decided before the call is made, so it takes no 'symptom'");
  entry.versions = rangeOf(table.find("versions"));
  if (const Node* exampleCase = table.find("case")) entry.exampleCase = trim(exampleCase->string());
  if (const Node* thorough = table.find("thorough")) entry.thorough = thorough->boolean();
  if (const Node* flaky = table.find("flaky")) entry.flaky = flaky->boolean();
  if (const Node* sameSite = table.find("same_site")) entry.sameSite = sameSite->boolean();
  if (const Node* pretended = table.find("pretended")) entry.pretended = pretended->boolean();
  if (entry.sameSite && entry.exampleCase.empty()) table.fail("'same_site' needs a 'case' that shows the crash");
  entry.reason = trim(table.require("reason").string());
  if (entry.reason.empty()) table.require("reason").fail("'reason' is empty");
  if (const Node* bug = table.find("bug")) entry.bug = bug->string();
  return entry;
}

}  // namespace

ExpectationFile parseExpectationFile(std::string_view text, const std::string& path) {
  const Node root = parseDocument(text, path);
  requireFormat(root, kExpectationFormat);
  root.allowKeys({"driver", "layer", "expect", "format"});
  const Node* driver = root.find("driver");
  const Node* layer = root.find("layer");
  if ((driver != nullptr) == (layer != nullptr))
    root.fail("an expectation file has either a [driver] or a [layer] table");
  ExpectationFile file{.path = path, .aboutLayer = layer != nullptr};
  if (layer) {
    layer->allowKeys({"versions", "tried"});
  } else {
    driver->allowKeys({"vendor_id", "driver_id", "device_id", "device", "no_shaders", "versions", "tried"});
    if (const Node* noShaders = driver->find("no_shaders")) file.noShaders = noShaders->boolean();
    file.vendorId = numberOf(*driver, "vendor_id");
    file.driverId = numberOf(*driver, "driver_id");
    file.deviceId = numberOf(*driver, "device_id");
    file.devices = stringsOf(*driver, "device");
  }
  const Node& subject = layer ? *layer : *driver;
  file.versions = rangeOf(subject.find("versions"));
  if (const Node* tried = subject.find("tried"))
    for (const Node* range : tried->elements()) file.tried.push_back(rangeOf(range));
  if (const Node* entries = root.find("expect"))
    for (const Node* entry : entries->elements()) file.entries.push_back(entryOf(*entry, file.aboutLayer));
  return file;
}

}  // namespace descry
