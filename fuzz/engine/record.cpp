#include "engine/record.hpp"

#include <algorithm>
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
#include "bugs/clusters.hpp"
#include "bugs/trigger.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/signature.hpp"

namespace descry::fuzz {
namespace {

// The second adds the state "unrepeated".
constexpr uint32_t kRecordFormat = 2;

constexpr std::pair<std::string_view, std::string Finding::*> kTexts[] = {
    {"symptom", &Finding::symptom}, {"call", &Finding::call}, {"expected", &Finding::expected},
    {"seen", &Finding::seen},       {"note", &Finding::note}, {"output", &Finding::output}};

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

// Each line reads "path(+offset)", and in earlier releases an address follows.
std::vector<Frame> framesIn(const Node& node) {
  std::vector<Frame> frames;
  for (const std::string_view line : split(node.string(), '\n')) {
    const size_t open = line.rfind('(');
    if (const size_t plus = line.find('+', open); plus != std::string_view::npos)
      frames.push_back({std::string(line.substr(0, open)),
                        parseNumber(line.substr(plus + 1, line.find(')', plus) - plus - 1)).value_or(0)});
  }
  return frames;
}

Case caseIn(const Node& node) { return parseCaseFile(node.string(), node.where()).front().build(0); }

}  // namespace

uint64_t kindOf(const Finding& finding) {
  const Signature signature = signatureOf(finding);
  return hashOf(sprint("{} {} {}", nameOf(signature.blame), nameOf(signature.outcome), signature.text()));
}

bool Record::covers(const Finding& other) const {
  const TraitSet needed = finding.outcome == Outcome::WrongAnswer ? hallmarkOf(core) : core;
  return state != State::Gone && state != State::Unrepeated && includes(other.traits, needed) &&
         repeats(other, finding, Frames::Ignore);
}

std::optional<KnownCrash> Record::crash() const {
  if (finding.outcome == Outcome::WrongAnswer || state == State::Gone || state == State::Unrepeated)
    return std::nullopt;
  const std::vector<std::string> calls = callsLeadingTo({withAliases(finding.call)});
  // Any rule may come to a call that is an operation of its own.
  const bool narrow = std::ranges::count(calls, finding.call) != 0;
  return KnownCrash{.rules = narrow ? everyRule() : rules,
                    .calls = calls,
                    .traits = TraitFilter().require(core),
                    .reason = kKnownToBeFatal};
}

std::string textOf(const Record& record) {
  const Finding& finding = record.finding;
  std::string text = sprint("format = {}\n", record.state == Record::State::Unrepeated ? kRecordFormat : 1);
  const auto add = [&](std::string_view key, std::string_view value) {
    text += sprint("{} = {}\n", key, tomlQuoted(value));
  };
  add("state", nameOf(record.state));
  add("rule", allRules()[finding.rule].id);
  add("level", nameOf(finding.level));
  add("blame", nameOf(finding.blame));
  add("outcome", nameOf(finding.outcome));
  for (const auto& [key, member] : kTexts) add(key, finding.*member);
  add("backtrace", backtraceOf(finding));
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
  record.finding.frames = framesIn(root.require("backtrace"));
  record.input = caseIn(root.require("input"));
  record.state = choiceOf<Record::State>(root.require("state"), kStateNames);
  if (record.state == Record::State::Flaky && record.finding.symptom == kUnexplainedDeath)
    record.state = Record::State::Unrepeated;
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
