// descry limits: what a device really supports, or how much room it leaves the layouts of a case file.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "report/console.hpp"
#include "runner/survey.hpp"
#include "store/json.hpp"
#include "validity/counting.hpp"

namespace descry {
namespace {

struct Headroom {
  std::string caseName;
  size_t layout = 0;
  std::string problem;  // Why the device could not be asked.
  Measurement measured;
  bool answered = false;
  bool guaranteed = false;
  bool fitsAPipeline = false;

  const Binding* binding() const {
    return measured.layout.bindings.empty() ? nullptr : &measured.layout.bindings[measured.binding];
  }
  // Where the driver contradicts itself, the smaller figure is the safe one.
  std::optional<int64_t> room() const {
    if (!measured.largest) return std::nullopt;
    return int64_t{std::min(*measured.largest, measured.max.value_or(UINT32_MAX))} - binding()->count;
  }
};

struct DeviceLimits {
  DeviceInfo info;
  DriverChoice driver;
  Survey survey;
  std::vector<Headroom> layouts;
};

// So that a feature which one layout lacks says nothing of the others.
Case layoutAlone(const Case& c, uint32_t index) {
  Case alone{.name = c.name, .profile = c.profile, .layouts = {c.layouts[index]}, .invalid = c.invalid};
  for (const Symbol& symbol : c.symbols)
    if (symbol.layout == index) alone.symbols.push_back({0, symbol.index, symbol.count});
  return alone;
}

std::vector<Headroom> headroomOf(Target& target, const std::vector<Block>& blocks) {
  std::vector<Headroom> rows;
  for (const Block& block : blocks) {
    std::vector<Case> cases;
    size_t next = rows.size();
    for (const Case& c : block.cases()) {
      for (uint32_t i = 0; i < c.layouts.size(); ++i) {
        cases.push_back(layoutAlone(c, i));
        rows.push_back({c.name, i});
      }
    }
    for (CaseResult& result : measure(target, cases)) {
      Headroom& row = rows[next++];
      row.problem = result.skip;
      // A layout that needs what the device lacks is not supported. After a crash, nobody knows.
      row.answered = !result.rules.empty();
      if (result.measurements.empty()) continue;
      row.measured = std::move(result.measurements[0]);
      row.guaranteed = limitFitOf(row.measured.layout, target.capabilities).guaranteed();
      row.fitsAPipeline = !exceededLimit({&row.measured.layout, 1}, target.capabilities);
    }
  }
  return rows;
}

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

std::string textOf(const std::vector<Headroom>& layouts) {
  std::vector<std::vector<std::string>> rows = {
      {"Case", "layout", "supported", "binding", "count", "reported max", "largest accepted", "headroom", ""}};
  for (const Headroom& row : layouts) {
    const Measurement& m = row.measured;
    const Binding* b = row.binding();
    const std::optional<int64_t> room = row.room();
    const std::string note = !row.problem.empty()              ? printable(row.problem)
                             : !m.supported && b && !m.largest ? "refused at any count of this binding"
                             : !m.supported                    ? ""
                             : room && *room < 0               ? "above the driver's own maximum"
                             : !row.fitsAPipeline              ? "beyond the limits of a pipeline layout"
                                                               : "";
    rows.push_back({printable(row.caseName), std::to_string(row.layout),
                    m.supported    ? "yes"
                    : row.answered ? "NO"
                                   : "?",
                    b ? sprint("{}:{}", b->binding, nameOf(b->type)) : "-", b ? grouped(b->count) : "-",
                    numberText(m.max), numberText(m.largest, m.unbounded),
                    room ? (*room < 0 ? "-" : "") + grouped(static_cast<uint64_t>(std::abs(*room))) : "-", note});
  }
  return tabulated(rows, {0, 2, 3, 8});
}

void writeMembers(JsonWriter& json, const Headroom& row) {
  json.field("case", row.caseName);
  json.field("layout", row.layout);
  json.field("supported", row.answered ? std::optional(row.measured.supported) : std::nullopt);
  if (!row.problem.empty()) return json.field("reason", row.problem);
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
  json.field("headroom", row.room());
}

}  // namespace

int limitsCommand(const RunOptions& options, const JsonPath& path) {
  prepareReports({.json = path}, options.files);
  const bool ofCases = !options.files.empty() || !options.selection.filters.empty();
  const Catalog catalog = loadCatalog(options.files);
  const std::vector<Block> blocks = selectBlocks(catalog, options.selection);
  std::vector<DeviceLimits> devices;
  const std::vector<Untestable> untestable = forEachTarget(options.target, [&](Target& target) {
    DeviceLimits device{target.info, target.driver};
    if (ofCases)
      device.layouts = headroomOf(target, blocks);
    else
      device.survey = survey(target);
    if (!path)
      print(sprint("{}\n{}\n", titleOf(device.info), ofCases ? textOf(device.layouts) : textOf(device.survey)));
    devices.push_back(std::move(device));
  });
  if (path) {
    writeJsonObject(*path, [&](JsonWriter& json) {
      json.objects("devices", devices, [&](const DeviceLimits& device) {
        writeMembers(json, device.info);
        writeMembers(json, device.driver);
        if (!ofCases) return writeMembers(json, device.survey);
        json.objects("layouts", device.layouts, [&](const Headroom& row) { writeMembers(json, row); });
      });
      json.objects("untestable", untestable, [&](const Untestable& driver) { writeMembers(json, driver); });
    });
  }
  for (const Untestable& driver : untestable) print(textOf(driver), stderr);
  return untestable.empty() ? 0 : 3;
}

}  // namespace descry
