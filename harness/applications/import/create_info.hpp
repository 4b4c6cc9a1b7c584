// Vulkan's structures as both capture formats spell them in JSON. These throw InputError.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>

#include "base/document.hpp"
#include "model/case/case.hpp"

namespace descry {

// Gets each structure of a chain that has no place in a case.
using UnknownStructure = std::function<void(const Node& link, const std::string& type)>;

// Of a VkSamplerCreateInfo.
bool hasConversion(const Node& info);
Layout layoutOf(const Node& info, const std::unordered_set<std::string>& ycbcrSamplers,
                const UnknownStructure& unknown);
Pool poolOf(const Node& info, const UnknownStructure& unknown);
// Of a VkDescriptorSetAllocateInfo; none when they are not given.
std::span<const Node> variableCountsOf(const Node& info);

// The array that a member points at. Fossilize drops the `p` of a pointer's name.
std::span<const Node> pointedAt(const Node& object, std::string_view name);

}  // namespace descry
