// descry limits: what a device really supports, or how much room it leaves the layouts of a case file.
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/limits/headroom.hpp"
#include "applications/limits/survey.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "reports/console.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

struct DeviceLimits {
  DeviceInfo info;
  DriverChoice driver;
  Survey survey;
  Rooms rooms;
};

std::string numberText(std::optional<uint32_t> value, bool orMore = false) {
  return value ? grouped(*value) + (orMore ? "+" : "") : "-";
}

std::string textOf(const Survey& survey) {
  std::string text = sprint("  maxPerSetDescriptors {}\n", grouped(survey.maxPerSetDescriptors));
  for (const bool afterBind : {false, true}) {
    std::vector<std::vector<std::string>> rows = {
        {afterBind ? "Update after bind" : "Type", "reported max", "largest accepted", "stage limit", "set limit"}};
    if (!afterBind) rows[0].insert(rows[0].end(), {"bytes in a set", "in a buffer"});
    for (const TypeSurvey& type : survey.types) {
      const Reach& reach = afterBind ? type.updateAfterBind : type.plain;
      if (afterBind && !reach.perSet) continue;
      rows.push_back({type.type, numberText(reach.reportedMax), numberText(reach.largest, reach.unbounded),
                      numberText(reach.perStage), numberText(reach.perSet)});
      if (!afterBind)
        rows.back().insert(rows.back().end(), {numberText(type.inferredSize), numberText(type.bufferSize)});
    }
    if (rows.size() > 1) text += "\n" + tabulated(rows, {0});
  }
  text += "\n";
  for (const bool taken : {true, false}) {
    std::vector<std::string> names;
    for (const TypeSurvey& type : survey.types)
      if (type.inMutableList == taken) names.push_back(type.type);
    if (!names.empty())
      text += wrapped(sprint("A mutable list {} {}.", taken ? "takes" : "does not take", join(names, ", ")), 2);
  }
  for (const TypeSurvey& type : survey.types)
    if (!type.problem.empty()) text += sprint("  {}: {}\n", type.type, printable(type.problem));
  return text + "  With a + the driver refused no count that could be asked about. An inline block counts bytes.\n";
}

std::optional<std::string_view> limiterOf(const Headroom& row) {
  if (row.limitedBy != Limit::None) return nameOf(row.limitedBy);
  return row.room ? std::optional<std::string_view>("vkGetDescriptorSetLayoutSupport") : std::nullopt;
}

std::string textOf(const std::vector<Headroom>& layouts) {
  std::vector<std::vector<std::string>> rows = {{"Case", "layout", "supported", "binding", "count", "reported max",
                                                 "largest accepted", "headroom", "limited by", ""}};
  for (const Headroom& row : layouts) {
    const Measurement& m = row.measured;
    const Binding* b = row.binding();
    const std::optional<int64_t> room = row.room;
    const std::string note = !row.problem.empty()              ? printable(row.problem)
                             : !m.supported && b && !m.largest ? "refused at any count of this binding"
                             : !m.supported                    ? ""
                             : !row.fitsAPipeline              ? "beyond the limits of a pipeline layout"
                             : room && *room < 0               ? "above the driver's own maximum"
                                                               : row.note;
    rows.push_back({printable(row.caseName), std::to_string(row.layout),
                    m.supported    ? "yes"
                    : row.answered ? "NO"
                                   : "?",
                    b ? sprint("{}:{}", b->binding, nameOf(b->type)) : "-", b ? grouped(b->count) : "-",
                    numberText(m.max), numberText(m.largest, m.unbounded),
                    room ? (*room < 0 ? "-" : "") + grouped(static_cast<uint64_t>(std::abs(*room))) : "-",
                    std::string(limiterOf(row).value_or("-")), note});
  }
  return tabulated(rows, {0, 2, 3, 8, 9});
}

std::string textOf(const Rooms& rooms) {
  std::vector<std::vector<std::string>> rows = {
      {"Pipeline layout", "sets", "fits", "fullest limit", "used", "allowed", ""}};
  for (const PipelineRoom& row : rooms.pipelines) {
    const LimitUse* fullest = row.uses.empty() ? nullptr : row.uses.data();
    rows.push_back({printable(row.caseName), std::to_string(row.sets),
                    row.fits() ? "yes"
                    : fullest  ? "NO"
                               : "?",
                    fullest ? std::string(nameOf(fullest->limit)) : "-", fullest ? grouped(fullest->used) : "-",
                    fullest ? grouped(fullest->allowed) : "-", row.problem.empty() ? row.note : row.problem});
  }
  std::vector<std::vector<std::string>> pools = {{"Pool", "fits", ""}};
  for (const PoolRoom& row : rooms.pools)
    pools.push_back({printable(row.caseName),
                     row.fits() == true ? "yes"
                     : row.fits()       ? "NO"
                                        : "?",
                     printable(row.verdict.reason)});
  return textOf(rooms.layouts) + (rooms.pipelines.empty() ? "" : "\n" + tabulated(rows, {0, 2, 3, 6})) +
         (rooms.pools.empty() ? "" : "\n" + tabulated(pools, {}));
}

void write(JsonWriter& json, const PipelineRoom& row) {
  json.field("case", row.caseName);
  json.field("sets", row.sets);
  json.field("fits", row.uses.empty() ? std::nullopt : std::optional(row.fits()));
  json.unlessEmpty("reason", row.problem);
  json.unlessEmpty("note", row.note);
  json.objects("limits", row.uses, [&](const LimitUse& use) {
    json.field("limit", nameOf(use.limit));
    json.field("used", use.used);
    json.field("allowed", use.allowed);
  });
}

void write(JsonWriter& json, const Headroom& row) {
  json.field("case", row.caseName);
  json.field("layout", row.layout);
  json.field("supported", row.answered ? std::optional(row.measured.supported) : std::nullopt);
  if (!row.problem.empty()) return json.field("reason", row.problem);
  json.unlessEmpty("note", row.note);
  json.field("guaranteed", row.guaranteed);
  json.field("fits_a_pipeline_layout", row.fitsAPipeline);
  const Binding* b = row.binding();
  if (!b) return;
  json.field("binding", b->binding);
  json.field("type", nameOf(b->type));
  json.field("count", b->count);
  json.field("reported_max", row.measured.max);
  json.field("largest_accepted", row.measured.largest);
  json.field("unbounded", row.measured.unbounded);
  json.field("headroom", row.room);
  json.field("limited_by", limiterOf(row));
}

}  // namespace

int limitsCommand(const RunOptions& options, const JsonPath& path) {
  const bool ofCases = !options.files.empty() || !options.selection.filters.empty();
  const Catalog catalog = loadCatalog(options.files);
  const std::vector<Block> blocks = selectBlocks(catalog, options.selection);
  std::vector<DeviceLimits> devices;
  const std::vector<Untestable> untestable = forEachTarget(options.target, [&](Target& target) {
    DeviceLimits device{target.info, target.driver};
    if (ofCases)
      device.rooms = measureRooms(target, blocks);
    else
      device.survey = survey(target);
    if (!path) print(sprint("{}\n{}\n", titleOf(device.info), ofCases ? textOf(device.rooms) : textOf(device.survey)));
    devices.push_back(std::move(device));
  });
  if (path) {
    writeJsonObject(*path, [&](JsonWriter& json) {
      json.objects("devices", devices, [&](const DeviceLimits& device) {
        members(json, device.info);
        members(json, device.driver);
        if (!ofCases) return members(json, device.survey);
        json.objects("layouts", device.rooms.layouts, [&](const Headroom& row) { write(json, row); });
        json.objects("pipelines", device.rooms.pipelines, [&](const PipelineRoom& row) { write(json, row); });
        json.objects("pools", device.rooms.pools, [&](const PoolRoom& row) {
          json.field("case", row.caseName);
          json.field("fits", row.fits());
          json.unlessEmpty("reason", row.verdict.reason);
        });
      });
      if (ofCases) writeUnjudged(json);
      json.objects("untestable", untestable);
    });
  }
  if (!path && ofCases && !devices.empty()) print(textOfUnjudged());
  for (const Untestable& driver : untestable) print(textOf(driver), stderr);
  return untestable.empty() ? 0 : 3;
}

}  // namespace descry
