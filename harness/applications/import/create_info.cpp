#include "applications/import/create_info.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"
#include "model/case/names.hpp"

namespace descry {
namespace {

struct Structure {
  std::string_view name;  // Without its vendor's suffix.
  std::string_view number;
};

constexpr Structure kBindingFlags{"VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO", "1000161000"};
constexpr Structure kMutableLists{"VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO", "1000351002"};
constexpr Structure kYcbcr{"VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO", "1000156001"};
constexpr Structure kInlineBindings{"VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO", "1000138003"};
constexpr Structure kVariableCounts{"VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO",
                                    "1000161003"};
// Fossilize stores the conversion itself in a sampler's chain.
constexpr Structure kYcbcrItself{"VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO", "1000156000"};

std::string typeOf(const Node& link) {
  const Node* type = link.find("sType");
  return type ? type->text : "with no sType";
}

bool is(const Node& link, const Structure& structure) {
  return typeOf(link) == structure.number || typeOf(link).starts_with(structure.name);
}

// Fossilize writes a chain as an array, and gfxreconstruct nests it.
std::vector<const Node*> chainOf(const Node& info) {
  std::vector<const Node*> links;
  for (const Node* next = info.find("pNext"); next && !next->is(Node::Kind::Null); next = next->find("pNext"))
    for (const Node* link : next->elements()) links.push_back(link);
  return links;
}

// A number, a hexadecimal string, or names in a list or joined by `|`. It is not a case file, so a `$` means nothing.
uint32_t flagsOf(const Node& node, const Vocabulary& names) {
  uint32_t bits = 0;
  for (const Node* part : node.elements())
    for (const std::string_view word : split(part->text, '|')) bits |= names.valueOf(word, node);
  return bits;
}

Type descriptorTypeOf(const Node& node) { return static_cast<Type>(kTypeNames.valueOf(node.text, node)); }

void readFlags(const Node& link, Layout& layout) {
  const std::span<const Node> flags = pointedAt(link, "pBindingFlags");
  if (!flags.empty() && flags.size() != layout.bindings.size())
    link.fail("the binding flags are not one for each binding");
  for (size_t i = 0; i < flags.size(); ++i) layout.bindings[i].flags = flagsOf(flags[i], kBindingFlagNames);
  if (layout.bindingFlags() == 0)
    layout.encoding.flags = flags.empty() ? Encoding::Flags::Empty : Encoding::Flags::Always;
}

TypeList typesOf(const Node& list) {
  const std::span<const Node> types = list.is(Node::Kind::Array) ? list.children : arrayAt(list, "pDescriptorTypes");
  if (types.size() > TypeList::kCapacity) list.fail("a mutable list has more entries than there are types");
  TypeList result;
  for (const Node& type : types) result.add(descriptorTypeOf(type));
  return result;
}

void readLists(const Node& link, Layout& layout) {
  const std::span<const Node> lists = pointedAt(link, "pMutableDescriptorTypeLists");
  for (size_t i = 0; i < std::min(lists.size(), layout.bindings.size()); ++i)
    layout.bindings[i].mutableTypes = typesOf(lists[i]);
  if (lists.size() < layout.bindings.size())
    layout.encoding.lists = Encoding::Lists::Trimmed;
  else if (!layout.listsLength())
    layout.encoding.lists = Encoding::Lists::Always;
}

Binding bindingOf(const Node& node, const std::unordered_set<std::string>& ycbcrSamplers) {
  Binding b{.binding = node.require("binding").number(),
            .count = node.require("descriptorCount").number(),
            .stages = flagsOf(node.require("stageFlags"), kStageNames),
            .type = descriptorTypeOf(node.require("descriptorType"))};
  if (!isIn(b.type, kSamplerTypes)) return b;
  const std::span<const Node> samplers = pointedAt(node, "pImmutableSamplers");
  const auto ycbcr = std::ranges::count_if(samplers, [&](const Node& s) { return ycbcrSamplers.contains(s.text); });
  if (!samplers.empty())
    b.samplers = ycbcr == 0 ? Samplers::Plain : ycbcr == std::ssize(samplers) ? Samplers::Ycbcr : Samplers::Mixed;
  return b;
}

}  // namespace

std::span<const Node> pointedAt(const Node& object, std::string_view name) {
  return arrayAt(object, object.find(name) ? name : name.substr(1));
}

bool hasConversion(const Node& info) {
  return std::ranges::any_of(chainOf(info),
                             [](const Node* link) { return is(*link, kYcbcr) || is(*link, kYcbcrItself); });
}

Layout layoutOf(const Node& info, const std::unordered_set<std::string>& ycbcrSamplers,
                const UnknownStructure& unknown) {
  Layout layout{.flags = flagsOf(info.require("flags"), kLayoutFlagNames)};
  const std::span<const Node> bindings = pointedAt(info, "pBindings");
  if (bindings.size() > kMaxBindings) info.fail(sprint("more bindings than the limit of {}", kMaxBindings));
  for (const Node& binding : bindings) layout.bindings.push_back(bindingOf(binding, ycbcrSamplers));
  bool listsSeen = false;
  for (const Node* link : chainOf(info)) {
    if (is(*link, kBindingFlags)) {
      readFlags(*link, layout);
      layout.encoding.listsFirst = listsSeen;
    } else if (is(*link, kMutableLists)) {
      readLists(*link, layout);
      listsSeen = true;
    } else {
      unknown(*link, typeOf(*link));
    }
  }
  return layout;
}

Pool poolOf(const Node& info, const UnknownStructure& unknown) {
  Pool pool{.flags = flagsOf(info.require("flags"), kPoolFlagNames), .maxSets = info.require("maxSets").number()};
  const std::span<const Node> sizes = pointedAt(info, "pPoolSizes");
  if (sizes.size() > kMaxSets) info.fail(sprint("more sizes than the limit of {}", kMaxSets));
  for (const Node& size : sizes)
    pool.sizes.push_back({descriptorTypeOf(size.require("type")), size.require("descriptorCount").number()});
  for (const Node* link : chainOf(info)) {
    if (is(*link, kInlineBindings)) {
      pool.inlineBindings = link->require("maxInlineUniformBlockBindings").number();
    } else if (is(*link, kMutableLists)) {
      const std::span<const Node> lists = pointedAt(*link, "pMutableDescriptorTypeLists");
      for (size_t i = 0; i < std::min(lists.size(), sizes.size()); ++i) pool.sizes[i].mutableTypes = typesOf(lists[i]);
    } else {
      unknown(*link, typeOf(*link));
    }
  }
  return pool;
}

std::span<const Node> variableCountsOf(const Node& info) {
  for (const Node* link : chainOf(info))
    if (is(*link, kVariableCounts)) return pointedAt(*link, "pDescriptorCounts");
  return {};
}

}  // namespace descry
