#include "campaign/triage.hpp"

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "case/case_writer.hpp"
#include "reduce/reduce.hpp"
#include "repro/repro.hpp"
#include "repro/verify.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;
using State = Record::State;

constexpr int kReruns = 3;

bool isListed(const Record& record) { return record.state == State::Confirmed || record.state == State::Flaky; }

// Fit to be a table's name, so that the case file can go into corpus/ as it is.
std::string idOf(const Finding& finding, const TraitSet& identity) {
  const bool died = finding.outcome != Outcome::WrongAnswer;
  const std::string id = identifierFrom(died ? sprint("{}_{}", nameOf(finding.outcome), finding.call)
                                             : std::string(allRules()[finding.rule].id));
  const uint64_t hash = hashed(
      kindOf(finding), hashOf(join(traitNames(identity & plainTraits()), " ") + std::string(nameOf(finding.level))));
  return sprint("{}_{:08x}", id, hash >> 32);
}

// The one trait that makes a request so large that it may rightly take long.
TraitSet largenessIn(const TraitSet& traits) {
  for (const char* name : {"last_binding_number", "large_binding_number", "large_count"})
    if (const size_t trait = *findTrait(name); traits[trait]) return TraitSet().set(trait);
  return {};
}

}  // namespace

std::vector<std::string> reportsIn(const DeviceFolder& folder) {
  return filesAt(folder.inbox().string(), kRecordExtension);
}

Triage::Triage(Target& target, const Expectations& expectations, DeviceFolder folder,
               std::function<void(const Discovery&)> found)
    : target_(target), expectations_(expectations), folder_(std::move(folder)), found_(std::move(found)) {
  for (auto& [path, record] : loadRecords(folder_.findings())) {
    // The driver may have been built again, which moves its frames.
    Finding like = record.finding;
    like.backtrace.clear();
    if (record.state == State::Confirmed || record.state == State::Gone)
      record.state = findAgain(target_, record.input, like) ? State::Confirmed : State::Gone;
    save(path.stem().string(), record);
  }
}

bool Triage::takeOne(double seconds) {
  const std::vector<std::string> reports = reportsIn(folder_);
  if (reports.empty()) return false;
  std::optional<Record> report;
  try {
    report = parseRecord(readFile(reports.front(), kMaxDocumentBytes), reports.front());
  } catch (const InputError&) {
    report.reset();
  }
  if (report) examine(*report, seconds);
  // Only now, so that a campaign killed before this point takes the report up again.
  fs::remove(reports.front());
  return true;
}

void Triage::takeFatalDispatch(double seconds) {
  Record report{.finding = target_.settings.fatalDispatch.value()};
  report.finding.rule = findRule("allocate.capacity").value();
  report.input = report.finding.subject;
  examine(report, seconds);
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
  CaseResult result = runBlock(target_.workers, target_.settings, {report.input}, {rule}).cases.at(0);
  excused = result.rules[rule].verdict == Verdict::Inconclusive && report.finding.outcome != Outcome::Crash;
  for (Finding& finding : result.findings)
    if (finding.outcome != Outcome::WrongAnswer || !report.input.invalid.empty()) return std::move(finding);
  return std::nullopt;
}

bool Triage::recognise(const Finding& finding) {
  for (auto& [id, record] : records_) {
    if (!record.covers(finding)) continue;
    if (!record.rules.has(finding.rule)) {
      record.rules.add(finding.rule);
      save(id, record);
    }
    return true;
  }
  return false;
}

void Triage::examine(const Record& report, double seconds) {
  const bool died = report.finding.outcome != Outcome::WrongAnswer;
  if (!died && recognise(report.finding)) return;
  std::optional<Finding> again;
  bool excused = false;
  int attempts = 0;
  for (; !again && !excused && attempts < kReruns; ++attempts)
    again = died ? diesAgain(report, excused) : afresh(report.input, report.finding);
  if (!again) return keepUnrepeated(report, excused);
  if (died && recognise(*again)) return;

  Record record = reduced(report.input, *again, seconds);
  const TraitSet identity = record.finding.traits;
  record.core = identity & again->traits & (died ? again->traits : report.finding.traits);
  bool steady = attempts == 1;
  const bool isNew = !records_.contains(idOf(record.finding, identity));
  for (int i = 1; isNew && steady && i < kReruns; ++i) steady = afresh(record.input, record.finding).has_value();
  record.state = steady ? State::Confirmed : State::Flaky;
  // Reduction stops at random on a flaky finding, so its traits would make each sighting a new one.
  keep(std::move(record), steady ? identity : TraitSet());
}

void Triage::keepUnrepeated(Record report, bool excused) {
  Finding& finding = report.finding;
  if (finding.outcome == Outcome::Timeout || finding.outcome == Outcome::Memory) {
    // A busy machine, or memory that piled up over many inputs, says nothing about this one.
    report.core = largenessIn(finding.traits);
    if (!excused || report.core.none()) return;
    report.state = State::Excused;
    return keep(report, report.core);
  }
  // A device may be lost for reasons outside the campaign.
  if (finding.symptom == kDeviceLost) {
    if (++strayLosses_ >= kMostStrayLosses) throw SetupError(kKeepsBeingLost);
    return;
  }
  report.state = State::Flaky;
  report.core = finding.traits;
  finding.note = "It did not come back in a fresh process: an earlier input may have done the damage.";
  if (finding.outcome == Outcome::Crash && finding.blame == Blame::Driver && report.input.invalid.empty()) {
    JobResult traced = target_.workers.valid.run(
        {.settings = target_.settings, .tasks = {{report.input, {finding.rule}}}, .trace = true});
    finding.program = std::move((traced.death ? traced.death->trace : traced.trace).program);
  }
  keep(std::move(report), {});
}

Record Triage::reduced(const Case& input, const Finding& finding, double seconds) {
  const bool expected = expectations_.find(finding) != nullptr;
  // A known bug must not hide this one.
  const auto keeps = [&](const Finding& other) { return (expectations_.find(other) != nullptr) == expected; };
  Reduction reduction = reduce(target_, input, finding, {seconds, keeps});
  return {.finding = std::move(reduction.finding), .input = std::move(reduction.c)};
}

void Triage::keep(Record record, const TraitSet& identity) {
  const std::string id = idOf(record.finding, identity);
  record.rules = {record.finding.rule};
  if (const auto known = records_.find(id); known != records_.end() && known->second.state != State::Gone) {
    // The bug does not need what this sighting lacks, so the targets can pass over more.
    known->second.core &= record.core;
    known->second.rules |= record.rules;
    return save(id, known->second);
  }
  record.input.name = record.finding.subject.name = id;
  if (!isListed(record)) return save(id, record);
  writeFile((folder_.findings() / (id + ".toml")).string(), toCaseFile(record.input));
  record.reproducer = "none";
  if (const std::optional<std::string> program = reproducerFor(record.finding, originOf(target_))) {
    const fs::path source = folder_.findings() / (id + ".c");
    writeFile(source.string(), *program);
    record.reproducer = tryReproducer(source, folder_.scratch() / "reproducer", record.finding, target_);
  }
  // The record comes last: where there is one, the other files are whole.
  save(id, record);
  found_(discoveryOf(id));
}

void Triage::save(const std::string& id, const Record& record) {
  writeFile((folder_.findings() / sprint("{}{}", id, kRecordExtension)).string(), textOf(record));
  records_[id] = record;
}

Discovery Triage::discoveryOf(const std::string& id) const {
  const Record& record = records_.at(id);
  const Entry* entry = expectations_.find(record.finding);
  const fs::path source = folder_.findings() / (id + ".c");
  return {target_.info.name, record, folder_.findings() / (id + ".toml"), fs::exists(source) ? source : fs::path(),
          entry ? entry->where : ""};
}

std::vector<Discovery> Triage::discoveries() const {
  std::vector<Discovery> all;
  for (const auto& [id, record] : records_)
    if (isListed(record)) all.push_back(discoveryOf(id));
  return all;
}

}  // namespace descry::fuzz
