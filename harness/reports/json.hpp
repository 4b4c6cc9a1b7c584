// The results format. Each members() names the fields of one structure, for JsonWriter and for the reader alike.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/algorithms.hpp"
#include "base/json_writer.hpp"
#include "results/campaign_results.hpp"
#include "results/results.hpp"

namespace descry {

void writeResults(JsonWriter& json, const Results& results);

// What `descry run --json` or `descry fuzz --json` wrote, in this release or an earlier one. These throw InputError.
std::variant<Results, CampaignResults> parseStored(std::string_view text, const std::string& file);
std::variant<Results, CampaignResults> readStored(const std::string& path);
// Only the first kind.
Results readResults(const std::string& path);

// The reader leaves out a rule of a later release.
void ruleList(auto& io, std::string_view key, MaybeConst<RuleSet> auto& rules) {
  std::vector<std::string> ids = ruleIds(rules);
  io.field(key, ids);
  if constexpr (requires { rules.add(0); })
    for (const std::string& id : ids)
      if (const std::optional<uint32_t> rule = findRule(id)) rules.add(*rule);
}

void members(auto& io, MaybeConst<DeviceInfo> auto& device) {
  io.required("name", device.name);
  io.field("driver", device.driver);
  io.field("driver_version", device.driverVersion);
  io.field("layer_version", device.layerVersion);
  io.field("driver_info", device.driverInfo);
  io.field("api_version", device.apiVersion);
  io.field("vendor_id", device.vendorId);
  io.field("device_id", device.deviceId);
  io.field("driver_id", device.driverId);
  io.field("index", device.index);
  io.unlessEmpty("pretended_by", device.pretendedBy);
}

void members(auto& io, MaybeConst<DriverChoice> auto& driver) {
  io.field("manifest", driver.manifest);
  io.field("environment", driver.environment);
  io.unlessEmpty("launcher", driver.launcher);
}

void members(auto& io, MaybeConst<Untestable> auto& driver) {
  members(io, driver.driver);
  io.field("error", driver.error);
}

void members(auto& io, MaybeConst<RuleTally> auto& rule) {
  io.required("rule", rule.rule);
  io.field("checked", rule.checked);
  io.field("not_applicable", rule.notApplicable);
  io.field("inconclusive", rule.inconclusive);
  io.field("not_run", rule.notRun);
  io.field("lost", rule.lost);
  io.field("partly_run", rule.partlyRun);
  io.field("reasons", rule.reasons);
}

void members(auto& io, MaybeConst<TableTally> auto& table) {
  io.required("table", table.table);
  io.field("cases", table.cases);
  io.field("seconds", table.seconds);
  ruleList(io, "checked", table.checked);
  ruleList(io, "skipped", table.skipped);
  ruleList(io, "cut_short", table.cutShort);
}

void members(auto& io, MaybeConst<EntryTally> auto& entry) {
  io.field("where", entry.where);
  io.field("stale", entry.stale);
  io.field("summary", entry.summary);
  io.field("rules", entry.rules);
  io.field("reason", entry.reason);
  io.unlessEmpty("bug", entry.bug);
  io.field("built_in", entry.builtIn);
  io.field("about_layer", entry.aboutLayer);
  io.field("judged", entry.judged);
  io.field("findings", entry.findings);
  io.field("tried", entry.tried);
  io.field("untried", entry.untried);
  io.field("case_passed", entry.casePassed);
  io.choice("example", kExampleStateNames, entry.example);
  io.field("of_this_device", entry.ofThisDevice);
  io.field("lost", entry.lost);
}

void members(auto& io, MaybeConst<Reach> auto& reach) {
  io.field("reported_max", reach.reportedMax);
  io.field("largest_accepted", reach.largest);
  io.field("unbounded", reach.unbounded);
  io.field("per_stage_limit", reach.perStage);
  io.field("per_set_limit", reach.perSet);
}

void members(auto& io, MaybeConst<TypeSurvey> auto& type) {
  io.required("type", type.type);
  members(io, type.plain);
  io.required("update_after_bind", type.updateAfterBind);
  io.field("inferred_size", type.inferredSize);
  io.field("buffer_size", type.bufferSize);
  io.field("mutable", type.inMutableList);
  io.unlessEmpty("problem", type.problem);
}

void members(auto& io, MaybeConst<Survey> auto& survey) {
  io.field("max_per_set_descriptors", survey.maxPerSetDescriptors);
  io.objects("types", survey.types);
}

void members(auto& io, MaybeConst<Note> auto& note) {
  io.choice("kind", kNoteKindNames, note.kind);
  io.field("where", note.where);
  io.field("text", note.text);
  io.unlessEmpty("layout", note.layout);
}

void members(auto& io, MaybeConst<Example> auto& example) {
  io.field("case", example.caseName);
  io.field("layout", example.layout);
  io.field("toml", example.caseFile);
  io.field("expected", example.expected);
  io.field("seen", example.seen);
  io.unlessEmpty("note", example.note);
  io.unlessEmpty("stderr", example.output);
  io.unlessEmpty("backtrace", example.backtrace);
  io.field("rerun", example.rerun);
  io.unlessEmpty("reproducer", example.reproducer);
  io.field("size", example.size);
}

// Each finding repeats these of its group.
void verdict(auto& io, MaybeConst<Group> auto& group) {
  io.choice("level", kLevelNames, group.level);
  io.choice("blame", kBlameNames, group.blame);
  io.field("expected", group.expected);
  io.choice("outcome", kOutcomeNames, group.outcome);
}

void members(auto& io, MaybeConst<Group> auto& group) {
  io.required("rule", group.example.rule);
  verdict(io, group);
  io.field("key", group.key);
  io.field("rules", group.rules);
  io.field("symptom", group.symptom);
  io.unlessEmpty("call", group.call);
  io.field("cases", group.cases);
  io.field("traits", group.traits);
  io.field("specification", group.link);
  io.unlessEmpty("expectation", group.expectation);
  io.unlessEmpty("reason", group.reason);
  io.unlessEmpty("bug", group.bug);
  io.field("flaky", group.flaky);
  io.unlessEmpty("derived", group.derived);
  io.field("example", group.example);
}

// Those of its summary stand beside these.
void members(auto& io, MaybeConst<Bug> auto& bug) {
  io.field("id", bug.summary.key);
  io.field("title", bug.title);
  io.field("trigger", bug.trigger);
  io.unlessEmpty("passes", bug.passes);
  io.field("frames", bug.frames);
  io.field("ordinary", bug.ordinary);
}
void writeBug(JsonWriter& json, const Bug& bug);

void members(auto& io, MaybeConst<CampaignStatus> auto& status) {
  io.field("seconds", status.seconds);
  io.field("executions", status.executions);
  io.field("corpus", status.corpus);
  io.field("findings", status.findings);
  io.field("device", status.device);
}

// The members of a device, a run and a campaign that need no more than this.
void members(auto& io, MaybeConst<DeviceResults> auto& device) {
  members(io, device.info);
  members(io, device.driver);
  io.field("seconds", device.seconds);
  io.field("notices", device.notices);
  io.unlessEmpty("stopped_because", device.stoppedBecause);
  io.unlessEmpty("no_read_back", device.noReadBack);
  io.objects("rules", device.rules);
  io.objects("tables", device.tables);
  io.objects("expectations", device.entries);
  io.unlessEmpty("limits", device.survey);
  io.objects("groups", device.groups);
}

void members(auto& io, MaybeConst<Results> auto& results) {
  io.field("interrupted", results.interrupted);
  io.field("strict_layer", results.strictness.layer);
  io.field("strict_warnings", results.strictness.warnings);
  io.field("require_read_back", results.strictness.readBack);
  io.field("only_as_written", results.strictness.asWritten);
  io.field("min_coverage", results.strictness.coverage);
  io.field("selection", results.selection);
  io.objects("untestable", results.untestable);
}

void members(auto& io, MaybeConst<CampaignResults> auto& campaign) {
  io.field("executions", campaign.executions);
  io.field("seconds", campaign.seconds);
  io.field("seed", campaign.seed);
  io.field("waiting", campaign.waiting);
  io.field("notices", campaign.notices);
  io.objects("untestable", campaign.untestable);
  io.objects("progress", campaign.progress);
}

}  // namespace descry
