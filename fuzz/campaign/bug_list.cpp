#include "campaign/bug_list.hpp"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "bugs/bug_folder.hpp"
#include "bugs/bugs.hpp"
#include "model/case/case_text.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;
using State = Record::State;

fs::path recordIn(const fs::path& folder, const std::string& id) {
  return folder / sprint("{}{}", id, kRecordExtension);
}

bool isFailureOfTheDriver(const Finding& finding) {
  return finding.blame == Blame::Driver && finding.level == Level::Fail;
}

}  // namespace

BugList::BugList(const Target& target, const Expectations& expectations, DeviceFolder folder, Lab& lab)
    : target_(target), expectations_(expectations), folder_(std::move(folder)), lab_(lab) {}

void BugList::save(const std::string& id) {
  const Variant& variant = variants.at(id);
  writeFile(recordIn(variant.leads ? folder_.findings() : folder_.variants(), id).string(), textOf(variant.record));
  fs::remove(recordIn(variant.leads ? folder_.variants() : folder_.findings(), id));
}

std::vector<std::vector<Cluster>> BugList::joined(const std::vector<std::string>& ids,
                                                  const std::vector<Sighting>& sightings) {
  std::vector<Cluster> clusters;
  std::vector<Cluster> strays;
  for (uint32_t i = 0; i < ids.size(); ++i) {
    if (sightings[i].entry) continue;
    const Variant& variant = variants.at(ids[i]);
    const bool stray = variant.record.state == State::Unrepeated && variant.record.finding.blame == Blame::Driver;
    Cluster& cluster = (stray ? strays : clusters).emplace_back(variant.cluster);
    cluster.sightings = {i};
    cluster.common = variant.record.core;
  }
  // The campaign fails either way, so leaving them out hides nothing.
  const bool explained =
      std::ranges::any_of(clusters, [](const Cluster& s) { return isFailureOfTheDriver(s.reduction.finding); });
  aftermaths_ = explained ? strays.size() : 0;
  std::vector<std::vector<Cluster>> bugs = joinIntoBugs(std::move(clusters), target_.capabilities);
  // Nothing tells them apart.
  std::ranges::stable_sort(strays, {}, [](const Cluster& s) { return s.reduction.finding.level; });
  if (!explained && !strays.empty()) bugs.push_back(std::move(strays));
  return bugs;
}

void BugList::confirm(const std::string& id) {
  auto& [record, cluster, leads] = variants.at(id);
  descry::confirm(cluster, lab_);
  cluster.reduction.c.name = cluster.reduction.finding.subject.name = id;
  record.input = cluster.reduction.c;
  record.finding = cluster.reduction.finding;
  if (record.state != State::Unrepeated) record.state = cluster.times < cluster.tries ? State::Flaky : State::Confirmed;
}

CampaignBug BugList::publish(const std::string& id, Bug bug) {
  Variant& variant = variants.at(id);
  bug.summary.flaky |= variant.record.state != State::Confirmed;
  bug.summary.cases = bug.sightings.size();
  bug.summary.traits = traitNames(bug.example.traits & plainTraits());
  const fs::path caseFile = folder_.findings() / (id + ".toml");
  const auto same = std::ranges::find_if(shown_, [&](const CampaignBug& d) {
    return std::tie(d.caseFile, d.bug.summary.key, d.bug.trigger) == std::tie(caseFile, bug.summary.key, bug.trigger);
  });
  if (same != shown_.end()) {
    CampaignBug kept = *same;
    std::tie(kept.bug.summary.cases, kept.bug.summary.rules) = std::tie(bug.summary.cases, bug.summary.rules);
    return kept;
  }

  CampaignBug found{target_.info.name, std::move(bug), caseFile};
  Example& example = found.bug.summary.example;
  example.caseName = id;
  if (!variant.cluster.reduction.repeats || found.bug.summary.expected)
    example.caseFile = toCaseFile(variant.record.input);
  found.bug.frames = describeFrames(found.bug.example);
  OwnFolder findings(folder_.findings());
  findings.write(id + ".toml", example.caseFile);
  if (!found.bug.summary.expected)
    writeBugFolder(found.folder = folder_.bugs() / found.bug.summary.key, found.bug, target_);
  const fs::path source = folder_.findings() / (id + ".c");
  if (!example.reproducer.empty()) {
    findings.write(id + ".c", example.reproducer);
    variant.record.reproducer = found.bug.reproducerStatus;
  }
  found.bug.reproducerStatus = variant.record.reproducer;
  if (fs::exists(source)) found.reproducer = source;
  // The record comes last: where there is one, the other files are whole.
  variant.leads = true;
  save(id);
  return found;
}

void BugList::demote(const std::string& id) {
  variants.at(id).leads = false;
  save(id);
  OwnFolder findings(folder_.findings());
  OwnFolder others(folder_.variants());
  for (const std::string& name : {id + ".toml", id + ".c"}) {
    const fs::path file = findings.path() / name;
    if (fs::exists(file) && findings.mayWrite(name) && others.write(name, readFile(file.string(), kMaxDocumentBytes)))
      findings.remove(name);
  }
}

// The folder of a bug that is not listed any more.
void BugList::retire(const fs::path& path) const {
  OwnFolder folder(path);
  const std::optional<BugOrigin> origin = originOf(folder);
  if (!origin) return;
  const auto variant = variants.find(origin->caseName);
  if (variant != variants.end() && variant->second.record.state == State::Gone)
    markAsFixed(folder, target_.info);
  else if (!folder.removeWhole())
    markAsGone(folder, "This is now listed under another bug, or under an expectation.");
}

std::vector<CampaignBug> BugList::regroup() {
  std::vector<std::string> ids;
  std::vector<Sighting> sightings;
  for (const auto& [id, variant] : variants) {
    const Record& record = variant.record;
    if (record.state == State::Gone || record.state == State::Excused) continue;
    ids.push_back(id);
    sightings.push_back({.entry = expectations_.find(record.finding),
                         .finding = record.finding,
                         .caseName = id,
                         .rules = record.rules});
  }
  std::vector<std::vector<Cluster>> bugs = joined(ids, sightings);
  for (std::vector<Cluster>& bug : bugs) {
    // A bug keeps its example, and so its files, while that is as grave as any.
    const auto former = std::ranges::find_if(bug, [&](const Cluster& s) {
      return variants.at(ids[s.sightings[0]]).leads && s.reduction.repeats == bug[0].reduction.repeats &&
             s.reduction.finding.level == bug[0].reduction.finding.level &&
             isOrdinary(s.reduction.finding, target_.capabilities) ==
                 isOrdinary(bug[0].reduction.finding, target_.capabilities);
    });
    if (former != bug.end()) std::rotate(bug.begin(), former, former + 1);
    const Cluster& lead = variants.at(ids[bug[0].sightings[0]]).cluster;
    if (lead.tries == 0) confirm(ids[bug[0].sightings[0]]);
    std::tie(bug[0].reduction, bug[0].times, bug[0].tries) = std::tie(lead.reduction, lead.times, lead.tries);
  }

  std::vector<CampaignBug> all;
  std::vector<CampaignBug> added;
  std::vector<std::string> listed;
  for (Bug& bug : bugsOf({target_, {}, expectations_, {}, sightings, {}}, bugs)) {
    const bool isNew =
        std::ranges::none_of(bug.sightings, [&](uint32_t i) { return std::ranges::count(listed_, ids[i]) != 0; });
    for (const uint32_t i : bug.sightings) listed.push_back(ids[i]);
    const std::string id = bug.summary.expected ? bug.summary.example.caseName : ids[bug.sightings[0]];
    all.push_back(publish(id, std::move(bug)));
    if (isNew) added.push_back(all.back());
  }
  for (const std::string& id : ids)
    if (variants.at(id).leads &&
        std::ranges::none_of(all, [&](const CampaignBug& d) { return d.caseFile.stem() == id; }))
      demote(id);
  for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(folder_.bugs()), {}))
    if (std::ranges::count(all, path, &CampaignBug::folder) == 0) retire(path);
  shown_ = std::move(all);
  listed_ = std::move(listed);
  return added;
}

}  // namespace descry::fuzz
