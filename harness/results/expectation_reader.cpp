#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"
#include "model/case/case_text.hpp"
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

RuleSet rulesOf(const Node& list) {
  RuleSet rules;
  for (const Node* rule : list.elements()) {
    const bool negated = rule->string().starts_with('!');
    const std::string glob = rule->string().substr(negated ? 1 : 0);
    const RuleSet matching = rulesMatching(glob);
    if (matching.empty()) rule->fail(unknownName("rule", glob, ruleIds(everyRule())));
    negated ? rules -= matching : rules |= matching;
  }
  if (rules.empty()) list.fail(sprint("'{}' is empty", list.key));
  return rules;
}

std::optional<uint32_t> pointerBitsOf(const Node& table) {
  const std::optional<uint32_t> bits = numberOf(table, "pointer_bits");
  if (bits && bits != 32 && bits != 64) table.require("pointer_bits").fail("'pointer_bits' is 32 or 64");
  return bits;
}

Case exampleOf(const Node& table) {
  Case example = readCase(table, Scope(nullptr));
  if (const Node* matrix = table.find("matrix")) matrix->fail("an example is one case, and has no 'matrix'");
  example.name = "example";
  return example;
}

Tested testedOf(const Node& table) {
  table.allowKeys({"device", "pointer_bits", "read_back", "offers"});
  const Node* readBack = table.find("read_back");
  return {table.require("device").string(),
          pointerBitsOf(table).value_or(64),
          readBack && readBack->boolean(),
          stringsOf(table, "offers"),
          table.where(),
          table.line};
}

Entry entryOf(const Node& table, bool aboutLayer) {
  table.allowKeys({"rule", "traits", "outcome", "symptom", "call", "versions", "case", "thorough", "flaky", "same_site",
                   "pretended", "reason", "bug", "device", "pointer_bits", "example", "shown_by", "dangerous"});
  Entry entry{.where = table.where(), .firstLine = table.line, .lastLine = table.lastLine, .aboutLayer = aboutLayer};
  entry.rules = rulesOf(table.require("rule"));
  const Node* shownBy = table.find("shown_by");
  entry.shownBy = shownBy ? rulesOf(*shownBy) : entry.rules;
  if (const Node* traits = table.find("traits"))
    for (const Node* clause : traits->elements()) entry.traits.clauses.push_back(clauseOf(*clause));
  entry.outcomes = outcomesOf(table.require("outcome"));
  entry.symptoms = stringsOf(table, "symptom");
  entry.calls = stringsOf(table, "call");
  if (entry.isSkip() && !entry.symptoms.empty())
    table.fail("a skip is decided before the call is made, so it takes no 'symptom'");
  entry.versions = rangeOf(table.find("versions"));
  if (const Node* exampleCase = table.find("case")) entry.exampleCase = trim(exampleCase->string());
  entry.audience = {stringsOf(table, "device"), pointerBitsOf(table)};
  if (const Node* example = table.find("example")) entry.example = exampleOf(*example);
  if (const Node* dangerous = table.find("dangerous")) entry.dangerous = dangerous->boolean();
  if (entry.dangerous && !entry.isSkip()) table.require("dangerous").fail("only a skip can be 'dangerous'");
  if (const Node* thorough = table.find("thorough")) entry.thorough = thorough->boolean();
  if (const Node* flaky = table.find("flaky")) entry.flaky = flaky->boolean();
  if (const Node* sameSite = table.find("same_site")) entry.sameSite = sameSite->boolean();
  if (const Node* pretended = table.find("pretended")) entry.pretended = pretended->boolean();
  if (entry.sameSite && entry.exampleCase.empty() && !entry.example)
    table.fail("'same_site' needs a 'case' or an 'example' that shows the crash");
  entry.reason = trim(table.require("reason").string());
  if (entry.reason.empty()) table.require("reason").fail("'reason' is empty");
  if (const Node* bug = table.find("bug")) entry.bug = bug->string();
  return entry;
}

}  // namespace

ExpectationFile parseExpectationFile(std::string_view text, const std::string& path) {
  const Node root = parseDocument(text, path);
  requireFormat(root, kExpectationFormat);
  root.allowKeys({"driver", "layer", "expect", "tested", "format"});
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
  if (const Node* tested = root.find("tested"))
    for (const Node* record : tested->elements()) file.tested.push_back(testedOf(*record));
  return file;
}

}  // namespace descry
