#include "report/json.hpp"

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
  json.key("reasons");
  json.object([&] {
    for (const auto& [reason, count] : rule.reasons) json.field(reason, count);
  });
}

void writeMembers(JsonWriter& json, const CaseRecord& record, const std::vector<Group>& groups) {
  json.field("case", record.name);
  json.field("table", record.table);
  json.field("status", nameOf(record.status));
  json.field("expected", record.expected);
  writeUnlessEmpty(json, "reason", record.reason);
  json.objects("findings", record.findings, [&](const FindingRecord& finding) {
    writeVerdict(json, finding.rule, groups[finding.group]);
    json.field("message", finding.message);
    json.field("group", finding.group);
  });
}

void writeMembers(JsonWriter& json, const DeviceResults& device) {
  writeMembers(json, device.info);
  writeMembers(json, device.driver);
  json.field("seconds", device.seconds);
  json.field("notices", device.notices);
  writeUnlessEmpty(json, "stopped_because", device.stoppedBecause);
  json.objects("rules", device.rules, [&](const RuleTally& rule) { writeMembers(json, rule); });
  json.objects("groups", device.groups, [&](const Group& group) { writeMembers(json, group); });
  json.objects("results", device.cases, [&](const CaseRecord& record) { writeMembers(json, record, device.groups); });
}

}  // namespace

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
}

void writeMembers(JsonWriter& json, const DriverChoice& driver) {
  json.field("manifest", driver.manifest);
  json.field("environment", driver.environment);
}

void writeMembers(JsonWriter& json, const Untestable& driver) {
  writeMembers(json, driver.driver);
  json.field("error", driver.error);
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
    json.objects("untestable", results.untestable, [&](const Untestable& driver) { writeMembers(json, driver); });
    json.objects("devices", results.devices, [&](const DeviceResults& device) { writeMembers(json, device); });
  });
}

}  // namespace descry
