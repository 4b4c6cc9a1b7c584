#include "reduce/c_values.hpp"

#include <cctype>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "case/names.hpp"

namespace descry {
namespace {

std::string uppercase(std::string text) {
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

// What follows the plain name in C. Names that the oldest supported headers lack are given as numbers.
constexpr std::string_view kNumber = "#";
constexpr std::pair<std::string_view, std::string_view> kSuffixes[] = {
    {"all", ""},
    {"all_graphics", ""},
    {"task", "_bit_ext"},
    {"mesh", "_bit_ext"},
    {"raygen", "_bit_khr"},
    {"any_hit", "_bit_khr"},
    {"closest_hit", "_bit_khr"},
    {"miss", "_bit_khr"},
    {"intersection", "_bit_khr"},
    {"callable", "_bit_khr"},
    {"subpass_shading", "_bit_huawei"},
    {"cluster_culling", "_bit_huawei"},
    {"push_descriptor", "_bit_khr"},
    {"host_only_pool", "_bit_ext"},
    {"host_only", "_bit_ext"},
    {"descriptor_buffer", "_bit_ext"},
    {"embedded_immutable_samplers", "_bit_ext"},
    {"per_stage", kNumber},
    {"indirect_bindable", kNumber},
    {"allow_overallocation_sets", kNumber},
    {"allow_overallocation_pools", kNumber},
    {"acceleration_structure", "_khr"},
    {"mutable", "_ext"},
    {"sample_weight_image", "_qcom"},
    {"block_match_image", "_qcom"},
    {"tensor", kNumber},
    {"partitioned_acceleration_structure", kNumber},
};

std::string enumerant(const Vocabulary& names, std::string_view name, uint32_t value, std::string_view suffix) {
  for (const auto& [special, itsSuffix] : kSuffixes)
    if (special == name) suffix = itsSuffix;
  return suffix == kNumber ? sprint("{} /* {} */", value, name)
                           : uppercase(sprint("{}{}{}", names.prefix, name, suffix));
}

std::string flagsText(const Vocabulary& names, uint32_t bits) {
  std::vector<std::string> parts = names.namesOfBits(bits);
  for (std::string& part : parts)
    if (const std::optional<uint32_t> value = names.find(part)) part = enumerant(names, part, *value, "_bit");
  return bits == 0 ? "0" : join(parts, " | ");
}

// The body of a function that builds one create-info.
class Body {
 public:
  explicit Body(bool strayPointers) : nothing_(strayPointers ? "never_read()" : "NULL") {}

  // Returns the count and the pointer that pass it.
  std::string array(std::string_view type, std::string_view name, const std::vector<std::string>& rows) {
    if (rows.empty()) return sprint("0, {}", nothing_);
    code += sprint("  const {} {}[] = {{\n      {}}};\n", type, name, join(rows, ",\n      "));
    return sprint("{}, KEEP({})", rows.size(), name);
  }

  // Puts the structure at the head of the chain.
  void link(std::string_view type, std::string_view name, std::string_view sType, std::string_view members) {
    code += sprint("  const {} {} = {{\n      VK_STRUCTURE_TYPE_{}, {}, {}}};\n", type, name, sType, chain_, members);
    chain_ = sprint("KEEP({})", name);
  }

  template <typename Entry>
  void linkLists(const std::vector<Entry>& entries, size_t length) {
    std::vector<std::string> lists;
    for (size_t i = 0; i < length; ++i) {
      std::vector<std::string> types;
      for (const Type type : entries[i].mutableTypes) types.push_back(typeText(type));
      lists.push_back("{" + array("VkDescriptorType", sprint("types{}", i), types) + "}");
    }
    link("VkMutableDescriptorTypeCreateInfoEXT", "lists_info", "MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT",
         array("VkMutableDescriptorTypeListEXT", "lists", lists));
  }

  std::string code;

 private:
  std::string_view nothing_;
  std::string chain_ = "NULL";
};

void linkFlags(Body& body, const Layout& layout) {
  const std::optional<uint32_t> length = layout.flagsLength();
  if (!length) return;
  std::vector<std::string> flags(*length);
  for (size_t i = 0; i < flags.size(); ++i) flags[i] = flagsText(kBindingFlagNames, layout.bindings[i].flags);
  body.link("VkDescriptorSetLayoutBindingFlagsCreateInfo", "flags_info",
            "DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO", body.array("VkDescriptorBindingFlags", "flags", flags));
}

std::string bindingRow(const Binding& b, const LayoutForm& form) {
  const bool countIsParameter = form.countIsParameter && b.isVariable();
  const std::string count = countIsParameter ? "count" : std::to_string(b.count);
  std::string samplers = b.samplers == Samplers::None ? "NULL" : "never_read()";
  if (!samplerOf(b).empty() && (countIsParameter || b.count > 0))
    samplers = form.distinctSamplers && b.samplers == Samplers::Plain
                   ? sprint("immutable_samplers({}, {})", b.binding, count)
                   : sprint("repeat_sampler({}, {})", samplerOf(b), count);
  return sprint("{{{}, {}, {}, {}, {}}}", b.binding, typeText(b.type), count, flagsText(kStageNames, b.stages),
                samplers);
}

}  // namespace

std::string typeText(Type type) { return enumerant(kTypeNames, nameOf(type), factsOf(type).value, ""); }

std::string_view samplerOf(const Binding& binding) {
  return !binding.hasImmutableSamplers() ? "" : binding.samplers == Samplers::Ycbcr ? "ycbcr_sampler" : "plain_sampler";
}

std::string layoutFunction(const Layout& layout, const LayoutForm& form) {
  Body body(layout.encoding.strayPointers);
  std::vector<std::string> rows;
  rows.reserve(layout.bindings.size());
  for (const Binding& b : layout.bindings) rows.push_back(bindingRow(b, form));
  const std::string bindings = body.array("VkDescriptorSetLayoutBinding", "bindings", rows);
  if (layout.encoding.listsFirst) linkFlags(body, layout);
  if (const std::optional<uint32_t> length = layout.listsLength()) body.linkLists(layout.bindings, *length);
  if (!layout.encoding.listsFirst) linkFlags(body, layout);
  body.link("VkDescriptorSetLayoutCreateInfo", "info", "DESCRIPTOR_SET_LAYOUT_CREATE_INFO",
            flagsText(kLayoutFlagNames, layout.flags) + ", " + bindings);
  return sprint("static Layout {}({}) {{\n{}  return (Layout){{\"{}\", KEEP(info), .chain_max = {}{}}};\n}}",
                form.function, form.countIsParameter ? "uint32_t count" : "void", body.code, form.label, form.chainMax,
                form.khr ? ", .khr = true" : "");
}

std::string poolFunction(const Pool& pool) {
  Body body(false);
  std::vector<std::string> rows;
  rows.reserve(pool.sizes.size());
  for (const PoolSize& size : pool.sizes) rows.push_back(sprint("{{{}, {}}}", typeText(size.type), size.count));
  const std::string sizes = body.array("VkDescriptorPoolSize", "sizes", rows);
  if (const std::optional<uint32_t> length = pool.listsLength()) body.linkLists(pool.sizes, *length);
  if (pool.inlineBindings != 0)
    body.link("VkDescriptorPoolInlineUniformBlockCreateInfo", "inline_info",
              "DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO", std::to_string(pool.inlineBindings));
  body.link("VkDescriptorPoolCreateInfo", "info", "DESCRIPTOR_POOL_CREATE_INFO",
            sprint("{}, /* maxSets */ {}, {}", flagsText(kPoolFlagNames, pool.flags), pool.maxSets, sizes));
  return sprint("static const VkDescriptorPoolCreateInfo *pool_info(void) {{\n{}  return KEEP(info);\n}}", body.code);
}

std::string setArray(std::string_view name, const Batch& batch, uint32_t SetRequest::* member) {
  constexpr size_t kInOneLine = 16;
  std::string values;
  for (size_t i = 0; i < batch.sets.size(); ++i)
    values += sprint("{}{}", i == 0 ? "" : i % kInOneLine == 0 ? ",\n    " : ", ", batch.sets[i].*member);
  return sprint("static const uint32_t {}[SET_COUNT] = {{{}}};", name, values);
}

}  // namespace descry
