// Updates in series, through templates, and after binding.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/filled_sets.hpp"

namespace descry {
namespace {

// What a copy does to immutable samplers is for allocate.immutable_samplers.
bool canCopy(const FilledSets& sets, size_t binding) {
  const Binding& b = sets.bindings()[binding];
  return !writableTypes(b).empty() && !b.hasImmutableSamplers() && sets.size(0, binding) > 0 &&
         sets.size(1, binding) > 0;
}

void order(FilledSets& sets) {
  sets.perform(sets.collect([&] {
    for (const size_t binding : sets.watched()) {
      const uint32_t size = sets.size(0, binding);
      sets.write({0, binding}, size);
      sets.write({1, binding}, sets.size(1, binding));
      if (size > 0) sets.write({0, binding, size - 1}, 1);
      if (size > 1) sets.write({0, binding}, 1);
    }
  }));
  if (!sets.verify("writes", "writes to the same descriptors in one call")) return;
  sets.perform(sets.collect([&] {
    std::vector<size_t> bindings = sets.watched();
    std::erase_if(bindings, [&](size_t binding) { return !canCopy(sets, binding); });
    for (const size_t binding : bindings) {
      sets.write({0, binding, sets.size(0, binding) - 1}, 1);
      sets.write({1, binding}, 1);
    }
    // The first takes what was just written and replaces another write. The second takes what the first brought.
    for (const size_t binding : bindings) {
      sets.copy({0, binding, sets.size(0, binding) - 1}, {1, binding}, 1);
      sets.copy({1, binding}, {0, binding}, 1);
    }
  }));
  sets.verify("copies", "copies of what the same call wrote and copied");
}

bool throughTemplate(FilledSets& sets, op::Packing packing) {
  const auto apply = [&](std::string_view symptom, std::string_view what, const std::function<void()>& writes) {
    op::Update update = sets.collect(writes);
    update.packing = packing;
    sets.perform(std::move(update));
    return sets.verify(symptom, sprint("a {} template that {}", packing.padding == 0 ? "tight" : "padded", what));
  };
  const auto whole = [&] {
    for (size_t binding = 0; binding < sets.bindings().size(); ++binding)
      sets.write({0, binding}, sets.size(0, binding));
  };
  const auto parts = [&] {
    const size_t set = sets.setCount() - 1;
    for (const size_t binding : sets.watched()) {
      const uint32_t size = sets.size(set, binding);
      if (size > 0) sets.write({set, binding, size - 1}, 1);
      if (size > 4) sets.write({set, binding, 1}, size / 2);
    }
  };
  const std::vector<size_t> run = consecutiveRun(sets.bindings());
  const auto acrossBindings = [&] {
    uint32_t count = 2;
    for (const size_t binding : run) {
      sets.watch(binding);
      if (binding != run.front() && binding != run.back()) count += sets.size(0, binding);
    }
    sets.write({0, run[0], sets.size(0, run[0]) - 1}, count);
  };
  return apply("whole", "writes every descriptor", whole) && apply("at_offset", "writes at an offset", parts) &&
         (run.empty() || apply("roll_over", "runs past a binding", acrossBindings));
}

void templates(FilledSets& sets) {
  if (sets.capabilities().apiMinor >= 1 && throughTemplate(sets, {}))
    throughTemplate(sets, {.offset = 24, .padding = 40});
}

bool changesAfterBind(const Binding& b) { return (b.flags & kUpdateAfterBind) != 0 && isReadable(b); }

void afterBind(FilledSets& sets) {
  std::vector<size_t> late;
  for (size_t binding = 0; binding < sets.bindings().size() && late.size() < 3; ++binding)
    if (changesAfterBind(sets.bindings()[binding])) sets.watch(late.emplace_back(binding));
  op::Update update = sets.collect([&] {
    for (const size_t binding : late) sets.write({0, binding}, sets.size(0, binding));
  });
  if (!sets.verify("after_write", "a write between binding and submitting", std::move(update))) return;
  update = sets.collect([&] {
    for (const size_t binding : late)
      if (canCopy(sets, binding)) sets.copy({0, binding}, {1, binding, sets.size(1, binding) - 1}, 1);
  });
  sets.verify("after_copy", "a copy between binding and submitting", std::move(update));
}

bool withoutMutable(const Layout& layout) { return !isIn(Type::Mutable, layout.types()); }
bool withLateBinding(const Layout& layout) { return std::ranges::any_of(layout.bindings, changesAfterBind); }

constexpr Rule kRules[] = {
    {"update.order", Level::Fail, "vkUpdateDescriptorSets does not keep the order of its writes and copies",
     "In one call the writes come first and then the copies, each in the order of their array.",
     "vkUpdateDescriptorSets", onFilledSets<order, anyLayout>, Feature::None, kOnFilledSets},
    {"update.template", Level::Fail, "vkUpdateDescriptorSetWithTemplate writes the wrong descriptors",
     "A template does what the same writes would, with its data tight or padded, from any element, and on into the "
     "next binding.",
     "VkDescriptorUpdateTemplateEntry", onFilledSets<templates, withoutMutable>, Feature::None, kOnFilledSets},
    {"update.after_bind", Level::Fail, "A submission misses an update that came after binding",
     "A shader reads what was written or copied to an update-after-bind binding between recording and submitting.",
     "VkDescriptorBindingFlagBits", onFilledSets<afterBind, withLateBinding>, Feature::None, kOnFilledSets},
};

}  // namespace

std::span<const Rule> updateRules() { return kRules; }

}  // namespace descry
