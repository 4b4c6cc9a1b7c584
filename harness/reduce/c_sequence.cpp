#include "reduce/c_sequence.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "validity/pool_sizing.hpp"

namespace descry {
namespace {

// Follows the steps as allocate.sequence does. Each allocation gets fresh places in the program's array of sets.
class Sequence {
 public:
  explicit Sequence(const Case& c) : case_(c) {}

  void add(const Step& step) {
    if (step.kind == Step::Kind::Allocate) return allocate(step);
    if (step.kind == Step::Kind::Free) return free(step);
    code += sprint("  reset_pool(pools[{}]);\n", step.pool);
    histories_[step.pool] = {};
    std::erase_if(live_, [&](const auto& entry) { return entry.second.pool == step.pool; });
  }

  std::string code;
  std::vector<SetRequest> requests;
  bool mayStop = false;

 private:
  struct Place {
    uint32_t pool;
    size_t index;
  };

  void allocate(const Step& step) {
    const size_t first = requests.size();
    PoolHistory& history = histories_[step.pool];
    for (const uint32_t set : step.sets) {
      if (!live_.try_emplace(set, Place{step.pool, requests.size()}).second) continue;
      history.allocated(requests.emplace_back(case_.batch.sets[set]));
    }
    if (requests.size() == first) return;
    const std::string arguments = sprint("pools[{}], {}, {}", step.pool, first, requests.size() - first);
    const bool mayFail = history.mayBeFragmented();
    mayStop |= mayFail;
    code += mayFail ? sprint("  if (allocate({}) != VK_SUCCESS) goto done; /* It may be fragmented. */\n", arguments)
                    : sprint("  expect_served({});\n", arguments);
  }

  void free(const Step& step) {
    for (const uint32_t set : step.sets) {
      const auto entry = live_.extract(set);
      if (!entry) continue;
      code += sprint("  free_sets(pools[{}], 1, &sets[{}]);\n", entry.mapped().pool, entry.mapped().index);
      histories_[entry.mapped().pool].freed();
    }
  }

  const Case& case_;
  std::map<uint32_t, Place> live_;
  std::map<uint32_t, PoolHistory> histories_;
};

}  // namespace

std::optional<Scenario> sequenceScenario(const Case& c, const Capabilities& device) {
  Sequence sequence(c);
  PoolStyle style = c.poolStyle;
  uint32_t pools = 1;
  for (const Step& step : c.steps) {
    if (std::ranges::any_of(step.sets, [&](uint32_t set) { return set >= c.batch.sets.size(); })) return std::nullopt;
    if (step.kind == Step::Kind::Free) style.flags |= kPoolFreeSet;
    pools = std::max(pools, step.pool + 1);
    sequence.add(step);
  }
  if (sequence.requests.empty()) return std::nullopt;
  Scenario scenario{.check = "check_sequence", .subject = c};
  scenario.subject.pool = exactPool(needsOf(c.layouts, c.batch, device), style);
  scenario.subject.batch.sets = sequence.requests;
  scenario.sequence = sprint(
      "/* Each pool has room for all the sets that are alive at one time. */\n"
      "static void check_sequence(void) {{\n"
      "  if (!create_layouts()) return;\n"
      "  VkDescriptorPool pools[{0}];\n"
      "  for (int i = 0; i < {0}; ++i) pools[i] = create_pool();\n"
      "{1}{2}"
      "  for (int i = 0; i < {0}; ++i) vkDestroyDescriptorPool(device, pools[i], NULL);\n"
      "  destroy_layouts();\n}}",
      pools, sequence.code, sequence.mayStop ? "done:\n" : "");
  return scenario;
}

}  // namespace descry
