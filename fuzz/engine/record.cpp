#include "engine/record.hpp"

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "case/case_file.hpp"
#include "case/case_writer.hpp"
#include "rules/signature.hpp"

namespace descry::fuzz {
namespace {

constexpr uint32_t kRecordFormat = 1;

constexpr std::pair<std::string_view, std::string Finding::*> kTexts[] = {
    {"symptom", &Finding::symptom},    {"call", &Finding::call}, {"expected", &Finding::expected},
    {"seen", &Finding::seen},          {"note", &Finding::note}, {"output", &Finding::output},
    {"backtrace", &Finding::backtrace}};

template <typename Enum, size_t N>
Enum choiceOf(const Node& node, const std::string_view (&names)[N]) {
  return static_cast<Enum>(node.among(names));
}

// A name that this release does not know is left out.
TraitSet traitsIn(const Node& node) {
  TraitSet traits;
  for (const std::string_view name : split(node.string(), ' '))
    if (const std::optional<size_t> trait = findTrait(name)) traits.set(*trait);
  return traits;
}

Case caseIn(const Node& node) { return parseCaseFile(node.string(), node.where()).front().build(0); }

}  // namespace

uint64_t kindOf(const Finding& finding) {
  const Signature signature = signatureOf(finding);
  return hashOf(sprint("{} {} {}", nameOf(signature.blame), nameOf(signature.outcome), signature.text()));
}

bool Record::covers(const Finding& other) const {
  return state != State::Gone && (core & ~other.traits).none() && repeats(other, finding, Frames::Ignore);
}

std::string textOf(const Record& record) {
  const Finding& finding = record.finding;
  std::string text = sprint("format = {}\n", kRecordFormat);
  const auto add = [&](std::string_view key, std::string_view value) {
    text += sprint("{} = {}\n", key, tomlQuoted(value));
  };
  add("state", nameOf(record.state));
  add("rule", allRules()[finding.rule].id);
  add("level", nameOf(finding.level));
  add("blame", nameOf(finding.blame));
  add("outcome", nameOf(finding.outcome));
  for (const auto& [key, member] : kTexts) add(key, finding.*member);
  add("traits", join(traitNames(finding.traits), " "));
  add("core", join(traitNames(record.core), " "));
  add("rules", join(ruleIds(record.rules), " "));
  add("reproducer", record.reproducer);
  Case subject = finding.subject;
  subject.name = record.input.name;
  add("subject", toCaseFile(subject));
  add("input", toCaseFile(record.input));
  return text;
}

Record parseRecord(std::string_view text, const std::string& file) {
  const Node root = parseDocument(text, file);
  requireFormat(root, kRecordFormat);
  const std::optional<uint32_t> rule = findRule(root.require("rule").string());
  if (!rule) root.require("rule").fail("there is no such rule");
  Record record{.finding = {.rule = *rule,
                            .level = choiceOf<Level>(root.require("level"), kLevelNames),
                            .blame = choiceOf<Blame>(root.require("blame"), kBlameNames),
                            .outcome = choiceOf<Outcome>(root.require("outcome"), kOutcomeNames)}};
  record.finding.subject = caseIn(root.require("subject"));
  record.finding.traits = traitsIn(root.require("traits"));
  for (const auto& [key, member] : kTexts) record.finding.*member = root.require(key).string();
  record.input = caseIn(root.require("input"));
  record.state = choiceOf<Record::State>(root.require("state"), kStateNames);
  record.core = traitsIn(root.require("core"));
  for (const std::string_view id : split(root.require("rules").string(), ' '))
    if (const std::optional<uint32_t> index = findRule(id)) record.rules.add(*index);
  record.reproducer = root.require("reproducer").string();
  return record;
}

std::vector<std::pair<std::filesystem::path, Record>> loadRecords(const std::filesystem::path& folder) {
  std::vector<std::pair<std::filesystem::path, Record>> records;
  for (const std::string& path : filesAt(folder.string(), kRecordExtension)) {
    try {
      records.emplace_back(path, parseRecord(readFile(path, kMaxDocumentBytes), path));
    } catch (const InputError&) {
      continue;
    }
  }
  return records;
}

}  // namespace descry::fuzz
