#include "repro/c_values.hpp"

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "case/names.hpp"
#include "program/operation.hpp"

namespace descry {
namespace {

std::string enumerant(const Vocabulary& names, const Name& name, uint32_t value) {
  if (name.suffix == kTooNew) return sprint("{} /* {} */", value, name.text);
  std::string text = sprint("{}{}{}", names.prefix, name.text, name.suffix);
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

std::string flagsText(const Vocabulary& names, uint32_t bits) {
  std::vector<std::string> parts = names.namesOfBits(bits);
  for (std::string& part : parts)
    if (const auto name = std::ranges::find(names.names, part, &Name::text); name != names.names.end())
      part = enumerant(names, *name, name->value);
  return bits == 0 ? "0" : join(parts, " | ");
}

}  // namespace

std::string stagesText(uint32_t stages) { return flagsText(kStageNames, stages); }

std::string typeText(Type type) {
  return enumerant(kTypeNames, kTypeNames.names[static_cast<size_t>(type)], factsOf(type).value);
}

std::string Inputs::pointerTo(const std::string& name, bool isArray) const {
  return guarded_ ? sprint("GUARDED({})", name) : isArray ? name : "&" + name;
}

std::string Inputs::array(std::string_view type, const std::string& stem, const std::vector<std::string>& rows,
                          size_t room) {
  if (rows.empty()) return stray_ ? "0, never_read()" : "0, NULL";
  const std::string size = !guarded_ && room > rows.size() ? std::to_string(room) : "";
  const bool ownLines = rows[0].size() > (rows.size() == 1 ? 55 : 30);
  const std::string rest = sprint("[{}] = {{{}{}}}", size, ownLines ? "\n" : "", join(rows, ownLines ? ",\n" : ", "));
  return sprint("{}, {}", rows.size(), pointerTo(body_.declare(sprint("const {}", type), stem, rest), true));
}

std::string Inputs::link(std::string_view type, const std::string& stem, std::string_view sType,
                         std::string_view members) {
  const std::string rest = sprint(" = {{\nVK_STRUCTURE_TYPE_{}, {}, {}}}", sType, chain_, members);
  return chain_ = pointerTo(body_.declare(sprint("const {}", type), stem, rest), false);
}

template <typename Entry>
void Inputs::linkLists(const std::vector<Entry>& entries, size_t length) {
  std::vector<std::string> lists;
  for (size_t i = 0; i < length; ++i) {
    std::vector<std::string> types;
    for (const Type type : entries[i].mutableTypes) types.push_back(typeText(type));
    lists.push_back("{" + array("VkDescriptorType", "types", types) + "}");
  }
  link("VkMutableDescriptorTypeCreateInfoEXT", "lists_info", "MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT",
       array("VkMutableDescriptorTypeListEXT", "lists", lists, entries.size()));
}

void Inputs::linkFlags(const Layout& layout) {
  const std::optional<uint32_t> length = layout.flagsLength();
  if (!length) return;
  std::vector<std::string> flags(*length);
  for (size_t i = 0; i < flags.size(); ++i) flags[i] = flagsText(kBindingFlagNames, layout.bindings[i].flags);
  // Some drivers take a binding's number for its index.
  constexpr uint32_t kMostRoom = 64;
  link("VkDescriptorSetLayoutBindingFlagsCreateInfo", "flags_info", "DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO",
       array("VkDescriptorBindingFlags", "flags", flags, std::min(layout.highestBindingNumber(), kMostRoom) + 1));
}

std::string Inputs::samplers(const Binding& b, uint32_t ycbcrDescriptors) {
  if (b.samplers == Samplers::None) return "NULL";
  if (!b.hasImmutableSamplers() || b.count == 0) return "never_read()";
  const uint32_t first = immutableSamplerOf(b.binding, 0);
  const bool varies = b.samplers == Samplers::Plain && b.count > 1 && immutableSamplerOf(b.binding, 1) != first;
  const std::string each = b.samplers == Samplers::Ycbcr ? sprint("ycbcr_sampler({})", ycbcrDescriptors)
                           : varies ? sprint("plain_sampler(({} + i % 3) % {})", first, kPlainSamplers)
                                    : sprint("plain_sampler({})", first);
  if (b.count == 1) return pointerTo(body_.declare("const VkSampler", "samplers", sprint("[] = {{{}}}", each)), true);
  const std::string name = body_.fresh("samplers");
  body_.add(sprint("static VkSampler {}[{}];", name, b.count));
  body_.add(sprint("for (uint32_t i = 0; i < {}; ++i) {}[i] = {};", b.count, name, each));
  return pointerTo(name, true);
}

std::string Inputs::layout(const Layout& layout, uint32_t ycbcrDescriptors) {
  stray_ = layout.encoding.strayPointers;
  std::vector<std::string> rows;
  rows.reserve(layout.bindings.size());
  for (const Binding& b : layout.bindings)
    rows.push_back(sprint("{{{}, {}, {}, {}, {}}}", b.binding, typeText(b.type), b.count,
                          flagsText(kStageNames, b.stages), samplers(b, ycbcrDescriptors)));
  const std::string bindings = array("VkDescriptorSetLayoutBinding", "bindings", rows);
  if (layout.encoding.listsFirst) linkFlags(layout);
  if (const std::optional<uint32_t> length = layout.listsLength()) linkLists(layout.bindings, *length);
  if (!layout.encoding.listsFirst) linkFlags(layout);
  return link("VkDescriptorSetLayoutCreateInfo", "layout_info", "DESCRIPTOR_SET_LAYOUT_CREATE_INFO",
              flagsText(kLayoutFlagNames, layout.flags) + ", " + bindings);
}

std::string Inputs::pool(const Pool& pool) {
  std::vector<std::string> rows;
  rows.reserve(pool.sizes.size());
  for (const PoolSize& size : pool.sizes) rows.push_back(sprint("{{{}, {}}}", typeText(size.type), size.count));
  const std::string sizes = array("VkDescriptorPoolSize", "sizes", rows);
  if (const std::optional<uint32_t> length = pool.listsLength()) linkLists(pool.sizes, *length);
  if (pool.inlineBindings != 0)
    link("VkDescriptorPoolInlineUniformBlockCreateInfo", "inline_info",
         "DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO", std::to_string(pool.inlineBindings));
  return link("VkDescriptorPoolCreateInfo", "pool_info", "DESCRIPTOR_POOL_CREATE_INFO",
              sprint("{}, /* maxSets */ {}, {}", flagsText(kPoolFlagNames, pool.flags), pool.maxSets, sizes));
}

std::string Inputs::allocation(const std::string& pool, const std::vector<std::string>& layouts, const Batch& batch,
                               bool withCounts) {
  stray_ = true;
  const std::string handles = array("VkDescriptorSetLayout", "layouts", layouts);
  std::vector<std::string> counts;
  for (size_t i = 0; batch.counts != Batch::Counts::Empty && i < batch.sets.size(); ++i)
    counts.push_back(std::to_string(batch.sets[i].count));
  if (withCounts)
    link("VkDescriptorSetVariableDescriptorCountAllocateInfo", "counts_info",
         "DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO", array("uint32_t", "counts", counts));
  return link("VkDescriptorSetAllocateInfo", "allocate_info", "DESCRIPTOR_SET_ALLOCATE_INFO", pool + ", " + handles);
}

}  // namespace descry
