#include "import/collector.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/json_document.hpp"
#include "base/text.hpp"
#include "case/case_file.hpp"
#include "case/case_writer.hpp"
#include "catalog/claims.hpp"
#include "validity/usage.hpp"

namespace descry {
namespace {

// A case file must stay within what `descry run` reads, and each distinct layout costs memory here.
constexpr size_t kMaxCases = 1'000'000;
constexpr size_t kMaxKindsOfWarning = 100;

struct Structure {
  std::string_view name;  // Without its vendor's suffix.
  std::string_view number;
};

constexpr Structure kBindingFlags{"VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO", "1000161000"};
constexpr Structure kMutableLists{"VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO", "1000351002"};
constexpr Structure kYcbcr{"VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO", "1000156001"};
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

// Fossilize drops the `p` of a pointer's name.
std::span<const Node> pointedAt(const Node& object, std::string_view name) {
  return arrayAt(object, object.find(name) ? name : name.substr(1));
}

// A number, a hexadecimal string, or names joined by `|`. It is not a case file, so a `$` means nothing.
uint32_t flagsOf(const Node& node, const Vocabulary& names) {
  uint32_t bits = 0;
  for (const std::string_view word : split(node.text, '|')) bits |= names.valueOf(word, node);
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

void readLists(const Node& link, Layout& layout) {
  const std::span<const Node> lists = pointedAt(link, "pMutableDescriptorTypeLists");
  for (size_t i = 0; i < std::min(lists.size(), layout.bindings.size()); ++i) {
    const std::span<const Node> types =
        lists[i].is(Node::Kind::Array) ? lists[i].children : arrayAt(lists[i], "pDescriptorTypes");
    if (types.size() > TypeList::kCapacity) lists[i].fail("a mutable list has more entries than there are types");
    for (const Node& type : types) layout.bindings[i].mutableTypes.add(descriptorTypeOf(type));
  }
  if (lists.size() < layout.bindings.size())
    layout.encoding.lists = Encoding::Lists::Trimmed;
  else if (!layout.listsLength())
    layout.encoding.lists = Encoding::Lists::Always;
}

std::string stemOf(const std::string& path) {
  constexpr size_t kLongest = 60;
  std::string stem = identifierFrom(std::filesystem::path(path).stem().string()).substr(0, kLongest);
  return stem.find_first_not_of('_') == std::string::npos ? "imported" : stem;
}

}  // namespace

Collector::Collector(const std::string& path, std::function<void(std::string_view)> write)
    : path_(path), stem_(stemOf(path)), write_(std::move(write)) {}

void Collector::warn(const std::string& where, const std::string& cause) {
  const bool fits = warnings_.size() < kMaxKindsOfWarning || warnings_.contains(cause);
  ++warnings_.try_emplace(fits ? cause : "other problems", where, 0).first->second.second;
}

void Collector::addSampler(const std::string& handle, const Node& info) {
  const auto converts = [](const Node* link) { return is(*link, kYcbcr) || is(*link, kYcbcrItself); };
  if (std::ranges::any_of(chainOf(info), converts)) ycbcrSamplers_.insert(handle);
}

Binding Collector::bindingOf(const Node& node) const {
  Binding b{.binding = node.require("binding").number(),
            .count = node.require("descriptorCount").number(),
            .stages = flagsOf(node.require("stageFlags"), kStageNames),
            .type = descriptorTypeOf(node.require("descriptorType"))};
  if (!isIn(b.type, kSamplerTypes)) return b;
  const std::span<const Node> samplers = pointedAt(node, "pImmutableSamplers");
  const auto ycbcr = std::ranges::count_if(samplers, [&](const Node& s) { return ycbcrSamplers_.contains(s.text); });
  if (!samplers.empty())
    b.samplers = ycbcr == 0 ? Samplers::Plain : ycbcr == std::ssize(samplers) ? Samplers::Ycbcr : Samplers::Mixed;
  return b;
}

Layout Collector::layoutOf(const Node& info) {
  Layout layout{.flags = flagsOf(info.require("flags"), kLayoutFlagNames)};
  const std::span<const Node> bindings = pointedAt(info, "pBindings");
  if (bindings.size() > kMaxBindings) info.fail(sprint("more bindings than the limit of {}", kMaxBindings));
  for (const Node& binding : bindings) layout.bindings.push_back(bindingOf(binding));
  bool listsSeen = false;
  for (const Node* link : chainOf(info)) {
    if (is(*link, kBindingFlags)) {
      readFlags(*link, layout);
      layout.encoding.listsFirst = listsSeen;
    } else if (is(*link, kMutableLists)) {
      readLists(*link, layout);
      listsSeen = true;
    } else {
      warn(link->where(),
           sprint("the structure {} is unknown, so the layout is imported without it", typeOf(*link).substr(0, 200)));
    }
  }
  return layout;
}

void Collector::addLayout(const Node& info) {
  ++summary_.layouts;
  Case c;
  try {
    c.layouts = {layoutOf(info)};
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    return warn(info.where(),
                sprint("a layout is left out: {}", message.substr(message.find(": ", info.file->size()) + 2)));
  }
  const uint64_t hash = hashOf(c.layouts[0]);
  if (seen_.contains(hash)) return;
  if (seen_.size() == kMaxCases) return warn(info.where(), sprint("left out, beyond the limit of {} cases", kMaxCases));
  seen_.insert(hash);
  // After its contents, so that it keeps its name in the application's next capture.
  c.name = sprint("{}/{:016x}", stem_, hash);
  write(std::move(c), info.where());
}

void Collector::write(Case c, const std::string& where) {
  if (const Violations broken = violationsOf(c, richestDevice({})); !broken.empty()) {
    c.invalid = broken.front().vuid;
    const bool kept = !faultInClaim(c);
    warn(where, sprint("a layout breaks valid usage, and is {}: {}", kept ? "marked as invalid" : "left out",
                       broken.front().text()));
    if (!kept) return;
  }
  std::string text = "\n" + toToml(c);
  if (summary_.cases == 0)
    text = sprint("# The distinct descriptor set layouts of {}.\nformat = {}\n{}",
                  printable(std::filesystem::path(path_).filename().string()), kCaseFormat, text);
  if (bytes_ + text.size() > kMaxDocumentBytes)
    return warn(where, sprint("left out, since a case file may have only {} MiB", kMaxDocumentBytes >> 20));
  bytes_ += text.size();
  ++summary_.cases;
  write_(text);
}

ImportSummary Collector::finish() {
  for (const auto& [cause, place] : warnings_)
    summary_.warnings.push_back(
        sprint("{}: {}{}", place.first, cause, place.second > 1 ? sprint(" ({} times)", grouped(place.second)) : ""));
  return summary_;
}

}  // namespace descry
