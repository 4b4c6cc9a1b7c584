// descry limits --profile: how the layouts of case files stand with devices that are only described.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "limits/profile_verdict.hpp"

namespace descry {
namespace {

struct Row {
  std::string caseName;
  std::optional<size_t> layout;          // None: the case's pipeline layout.
  bool shown = true;                     // Not a layout that an earlier row has.
  std::vector<ProfileVerdict> verdicts;  // For each profile.
};

std::vector<Row> rowsOf(const std::vector<Block>& blocks, const std::vector<VulkanProfile>& profiles) {
  std::vector<Capabilities> devices;
  std::ranges::transform(profiles, std::back_inserter(devices), capabilitiesOf);
  std::vector<Row> rows;
  std::set<uint64_t> seen;
  for (const Block& block : blocks) {
    for (const Case& c : block.cases()) {
      const size_t first = rows.size();
      for (uint32_t i = 0; i < c.layouts.size(); ++i)
        rows.push_back({c.name, i, seen.insert(hashOf(c.layoutAlone(i))).second || (!c.pipeline && !c.pool)});
      if (c.pipeline) rows.push_back({c.name});
      for (const Capabilities& device : devices) {
        const ProfileVerdicts verdict = verdictOf(c, device);
        for (size_t i = 0; i < c.layouts.size(); ++i) rows[first + i].verdicts.push_back(verdict.layouts[i]);
        if (verdict.pipeline) rows.back().verdicts.push_back(*verdict.pipeline);
      }
    }
  }
  return rows;
}

std::string cellOf(const ProfileVerdict& verdict) {
  constexpr const char* kWords[] = {"guaranteed", "ask the driver", "exceeds ", "needs ", "invalid: "};
  return kWords[static_cast<size_t>(verdict.kind)] + verdict.name;
}

std::string totalsOf(const std::vector<Row>& rows, size_t profile) {
  std::vector<std::string> parts;
  for (const bool ofLayouts : {true, false}) {
    uint64_t all = 0;
    uint64_t guaranteed = 0;
    for (const Row& row : rows) {
      if (!row.shown || row.layout.has_value() != ofLayouts) continue;
      ++all;
      guaranteed += row.verdicts[profile].kind == ProfileVerdict::Kind::Guaranteed ? 1 : 0;
    }
    if (all > 0)
      parts.push_back(sprint("{} of {}", grouped(guaranteed), counted(all, ofLayouts ? "layout" : "pipeline layout")));
  }
  return join(parts, " and ");
}

std::string textOf(const std::vector<Row>& rows, const std::vector<VulkanProfile>& profiles) {
  std::vector<std::vector<std::string>> table = {{"Case", "layout"}};
  std::string totals;
  for (size_t i = 0; i < profiles.size(); ++i) {
    table[0].push_back(profiles.size() == 1 ? "" : sprint("profile {}", i + 1));
    totals += sprint("{}{} guarantees {}.\n", profiles.size() == 1 ? "" : sprint("Profile {}: ", i + 1),
                     printable(profiles[i].name), totalsOf(rows, i));
  }
  for (const Row& row : rows) {
    if (!row.shown) continue;
    std::vector<std::string>& cells = table.emplace_back();
    cells = {printable(row.caseName), row.layout ? std::to_string(*row.layout) : "pipeline"};
    std::ranges::transform(row.verdicts, std::back_inserter(cells), cellOf);
    if (profiles.size() == 1) cells.push_back(row.verdicts[0].reason);
  }
  return tabulated(table, {}) + "\n" + totals;
}

void writeMembers(JsonWriter& json, const VulkanProfile& profile, const std::vector<Row>& rows, size_t index) {
  json.field("name", profile.name);
  json.field("label", profile.label);
  json.field("file", profile.file);
  json.field("missing_profiles", profile.missing);
  for (const bool ofLayouts : {true, false}) {
    std::vector<const Row*> some;
    for (const Row& row : rows)
      if (row.layout.has_value() == ofLayouts) some.push_back(&row);
    json.objects(ofLayouts ? "layouts" : "pipelines", some, [&](const Row* row) {
      const ProfileVerdict& verdict = row->verdicts[index];
      json.field("case", row->caseName);
      if (ofLayouts) json.field("layout", row->layout);
      json.field("verdict", kProfileVerdictNames[static_cast<size_t>(verdict.kind)]);
      if (!verdict.name.empty()) json.field("name", verdict.name);
      if (!verdict.reason.empty()) json.field("reason", verdict.reason);
    });
  }
}

}  // namespace

int profilesCommand(const RunOptions& options, const std::vector<std::string>& files, const JsonPath& path) {
  if (options.files.empty() && options.selection.filters.empty())
    throw InputError("--profile judges layouts, so it needs a case file, or --filter for the built-in cases");
  std::vector<std::string> inputs = files;
  inputs.insert(inputs.end(), options.files.begin(), options.files.end());
  prepareReports({.json = path}, inputs);
  const std::vector<VulkanProfile> profiles = readProfiles(files);
  const Catalog catalog = loadCatalog(options.files);
  const std::vector<Row> rows = rowsOf(selectBlocks(catalog, options.selection), profiles);
  for (const VulkanProfile& profile : profiles)
    for (const std::string& base : profile.missing)
      print(printable(sprint(
                "descry: warning: {}: {} builds on {}, and is judged without it; give its file with --profile too",
                profile.file, profile.name, base)) +
                "\n",
            stderr);
  if (!path) {
    print(textOf(rows, profiles));
    return 0;
  }
  writeJsonObject(*path, [&](JsonWriter& json) {
    json.objects("profiles", profiles, [&](const VulkanProfile& profile) {
      writeMembers(json, profile, rows, static_cast<size_t>(&profile - profiles.data()));
    });
  });
  return 0;
}

}  // namespace descry
