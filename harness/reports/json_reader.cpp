#include "reports/json_reader.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "base/json_document.hpp"

namespace descry {
namespace {

constexpr size_t kMaxResultsBytes = size_t{1} << 30;

// Fields came in over several releases, so an absent one keeps its default.
struct Fields {
  const Node& object;

  template <typename Value>
  const Fields& operator()(std::string_view key, Value& value) const {
    const Node* node = object.find(key);
    if (node && !node->is(Node::Kind::Null)) read(*node, value);
    return *this;
  }

  template <typename Enum, size_t N>
  const Fields& choice(std::string_view key, const std::string_view (&names)[N], Enum& value) const {
    if (const Node* node = object.find(key)) value = static_cast<Enum>(node->among(names));
    return *this;
  }

  // A rule of a later release is left out.
  const Fields& rules(std::string_view key, RuleSet& set) const {
    for (const Node& id : arrayAt(object, key))
      if (const std::optional<uint32_t> rule = findRule(id.string())) set.add(*rule);
    return *this;
  }

  static void read(const Node& node, std::string& value) { value = node.string(); }
  static void read(const Node& node, bool& value) { value = node.boolean(); }
  static void read(const Node& node, uint32_t& value) { value = node.number(); }
  static void read(const Node& node, uint64_t& value) { value = node.wideNumber(); }
  static void read(const Node& node, double& value) {
    char* end = nullptr;
    value = std::strtod(node.text.c_str(), &end);
    if (node.text.empty() || *end != 0 || !(value >= 0 && value < 1e12))
      node.fail(sprint("'{}' must be a number that is not negative", node.key));
  }
  template <typename Value>
  static void read(const Node& node, std::optional<Value>& value) {
    read(node, value.emplace());
  }
  template <typename Value>
  static void read(const Node& node, std::vector<Value>& values) {
    for (const Node* element : node.elements()) read(*element, values.emplace_back());
  }
};

Group groupOf(const Node& node) {
  Group group;
  Example& e = group.example;
  e.rule = node.require("rule").string();
  Fields{node}
      .choice("level", kLevelNames, group.level)
      .choice("blame", kBlameNames, group.blame)
      .choice("outcome", kOutcomeNames, group.outcome);
  const Fields fields{node};
  fields("key", group.key)("rules", group.rules)("symptom", group.symptom)("call", group.call);
  fields("expected", group.expected)("expectation", group.expectation)("reason", group.reason)("bug", group.bug);
  fields("flaky", group.flaky)("cases", group.cases)("traits", group.traits)("specification", group.link);
  if (group.rules.empty()) group.rules = {e.rule};
  if (group.key.empty())
    group.key = sprint("{}/{}/{}/{}", nameOf(group.blame), nameOf(group.level), e.rule, group.expected);
  const Node* example = node.find("example");
  if (!example) {
    fields("message", e.seen)("stderr", e.output);
    return group;
  }
  const Fields inner{*example};
  inner("case", e.caseName)("layout", e.layout)("toml", e.caseFile)("expected", e.expected)("seen", e.seen);
  inner("note", e.note)("stderr", e.output)("backtrace", e.backtrace)("rerun", e.rerun);
  inner("reproducer", e.reproducer)("size", e.size);
  return group;
}

Account accountOf(const Node& node) {
  Account account;
  Fields{node}("layouts", account.layouts)("bare", account.bare);
  if (account.bare && account.layouts.size() != 1) node.fail("a bare case has one layout");
  for (const Node& row : arrayAt(node, "notes")) {
    Note& note = account.notes.emplace_back();
    Fields{row}("where", note.where)("text", note.text)("layout", note.layout)
        .choice("kind", kNoteKindNames, note.kind);
  }
  return account;
}

// The cases of one device, which are read ahead of the rest of it.
struct EarlyCases {
  void add(const Node& node, CaseLog& log) {
    CaseRecord record{.name = node.require("case").string()};
    record.status = static_cast<Status>(node.require("status").among(kStatusNames));
    Fields{node}("table", record.table)("expected", record.expected)("reason", record.reason)
        .rules("open", record.open);
    for (const Node& finding : arrayAt(node, "findings")) {
      FindingRecord& added = record.findings.emplace_back(FindingRecord{.rule = finding.require("rule").string()});
      Fields{finding}("message", added.message)("derived", added.derived);
      added.group = finding.find("group") ? finding.require("group").number() : impliedGroup(finding, record.name);
      if (added.group >= groupsNeeded)
        std::tie(groupsNeeded, whereNeeded) = std::pair(added.group + 1ULL, finding.where());
    }
    if (const Node* account = node.find("as_written")) record.account = accountOf(*account);
    log.add(record);
  }

  uint32_t impliedGroup(const Node& finding, const std::string& caseName) {
    Group group = groupOf(finding);
    group.example.caseName = caseName;
    auto found = std::ranges::find(implied, group.key, &Group::key);
    if (found == implied.end()) found = implied.insert(found, std::move(group));
    ++found->cases;
    return static_cast<uint32_t>(found - implied.begin());
  }

  CaseLog cases;
  CaseLog alsoSeen;
  std::vector<Group> implied;  // For a file with only the fields that every producer must write.
  uint64_t groupsNeeded = 0;
  std::string whereNeeded;
};

Reach reachOf(const Node& node) {
  Reach reach;
  Fields{node}("reported_max", reach.reportedMax)("largest_accepted", reach.largest)("unbounded", reach.unbounded);
  Fields{node}("per_stage_limit", reach.perStage)("per_set_limit", reach.perSet);
  return reach;
}

Survey surveyOf(const Node& node) {
  Survey survey;
  Fields{node}("max_per_set_descriptors", survey.maxPerSetDescriptors);
  for (const Node& row : arrayAt(node, "types")) {
    TypeSurvey& type = survey.types.emplace_back(
        TypeSurvey{row.require("type").string(), reachOf(row), reachOf(row.require("update_after_bind"))});
    Fields{row}("inferred_size", type.inferredSize)("buffer_size", type.bufferSize);
    Fields{row}("mutable", type.inMutableList)("problem", type.problem);
  }
  return survey;
}

EntryTally entryOf(const Node& node) {
  EntryTally entry;
  const Fields fields{node};
  fields("where", entry.where)("stale", entry.stale)("summary", entry.summary)("rules", entry.rules);
  fields("reason", entry.reason)("bug", entry.bug)("built_in", entry.builtIn)("about_layer", entry.aboutLayer);
  fields("judged", entry.judged)("findings", entry.findings)("tried", entry.tried)("untried", entry.untried);
  fields("case_passed", entry.examplePassed);
  return entry;
}

RuleTally ruleOf(const Node& node) {
  RuleTally rule{.rule = node.require("rule").string()};
  Fields{node}("checked", rule.checked)("not_applicable", rule.notApplicable);
  Fields{node}("inconclusive", rule.inconclusive)("not_run", rule.notRun);
  rule.lost = rule.notRun;
  Fields{node}("lost", rule.lost)("partly_run", rule.partlyRun);
  if (const Node* reasons = node.find("reasons"))
    for (const Node& reason : reasons->children) rule.reasons[reason.key] = reason.wideNumber();
  return rule;
}

void readTables(const Node& node, DeviceResults& device) {
  for (const Node& row : arrayAt(node, "tables")) {
    TableTally& table = device.table(row.require("table").string());
    Fields{row}("cases", table.cases)("seconds", table.seconds).rules("checked", table.checked);
    Fields{row}.rules("skipped", table.skipped).rules("cut_short", table.cutShort);
  }
  if (!device.tables.empty()) return;
  // The first release did not say which rules checked which table.
  RuleSet checked;
  for (const RuleTally& rule : device.rules)
    if (const std::optional<uint32_t> index = findRule(rule.rule); index && rule.checked > 0) checked.add(*index);
  device.cases.forEach([&](const CaseRecord& record) {
    TableTally& table = device.table(record.table);
    ++table.cases;
    if (record.status != Status::Skip) table.checked = checked;
  });
}

void readDetails(const Node& row, Bug& bug) {
  std::vector<uint32_t> reproduced;
  Fields{row}("id", bug.summary.key)("title", bug.title)("trigger", bug.trigger)("passes", bug.passes);
  Fields{row}("frames", bug.frames)("ordinary", bug.ordinary)("reproduced", reproduced);
  Fields{row}("reproducer_status", bug.reproducerStatus);
  if (!reproduced.empty()) std::tie(bug.times, bug.tries) = std::pair(reproduced.front(), reproduced.back());
}

void readBugs(const Node& node, DeviceResults& device) {
  std::vector<bool> taken(device.groups.size());
  for (const Node& row : arrayAt(node, "bugs")) {
    std::vector<uint32_t> groups;
    Fields{row}("groups", groups);
    for (const uint32_t group : groups) {
      if (group >= taken.size() || taken[group])
        row.fail("a bug refers to a group that is not there, or is another bug's");
      taken[group] = true;
    }
    if (groups.empty()) row.fail("a bug has no group");
    Bug& bug = device.bugs.emplace_back(
        Bug{.summary = row.find("rule") ? groupOf(row) : device.groups[groups[0]], .groups = groups});
    readDetails(row, bug);
  }
  // The first release knew only groups.
  for (uint32_t i = 0; i < taken.size(); ++i)
    if (!taken[i]) device.bugs.emplace_back(bugOf(device.groups[i])).groups = {i};
  device.conclude();
}

DeviceResults deviceOf(const Node& node, EarlyCases early) {
  DeviceResults device{.cases = std::move(early.cases), .alsoSeen = std::move(early.alsoSeen)};
  DeviceInfo& info = device.info;
  info.name = node.require("name").string();
  node.require("results");
  const Fields fields{node};
  fields("driver", info.driver)("driver_version", info.driverVersion)("layer_version", info.layerVersion);
  fields("driver_info", info.driverInfo)("api_version", info.apiVersion)("index", info.index);
  fields("vendor_id", info.vendorId)("device_id", info.deviceId)("driver_id", info.driverId);
  fields("manifest", device.driver.manifest)("environment", device.driver.environment)("seconds", device.seconds);
  fields("notices", device.notices)("stopped_because", device.stoppedBecause);
  fields("launcher", device.driver.launcher)("no_read_back", device.noReadBack)("pretended_by", info.pretendedBy);
  for (const Node& rule : arrayAt(node, "rules")) device.rules.push_back(ruleOf(rule));
  for (const Node& group : arrayAt(node, "groups")) device.groups.push_back(groupOf(group));
  if (device.groups.empty()) device.groups = std::move(early.implied);
  if (early.groupsNeeded > device.groups.size())
    throw InputError(sprint("{}: a finding refers to a group that is not there", early.whereNeeded));
  for (const Node& entry : arrayAt(node, "expectations")) device.entries.push_back(entryOf(entry));
  if (const Node* limits = node.find("limits")) device.survey = surveyOf(*limits);
  readBugs(node, device);
  readTables(node, device);
  return device;
}

Results resultsOf(const Node& root, std::map<size_t, EarlyCases>& early) {
  Results results;
  Fields{root}("interrupted", results.interrupted)("selection", results.selection);
  Fields{root}("strict_layer", results.strictness.layer)("strict_warnings", results.strictness.warnings);
  Fields{root}("require_read_back", results.strictness.readBack)("min_coverage", results.strictness.coverage);
  Fields{root}("only_as_written", results.strictness.asWritten);
  if (const std::span<const Node> shard = arrayAt(root, "shard"); !shard.empty()) {
    results.shard = {shard.front().number(), shard.back().number()};
    if (results.shard.index < 1 || results.shard.index > results.shard.count || results.shard.count > kMaxShards)
      shard.front().fail("'shard' must be [I, N], with I from 1 to N");
  }
  for (const Node& node : arrayAt(root, "untestable")) {
    Untestable& driver = results.untestable.emplace_back();
    Fields{node}("manifest", driver.driver.manifest)("environment", driver.driver.environment)("error", driver.error);
    Fields{node}("launcher", driver.driver.launcher);
  }
  for (const Node& node : arrayAt(root, "devices"))
    results.devices.push_back(deviceOf(node, std::move(early[results.devices.size()])));
  return results;
}

CampaignReport campaignOf(const Node& root) {
  CampaignReport campaign;
  Fields{root}("seed", campaign.seed)("seconds", campaign.seconds)("executions", campaign.executions);
  for (const Node& node : arrayAt(root, "progress")) {
    CampaignReport::Sample& sample = campaign.progress.emplace_back();
    Fields{node}("seconds", sample.seconds)("executions", sample.executions)("corpus", sample.corpus);
    Fields{node}("findings", sample.findings)("device", sample.device);
  }
  for (const Node& node : arrayAt(root, "findings")) {
    CampaignReport::Found& found = campaign.bugs.emplace_back(CampaignReport::Found{.bug = bugOf(groupOf(node))});
    Fields{node}("device", found.device);
    readDetails(node, found.bug);
  }
  return campaign;
}

}  // namespace

std::variant<Results, CampaignReport> parseStored(std::string_view text, const std::string& file) {
  std::map<size_t, EarlyCases> early;
  const Node root = parseJson(text, file, 1, [&](std::span<const Node> enclosing, const Node& element) {
    if (enclosing.size() != 4 || enclosing[1].key != "devices") return false;
    const bool own = enclosing[3].key == "results";
    if (!own && enclosing[3].key != "also_seen") return false;
    EarlyCases& ofDevice = early[enclosing[1].children.size()];
    ofDevice.add(element, own ? ofDevice.cases : ofDevice.alsoSeen);
    return true;
  });
  if (!root.find("format") || (!root.find("devices") && !root.find("executions")))
    root.fail("these are not results: 'descry run --json' and 'descry fuzz --json' write those");
  requireFormat(root, kResultsFormat);
  if (root.find("executions")) return campaignOf(root);
  return resultsOf(root, early);
}

std::variant<Results, CampaignReport> readStored(const std::string& path) {
  return readAs(FileKind::Results, path, kMaxResultsBytes, parseStored);
}

Results readResults(const std::string& path) {
  std::variant<Results, CampaignReport> stored = readStored(path);
  if (Results* results = std::get_if<Results>(&stored)) return std::move(*results);
  throw InputError(sprint("{}:1: these are the results of a campaign, not of a run", path));
}

}  // namespace descry
