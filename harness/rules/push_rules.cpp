// Descriptors that are pushed, with and without a template.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "rules/filled_sets.hpp"

namespace descry {
namespace {

// Whether all went well.
bool pushAt(Probe& probe, Allocations& created, const Slots& slots, std::optional<op::Packing> packing) {
  const auto number = static_cast<uint32_t>(slots.size() - 1);
  Contents contents(created.plan().layouts[0]);
  contents.addSet(0);
  const std::vector<Binding>& bindings = contents.bindings();
  const std::vector<size_t> run = consecutiveRun(bindings);
  std::vector<size_t> watched = contents.sampleOfBindings();
  for (const size_t binding : run)
    if (std::ranges::count(watched, binding) == 0) watched.push_back(binding);

  Series series(probe, created, contents, {}, slots, created.creationOf(0));
  std::vector<op::Write> writes;
  // Immutable samplers are pushed too, and what the write holds for them is ignored.
  const auto write = [&](size_t binding, uint32_t element, uint32_t count) {
    const Binding& b = bindings[binding];
    writes.push_back({{{}, b.binding, element}, contents.write({0, binding, element}, count, b.type)});
  };
  const auto pushAndRead = [&] {
    series.push({number, std::exchange(writes, {}), packing});
    for (const size_t binding : watched) series.read(number, binding);
    contents.forgetEdges();
  };
  for (size_t binding = 0; binding < bindings.size(); ++binding)
    if (isReadable(bindings[binding])) write(binding, 0, bindings[binding].count);
  pushAndRead();
  // What a push does not overwrite stays.
  write(watched.back(), bindings[watched.back()].count - 1, 1);
  pushAndRead();
  for (const size_t binding : watched) write(binding, bindings[binding].count / 3, (bindings[binding].count + 1) / 2);
  pushAndRead();
  if (!run.empty()) {
    write(run[0], bindings[run[0]].count - 1, 2);
    pushAndRead();
  }
  return series.verify(number == 0 ? "first_set" : "later_set", "a series of pushes");
}

template <bool WithTemplate>
void pushes(Probe& probe, const Case& c) {
  if (!wantsReadBack(c, probe.settings()) || (WithTemplate && probe.capabilities().apiMinor == 0)) return;
  for (const Layout& given : c.layouts) {
    const Layout layout = withKnownSamplers(given);
    if (!layout.has(kPushDescriptor) || layout.has(kDescriptorBuffer | kPerStage) ||
        std::ranges::none_of(layout.bindings, isReadable) || layout.highestBindingNumber() >= kLargeRequest)
      continue;
    if (!fits({true}, layout, probe.capabilities())) {
      probe.settle(Verdict::NotApplicable, kBeyondAPipelineLayout);
      continue;
    }
    if (!mayRead(probe)) return;
    probe.attempt([&] {
      Allocations created(probe, {.name = c.name, .profile = c.profile, .layouts = {layout}, .readBack = true});
      const auto packed = [](op::Packing packing) { return WithTemplate ? std::optional(packing) : std::nullopt; };
      if (pushAt(probe, created, {true}, packed({.offset = 8, .padding = 24})))
        pushAt(probe, created, {false, false, true}, packed({}));
    });
  }
}

constexpr Rule kRules[] = {
    {"push.descriptors", Level::Fail, "A shader does not read what was pushed",
     "A shader reads what was last pushed, at any set number. A later push keeps what it does not overwrite, runs on "
     "into the next binding, and leaves immutable samplers as they are.",
     "vkCmdPushDescriptorSet", pushes<false>, Feature::VK_KHR_push_descriptor_, Rule::kShaders},
    {"push.template", Level::Fail, "A shader does not read what a template pushed",
     "Pushes through a template do what the same writes would.", "vkCmdPushDescriptorSetWithTemplate", pushes<true>,
     Feature::VK_KHR_push_descriptor_, Rule::kShaders},
};

}  // namespace

std::span<const Rule> pushRules() { return kRules; }

}  // namespace descry
