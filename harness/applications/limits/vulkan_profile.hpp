// Vulkan Profiles JSON: what one device has, or what a whole class of them is promised to have.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/document.hpp"

namespace descry {

struct VulkanProfile {
  std::string name;
  std::string label;
  std::string file;
  uint32_t apiMinor = 0;
  // Features and limits go by the names of members, whichever structure holds them.
  std::set<std::string> extensions;
  std::map<std::string, bool> features;
  std::map<std::string, uint64_t> limits;
  std::vector<std::string> missing;  // Profiles that it builds on, and that no given file has.
};

// Every profile of these documents, each with those that it builds on. Throws InputError.
std::vector<VulkanProfile> profilesIn(const std::vector<Node>& documents);
std::vector<VulkanProfile> readProfiles(const std::vector<std::string>& paths);

}  // namespace descry
