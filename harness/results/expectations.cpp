#include "results/expectations.hpp"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/embedded.hpp"
#include "base/file_kinds.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/signature.hpp"

namespace descry {
namespace {

// Where a write strays decides which of the guards catches it, or what it damages first.
bool isAtSiteOf(const Finding& crash, const Finding& known) {
  if (siteOf(known) == siteOf(crash)) return true;
  const std::vector<Frame> frames = framesOf(known);
  const bool inItsLibrary = frames.empty() || frames[0].module == framesOf(crash)[0].module;
  return inItsLibrary && crash.heap && (known.heap || known.subject.layouts == crash.subject.layouts);
}

std::string noticeIfUntried(const ExpectationFile& file, const DeviceInfo& device) {
  const std::string& version = file.versionOf(device);
  std::vector<std::string> tried;
  for (const VersionRange& range : file.tried) {
    if (range.contains(version)) return {};
    tried.push_back(range.text);
  }
  if (tried.empty()) return {};
  return sprint("{} is applied to {} version {}, which is untried: it was checked on {}", file.path,
                file.aboutLayer ? "layer" : "driver", version, join(tried, ", "));
}

}  // namespace

bool VersionRange::contains(std::string_view version) const {
  return std::ranges::all_of(bounds, [&](const Bound& bound) {
    std::optional<Version> parsed = parseVersion(version);
    if (!parsed) return false;
    for (size_t i = bound.parts; i < parsed->parts.size(); ++i) parsed->parts[i] = 0;
    const char relation = *parsed < bound.version ? '<' : *parsed > bound.version ? '>' : '=';
    return bound.comparison.find(relation) != std::string::npos;
  });
}

bool Entry::describes(const Finding& finding) const {
  // Any rule may come to a call that does not return, and a wrong answer seldom names a call.
  const bool anyRule = example && finding.outcome != Outcome::WrongAnswer;
  const bool anyCall = calls.empty() || (example && finding.call.empty());
  return (anyRule || rules.has(finding.rule)) && (outcomes >> static_cast<unsigned>(finding.outcome) & 1) != 0 &&
         finding.blame == (aboutLayer ? Blame::Layer : Blame::Driver) && traits.matches(finding.traits) &&
         (symptoms.empty() || anyGlobMatches(symptoms, finding.symptom)) &&
         (anyCall || anyGlobMatches(calls, finding.call));
}

KnownCrash Entry::asCrash(Verdict verdict, std::string why) const {
  return {
      .rules = rules, .calls = callsLeadingTo(calls), .traits = traits, .verdict = verdict, .reason = std::move(why)};
}

std::vector<std::string> clauseNames(const TraitFilter& filter) {
  std::vector<std::string> clauses;
  for (const TraitFilter::Clause& clause : filter.clauses) {
    std::vector<std::string> names = traitNames(clause.present);
    for (const std::string& name : traitNames(clause.absent)) names.push_back("!" + name);
    clauses.push_back(join(names, "|"));
  }
  return clauses;
}

std::vector<std::string> Entry::outcomeNames() const {
  std::vector<std::string> kinds(isSkip() ? 1 : 0, "skip");
  for (size_t i = 0; i < std::size(kOutcomeNames); ++i)
    if ((outcomes >> i & 1) != 0) kinds.emplace_back(kOutcomeNames[i]);
  return kinds;
}

std::string Entry::summary() const {
  const std::vector<std::string> ids = ruleIds(rules);
  return sprint("{}: {} on {}",
                rules == everyRule() ? "any rule"
                : ids.size() > 4     ? sprint("{} and {} other rules", ids[0], ids.size() - 1)
                                     : join(ids, ", "),
                join(outcomeNames(), " or "), traits.clauses.empty() ? "any layout" : join(clauseNames(traits), ", "));
}

bool ExpectationFile::isAbout(const DeviceInfo& device) const {
  if (aboutLayer) return !device.layerVersion.empty();
  return vendorId.value_or(device.vendorId) == device.vendorId &&
         driverId.value_or(device.driverId) == device.driverId &&
         deviceId.value_or(device.deviceId) == device.deviceId &&
         (devices.empty() || anyGlobMatches(devices, device.name));
}

std::vector<ExpectationFile> loadExpectations(const std::string& source) {
  std::vector<ExpectationFile> files;
  if (source == "none") return files;
  if (!source.empty())
    for (const std::string& path : filesAt(source, ".toml"))
      files.push_back(readAs(FileKind::Expectations, path, kMaxDocumentBytes, parseExpectationFile));
  return withBuiltIn(std::move(files), source.empty());
}

std::vector<ExpectationFile> withBuiltIn(std::vector<ExpectationFile> files, bool forDrivers) {
  const bool ownLayerFiles = std::ranges::any_of(files, &ExpectationFile::aboutLayer);
  for (const EmbeddedFile& embedded : embeddedFiles()) {
    if (!embedded.path.starts_with("expectations/")) continue;
    ExpectationFile file = parseExpectationFile(embedded.text, std::string(embedded.path));
    file.builtIn = true;
    if (file.aboutLayer ? !ownLayerFiles : forDrivers) files.push_back(std::move(file));
  }
  return files;
}

Expectations::Expectations(const std::vector<ExpectationFile>& files, const DeviceInfo& device) {
  for (const bool layer : {false, true}) {
    std::vector<std::string> otherVersions;
    bool applied = false;
    for (const ExpectationFile& file : files) {
      if (file.aboutLayer != layer || !file.isAbout(device)) continue;
      if (!file.appliesTo(device)) {
        otherVersions.push_back(sprint("{} is for {}", file.path, file.versions.text));
        continue;
      }
      applied = true;
      noShaders_ |= file.noShaders;
      const size_t before = records_.size();
      std::ranges::copy_if(file.tested, std::back_inserter(records_),
                           [&](const Tested& record) { return record.is(device); });
      if (!file.tested.empty() && records_.size() == before)
        notices_.push_back(
            sprint("{} has no record of this device with {}-bit pointers, so it cannot tell what the device has lost",
                   file.path, kPointerBits));
      if (std::string notice = noticeIfUntried(file, device); !notice.empty()) notices_.push_back(std::move(notice));
      for (const Entry& entry : file.entries)
        if (entry.versions.contains(file.versionOf(device)) && entry.pretended != device.pretendedBy.empty() &&
            entry.audience.includes(device.name))
          entries_.emplace_back(entry).builtIn = file.builtIn;
    }
    if (!applied && !otherVersions.empty())
      notices_.push_back(sprint("{} version {} is outside the range of every expectation file, so none applies: {}",
                                layer ? "layer" : "driver", layer ? device.layerVersion : device.driverVersion,
                                join(otherVersions, "; ")));
    else if (!applied && !layer &&
             std::ranges::any_of(files, [](const ExpectationFile& f) { return !f.builtIn && !f.aboutLayer; }))
      notices_.emplace_back("none of the given expectation files is about this device");
  }
}

void Expectations::drop(const std::vector<std::string>& places) {
  std::erase_if(entries_, [&](const Entry& entry) { return std::ranges::count(places, entry.where) != 0; });
}

bool Expectations::covers(const Entry& entry, const Finding& finding) const {
  if (!entry.describes(finding)) return false;
  if (!shownBy_ || (!entry.example && (!entry.sameSite || siteOf(finding).empty()))) return true;
  const auto& [state, shown, reason] = shownBy_(entry);
  if (state == ExampleState::Passes) return false;
  if (!entry.sameSite || siteOf(finding).empty()) return true;
  return shown.empty() || std::ranges::any_of(shown, [&](const Finding& known) { return isAtSiteOf(finding, known); });
}

const Entry* Expectations::find(const Finding& finding) const {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) { return covers(entry, finding); });
  return found == entries_.end() ? nullptr : &*found;
}

std::string Expectations::describerOf(const Finding& finding) const {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) { return entry.describes(finding); });
  return found == entries_.end() ? "" : found->where;
}

std::vector<KnownCrash> Expectations::skips(const std::function<bool(const Entry&)>& except) const {
  std::vector<KnownCrash> skips;
  for (const Entry& entry : entries_)
    if (entry.isSkip() && !(except && except(entry)))
      skips.push_back(entry.asCrash(Verdict::Skipped, sprint("skipped by {}: {}", entry.where, entry.reason)));
  return skips;
}

}  // namespace descry
