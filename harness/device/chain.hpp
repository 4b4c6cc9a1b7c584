// Owns a pNext chain of zeroed structures.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "device/structure.hpp"

namespace descry {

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
