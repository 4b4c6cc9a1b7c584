// Valid usage of VkDescriptorSetLayoutCreateInfo and the structures chained to it: one row for each VUID.
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/usage.hpp"

namespace descry {
namespace {

// A row is broken when all of its conditions hold. Those on bindings must hold for one and the same binding.
struct Row {
  std::string_view vuid;
  std::string_view cause;
  uint32_t layout = 0;  // All of these layout flags.
  TypeMask type = 0;    // A binding of one of these types,
  uint32_t flag = 0;    // with one of these flags,
  TypeMask listed = 0;  // with one of these types in its mutable list,
  bool samplers = false;
  Feature without = Feature::None;
  bool (*binding)(const Binding&, const Layout&, const Capabilities&) = nullptr;
  bool (*whole)(const Layout&, const Capabilities&) = nullptr;
};

bool sharesNumber(const Layout& layout, bool onlyWithinAStage) {
  const auto& bindings = layout.bindings;
  const auto rising = [](const Binding& a, const Binding& b) { return a.binding >= b.binding; };
  if (std::ranges::adjacent_find(bindings, rising) == bindings.end()) return false;
  thread_local std::vector<std::pair<uint32_t, uint32_t>> numbers;
  numbers.clear();
  for (const Binding& b : bindings) numbers.emplace_back(b.binding, onlyWithinAStage ? b.stages : 1);
  std::ranges::sort(numbers);
  uint32_t taken = 0;
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (i > 0 && numbers[i].first != numbers[i - 1].first) taken = 0;
    if ((taken & numbers[i].second) != 0) return true;
    taken |= numbers[i].second;
  }
  return false;
}

uint64_t elementCount(const Layout& layout) {
  uint64_t total = 0;
  for (const Binding& b : layout.bindings) total += b.count;
  return total;
}

bool listIsPassed(const Binding& b, const Layout& layout) {
  return std::cmp_less(&b - layout.bindings.data(), layout.listsLength().value_or(0));
}

bool dropsStrayList(const Layout& layout) {
  return std::ranges::any_of(layout.bindings, [&](const Binding& b) {
    return b.type != Type::Mutable && !b.mutableTypes.empty() && !listIsPassed(b, layout);
  });
}

bool flagsArePassed(const Binding& b, const Layout& layout) {
  return layout.encoding.flags != Encoding::Flags::Short || layout.bindings.size() == 1 ||
         &b != &layout.bindings.back();
}

#define BINDING(...)                                                                 \
  .binding = []([[maybe_unused]] const Binding& b, [[maybe_unused]] const Layout& l, \
                [[maybe_unused]] const Capabilities& device) -> bool { return __VA_ARGS__; }
#define WHOLE(...) \
  .whole = [](const Layout& l, [[maybe_unused]] const Capabilities& device) -> bool { return __VA_ARGS__; }
#define INFO "VUID-VkDescriptorSetLayoutCreateInfo-"
#define ENTRY "VUID-VkDescriptorSetLayoutBinding-"
#define FLAGS "VUID-VkDescriptorSetLayoutBindingFlagsCreateInfo-"
#define LIST "VUID-VkMutableDescriptorTypeListEXT-"
#define UPDATE_AFTER_BIND(Kind, number, types)                        \
  {.vuid = FLAGS "descriptorBinding" #Kind "UpdateAfterBind-" number, \
   .cause = "update_after_bind on this type",                         \
   .type = (types),                                                   \
   .flag = kUpdateAfterBind,                                          \
   .without = Feature::descriptorBinding##Kind##UpdateAfterBind}

constexpr TypeMask kInline = maskOf(Type::InlineUniformBlock);
constexpr TypeMask kMutable = maskOf(Type::Mutable);

// clang-format off
constexpr Row kRows[] = {
  {.vuid = INFO "binding-00279", .cause = "two bindings have one number", WHOLE(!(l.has(kPerStage) && device.has(Feature::perStageDescriptorSet)) && sharesNumber(l, false))},
  {.vuid = INFO "flags-09463", .cause = "a per-stage layout", .layout = kPerStage, .without = Feature::perStageDescriptorSet},
  {.vuid = INFO "flags-09464", .cause = "two bindings have one number in one stage", .layout = kPerStage, WHOLE(sharesNumber(l, true))},
  {.vuid = INFO "flags-10354", .cause = "a push layout", .layout = kPushDescriptor, .without = Feature::pushDescriptor},
  {.vuid = INFO "flags-00280", .cause = "a push layout has a dynamic buffer", .layout = kPushDescriptor, .type = kDynamicTypes},
  {.vuid = INFO "flags-02208", .cause = "a push layout has an inline block", .layout = kPushDescriptor, .type = kInline},
  {.vuid = INFO "flags-00281", .cause = "a push layout is above maxPushDescriptors", .layout = kPushDescriptor, WHOLE(device.has(Feature::pushDescriptor) && elementCount(l) > device.limits[Limit::maxPushDescriptors])},
  {.vuid = INFO "flags-04590", .cause = "a push layout is host-only", .layout = kPushDescriptor | kHostOnlyPool},
  {.vuid = INFO "flags-04591", .cause = "a push layout has a mutable binding", .layout = kPushDescriptor, .type = kMutable},
  {.vuid = INFO "flags-03000", .cause = "update_after_bind without the layout flag update_after_bind_pool", .flag = kUpdateAfterBind, WHOLE(!l.has(kUpdateAfterBindPool))},
  {.vuid = INFO "descriptorType-03001", .cause = "update_after_bind in a layout with a dynamic buffer", .flag = kUpdateAfterBind, WHOLE((l.types() & kDynamicTypes) != 0)},
  {.vuid = INFO "flags-04592", .cause = "an update-after-bind layout is host-only", .layout = kUpdateAfterBindPool | kHostOnlyPool},
  {.vuid = INFO "pBindings-07303", .cause = "the mutable lists end before a mutable binding", .type = kMutable, BINDING(l.encoding.lists >= Encoding::Lists::Short && !listIsPassed(b, l))},
  {.vuid = INFO "descriptorType-04594", .cause = "a mutable binding has immutable samplers", .type = kMutable, .samplers = true},
  {.vuid = INFO "mutableDescriptorType-04595", .cause = "a mutable binding", .type = kMutable, .without = Feature::mutableDescriptorType},
  {.vuid = INFO "flags-04596", .cause = "a host-only layout", .layout = kHostOnlyPool, .without = Feature::mutableDescriptorType},
  {.vuid = INFO "flags-08000", .cause = "a descriptor-buffer layout has a dynamic buffer", .layout = kDescriptorBuffer, .type = kDynamicTypes},
  {.vuid = INFO "flags-08001", .cause = "embedded samplers without the flag descriptor_buffer", .layout = kEmbeddedImmutableSamplers, WHOLE(!l.has(kDescriptorBuffer))},
  {.vuid = INFO "flags-08002", .cause = "a descriptor-buffer layout is update-after-bind", .layout = kDescriptorBuffer | kUpdateAfterBindPool},
  {.vuid = INFO "flags-08003", .cause = "a descriptor-buffer layout is host-only", .layout = kDescriptorBuffer | kHostOnlyPool},

  {.vuid = ENTRY "descriptorType-00282", .cause = "an immutable sampler is not a valid handle", .type = kSamplerTypes, .samplers = true, BINDING(b.count > 0 && b.samplers == Samplers::NullHandles)},
  {.vuid = ENTRY "descriptorType-12200", .cause = "only some of a binding's samplers are YCbCr", .type = maskOf(Type::CombinedImageSampler), .samplers = true, BINDING(b.count > 1 && b.samplers == Samplers::Mixed)},
  {.vuid = ENTRY "descriptorType-12215", .cause = "a sampler binding has a YCbCr sampler", .type = maskOf(Type::Sampler), .samplers = true, BINDING((b.count > 0 && b.samplers == Samplers::Ycbcr) || (b.count > 1 && b.samplers == Samplers::Mixed))},
  {.vuid = ENTRY "pImmutableSamplers-04009", .cause = "an immutable sampler has a custom border colour", .type = kSamplerTypes, .samplers = true, BINDING(b.count > 0 && b.samplers == Samplers::CustomBorder)},
  {.vuid = ENTRY "descriptorType-04605", .cause = "a mutable binding has immutable samplers", .type = kMutable, .samplers = true},
  {.vuid = ENTRY "descriptorType-04604", .cause = "an inline block", .type = kInline, .without = Feature::inlineUniformBlock},
  {.vuid = ENTRY "descriptorType-02209", .cause = "an inline block's size is not a multiple of 4", .type = kInline, BINDING(b.count % 4 != 0)},
  {.vuid = ENTRY "descriptorType-08004", .cause = "an inline block is above maxInlineUniformBlockSize", .type = kInline, BINDING(device.has(Feature::VK_EXT_inline_uniform_block_) && !l.has(kDescriptorBuffer) && b.count > device.limits[Limit::maxInlineUniformBlockSize])},
  {.vuid = ENTRY "flags-08005", .cause = "an embedded-sampler layout has another type", .layout = kEmbeddedImmutableSamplers, .type = kAnyType & ~maskOf(Type::Sampler)},
  {.vuid = ENTRY "flags-08006", .cause = "an embedded-sampler layout has an array", .layout = kEmbeddedImmutableSamplers, BINDING(b.count > 1)},
  {.vuid = ENTRY "flags-08007", .cause = "an embedded-sampler binding has no sampler", .layout = kEmbeddedImmutableSamplers, BINDING(b.count == 1 && b.samplers == Samplers::None)},
  {.vuid = ENTRY "descriptorCount-09465", .cause = "the stages are not a valid combination", BINDING(b.count > 0 && b.stages != kAllStages && (b.stages & ~kKnownStages) != 0)},
  {.vuid = ENTRY "descriptorType-01510", .cause = "an input attachment is outside the fragment stage", .type = maskOf(Type::InputAttachment), BINDING(b.count > 0 && (b.stages & ~kFragmentStage) != 0)},
  {.vuid = ENTRY "flags-09466", .cause = "a per-stage layout names other than the six core stages", .layout = kPerStage, BINDING(b.count > 0 && (b.stages & ~kCoreStages) != 0)},

  {.vuid = FLAGS "bindingCount-03002", .cause = "the flags array is not as long as pBindings", WHOLE(l.encoding.flags == Encoding::Flags::Short && l.bindings.size() > 1)},
  {.vuid = FLAGS "flags-03003", .cause = "a push layout has a binding flag other than partially_bound", .layout = kPushDescriptor, .flag = kUpdateAfterBind | kUpdateUnusedWhilePending | kVariableCount},
  {.vuid = FLAGS "pBindingFlags-03004", .cause = "the variable binding does not have the highest number", .flag = kVariableCount, BINDING(b.binding != l.highestBindingNumber())},
  UPDATE_AFTER_BIND(UniformBuffer, "03005", maskOf(Type::UniformBuffer)),
  UPDATE_AFTER_BIND(SampledImage, "03006", kSamplerTypes | maskOf(Type::SampledImage)),
  UPDATE_AFTER_BIND(StorageImage, "03007", maskOf(Type::StorageImage)),
  UPDATE_AFTER_BIND(StorageBuffer, "03008", maskOf(Type::StorageBuffer)),
  UPDATE_AFTER_BIND(UniformTexelBuffer, "03009", maskOf(Type::UniformTexelBuffer)),
  UPDATE_AFTER_BIND(StorageTexelBuffer, "03010", maskOf(Type::StorageTexelBuffer)),
  UPDATE_AFTER_BIND(InlineUniformBlock, "02211", kInline),
  UPDATE_AFTER_BIND(AccelerationStructure, "03570", maskOf(Type::AccelerationStructure, Type::AccelerationStructureNv)),
  UPDATE_AFTER_BIND(StorageTensor, "09697", maskOf(Type::Tensor)),
  {.vuid = FLAGS "None-03011", .cause = "update_after_bind on an input attachment or dynamic buffer", .type = kDynamicTypes | maskOf(Type::InputAttachment), .flag = kUpdateAfterBind},
  {.vuid = FLAGS "descriptorBindingUpdateUnusedWhilePending-03012", .cause = "update_unused_while_pending", .flag = kUpdateUnusedWhilePending, .without = Feature::descriptorBindingUpdateUnusedWhilePending},
  {.vuid = FLAGS "descriptorBindingPartiallyBound-03013", .cause = "partially_bound", .flag = kPartiallyBound, .without = Feature::descriptorBindingPartiallyBound},
  {.vuid = FLAGS "descriptorBindingVariableDescriptorCount-03014", .cause = "a variable binding", .flag = kVariableCount, .without = Feature::descriptorBindingVariableDescriptorCount},
  {.vuid = FLAGS "pBindingFlags-03015", .cause = "a dynamic buffer is variable", .type = kDynamicTypes, .flag = kVariableCount},

  {.vuid = LIST "descriptorTypeCount-04597", .cause = "a mutable binding has an empty list", .type = kMutable, BINDING(b.mutableTypes.empty() || (l.encoding.lists >= Encoding::Lists::Short && !listIsPassed(b, l)))},
  {.vuid = LIST "pDescriptorTypes-04598", .cause = "a mutable list repeats a type", .type = kMutable, .listed = kAnyType, BINDING(static_cast<size_t>(std::popcount(b.mutableTypes.mask())) != b.mutableTypes.size())},
  {.vuid = LIST "descriptorTypeCount-04599", .cause = "a binding that is not mutable has a list", .type = kAnyType & ~kMutable, .listed = kAnyType},
  {.vuid = LIST "pDescriptorTypes-04600", .cause = "a mutable list holds mutable", .listed = kMutable},
  {.vuid = LIST "pDescriptorTypes-04601", .cause = "a mutable list holds storage_buffer_dynamic", .listed = maskOf(Type::StorageBufferDynamic)},
  {.vuid = LIST "pDescriptorTypes-04602", .cause = "a mutable list holds uniform_buffer_dynamic", .listed = maskOf(Type::UniformBufferDynamic)},
  {.vuid = LIST "pDescriptorTypes-04603", .cause = "a mutable list holds inline_uniform_block", .listed = kInline},
  {.vuid = LIST "pDescriptorTypes-09696", .cause = "a mutable list holds tensor", .listed = maskOf(Type::Tensor)},

  // Implicit valid usage: a name from an extension needs that extension.
  {.vuid = "", .cause = "the layout flag update_after_bind_pool", .layout = kUpdateAfterBindPool, .without = Feature::VK_EXT_descriptor_indexing_},
  {.vuid = "", .cause = "the layout flag host_only_pool", .layout = kHostOnlyPool, .without = Feature::VK_EXT_mutable_descriptor_type_},
  {.vuid = "", .cause = "a push layout", .layout = kPushDescriptor, .without = Feature::VK_KHR_push_descriptor_, WHOLE(l.has(kPushDescriptor) && device.apiMinor < 4)},
  {.vuid = "", .cause = "a per-stage layout", .layout = kPerStage, .without = Feature::VK_NV_per_stage_descriptor_set_},
  {.vuid = "", .cause = "the layout flag indirect_bindable", .layout = kIndirectBindable, .without = Feature::VK_NV_device_generated_commands_compute_},
  {.vuid = "", .cause = "a descriptor-buffer layout", .layout = kDescriptorBuffer, .without = Feature::descriptorBuffer},
  {.vuid = "", .cause = "an embedded-sampler layout", .layout = kEmbeddedImmutableSamplers, .without = Feature::descriptorBuffer},
  {.vuid = "", .cause = "a descriptor-buffer push layout", .layout = kDescriptorBuffer | kPushDescriptor, .without = Feature::descriptorBufferPushDescriptors},
  {.vuid = "", .cause = "the binding flags structure", .without = Feature::VK_EXT_descriptor_indexing_, WHOLE(l.flagsLength().has_value())},
  {.vuid = "", .cause = "the mutable lists structure", .without = Feature::VK_EXT_mutable_descriptor_type_, WHOLE(l.listsLength().has_value())},
  {.vuid = "", .cause = "the encoding leaves out the list of a binding that is not mutable", WHOLE(l.encoding.lists >= Encoding::Lists::Short && dropsStrayList(l))},
  {.vuid = "", .cause = "the KHR entry point", .without = Feature::VK_KHR_maintenance3_, WHOLE(l.encoding.khr)},
  {.vuid = "", .cause = "a YCbCr sampler", .type = kSamplerTypes, .samplers = true, .without = Feature::samplerYcbcrConversion, BINDING(b.samplers == Samplers::Ycbcr || b.samplers == Samplers::Mixed)},
  {.vuid = "", .cause = "a custom border colour", .type = kSamplerTypes, .samplers = true, .without = Feature::customBorderColors, BINDING(b.samplers == Samplers::CustomBorder)},
  {.vuid = "", .cause = "a shader stage needs an extension that the device lacks", BINDING(b.count > 0 && b.stages != kAllStages && (b.stages & kKnownStages & ~device.stages) != 0)},
};
// clang-format on

// What any binding has, so that most rows are passed over without a look at each binding.
struct Summary {
  TypeMask types = 0;
  TypeMask listed = 0;
  uint32_t flags = 0;
  bool samplers = false;
};

[[gnu::always_inline]] inline bool isBroken(const Row& row, const Layout& layout, const Summary& any,
                                            const Capabilities& device) {
  if ((layout.flags & row.layout) != row.layout || (row.without != Feature::None && device.has(row.without)))
    return false;
  const auto fits = [&row](const Summary& s) {
    return (row.type == 0 || (s.types & row.type) != 0) && (row.flag == 0 || (s.flags & row.flag) != 0) &&
           (row.listed == 0 || (s.listed & row.listed) != 0) && (!row.samplers || s.samplers);
  };
  if (!fits(any) || (row.whole && !row.whole(layout, device))) return false;
  if (row.type == 0 && row.flag == 0 && row.listed == 0 && !row.binding) return true;
  // What a short array leaves out never reaches Vulkan.
  const bool allListed = layout.encoding.lists < Encoding::Lists::Short;
  return std::ranges::any_of(layout.bindings, [&](const Binding& b) {
    const bool listed = row.listed != 0 && (allListed || listIsPassed(b, layout));
    return fits({maskOf(b.type), listed ? b.mutableTypes.mask() : 0, flagsArePassed(b, layout) ? b.flags : 0,
                 b.samplers != Samplers::None}) &&
           (!row.binding || row.binding(b, layout, device));
  });
}

}  // namespace

Violations violationsOf(const Layout& layout, const Capabilities& device) {
  Summary any;
  for (const Binding& b : layout.bindings) {
    any.types |= maskOf(b.type);
    any.listed |= b.mutableTypes.mask();
    any.flags |= b.flags;
    any.samplers |= b.samplers != Samplers::None;
  }
  Violations found;
  // Unrolled, each row's conditions become constants. Every probe passes through here.
#pragma GCC unroll 128
  for (const Row& row : kRows)
    if (isBroken(row, layout, any, device)) found.push_back({row.vuid, row.cause, row.without});
  for (TypeMask used = any.types | any.listed; used != 0; used &= used - 1)
    if (const TypeFacts& facts = kTypes[std::countr_zero(used)]; !device.has(facts.needs))
      found.push_back({"", facts.name, facts.needs});
  return found;
}

std::vector<std::string_view> layoutVuids() { return mapped(kRows, &Row::vuid); }

}  // namespace descry
