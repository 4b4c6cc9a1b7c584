// Updates in series, through templates, and after binding.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

bool canCopy(const FilledSets& sets, size_t binding) {
  return sets.takesCopies(binding) && sets.size(0, binding) > 0 && sets.size(1, binding) > 0;
}

void order(FilledSets& sets) {
  sets.perform(sets.collect([&] {
    for (const size_t binding : sets.watched()) {
      const uint32_t size = sets.size(0, binding);
      sets.write({0, binding}, size);
      sets.write({1, binding}, sets.size(1, binding));
      if (size > 0) sets.write({0, binding, size - 1}, 1);
      if (size > 1) sets.write({0, binding}, 1);
      // It starts where the one before ends, but in another set.
      if (size > 1 && sets.size(1, binding) > 1) sets.write({1, binding, 1}, 1);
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

bool throughTemplate(FilledSets& sets, Packing packing) {
  const auto apply = [&](std::string_view symptom, std::string_view what, const std::function<void()>& writes) {
    Update update = sets.collect(writes);
    update.packing = packing;
    sets.perform(std::move(update));
    return sets.verify(spelled(symptom, packing.alias ? Spelling::Alias : Spelling::Usual),
                       sprint("a {} template that {}", packing.padding == 0 ? "tight" : "padded", what));
  };
  const auto whole = [&] { sets.fill(0); };
  const auto parts = [&] {
    const size_t set = sets.setCount() - 1;
    for (const size_t binding : sets.watched()) {
      const uint32_t size = sets.size(set, binding);
      if (size > 0) sets.write({set, binding, size - 1}, 1);
      if (size > 4) sets.write({set, binding, 1}, size / 2);
    }
  };
  const std::vector<size_t> run = consecutiveRun(sets.contents().layoutOf(0));
  return apply("whole", "writes every descriptor", whole) && apply("at_offset", "writes at an offset", parts) &&
         (run.empty() || apply("roll_over", "runs past a binding", [&] { sets.writeAcross(run); }));
}

bool isLate(const Binding& b) { return (b.flags & kUpdateAfterBind) != 0; }
bool isPartial(const Binding& b) { return (b.flags & kPartiallyBound) != 0; }

void holes(FilledSets& sets) {
  const std::vector<size_t> partial = sets.focusOn(isPartial);
  const size_t fresh = sets.addTwins().second;
  // Each copy of the whole binding takes its holes along.
  const auto show = [&](size_t binding) { sets.copy({fresh, binding}, {0, binding}, sets.size(0, binding)); };
  for (const size_t binding : sets.watched())
    if (sets.takesCopies(binding)) show(binding);
  if (!sets.verify("after_copy", "a copy of undefined descriptors to another set")) return;
  for (const size_t binding : partial) {
    const uint32_t size = sets.size(0, binding);
    if (!sets.takesCopies(binding) || size == 0) continue;
    for (const uint32_t element : {size / 3, size - 1}) sets.write({fresh, binding, element}, 1);
    show(binding);
  }
  if (!sets.verify("around_holes", "a copy of an array of which only some elements were written")) return;

  Series series = sets.series();
  const bool bindable = sets.shown(0) == 0;
  series.updateBeforeSubmit(sets.collect([&] {
    for (const size_t binding : partial)
      if (bindable && isLate(sets.bindings()[binding])) sets.write({fresh, binding}, (sets.size(0, binding) + 3) / 4);
  }));
  if (bindable) series.bind(0, {fresh});
  for (const size_t binding : partial) series.read(0, binding);
  if (!series.verify("hole_filled", "some elements of a new set were written, where allowed after binding it")) return;
  sets.fill(0);
  sets.verify("after_write", "writes to descriptors that a copy had made undefined");
}

bool isBuffer(const Binding& b) { return (b.types() & kBufferTypes) != 0; }

void wholeSize(FilledSets& sets) {
  const std::vector<size_t> buffers = sets.focusOn(isBuffer);
  const auto write = [&] {
    for (const size_t binding : buffers)
      sets.write({0, binding}, sets.size(0, binding),
                 *(TypeList::fromMask(sets.bindings()[binding].types() & kBufferTypes).end() - 1), Filling::WholeSize);
  };
  const auto measure = [&](std::string_view symptom, std::string_view after) {
    Series series = sets.series();
    // The other set has a range of its own, which a dynamic offset must not change.
    for (const size_t set : {0U, 1U}) {
      series.bind(0, {set}, 3);
      for (const size_t binding : buffers) series.read(0, binding), series.read(0, binding, Access::Length);
    }
    return series.verify(symptom, after);
  };
  write();
  if (!measure("after_write", "a write with VK_WHOLE_SIZE")) return;
  for (const size_t binding : buffers)
    if (canCopy(sets, binding)) sets.copy({0, binding}, {1, binding, sets.size(1, binding) - 1}, 1);
  if (!measure("after_copy", "a copy of a descriptor that was written with VK_WHOLE_SIZE") ||
      !violationsOfTemplate(sets.layoutAt(0), false, sets.capabilities()).empty())
    return;
  Update update = sets.collect(write);
  update.packing.emplace();
  sets.perform(std::move(update));
  measure("after_template", "a template's write with VK_WHOLE_SIZE");
}

bool withoutMutable(const Layout& layout) { return inPools(layout) && !isIn(Type::Mutable, layout.types()); }

constexpr Rule kUpdateRules[] = {
    {"update.order", Level::Fail, "vkUpdateDescriptorSets does not keep the order of its writes and copies",
     "In one call the writes come first and then the copies, each in the order of their array.",
     "vkUpdateDescriptorSets", onFilledSets<order, inPools, kSamePipelines>, Feature::None, kOnFilledSets},
    {"update.template", Level::Fail, "vkUpdateDescriptorSetWithTemplate writes the wrong descriptors",
     "A template does what the same writes would, with its data tight, padded or repeated, from any element, and on "
     "into the next binding.",
     "VkDescriptorUpdateTemplateEntry", onFilledSets<checkTemplates, withoutMutable, kSamePipelines>, Feature::None,
     kOnFilledSets},
    {"update.after_bind", Level::Fail, "A submission misses an update that came after binding",
     "A shader reads what was written or copied to an update-after-bind binding between recording and submitting.",
     "VkDescriptorBindingFlagBits", onFilledSets<checkAfterBind, with<isLate>, kSamePipelines>, Feature::None,
     kOnFilledSets},
    {"update.undefined", Level::Fail, "Undefined descriptors disturb those around them",
     "Undefined descriptors can be copied and later written, and a partially bound array is read around its holes, "
     "also where one is filled after binding.",
     "vkUpdateDescriptorSets", onFilledSets<holes, inPools, kSamePipelines>, Feature::None, kOnFilledSets},
    {"update.whole_size", Level::Fail, "A buffer descriptor has the wrong range",
     "VK_WHOLE_SIZE is the range from the offset to the end of the buffer, after a write, a copy or a template. A "
     "dynamic offset leaves a range as it is.",
     "VkDescriptorBufferInfo", onFilledSets<wholeSize, with<isBuffer>, kOwnPipelines>, Feature::None, kOnFilledSets},
};

}  // namespace

void checkTemplates(FilledSets& sets) {
  for (const Packing packing : {Packing{}, {.offset = 24, .padding = 40}, {.padding = 8, .alias = true}})
    if (violationsOfTemplate(sets.layoutAt(0), packing.alias, sets.capabilities()).empty() &&
        !throughTemplate(sets, packing))
      return;
  if (!violationsOfTemplate(sets.layoutAt(0), false, sets.capabilities()).empty()) return;
  Update update = sets.collect([&] {
    for (const size_t binding : sets.watched())
      if (const Type type = sets.bindings()[binding].type;
          type != Type::InputAttachment && !sets.writableTypes(binding).empty())
        sets.write({0, binding}, sets.size(0, binding), type, Filling::Resource, true);
  });
  update.packing = {.repeats = true};
  sets.perform(std::move(update));
  sets.verify("zero_stride", "a template with a stride of 0");
}

void checkAfterBind(FilledSets& sets) {
  const std::vector<size_t> late = sets.focusOn([&](const Binding& b) { return isLate(b) || sets.isInBuffer(); });
  const auto onEach = [&](const std::function<void(size_t)>& change) {
    return sets.collect([&] { std::ranges::for_each(late, change); });
  };
  const Update whole = onEach([&](size_t binding) { sets.write({0, binding}, sets.size(0, binding)); });
  const Update first = onEach([&](size_t binding) { sets.write({0, binding}, sets.size(0, binding) / 2); });
  if (!sets.verify("after_write", "two updates between binding and submitting", {whole, first})) return;
  const Update copies = onEach([&](size_t binding) {
    if (canCopy(sets, binding)) sets.copy({0, binding}, {1, binding, sets.size(1, binding) - 1}, 1);
  });
  sets.verify("after_copy", "a copy between binding and submitting", {copies});
}

std::span<const Rule> updateRules() { return kUpdateRules; }

}  // namespace descry
