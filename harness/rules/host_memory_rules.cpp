// What a driver must do when the application's allocator fails.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "rules/probe/allocations.hpp"

namespace descry {
namespace {

constexpr uint32_t kMostAllocations = 64;

// Runs a case's calls on a device that was created with the failing allocator, since a driver may use that one for any
// object.
class Starvation {
 public:
  Starvation(Probe& probe, const Case& subject, Host host) : probe_(probe), subject_(subject), host_(host) {}

  bool run() {
    std::vector<Object> layouts;
    for (const Layout& layout : subject_.layouts) {
      // Another device's answer does not make creation valid on this one (VUID 09582).
      const Done query = probe_.perform({op::Query{layout}, host_});
      if (!query.answer.supported())
        throw RuleStop{Verdict::Inconclusive, "a second device refused a layout that the first supports"};
      std::optional<Object> created =
          starve("vkCreateDescriptorSetLayout", {op::CreateLayout{layout, Placement::Plain, query.ref}});
      if (!created) return false;
      layouts.push_back(std::move(*created));
    }
    if (!subject_.pool) return true;
    const std::optional<Object> pool = starve("vkCreateDescriptorPool", {op::CreatePool{*subject_.pool}});
    if (!pool) return false;
    const op::Allocate sets =
        allocationOf(pool->ref, layouts, subject_.batch, passesCounts(subject_.layouts, subject_.batch));
    for (uint32_t successes = 0; successes < kMostAllocations; ++successes) {
      const Done done = probe_.perform({sets, host_, successes});
      if (!copes("vkAllocateDescriptorSets", done, successes)) return false;
      if (!done.starved) return codeOf(done) == VK_SUCCESS;
      probe_.perform({op::Reset{pool->ref}, host_});
    }
    return false;
  }

 private:
  // Lets the first N allocations succeed, for N from 0 up, until the creation needs no more.
  std::optional<Object> starve(const char* call, const Operation& creation) {
    for (uint32_t successes = 0; successes < kMostAllocations; ++successes) {
      Object object = probe_.make({creation.what, host_, successes});
      // Such a pool may meet fragmentation whatever becomes of its host memory.
      const bool mayFragment = creation.as<op::CreatePool>() && (subject_.pool->flags & kPoolUpdateAfterBind) != 0;
      if (!copes(call, object, successes, mayFragment)) break;
      if (object.starved) continue;
      if (object) return object;
      break;
    }
    return std::nullopt;
  }

  bool copes(const char* call, const Done& done, uint32_t successes, bool mayFragment = false) {
    using enum Token::Kind;
    const auto fail = [&](const char* symptom, const char* duty, const std::string& seen) {
      const std::string when =
          done.starved ? sprint("when its allocation number {} fails", successes + 1) : "when no allocation fails";
      probe_.fail(subject_, symptom, sprint("{} to {} {}", call, duty, when), seen).call = call;
      return false;
    };
    if (!probe_.meets(done.term(WroteAfterFree) == 0))
      return fail("write_after_free", "leave alone the memory that it has freed",
                  "it wrote to a freed block, and returned " + nameOf(codeOf(done)));
    if (!probe_.meets(done.term(KeptCommandMemory) == 0))
      return fail("command_scope_leak", "free its command-scope memory", "it kept some");
    if (mayFragment && codeOf(done) == VK_ERROR_FRAGMENTATION) return false;
    const auto allowed = succeeded(done) || resultOf(done) == VK_ERROR_OUT_OF_HOST_MEMORY ||
                         (mayFragment && resultOf(done) == VK_ERROR_FRAGMENTATION);
    if (done.starved && !probe_.holds(implies(done.term(Starved), allowed)))
      return fail("wrong_code", "succeed or return VK_ERROR_OUT_OF_HOST_MEMORY", nameOf(codeOf(done)));
    return true;
  }

  Probe& probe_;
  const Case& subject_;
  const Host host_;
};

std::optional<Case> subjectFor(Probe& probe, const Case& c) {
  if (std::optional<Case> plan = detailedPlanFor(probe, c)) {
    if (isLarge(*plan)) return std::nullopt;
    plan->batch.sets.resize(std::min<size_t>(plan->batch.sets.size(), 3));
    plan->pool = Allocations(probe, *plan).poolFor(plan->batch);
    return plan;
  }
  const Layout& layout = c.layouts[0];
  return probe.deep() && !isLarge(layout) && mayCreate(probe, layout) ? std::optional(probe.subjectOf(layout))
                                                                      : std::nullopt;
}

void outOfMemory(Probe& probe, const Case& c) {
  const std::optional<Case> subject = subjectFor(probe, c);
  if (!subject) return;
  probe.focus(std::make_shared<Case>(*subject), false);
  const uint64_t before = probe.perform({op::Open{}, Host::Fallible}).number;
  if (!Starvation(probe, *subject, Host::Fallible).run() ||
      probe.perform({op::Close{}, Host::Fallible}).number <= before)
    return;

  // A driver may keep memory for as long as it lives, so only an instance of its own can show a leak. That is slow.
  if (!probe.costly() && (!probe.deep() || c.batch.sets.empty())) return;
  probe.perform({op::Open{true}, Host::Isolated});
  Starvation(probe, *subject, Host::Isolated).run();
  const Term blocks = probe.perform({op::Close{}, Host::Isolated}).term(Token::Kind::Blocks);
  if (!probe.meets(blocks == 0))
    probe
        .fail(*subject, "leak", "all host memory to be freed once the instance is destroyed",
              counted(blocks.value, "block") + " left")
        .level = Level::Warn;
}

constexpr Rule kHostMemoryRules[] = {
    {"host.out_of_memory", Level::Fail, "{call} mishandles host memory",
     "When the Nth allocation through VkAllocationCallbacks fails, creation and allocation succeed or return "
     "VK_ERROR_OUT_OF_HOST_MEMORY, free their command-scope memory, and write to nothing that they have freed. What is "
     "still allocated once the instance is gone only warns.",
     "PFN_vkAllocationFunction", outOfMemory, Feature::None, Rule::kSlow | Rule::kAllocates},
};

}  // namespace

std::span<const Rule> hostMemoryRules() { return kHostMemoryRules; }

}  // namespace descry
