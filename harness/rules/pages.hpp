// Pages of the specification that the rules of more than one file cite.
#pragma once

#include <string_view>

namespace descry {

inline constexpr std::string_view kQueryPage = "vkGetDescriptorSetLayoutSupport";
inline constexpr std::string_view kPoolPage = "VkDescriptorPoolCreateInfo";

}  // namespace descry
