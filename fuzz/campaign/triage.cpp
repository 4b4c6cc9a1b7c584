#include "campaign/triage.hpp"

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "rules/probe/filled_sets.hpp"
#include "rules/probe/signature.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;
using State = Record::State;

constexpr int kReruns = 3;

// Fit to be a table's name, so that the case file can go into corpus/ as it is.
std::string idOf(const Finding& finding, const TraitSet& identity) {
  const bool died = finding.outcome != Outcome::WrongAnswer;
  const std::string id = identifierFrom(died ? sprint("{}_{}", nameOf(finding.outcome), finding.call)
                                             : std::string(allRules()[finding.rule].id));
  const uint64_t hash =
      hashed(kindOf(finding), hashOf(sprint("{} {} {}", join(traitNames(identity & plainTraits()), " "),
                                            nameOf(finding.level), siteOf(finding))));
  return sprint("{}_{:08x}", id, hash >> 32);
}

// The one trait that makes a request so large that it may rightly take long.
TraitSet largenessIn(const TraitSet& traits) {
  for (const char* name : {"last_binding_number", "large_binding_number", "large_count", "large_pool"})
    if (const size_t trait = *findTrait(name); traits[trait]) return TraitSet().set(trait);
  return {};
}

}  // namespace

std::vector<std::string> reportsIn(const DeviceFolder& folder) {
  return filesAt(folder.inbox().string(), kRecordExtension);
}

Triage::Triage(Target& target, const Expectations& expectations, DeviceFolder folder)
    : target_(target),
      expectations_(expectations),
      folder_(std::move(folder)),
      lab_(target, expectations, lessons_),
      bugs_(target, expectations, folder_, lab_) {
  for (const bool leads : {false, true})
    for (auto& [path, record] : loadRecords(leads ? folder_.findings() : folder_.variants()))
      bugs_.variants[path.stem().string()] = {std::move(record), {}, leads};
  for (auto& [id, variant] : bugs_.variants) {
    recheck(variant);
    bugs_.save(id);
  }
  learnLessons();
  bugs_.regroup();
}

void Triage::recheck(BugList::Variant& variant) {
  Record& record = variant.record;
  std::optional<Finding> again;
  if (record.state != State::Excused && record.state != State::Unrepeated) {
    // The driver may have been built again, which moves its frames.
    Finding like = record.finding;
    like.frames.clear();
    // What is expected by now would be steered around.
    const std::vector<KnownCrash> crashes = std::exchange(target_.settings.crashes, expectations_.skips());
    again = findAgain(target_, record.input, like);
    target_.settings.crashes = crashes;
    if (record.state != State::Flaky) record.state = again ? State::Confirmed : State::Gone;
  }
  if (again) record.finding = *again;
  variant.cluster.reduction = {record.input, record.finding,   withoutImplied(record.core), record.core,
                               {},           again.has_value()};
}

void Triage::learnLessons() {
  lessons_.clear();
  for (const auto& [id, variant] : bugs_.variants)
    if (std::optional<KnownCrash> crash = variant.record.crash())
      lessons_.push_back({siteOrCallOf(variant.record.finding), std::move(*crash)});
}

void Triage::regroup() {
  if (!std::exchange(changed_, false)) return;
  const std::vector<CampaignBug> added = bugs_.regroup();
  onChange(nullptr);
  for (const CampaignBug& found : added) onChange(&found);
}

bool Triage::takeOne() {
  const std::vector<std::string> reports = reportsIn(folder_);
  if (reports.empty()) return false;
  std::optional<Record> report;
  try {
    report.emplace(parseRecord(readFile(reports.front(), kMaxDocumentBytes), reports.front()));
  } catch (const InputError&) {
    report.reset();
  }
  if (report) examine(*report);
  // Only now, so that a campaign killed before this point takes the report up again. A target that waits goes on.
  fs::remove(reports.front());
  regroup();
  return true;
}

void Triage::takeTrivialRead() {
  const Case trivial = trivialRead();
  const BlockResult block = runBlock(target_.workers, target_.settings, {trivial}, rulesWith(Rule::kReadsPlainly));
  for (const Finding& finding : block.cases.at(0).findings)
    if (finding.level == Level::Fail) examine({.finding = finding, .input = trivial});
  regroup();
}

std::optional<Finding> Triage::afresh(const Case& c, const Finding& like) {
  target_.workers.valid.retire();
  target_.workers.invalid.retire();
  return findAgain(target_, c, like);
}

// Only a watched worker can say how a process ends, in which call, and whether the layer is to blame.
std::optional<Finding> Triage::diesAgain(const Record& report, bool& excused) {
  target_.workers.valid.retire();
  const uint32_t rule = report.finding.rule;
  // As the target did, or the worker would end at an earlier call.
  Settings settings = target_.settings;
  for (const Lesson& lesson : lessons_) settings.crashes.push_back(lesson.crash);
  CaseResult result = runBlock(target_.workers, settings, {report.input}, {rule}).cases.at(0);
  // What another target has died of meanwhile.
  if (result.rules[rule].verdict == Verdict::CutShort && result.findings.empty()) excused = true;
  excused |= result.rules[rule].verdict == Verdict::Inconclusive && report.finding.outcome != Outcome::Crash;
  for (Finding& finding : result.findings)
    if (finding.outcome != Outcome::WrongAnswer || !report.input.invalid.empty()) return std::move(finding);
  return std::nullopt;
}

bool Triage::recognise(const Finding& finding) {
  for (auto& [id, variant] : bugs_.variants) {
    Record& record = variant.record;
    if (!record.covers(finding) || !repeats(finding, record.finding)) continue;
    if (!record.rules.has(finding.rule)) {
      record.rules.add(finding.rule);
      bugs_.save(id);
      learnLessons();
    }
    return true;
  }
  return false;
}

void Triage::examine(const Record& report) {
  const bool died = report.finding.outcome != Outcome::WrongAnswer;
  if (!died && recognise(report.finding)) return;
  std::optional<Finding> again;
  bool excused = false;
  for (int attempts = 0; !again && !excused && attempts < kReruns; ++attempts)
    again = died ? diesAgain(report, excused) : afresh(report.input, report.finding);
  if (!again) return keepUnrepeated(report, excused);
  if (died && recognise(*again)) return;

  const Case& input = again->aftermath ? again->subject : report.input;
  if (const Entry* entry = expectations_.find(*again)) {
    const TraitSet core = again->traits & entry->traits.mentioned();
    return keep({input, *again}, State::Confirmed, core, core);
  }
  Reduction reduction = lab_.reduce(input, *again);
  const TraitSet core = reduction.necessary & (died ? again->traits : report.finding.traits);
  // Reduction stops at random on a flaky finding, so its traits would make each sighting a new one.
  const bool steady = reduction.repeats && !again->unsteady;
  keep(std::move(reduction), steady ? State::Confirmed : State::Flaky, core, steady ? core : TraitSet());
}

void Triage::keepUnrepeated(Record report, bool excused) {
  Finding& finding = report.finding;
  if (finding.outcome == Outcome::Timeout || finding.outcome == Outcome::Memory) {
    // A busy machine, or memory that piled up over many inputs, says nothing about this one.
    const TraitSet core = largenessIn(finding.traits);
    if (excused && core.any()) keep({report.input, finding}, State::Excused, core, core);
    return;
  }
  if (excused || isShortage(finding)) return;
  // A device may be lost for reasons outside the campaign.
  if (finding.symptom == kDeviceLost) {
    if (++strayLosses_ >= kMostStrayLosses) throw SetupError(kKeepsBeingLost);
    return;
  }
  finding.unsteady = true;
  finding.note = "It did not come back in a fresh process: an earlier input may have done the damage.";
  if (finding.outcome == Outcome::Crash && finding.blame == Blame::Driver && report.input.invalid.empty()) {
    JobResult traced = target_.workers.valid.run(
        {.settings = target_.settings, .tasks = {{report.input, {finding.rule}}}, .trace = true});
    finding.program = std::move((traced.death ? traced.death->trace : traced.trace).program);
  }
  keep({report.input, finding}, State::Unrepeated, finding.traits, {});
}

void Triage::keep(Reduction reduction, State state, const TraitSet& core, const TraitSet& identity) {
  const std::string id = idOf(reduction.finding, identity);
  const auto [place, added] = bugs_.variants.try_emplace(id);
  auto& [record, cluster, leads] = place->second;
  if (added || record.state == State::Gone || (record.state == State::Unrepeated && state != State::Unrepeated)) {
    reduction.c.name = reduction.finding.subject.name = id;
    record = {reduction.finding, reduction.c, state, core, {reduction.finding.rule}, "none"};
    cluster = {.reduction = std::move(reduction)};
  } else {
    // The bug does not need what this sighting lacks, so the targets can pass over more.
    record.core &= core;
    record.rules.add(reduction.finding.rule);
  }
  bugs_.save(id);
  learnLessons();
  changed_ = true;
}

}  // namespace descry::fuzz
