// descry-agreement CASES MANIFEST [LAYER]
//
// Holds the model of valid usage against the layer on seeded random cases. They must agree, but for the layer's
// recorded defects.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "generator.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/resolve.hpp"
#include "model/usage/usage.hpp"
#include "reports/console.hpp"
#include "results/tally.hpp"
#include "worker/channel.hpp"
#include "worker/target.hpp"

namespace descry {
namespace {

// Cases that share a device, as the tables of invalid cases have them.
struct Family {
  Capabilities device;
  std::vector<Case> seeds;
};

std::vector<Family> familiesOf(Target& target) {
  tryShaders(target, target.settings);
  const bool takesCommands = target.settings.takesCommands();
  std::vector<Family> families;
  forEachCase(builtInCatalog(), [&](const Table& table, Case c) {
    if (!table.name.starts_with("usage_") || (table.name == "usage_use" && !takesCommands)) return;
    auto family = std::ranges::find(families, c.profile, [](const Family& f) { return f.seeds[0].profile; });
    if (family == families.end()) {
      const Job job{.kind = Job::Kind::Start, .settings = target.settings, .program = {c.profile}};
      family = families.insert(family, {target.workers.valid.run(job).reply.capabilities, {}});
    }
    if (const std::optional<std::string> failure = resolveCounts(c, family->device, {}))
      throw std::logic_error(*failure);
    family->seeds.push_back(std::move(c));
  });
  return families;
}

class Agreement {
 public:
  explicit Agreement(Target& target)
      : target_(target),
        expectations_(loadExpectations(""), target.info),
        results_{.info = target.info},
        tally_(results_, rules_, expectations_, {true, true}, [](const Entry&) { return false; }) {}

  bool run(uint64_t wanted) {
    const std::vector<Family> families = familiesOf(target_);
    target_.settings.crashes = expectations_.skips();
    size_t seeds = 0;
    for (const Family& family : families) seeds += family.seeds.size();
    for (const Family& family : families) {
      const uint64_t goal = valid_ + invalid_ + (wanted * family.seeds.size() + seeds - 1) / seeds;
      while (valid_ + invalid_ < goal) runSome(family, std::min<uint64_t>(goal - valid_ - invalid_, 128));
      for (const Case& seed : family.seeds)
        if (canRun(violationsOf(seed, family.device), seed.invalid)) reachable_.insert(seed.invalid);
    }
    return report();
  }

 private:
  static bool canRun(const Violations& violations, std::string_view vuid) {
    return breaks(violations, vuid) && !obstacleTo(vuid, violations);
  }

  void runSome(const Family& family, size_t count) {
    std::vector<Case> cases;
    while (cases.size() < count) {
      Case c = generator_.near(family.seeds[generator_.below(family.seeds.size())], family.device);
      c.name = sprint("random/{}", serial_++);
      const Violations violations = violationsOf(c, family.device);
      c.invalid = violations.empty() ? "" : violations[generator_.below(violations.size())].vuid;
      if (violations.empty() || canRun(violations, c.invalid)) cases.push_back(std::move(c));
    }
    const BlockResult block = runBlock(target_.workers, target_.settings, cases, rules_);
    for (size_t i = 0; i < cases.size(); ++i) {
      const uint64_t skipped = results_.cases.count(Status::Skip);
      tally_.add("random", block.cases[i]);
      if (results_.cases.count(Status::Skip) > skipped) continue;
      ++(cases[i].invalid.empty() ? valid_ : invalid_);
      hit_.insert(cases[i].invalid);
    }
    results_.cases = {};
  }

  bool report() const {
    bool agreed = true;
    std::set<std::string> shown;
    for (const Sighting& sighting : tally_.sightings()) {
      if (!shown.insert(sighting.kind).second) continue;
      const Group group = groupOf(sighting.finding, sighting.caseName, sighting.entry);
      std::puts((group.expected ? "Recorded: " + group.reason : textOf(bugOf(group)) + group.example.caseFile).c_str());
      agreed &= group.expected;
    }
    size_t hits = 0;
    for (const std::string_view view : modelledVuids()) {
      const std::string vuid(view);
      hits += hit_.count(vuid);
      if (hit_.contains(vuid)) continue;
      std::puts(
          sprint("{} {}",
                 reachable_.contains(vuid) ? "NEVER HIT" : "Out of reach of these headers, this layer and this driver:",
                 vuid)
              .c_str());
      agreed &= !reachable_.contains(vuid);
    }
    std::puts(sprint("{}\n{} valid and {} invalid cases hit {} of the {} modelled VUIDs", titleOf(target_.info),
                     grouped(valid_), grouped(invalid_), hits, modelledVuids().size())
                  .c_str());
    return agreed && std::min(valid_, invalid_) * 10 >= (valid_ + invalid_) * 3;
  }

  Target& target_;
  const RuleSet rules_ = rulesBlaming(Blame::Layer);
  const Expectations expectations_;
  DeviceResults results_;
  Tally tally_;
  Generator generator_{1};
  uint64_t serial_ = 0;
  uint64_t valid_ = 0;
  uint64_t invalid_ = 0;
  std::set<std::string> hit_;
  std::set<std::string> reachable_;
};

int runAgreement(int argc, char** argv) {
  const std::optional<uint64_t> cases = argc >= 3 ? parseNumber(argv[1]) : std::nullopt;
  if (!cases) throw InputError("usage: descry-agreement CASES MANIFEST [LAYER]");
  bool agreed = false;
  const std::vector<Untestable> untestable =
      forEachTarget({.drivers = {{argv[2]}}, .layerPath = argc > 3 ? argv[3] : ""},
                    [&](Target& target) { agreed = Agreement(target).run(*cases); });
  if (!untestable.empty()) throw SetupError(untestable[0].error);
  return agreed ? 0 : 1;
}

}  // namespace
}  // namespace descry

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::runAgreement); }
