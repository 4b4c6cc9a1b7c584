// What a driver must do when the application's allocator fails.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "device/failing_allocator.hpp"
#include "rules/plan.hpp"

namespace descry {
namespace {

constexpr uint32_t kMostAllocations = 64;

// Runs a case's calls on a device that was created with `allocator`, since a driver may use that one for any object.
class Starvation {
 public:
  Starvation(Probe& probe, const Case& subject, Device& device, FailingAllocator& allocator)
      : probe_(probe), subject_(subject), device_(device), allocator_(allocator) {}

  bool run() {
    const VkAllocationCallbacks* callbacks = allocator_.callbacks();
    std::vector<Created<VkDescriptorSetLayout>> layouts;
    std::vector<VkDescriptorSetLayout> handles;
    for (const Layout& layout : subject_.layouts) {
      // Another device's answer does not make creation valid on this one (VUID 09582).
      if (!device_.query(layout).answer.supported())
        throw RuleStop{Verdict::Inconclusive, "a second device refused a layout that the first supports"};
      if (!starve("vkCreateDescriptorSetLayout", layouts.emplace_back(),
                  [&] { return device_.createLayout(layout, Placement::Plain, callbacks); }))
        return false;
      handles.push_back(layouts.back().handle);
    }
    if (!subject_.pool) return true;
    Created<VkDescriptorPool> pool;
    Allocated sets{};
    return starve("vkCreateDescriptorPool", pool, [&] { return device_.createPool(*subject_.pool, callbacks); }) &&
           starve(
               "vkAllocateDescriptorSets", sets,
               [&] {
                 return device_.allocate(pool.handle, handles, subject_.batch,
                                         passesCounts(subject_.layouts, subject_.batch));
               },
               [&] { device_.reset(pool.handle); });
  }

 private:
  // Lets the first N allocations succeed, for N from 0 up, until the call needs no more. `made` is then its result.
  template <typename Result, typename Call>
  bool starve(const char* name, Result& made, Call call, const std::function<void()>& undo = [] {}) {
    for (uint32_t successes = 0; successes < kMostAllocations; ++successes) {
      const size_t before = allocator_.liveCommandBlocks();
      allocator_.arm(successes);
      Result attempt = call();
      const FailingAllocator::Outcome outcome = allocator_.disarm();
      const bool refused = outcome.refused;
      const auto fail = [&](const char* symptom, const char* duty, const std::string& seen) {
        const std::string when =
            refused ? sprint("when its allocation number {} fails", successes + 1) : "when no allocation fails";
        probe_.fail(subject_, symptom, sprint("{} to {} {}", name, duty, when), seen).call = name;
        return false;
      };
      if (outcome.wroteAfterFree)
        return fail("write_after_free", "leave alone the memory that it has freed",
                    "it wrote to a freed block, and returned " + nameOf(attempt.result));
      if (allocator_.liveCommandBlocks() > before)
        return fail("command_scope_leak", "free its command-scope memory", "it kept some");
      // Such a pool may meet fragmentation whatever becomes of its host memory.
      if constexpr (std::is_same_v<Result, Created<VkDescriptorPool>>)
        if (attempt.result == VK_ERROR_FRAGMENTATION && (subject_.pool->flags & kPoolUpdateAfterBind) != 0)
          return false;
      if (refused && !probe_.holds(attempt.result == VK_SUCCESS || attempt.result == VK_ERROR_OUT_OF_HOST_MEMORY))
        return fail("wrong_code", "succeed or return VK_ERROR_OUT_OF_HOST_MEMORY", nameOf(attempt.result));
      if (!refused) return static_cast<bool>(made = std::move(attempt));
      undo();
    }
    return false;
  }

  Probe& probe_;
  const Case& subject_;
  Device& device_;
  FailingAllocator& allocator_;
};

// A driver may keep memory for as long as it lives, so only an instance of its own can show a leak.
size_t blocksLeftBehind(Probe& probe, const Case& subject, Device& like) {
  FailingAllocator allocator;
  {
    Instance instance(like.capabilities().apiMinor, false, like.instance().observer());
    Device device(instance, probe.settings().device, subject.profile, allocator.callbacks());
    Starvation(probe, subject, device, allocator).run();
  }
  return allocator.liveBlocks();
}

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
  Device& device = probe.deviceFor(*subject, false);
  Device& fallible = device.fallibleTwin();
  FailingAllocator& allocator = device.instance().failingAllocator();
  const size_t before = allocator.liveBlocks();
  if (!Starvation(probe, *subject, fallible, allocator).run() || allocator.liveBlocks() <= before) return;
  // A new instance is slow, so only a few cases get one.
  if (!probe.costly() && (!probe.deep() || c.batch.sets.empty())) return;
  if (const size_t blocks = blocksLeftBehind(probe, *subject, device); blocks > 0)
    probe
        .fail(*subject, "leak", "all host memory to be freed once the instance is destroyed",
              counted(blocks, "block") + " left")
        .level = Level::Warn;
}

constexpr Rule kRules[] = {
    {"host.out_of_memory", Level::Fail,
     "When the Nth allocation through VkAllocationCallbacks fails, creation and allocation succeed or return "
     "VK_ERROR_OUT_OF_HOST_MEMORY, free their command-scope memory, and write to nothing that they have freed. What is "
     "still allocated once the instance is gone only warns.",
     "PFN_vkAllocationFunction", outOfMemory},
};

}  // namespace

std::span<const Rule> hostMemoryRules() { return kRules; }

}  // namespace descry
