// descry limits --profile: how the layouts of case files stand with devices that are only described.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "applications/limits/profile_verdict.hpp"
#include "base/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace descry {
namespace {

// What a row can be about.
struct Topic {
  std::string_view noun;
  std::string_view cell;  // A layout has its index there.
  std::string_view field;
};
constexpr Topic kLayouts{"layout", "", "layouts"};
constexpr Topic kPipelines{"pipeline layout", "pipeline", "pipelines"};
constexpr Topic kPools{"pool", "pool", "pools"};

struct Row {
  std::string caseName;
  const Topic* topic = &kLayouts;
  size_t layout = 0;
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
        rows.push_back(
            {c.name, &kLayouts, i, seen.insert(hashOf(c.layoutAlone(i))).second || (!c.pipeline && !c.pool)});
      if (c.pipeline) rows.push_back({c.name, &kPipelines});
      if (c.hasPool()) rows.push_back({c.name, &kPools});
      for (const Capabilities& device : devices) {
        const ProfileVerdicts verdict = verdictOf(c, device);
        size_t row = first;
        for (const ProfileVerdict& ofLayout : verdict.layouts) rows[row++].verdicts.push_back(ofLayout);
        for (const std::optional<ProfileVerdict>& more : {verdict.pipeline, verdict.pool})
          if (more) rows[row++].verdicts.push_back(*more);
      }
    }
  }
  return rows;
}

std::string cellOf(const ProfileVerdict& verdict) {
  constexpr const char* kWords[] = {"guaranteed", "ask the driver", "too small", "exceeds ", "needs ", "invalid: "};
  return kWords[static_cast<size_t>(verdict.kind)] + verdict.name;
}

std::string totalsOf(const std::vector<Row>& rows, size_t profile) {
  std::vector<std::string> parts;
  for (const Topic* topic : {&kLayouts, &kPipelines, &kPools}) {
    uint64_t all = 0;
    uint64_t guaranteed = 0;
    for (const Row& row : rows) {
      if (!row.shown || row.topic != topic) continue;
      ++all;
      guaranteed += row.verdicts[profile].kind == ProfileVerdict::Kind::Guaranteed ? 1 : 0;
    }
    if (all > 0) parts.push_back(sprint("{} of {}", grouped(guaranteed), counted(all, topic->noun)));
  }
  return listed(parts);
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
    cells = {printable(row.caseName),
             row.topic == &kLayouts ? std::to_string(row.layout) : std::string(row.topic->cell)};
    std::ranges::transform(row.verdicts, std::back_inserter(cells), cellOf);
    if (profiles.size() == 1) cells.push_back(printable(row.verdicts[0].reason));
    for (size_t i = 0; profiles.size() > 1 && i < profiles.size(); ++i)
      if (const ProfileVerdict& verdict = row.verdicts[i];
          verdict.kind == ProfileVerdict::Kind::Guaranteed && !verdict.reason.empty())
        cells.push_back(sprint("profile {}: {}", i + 1, verdict.reason));
  }
  return tabulated(table, {}) + "\n" + textOfUnjudged() + "\n" + totals;
}

void write(JsonWriter& json, const VulkanProfile& profile, const std::vector<Row>& rows, size_t index) {
  json.field("name", profile.name);
  json.field("label", profile.label);
  json.field("file", profile.file);
  json.field("missing_profiles", profile.missing);
  for (const Topic* topic : {&kLayouts, &kPipelines, &kPools}) {
    std::vector<const Row*> some;
    for (const Row& row : rows)
      if (row.topic == topic) some.push_back(&row);
    json.objects(topic->field, some, [&](const Row* row) {
      const ProfileVerdict& verdict = row->verdicts[index];
      json.field("case", row->caseName);
      if (topic == &kLayouts) json.field("layout", row->layout);
      json.field("verdict", kProfileVerdictNames[static_cast<size_t>(verdict.kind)]);
      json.unlessEmpty("name", verdict.name);
      json.unlessEmpty("reason", verdict.reason);
    });
  }
}

}  // namespace

int profilesCommand(const RunOptions& options, const std::vector<std::string>& files, const JsonPath& path) {
  if (options.files.empty() && options.selection.filters.empty())
    throw InputError("--profile judges layouts, so it needs a case file, or --filter for the built-in cases");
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
      write(json, profile, rows, static_cast<size_t>(&profile - profiles.data()));
    });
    writeUnjudged(json);
  });
  return 0;
}

}  // namespace descry
