#include <algorithm>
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

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

constexpr size_t kMaxResultsBytes = size_t{1} << 30;

// Fields came in over several releases, so an absent one keeps its default.
struct Fields {
  const Node& object;

  void field(std::string_view key, auto& value) const {
    const Node* node = object.find(key);
    if (node && !node->is(Node::Kind::Null)) read(*node, value);
  }
  void unlessEmpty(std::string_view key, auto& value) const { field(key, value); }
  void required(std::string_view key, auto& value) const { read(object.require(key), value); }
  void objects(std::string_view key, auto& values) const {
    for (const Node& element : arrayAt(object, key)) read(element, values.emplace_back());
  }
  template <typename Enum>
  void choice(std::string_view key, std::span<const std::string_view> names, Enum& value) const {
    if (const Node* node = object.find(key)) value = static_cast<Enum>(node->among(names));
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
  static void read(const Node& node, std::map<std::string, uint64_t>& counts) {
    for (const Node& count : node.children) counts[count.key] = count.wideNumber();
  }
  template <typename Structure>
  static void read(const Node& node, Structure& value) {
    const Fields fields{node};
    members(fields, value);
    fields.makeUpForEarlierReleases(value);
  }

  void makeUpForEarlierReleases(auto&) const {}
  void makeUpForEarlierReleases(RuleTally& rule) const {
    if (!object.find("lost")) rule.lost = rule.notRun;
  }
  void makeUpForEarlierReleases(Group& group) const {
    Example& e = group.example;
    if (group.rules.empty()) group.rules = {e.rule};
    if (group.key.empty())
      group.key = sprint("{}/{}/{}/{}", nameOf(group.blame), nameOf(group.level), e.rule, group.expected);
    if (object.find("example")) return;
    field("message", e.seen);
    field("stderr", e.output);
  }
};

Group groupOf(const Node& node) {
  Group group;
  Fields::read(node, group);
  return group;
}

Account accountOf(const Node& node) {
  Account account;
  Fields{node}.field("layouts", account.layouts);
  Fields{node}.field("bare", account.bare);
  if (account.bare && account.layouts.size() != 1) node.fail("a bare case has one layout");
  Fields{node}.objects("notes", account.notes);
  return account;
}

// The cases of one device, which are read ahead of the rest of it.
struct EarlyCases {
  void add(const Node& node, CaseLog& log) {
    CaseRecord record{.name = node.require("case").string()};
    record.status = static_cast<Status>(node.require("status").among(kStatusNames));
    const Fields fields{node};
    fields.field("table", record.table);
    fields.field("expected", record.expected);
    fields.field("reason", record.reason);
    ruleList(fields, "open", record.open);
    for (const Node& finding : arrayAt(node, "findings")) {
      FindingRecord& added = record.findings.emplace_back(FindingRecord{.rule = finding.require("rule").string()});
      Fields{finding}.field("message", added.message);
      Fields{finding}.field("derived", added.derived);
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

// The first release did not say which rules checked which table.
void deduceTables(DeviceResults& device) {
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
  Fields::read(row, bug);
  Fields{row}.field("reproduced", reproduced);
  Fields{row}.field("reproducer_status", bug.reproducerStatus);
  if (!reproduced.empty()) std::tie(bug.times, bug.tries) = std::pair(reproduced.front(), reproduced.back());
}

void readBugs(const Node& node, DeviceResults& device) {
  std::vector<bool> taken(device.groups.size());
  for (const Node& row : arrayAt(node, "bugs")) {
    std::vector<uint32_t> groups;
    Fields{row}.field("groups", groups);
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
  Fields::read(node, device);
  node.require("results");
  if (device.groups.empty()) device.groups = std::move(early.implied);
  if (early.groupsNeeded > device.groups.size())
    throw InputError(sprint("{}: a finding refers to a group that is not there", early.whereNeeded));
  readBugs(node, device);
  if (device.tables.empty()) deduceTables(device);
  return device;
}

Results resultsOf(const Node& root, std::map<size_t, EarlyCases>& early) {
  Results results;
  Fields::read(root, results);
  if (const std::span<const Node> shard = arrayAt(root, "shard"); !shard.empty()) {
    results.shard = {shard.front().number(), shard.back().number()};
    if (results.shard.index < 1 || results.shard.index > results.shard.count || results.shard.count > kMaxShards)
      shard.front().fail("'shard' must be [I, N], with I from 1 to N");
  }
  for (const Node& node : arrayAt(root, "devices"))
    results.devices.push_back(deviceOf(node, std::move(early[results.devices.size()])));
  return results;
}

CampaignResults campaignOf(const Node& root) {
  CampaignResults campaign;
  Fields::read(root, campaign);
  for (const Node& node : arrayAt(root, "findings")) {
    CampaignBug& found = campaign.bugs.emplace_back(CampaignBug{.bug = bugOf(groupOf(node))});
    Fields{node}.field("device", found.device);
    readDetails(node, found.bug);
  }
  return campaign;
}

}  // namespace

std::variant<Results, CampaignResults> parseStored(std::string_view text, const std::string& file) {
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

std::variant<Results, CampaignResults> readStored(const std::string& path) {
  return readAs(FileKind::Results, path, kMaxResultsBytes, parseStored);
}

Results readResults(const std::string& path) {
  std::variant<Results, CampaignResults> stored = readStored(path);
  if (Results* results = std::get_if<Results>(&stored)) return std::move(*results);
  throw InputError(sprint("{}:1: these are the results of a campaign, not of a run", path));
}

}  // namespace descry
