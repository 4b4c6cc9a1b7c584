#include "reports/json.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace descry {
namespace {

void writeUnlessEmpty(JsonWriter& json, std::string_view name, const std::string& text) {
  if (!text.empty()) json.field(name, text);
}

void writeVerdict(JsonWriter& json, const std::string& rule, const Group& group) {
  json.field("rule", rule);
  json.field("level", nameOf(group.level));
  json.field("blame", nameOf(group.blame));
  json.field("expected", group.expected);
  json.field("outcome", nameOf(group.outcome));
}

void writeMembers(JsonWriter& json, const RuleTally& rule) {
  json.field("rule", rule.rule);
  json.field("checked", rule.checked);
  json.field("not_applicable", rule.notApplicable);
  json.field("inconclusive", rule.inconclusive);
  json.field("not_run", rule.notRun);
  json.field("lost", rule.lost);
  json.field("partly_run", rule.partlyRun);
  json.key("reasons");
  json.object([&] {
    for (const auto& [reason, count] : rule.reasons) json.field(reason, count);
  });
}

void writeMembers(JsonWriter& json, const Account& account) {
  json.field("works", account.worst() == Note::Kind::Changed);
  json.objects("notes", account.notes, [&](const Note& note) {
    json.field("kind", nameOf(note.kind));
    json.field("where", note.where);
    json.field("text", note.text);
    if (note.layout) json.field("layout", *note.layout);
  });
  std::vector<std::string> hashes;
  hashes.reserve(account.layouts.size());
  for (const uint64_t layout : account.layouts) hashes.push_back(sprint("{:#x}", layout));
  json.field("layouts", hashes);
  json.field("bare", account.bare);
}

void writeMembers(JsonWriter& json, const CaseRecord& record, const std::vector<Group>& groups) {
  json.field("case", record.name);
  json.field("table", record.table);
  json.field("status", nameOf(record.status));
  json.field("expected", record.expected);
  writeUnlessEmpty(json, "reason", record.reason);
  if (!record.open.empty()) json.field("open", ruleIds(record.open));
  json.objects("findings", record.findings, [&](const FindingRecord& finding) {
    writeVerdict(json, finding.rule, groups[finding.group]);
    json.field("message", finding.message);
    json.field("group", finding.group);
    if (finding.derived) json.field("derived", *finding.derived);
  });
  if (record.account.layouts.empty()) return;
  json.key("as_written");
  json.object([&] { writeMembers(json, record.account); });
}

void writeMembers(JsonWriter& json, const TableTally& table) {
  json.field("table", table.table);
  json.field("cases", table.cases);
  json.field("seconds", table.seconds);
  json.field("checked", ruleIds(table.checked));
  json.field("skipped", ruleIds(table.skipped));
  json.field("cut_short", ruleIds(table.cutShort));
}

void writeMembers(JsonWriter& json, const EntryTally& entry) {
  json.field("where", entry.where);
  json.field("stale", entry.stale);
  json.field("summary", entry.summary);
  json.field("rules", entry.rules);
  json.field("reason", entry.reason);
  writeUnlessEmpty(json, "bug", entry.bug);
  json.field("built_in", entry.builtIn);
  json.field("about_layer", entry.aboutLayer);
  json.field("judged", entry.judged);
  json.field("findings", entry.findings);
  json.field("tried", entry.tried);
  json.field("untried", entry.untried);
  json.field("case_passed", entry.examplePassed);
}

void writeMembers(JsonWriter& json, const Reach& reach) {
  json.field("reported_max", reach.reportedMax);
  json.field("largest_accepted", reach.largest);
  json.field("unbounded", reach.unbounded);
  json.field("per_stage_limit", reach.perStage);
  json.field("per_set_limit", reach.perSet);
}

void writeMembers(JsonWriter& json, const DeviceResults& device) {
  writeMembers(json, device.info);
  writeMembers(json, device.driver);
  json.field("seconds", device.seconds);
  json.field("notices", device.notices);
  writeUnlessEmpty(json, "stopped_because", device.stoppedBecause);
  writeUnlessEmpty(json, "no_read_back", device.noReadBack);
  if (const auto& tally = device.asWritten) {
    json.key("as_written");
    json.object([&] {
      json.field("layouts", tally->layouts);
      json.field("working", tally->working);
      json.field("untried", tally->untried);
    });
  }
  json.objects("rules", device.rules, [&](const RuleTally& rule) { writeMembers(json, rule); });
  json.objects("tables", device.tables, [&](const TableTally& table) { writeMembers(json, table); });
  json.objects("expectations", device.entries, [&](const EntryTally& entry) { writeMembers(json, entry); });
  if (device.survey) {
    json.key("limits");
    json.object([&] { writeMembers(json, *device.survey); });
  }
  json.objects("bugs", device.bugs, [&](const Bug& bug) {
    writeMembers(json, bug);
    writeUnlessEmpty(json, "reproducer_status", bug.reproducerStatus);
    json.field("groups", bug.groups);
  });
  json.objects("groups", device.groups, [&](const Group& group) { writeMembers(json, group); });
  json.objects("results", device.cases, [&](const CaseRecord& record) { writeMembers(json, record, device.groups); });
  if (device.alsoSeen.size() > 0)
    json.objects("also_seen", device.alsoSeen,
                 [&](const CaseRecord& record) { writeMembers(json, record, device.groups); });
}

}  // namespace

void writeMembers(JsonWriter& json, const Bug& bug) {
  json.field("id", bug.summary.key);
  json.field("title", bug.title);
  json.field("trigger", bug.trigger);
  writeUnlessEmpty(json, "passes", bug.passes);
  json.field("frames", bug.frames);
  json.field("ordinary", bug.ordinary);
  json.field("reproduced", std::array{bug.times, bug.tries});
  writeMembers(json, bug.summary);
}

void writeMembers(JsonWriter& json, const DeviceInfo& device) {
  json.field("name", device.name);
  json.field("driver", device.driver);
  json.field("driver_version", device.driverVersion);
  json.field("layer_version", device.layerVersion);
  json.field("driver_info", device.driverInfo);
  json.field("api_version", device.apiVersion);
  json.field("vendor_id", device.vendorId);
  json.field("device_id", device.deviceId);
  json.field("driver_id", device.driverId);
  json.field("index", device.index);
  writeUnlessEmpty(json, "pretended_by", device.pretendedBy);
}

void writeMembers(JsonWriter& json, const DriverChoice& driver) {
  json.field("manifest", driver.manifest);
  json.field("environment", driver.environment);
  writeUnlessEmpty(json, "launcher", driver.launcher);
}

void writeMembers(JsonWriter& json, const Untestable& driver) {
  writeMembers(json, driver.driver);
  json.field("error", driver.error);
}

void writeMembers(JsonWriter& json, const Survey& survey) {
  json.field("max_per_set_descriptors", survey.maxPerSetDescriptors);
  json.objects("types", survey.types, [&](const TypeSurvey& type) {
    json.field("type", type.type);
    writeMembers(json, type.plain);
    json.key("update_after_bind");
    json.object([&] { writeMembers(json, type.updateAfterBind); });
    json.field("inferred_size", type.inferredSize);
    json.field("buffer_size", type.bufferSize);
    json.field("mutable", type.inMutableList);
    writeUnlessEmpty(json, "problem", type.problem);
  });
}

void writeMembers(JsonWriter& json, const Group& group) {
  const Example& example = group.example;
  writeVerdict(json, example.rule, group);
  json.field("key", group.key);
  json.field("rules", group.rules);
  json.field("symptom", group.symptom);
  writeUnlessEmpty(json, "call", group.call);
  json.field("cases", group.cases);
  json.field("traits", group.traits);
  json.field("specification", group.link);
  writeUnlessEmpty(json, "expectation", group.expectation);
  writeUnlessEmpty(json, "reason", group.reason);
  writeUnlessEmpty(json, "bug", group.bug);
  json.field("flaky", group.flaky);
  if (group.derived) json.field("derived", *group.derived);
  json.key("example");
  json.object([&] {
    json.field("case", example.caseName);
    json.field("layout", example.layout);
    json.field("toml", example.caseFile);
    json.field("expected", example.expected);
    json.field("seen", example.seen);
    writeUnlessEmpty(json, "note", example.note);
    writeUnlessEmpty(json, "stderr", example.output);
    writeUnlessEmpty(json, "backtrace", example.backtrace);
    json.field("rerun", example.rerun);
    writeUnlessEmpty(json, "reproducer", example.reproducer);
    json.field("size", example.size);
  });
}

void writeResults(JsonWriter& json, const Results& results) {
  json.object([&] {
    json.field("format", kResultsFormat);
    json.field("exit_status", results.exitStatus());
    json.field("interrupted", results.interrupted);
    json.field("strict_layer", results.strictness.layer);
    json.field("strict_warnings", results.strictness.warnings);
    json.field("require_read_back", results.strictness.readBack);
    json.field("only_as_written", results.strictness.asWritten);
    json.field("min_coverage", results.strictness.coverage);
    json.field("shard", std::array{results.shard.index, results.shard.count});
    json.field("selection", results.selection);
    json.objects("untestable", results.untestable, [&](const Untestable& driver) { writeMembers(json, driver); });
    json.objects("devices", results.devices, [&](const DeviceResults& device) { writeMembers(json, device); });
  });
}

}  // namespace descry
