#include "device/arguments.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "device/limit_table.hpp"

namespace descry {
namespace {

using Next = Value<const void*>;

Value<VkSampler> samplerAt(Caller& c, const Binding& b, uint32_t element) {
  const Samplers kind = b.hasImmutableSamplers() ? b.samplers : Samplers::Equal;
  if (kind == Samplers::NullHandles) return kNullHandle<VkSampler>;
  if (kind == Samplers::CustomBorder) return PREPARE(c, border_sampler), STATE(c, border_sampler);
  if (kind == Samplers::Ycbcr || (kind == Samplers::Mixed && element % 2 == 1))
    return prepareYcbcr(c), STATE(c, ycbcr.sampler);
  prepareSamplers(c);
  return c.at(STATE(c, samplers), immutableSamplerOf(b.binding, kind == Samplers::Equal ? 0 : element));
}

Value<const VkSampler*> samplersOf(Caller& c, const Binding& b) {
  if (b.samplers == Samplers::None) return kNull;
  // Other types must ignore the pointer. On a mutable binding it is invalid, and a layer may look.
  const uint32_t count = b.hasImmutableSamplers()  ? b.count
                         : b.type == Type::Mutable ? std::min(b.count, kLargeRequest)
                                                   : 0;
  const bool varies =
      b.samplers == Samplers::Plain && immutableSamplerOf(b.binding, 0) != immutableSamplerOf(b.binding, 1);
  return c.cycle(TYPE(VkSampler), "immutable", count,
                 b.samplers == Samplers::Mixed ? 6
                 : varies                      ? 3
                                               : 1,
                 [&](uint32_t element) { return samplerAt(c, b, element); });
}

template <typename Entry>
Next withLists(Caller& c, Next next, const std::vector<Entry>& entries, std::optional<uint32_t> length, bool stray) {
  if (!length) return next;
  const auto listOf = [&](uint32_t i) {
    const TypeList& list = entries[i].mutableTypes;
    const auto typeAt = [&](uint32_t j) { return c.type(list.begin()[j]); };
    return c.row<VkMutableDescriptorTypeListEXT>(countOf(list),
                                                 c.array(TYPE(VkDescriptorType), "types", list.size(), typeAt, stray));
  };
  return c.structure(TYPE(VkMutableDescriptorTypeCreateInfoEXT), "lists_info",
                     S_TYPE(MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT), next, *length,
                     c.array(TYPE(VkMutableDescriptorTypeListEXT), "lists", *length, listOf, stray, entries.size()));
}

Next withFlags(Caller& c, Next next, const Layout& layout) {
  const std::optional<uint32_t> length = layout.flagsLength();
  if (!length) return next;
  // Some drivers take a binding's number for its index.
  constexpr uint32_t kMostRoom = 64;
  const uint32_t room = c.transcript ? std::min(layout.highestBindingNumber(), kMostRoom) + 1 : 0;
  const auto flagsOf = [&](uint32_t i) { return c.flags(kBindingFlagNames, layout.bindings[i].flags); };
  return c.structure(
      TYPE(VkDescriptorSetLayoutBindingFlagsCreateInfo), "flags_info",
      S_TYPE(DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO), next, *length,
      c.array(TYPE(VkDescriptorBindingFlags), "flags", *length, flagsOf, layout.encoding.strayPointers, room));
}

// What few writes need is only made for them.
void prepareFor(Caller& c, const Write& write) {
  prepareResources(c);
  if (isIn(write.type(), kSamplerTypes)) prepareSamplers(c);
  if (write.type() == Type::InputAttachment) prepareCanvas(c);
  if (write.type() == Type::AccelerationStructure) PREPARE(c, structures);
  if (write.contents[0].sampler == Content::kConverting) prepareYcbcr(c), PREPARE(c, planar_images);
}

}  // namespace

Value<const VkDescriptorSetLayoutCreateInfo*> infoOf(Caller& c, const Layout& layout) {
  const bool stray = layout.encoding.strayPointers;
  const auto bindingAt = [&](uint32_t i) {
    const Binding& b = layout.bindings[i];
    return c.row<VkDescriptorSetLayoutBinding>(b.binding, c.type(b.type), b.count, c.flags(kStageNames, b.stages),
                                               samplersOf(c, b));
  };
  const auto bindings =
      c.array(TYPE(VkDescriptorSetLayoutBinding), "bindings", layout.bindings.size(), bindingAt, stray);
  Next next = layout.encoding.listsFirst ? withFlags(c, kNull, layout) : kNull;
  next = withLists(c, next, layout.bindings, layout.listsLength(), stray);
  if (!layout.encoding.listsFirst) next = withFlags(c, next, layout);
  return c.structure(TYPE(VkDescriptorSetLayoutCreateInfo), "layout_info", S_TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO),
                     next, c.flags(kLayoutFlagNames, layout.flags), countOf(layout.bindings), bindings);
}

Value<const VkDescriptorPoolCreateInfo*> infoOf(Caller& c, const Pool& pool) {
  const auto sizeAt = [&](uint32_t i) {
    return c.row<VkDescriptorPoolSize>(c.type(pool.sizes[i].type), pool.sizes[i].count);
  };
  const auto sizes = c.array(TYPE(VkDescriptorPoolSize), "sizes", pool.sizes.size(), sizeAt);
  Next next = withLists(c, kNull, pool.sizes, pool.listsLength(), false);
  if (pool.inlineBindings != 0)
    next = c.structure(TYPE(VkDescriptorPoolInlineUniformBlockCreateInfo), "inline_info",
                       S_TYPE(DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO), next, pool.inlineBindings);
  return c.structure(TYPE(VkDescriptorPoolCreateInfo), "pool_info", S_TYPE(DESCRIPTOR_POOL_CREATE_INFO), next,
                     c.flags(kPoolFlagNames, pool.flags), c.said("maxSets", pool.maxSets), countOf(pool.sizes), sizes);
}

Value<const VkDescriptorSetAllocateInfo*> infoOf(Caller& c, const op::Allocate& allocate) {
  const auto& [sets, counts] = allocate.batch;
  const auto layoutAt = [&](uint32_t i) {
    return *c.kept<Owned<VkDescriptorSetLayout>>(allocate.batch.sets[i].layout);
  };
  const auto countAt = [&](uint32_t i) { return i < allocate.batch.sets.size() ? allocate.batch.sets[i].count : 0; };
  const auto layouts = c.array(TYPE(VkDescriptorSetLayout), "layouts", sets.size(), layoutAt);
  const uint32_t length = counts == Batch::Counts::Empty ? 0 : countOf(sets) + (counts == Batch::Counts::Long ? 1 : 0);
  Next next = kNull;
  if (allocate.withCounts)
    next = c.structure(TYPE(VkDescriptorSetVariableDescriptorCountAllocateInfo), "counts_info",
                       S_TYPE(DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO), kNull, length,
                       c.array(TYPE(uint32_t), "counts", length, countAt, true));
  return c.structure(TYPE(VkDescriptorSetAllocateInfo), "allocate_info", S_TYPE(DESCRIPTOR_SET_ALLOCATE_INFO), next,
                     *c.kept<Owned<VkDescriptorPool>>(allocate.pool), countOf(sets), layouts);
}

Owned<VkDescriptorSetLayout> mustCreateLayout(Caller& c, const Layout& layout) {
  return c.mustCreate<PFN_vkCreateDescriptorSetLayout>(op::CreateLayout::kCalls[0], op::CreateLayout::kBesides[0],
                                                       TYPE(VkDescriptorSetLayout), "layout", infoOf(c, layout));
}

Value<VkDescriptorSet> handleOf(Caller& c, SetRef set) {
  return set ? c.kept<std::vector<Value<VkDescriptorSet>>>(set.allocation).at(set.index) : kNullHandle<VkDescriptorSet>;
}

Value<Runtime::BufferSet> bufferSetOf(Caller& c, SetRef set) {
  return c.kept<std::vector<Value<Runtime::BufferSet>>>(set.allocation).at(set.index);
}

Value<size_t> sizeOf(Caller& c, Type type) {
  const char* member = sizeMemberOf(type, c.capabilities.has(Feature::robustBufferAccess)).name;
  const size_t size = size_t{c.capabilities.descriptorSizes[static_cast<size_t>(type)]} * unitOf(type);
  return {size, member ? c.text("heap.limits.{}", member) : c.text("{}", size)};
}

Value<const Runtime::Pick*> picksOf(Caller& c, const Write& write) {
  using Pick = Runtime::Pick;
  constexpr std::string_view kFillings[] = {"0", "NULL_DESCRIPTOR", "WHOLE_SIZE"};
  prepareFor(c, write);
  return c.list(TYPE(Pick), write.count(), [&](uint32_t i) {
    const Content& content = write.contents[i % write.contents.size()];
    const auto filling = static_cast<uint8_t>(content.filling);
    return Value(Pick{content.resource, content.sampler, filling},
                 c.text("{{{},{},{}}}", content.resource, content.sampler, kFillings[filling]));
  });
}

Value<const VkWriteDescriptorSet*> writesOf(Caller& c, std::span<const Write> writes) {
  return c.array(TYPE(VkWriteDescriptorSet), "writes", writes.size(), [&](uint32_t i) {
    const auto& [set, binding, element] = writes[i].first;
    return RUNTIME(c, write_of, handleOf(c, set), c.said("binding", binding), c.said("element", element),
                   c.type(writes[i].type()), writes[i].count(), picksOf(c, writes[i]));
  });
}

Value<const VkDescriptorUpdateTemplateEntry*> entriesOf(Caller& c, const op::CreateTemplate& create, size_t& size) {
  constexpr size_t kAlignment = 8;
  // The data holds the last entry first.
  std::vector<std::pair<size_t, size_t>> offsetsAndStrides(create.entries.size());
  size = create.packing.offset;
  for (size_t i = create.entries.size(); i-- > 0;) {
    const Write& entry = create.entries[i];
    // An inline block's stride must be ignored.
    const bool block = entry.type() == Type::InlineUniformBlock;
    const size_t bytes = block                              ? size_t{entry.count()} * 4
                         : isIn(entry.type(), kHandleTypes) ? sizeof(VkBufferView)
                                                            : sizeof(VkDescriptorBufferInfo);
    const size_t stride = (bytes + create.packing.padding + kAlignment - 1) / kAlignment * kAlignment;
    offsetsAndStrides[i] = {size, create.packing.repeats && !block ? 0 : stride};
    size += stride * (block || create.packing.repeats ? 1 : entry.count());
  }
  return c.array(TYPE(VkDescriptorUpdateTemplateEntry), "entries", create.entries.size(), [&](uint32_t i) {
    const Write& entry = create.entries[i];
    const uint32_t unit = unitOf(entry.type());
    return c.row<VkDescriptorUpdateTemplateEntry>(entry.first.binding, entry.first.element * unit, entry.count() * unit,
                                                  c.type(entry.type()), offsetsAndStrides[i].first,
                                                  offsetsAndStrides[i].second);
  });
}

const Template& packed(Caller& c, Ref creation, std::span<const Write> writes) {
  const auto& made = c.kept<Template>(creation);
  size_t size = 0;
  const auto entries = entriesOf(c, std::get<op::CreateTemplate>(c.operations[creation].what), size);
  RUNTIME(c, pack, made.data, countOf(writes), entries, writesOf(c, writes));
  return made;
}

void prepareSamplers(Caller& c) { PREPARE(c, samplers); }
void prepareCommands(Caller& c) { PREPARE(c, commands); }

void prepareYcbcr(Caller& c) {
  const auto create = [&] {
    RUNTIME(c, create_ycbcr);
    // The counts of a program allow for so many descriptors.
    c.write("NEED(ycbcr.descriptor_count <= {}, \"a lower combinedImageSamplerDescriptorCount\");",
            c.capabilities.ycbcrDescriptorCount);
  };
  c.prepare("ycbcr", create, [](Caller& self) { RUNTIME(self, destroy_ycbcr); });
}

void prepareResources(Caller& c) {
  prepareCommands(c);
  PREPARE(c, resources, c.capabilities.has(Feature::bufferDeviceAddress));
}

void prepareCanvas(Caller& c) {
  prepareResources(c);
  PREPARE(c, canvas);
}

void prepareFor(Caller& c, const Reading& reading) {
  if (reading.to.draws()) prepareCanvas(c);
  if (reading.type == Type::AccelerationStructure) prepareResources(c), PREPARE(c, structures), PREPARE(c, geometry);
}

void prepareHeap(Caller& c) {
  prepareResources(c);
  PREPARE(c, heap, infoOf(c, readerLayout(kDescriptorBuffer)),
          c.capabilities.has(Feature::descriptorBufferPushDescriptors),
          c.capabilities.has(Feature::robustBufferAccess));
}

}  // namespace descry
