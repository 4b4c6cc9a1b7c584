#include "reports/json.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace descry {
namespace {

void writeRecord(JsonWriter& json, const CaseRecord& record, const std::vector<Group>& groups) {
  json.field("case", record.name);
  json.field("table", record.table);
  json.field("status", nameOf(record.status));
  json.field("expected", record.expected);
  json.unlessEmpty("reason", record.reason);
  if (!record.open.empty()) ruleList(json, "open", record.open);
  json.objects("findings", record.findings, [&](const FindingRecord& finding) {
    json.field("rule", finding.rule);
    verdict(json, groups[finding.group]);
    json.field("message", finding.message);
    json.field("group", finding.group);
    json.unlessEmpty("derived", finding.derived);
  });
  const Account& account = record.account;
  if (account.layouts.empty()) return;
  json.field("as_written", [&] {
    json.field("works", account.worst() == Note::Kind::Changed);
    json.objects("notes", account.notes);
    json.field("layouts", mapped(account.layouts, [](uint64_t hash) { return sprint("{:#x}", hash); }));
    json.field("bare", account.bare);
  });
}

void writeDevice(JsonWriter& json, const DeviceResults& device) {
  members(json, device);
  if (const auto& tally = device.asWritten) {
    json.field("as_written", [&] {
      json.field("layouts", tally->layouts);
      json.field("working", tally->working);
      json.field("untried", tally->untried);
    });
  }
  json.objects("bugs", device.bugs, [&](const Bug& bug) {
    writeBug(json, bug);
    json.unlessEmpty("reproducer_status", bug.reproducerStatus);
    json.field("groups", bug.groups);
  });
  const auto write = [&](const CaseRecord& record) { writeRecord(json, record, device.groups); };
  json.objects("results", device.cases, write);
  if (device.alsoSeen.size() > 0) json.objects("also_seen", device.alsoSeen, write);
}

}  // namespace

void writeBug(JsonWriter& json, const Bug& bug) {
  members(json, bug);
  json.field("reproduced", std::array{bug.times, bug.tries});
  members(json, bug.summary);
}

void writeResults(JsonWriter& json, const Results& results) {
  json.object([&] {
    json.field("format", kResultsFormat);
    json.field("exit_status", results.exitStatus());
    json.field("shard", std::array{results.shard.index, results.shard.count});
    members(json, results);
    json.objects("devices", results.devices, [&](const DeviceResults& device) { writeDevice(json, device); });
  });
}

}  // namespace descry
