// A Vulkan structure of features or properties, as a row of a table knows it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <vector>

#include "device/vulkan.hpp"

namespace descry {

struct Structure {
  const char* name = nullptr;  // None: the members are those of Vulkan 1.0, or there are none.
  const char* typeName = nullptr;
  VkStructureType type{};
  size_t size = 0;
};

#define DESCRY_STRUCTURE(Name, TYPE)                                                                                \
  Structure {                                                                                                       \
    "VkPhysicalDevice" #Name, "VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_" #TYPE, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE, \
        sizeof(VkPhysicalDevice##Name)                                                                              \
  }

template <typename Member>
Member& memberAt(void* structure, size_t offset) {
  return *reinterpret_cast<Member*>(static_cast<char*>(structure) + offset);
}

// Owns a pNext chain of zeroed structures.
class Chain {
 public:
  void* add(const Structure& structure) {
    const VkBaseOutStructure start{structure.type, static_cast<VkBaseOutStructure*>(head())};
    return std::memcpy(links_.emplace_back(structure.size).data(), &start, sizeof start);
  }

  void* head() { return links_.empty() ? nullptr : links_.back().data(); }

  // Zeroes every member but sType and pNext.
  void clear() {
    for (std::vector<std::byte>& link : links_)
      std::fill(link.begin() + sizeof(VkBaseOutStructure), link.end(), std::byte{});
  }

 private:
  std::vector<std::vector<std::byte>> links_;
};

}  // namespace descry
