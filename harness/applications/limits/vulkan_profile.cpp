#include "applications/limits/vulkan_profile.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/algorithms.hpp"
#include "base/document.hpp"
#include "base/file_kinds.hpp"
#include "base/text.hpp"
#include "model/case/limits.hpp"

namespace descry {
namespace {

std::span<const Node> membersOf(const Node& object, std::string_view key) {
  const Node* inner = object.find(key);
  if (inner && !inner->is(Node::Kind::Table)) inner->fail(sprint("'{}' must be an object", key));
  return inner ? std::span(inner->children) : std::span<const Node>();
}

bool isWanted(std::string_view member) {
  for (size_t i = 0; i < kLimitCount; ++i)
    if (member == nameOf(static_cast<Limit>(i))) return true;
  return member == "maxCombinedImageSamplerDescriptorCount";
}

void readLimits(const Node& structure, VulkanProfile& into) {
  for (const Node& member : structure.children) {
    if (member.is(Node::Kind::Table)) readLimits(member, into);
    if (!isWanted(member.key)) continue;
    // A device reports many of them twice.
    uint64_t& limit = into.limits.try_emplace(member.key, UINT32_MAX).first->second;
    limit = std::min(limit, member.wideNumber());
  }
}

VulkanProfile blockNamed(const Node& name, const Node& document) {
  const std::span<const Node> blocks = membersOf(document, "capabilities");
  const auto block = std::ranges::find(blocks, name.string(), &Node::key);
  if (block == blocks.end()) name.fail(sprint("there are no capabilities named '{}'", name.text));
  VulkanProfile part;
  for (const Node& extension : membersOf(*block, "extensions")) part.extensions.insert(extension.key);
  for (const Node& structure : membersOf(*block, "features"))
    for (const Node& feature : structure.children)
      part.features[feature.key] |= feature.text == "true" || feature.text == "1";
  for (const Node& structure : membersOf(*block, "properties")) readLimits(structure, part);
  return part;
}

void addAll(VulkanProfile& into, const VulkanProfile& part) {
  into.extensions.insert(part.extensions.begin(), part.extensions.end());
  for (const auto& [name, on] : part.features) into.features[name] |= on;
  for (const auto& [name, value] : part.limits) into.limits[name] = std::max(into.limits[name], value);
}

// A device has one of several alternatives, so only what they share can be relied on.
void keepShared(VulkanProfile& kept, const VulkanProfile& other) {
  std::erase_if(kept.extensions, [&](const std::string& name) { return !other.extensions.contains(name); });
  std::erase_if(kept.features, [&](const auto& feature) { return !other.features.contains(feature.first); });
  std::erase_if(kept.limits, [&](const auto& limit) { return !other.limits.contains(limit.first); });
  for (auto& [name, on] : kept.features) on &= other.features.at(name);
  for (auto& [name, value] : kept.limits) value = std::min(value, other.limits.at(name));
}

uint32_t minorOf(const Node& version) {
  const std::vector<std::string_view> parts = split(version.string(), '.');
  const std::optional<uint64_t> minor = parts.size() > 1 && parts[0] == "1" ? parseNumber(parts[1]) : std::nullopt;
  if (!minor || *minor > 99) version.fail(sprint("'{}' is not a version of Vulkan, such as 1.3.204", version.text));
  return static_cast<uint32_t>(*minor);
}

struct Definition {
  const Node* profile;
  const Node* document;
};

VulkanProfile gathered(const Definition& first, const std::vector<Definition>& all) {
  const Node* label = first.profile->find("label");
  VulkanProfile result{first.profile->key, label ? label->text : "", *first.profile->file};
  std::set<std::string> seen = {result.name};
  for (std::vector<Definition> open = {first}; !open.empty();) {
    const auto [profile, document] = open.back();
    open.pop_back();
    result.apiMinor = std::max(result.apiMinor, minorOf(profile->require("api-version")));
    for (const Node* entry : profile->require("capabilities").elements()) {
      std::optional<VulkanProfile> shared;
      for (const Node* name : entry->elements()) {
        const VulkanProfile block = blockNamed(*name, *document);
        keepShared(shared ? *shared : shared.emplace(block), block);
      }
      if (shared) addAll(result, *shared);
    }
    for (const Node& name : arrayAt(*profile, "profiles")) {
      if (!seen.insert(name.string()).second) continue;
      const auto base = std::ranges::find(all, name.text, [](const Definition& d) { return d.profile->key; });
      base == all.end() ? result.missing.push_back(name.text) : open.push_back(*base);
    }
  }
  return result;
}

}  // namespace

std::vector<VulkanProfile> profilesIn(const std::vector<Node>& documents) {
  std::vector<Definition> all;
  for (const Node& document : documents)
    for (const Node& profile : membersOf(document, "profiles")) all.push_back({&profile, &document});
  return mapped(all, [&](const Definition& definition) { return gathered(definition, all); });
}

std::vector<VulkanProfile> readProfiles(const std::vector<std::string>& paths) {
  const auto parse = [](const std::string& text, const std::string& path) {
    Node document = parseJson(text, path);
    if (membersOf(document, "profiles").empty())
      document.fail("this holds no Vulkan profile; 'vulkaninfo --json' writes one, as does vulkan.gpuinfo.org");
    return document;
  };
  const auto read = [&](const std::string& path) { return readAs(FileKind::Profile, path, kMaxDocumentBytes, parse); };
  return profilesIn(mapped(paths, read));
}

}  // namespace descry
