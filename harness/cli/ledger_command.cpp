#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "model/usage/usage.hpp"
#include "reports/console.hpp"
#include "reports/ledger.hpp"
#include "worker/target.hpp"

namespace descry {
namespace {

using State = LedgerRow::State;

void enter(Ledger& ledger, const Case& c, const CaseResult& result) {
  const auto& reported = result.reported;
  if (result.rules[*findRule(kReportsInvalid)].verdict != Verdict::Checked)
    ledger.raise(c.invalid, State::NotRun, sprint("{}: {}", c.name, result.skip));
  else if (std::ranges::find(reported, currentVuid(c.invalid)) != reported.end())
    ledger.raise(c.invalid, State::Confirmed, c.name);
  else
    ledger.raise(c.invalid, State::Tested,
                 sprint("{}: the layer named {}", c.name, reported.empty() ? "nothing" : reported[0]));
}

void show(const Ledger& ledger, const JsonPath& path) {
  const std::vector<LedgerRow>& rows = ledger.rows();
  const auto atLeast = [&](State state) {
    return std::ranges::count_if(rows, [&](const LedgerRow& row) { return row.state >= state; });
  };
  if (path) {
    return writeJsonObject(*path, [&](JsonWriter& json) {
      json.field("registry_version", ledger.version());
      json.objects("vuids", rows, [&](const LedgerRow& row) {
        json.field("vuid", row.vuid);
        json.field("state", nameOf(row.state));
        json.field("detail", row.detail);
      });
    });
  }
  for (const LedgerRow& row : rows)
    print(sprint("{:<11}{}\n{:<11}{}\n", nameOf(row.state), printable(row.vuid), "", printable(row.detail)));
  print(
      sprint("\nOf {} explicit VUIDs in the registry of Vulkan {}, {} have an invalid case, {} ran, and the layer "
             "confirmed {}.\n",
             rows.size(), printable(ledger.version()), atLeast(State::NotRun), atLeast(State::Tested),
             atLeast(State::Confirmed)));
}

}  // namespace

int ledgerCommand(const TargetOptions& options, const std::string& registry, const JsonPath& path) {
  Ledger ledger(registry.empty() ? DESCRY_REGISTRY : registry);
  std::vector<Case> cases;
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) {
    if (!c.invalid.empty()) cases.push_back(c);
  });
  const std::vector<Untestable> untestable = forEachTarget(options, [&](Target& target) {
    tryShaders(target, target.settings);
    const BlockResult block = runBlock(target.workers, target.settings, cases, rulesMatching(kReportsInvalid));
    for (size_t i = 0; i < cases.size(); ++i) enter(ledger, cases[i], block.cases[i]);
  });
  for (const Case& c : cases) ledger.raise(c.invalid, State::NotRun, c.name + ": no device");
  show(ledger, path);
  for (const Untestable& driver : untestable) print(textOf(driver), stderr);
  return untestable.empty() ? 0 : 3;
}

}  // namespace descry
