// `descry list` and `descry explain`: what the suite holds. Neither touches Vulkan.
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "model/case/case_text.hpp"

namespace descry {
namespace {

void writeRule(JsonWriter& json, const Rule& rule) {
  json.field("rule", rule.id);
  json.field("level", nameOf(rule.level));
  json.field("blame", nameOf(rule.blames));
  json.field("holds_when", rule.holdsWhen);
  json.field("specification", rule.link());
}

// As JSON if that was asked for, and else as text.
template <typename Rows, typename AsJson, typename AsText>
int show(const JsonPath& path, std::string_view name, const Rows& rows, AsJson asJson, AsText asText) {
  if (path) {
    writeJsonObject(*path,
                    [&](JsonWriter& json) { json.objects(name, rows, [&](const auto& row) { asJson(json, row); }); });
    return 0;
  }
  std::string text;
  for (const auto& row : rows) text += asText(row);
  print(text);
  return 0;
}

// Built one block at a time.
struct Listing {
  std::vector<Block> blocks;

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const Block& block : blocks)
      for (const Case& c : block.cases()) visit(std::pair(block.table, &c));
  }
};

int listCases(const Listing& cases, const ListOptions& options) {
  if (!options.json) {
    cases.forEach([&](auto row) { print((options.toml ? toToml(*row.second) : row.second->name) + "\n"); });
    return 0;
  }
  writeJsonObject(*options.json, [&](JsonWriter& json) {
    json.objects("cases", cases, [&](auto row) {
      json.field("case", row.second->name);
      json.field("table", row.first->name);
      json.field("layout", describe(*row.second));
    });
  });
  return 0;
}

int listTables(const Listing& cases, const JsonPath& path) {
  std::vector<std::pair<const Table*, size_t>> tables;
  cases.forEach([&](auto row) {
    ++(tables.empty() || tables.back().first != row.first ? tables.emplace_back(row.first, 0) : tables.back()).second;
  });
  return show(
      path, "tables", tables,
      [](JsonWriter& json, const auto& table) {
        json.field("table", table.first->name);
        json.field("cases", table.second);
      },
      [](const auto& table) { return sprint("{:<24}{:>8}\n", printable(table.first->name), table.second); });
}

int printManualPage() {
  print(
      "# Rules\n\nThis page is the output of `descry list --rules --markdown`. Each rule links to the "
      "specification.\n\n"
      "`fail` means that the specification is broken. `warn` means that the behaviour is suspect, but the text is "
      "silent\n"
      "or disputed. The maximum is `maxVariableDescriptorCount`, and the variable binding is the one with the highest\n"
      "number, wherever it stands in the array.\n\n| Rule | Level | Holds when |\n| --- | --- | --- |\n");
  for (const Rule& rule : allRules())
    print(sprint("| [`{}`]({}) | {} | {} |\n", rule.id, rule.link(), nameOf(rule.level), rule.holdsWhen));
  return 0;
}

}  // namespace

int listCommand(const ListOptions& options) {
  if (options.markdown) return printManualPage();
  if (options.rules)
    return show(options.json, "rules", allRules(), writeRule,
                [](const Rule& rule) { return sprint("{:<34}{}\n", rule.id, nameOf(rule.level)); });
  if (options.traits) {
    return show(
        options.json, "traits", allTraits(),
        [](JsonWriter& json, const Trait& trait) {
          json.field("trait", trait.name);
          json.field("meaning", trait.meaning);
        },
        [](const Trait& trait) { return sprint("{:<50}{}\n", trait.name, trait.meaning); });
  }
  const Catalog catalog = loadCatalog(options.files);
  const Listing cases{selectBlocks(catalog, options.selection)};
  return options.tables ? listTables(cases, options.json) : listCases(cases, options);
}

int explainCommand(const std::string& glob, const JsonPath& json) {
  std::vector<Rule> rules;
  const RuleSet mask = selectRules({glob});
  for (size_t i = 0; i < allRules().size(); ++i)
    if (mask.has(i)) rules.push_back(allRules()[i]);
  return show(json, "rules", rules, writeRule, [](const Rule& rule) {
    const std::string needs = rule.needs == Feature::None ? "" : sprint("; needs {}", nameOf(rule.needs));
    return sprint("{} ({}; blames the {}{})\n{}  {}\n\n", rule.id, nameOf(rule.level), nameOf(rule.blames), needs,
                  wrapped(rule.holdsWhen, 2), rule.link());
  });
}

}  // namespace descry
