// A Vulkan structure of features or properties, as a row of a table knows it.
#pragma once

#include <cstddef>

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

}  // namespace descry
