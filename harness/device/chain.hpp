#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "device/vulkan.hpp"

namespace descry {

// Owns a pNext chain of zeroed structures.
class Chain {
 public:
  template <typename Structure>
  Structure& add(VkStructureType type) {
    const auto added = std::make_shared<Structure>();
    added->sType = type;
    added->pNext = head();
    links_.emplace_back(added, sizeof(Structure));
    return *added;
  }

  void* head() const { return links_.empty() ? nullptr : links_.back().first.get(); }

  // Zeroes every member but sType and pNext.
  void clear() {
    for (const auto& [link, size] : links_)
      std::memset(static_cast<char*>(link.get()) + sizeof(VkBaseOutStructure), 0, size - sizeof(VkBaseOutStructure));
  }

 private:
  std::vector<std::pair<std::shared_ptr<void>, size_t>> links_;
};

}  // namespace descry
