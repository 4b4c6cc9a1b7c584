// Layouts, pools and batches as C declarations, spelled as the suite itself passes them to Vulkan.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "case/case.hpp"
#include "repro/c_body.hpp"

namespace descry {

std::string typeText(Type type);
std::string stagesText(uint32_t stages);

// Each member declares a structure and all that it points at, and gives the expression for its address.
class Inputs {
 public:
  // With `guarded`, what is passed is a copy that ends at an inaccessible page.
  Inputs(Body& body, bool guarded) : body_(body), guarded_(guarded) {}

  std::string layout(const Layout& layout, uint32_t ycbcrDescriptors);
  std::string pool(const Pool& pool);
  std::string allocation(const std::string& pool, const std::vector<std::string>& layouts, const Batch& batch,
                         bool withCounts);

 private:
  // Gives the count and the pointer. The suite's plain arrays are followed by zeros, here up to `room`.
  std::string array(std::string_view type, const std::string& stem, const std::vector<std::string>& rows,
                    size_t room = 0);
  // Puts the structure at the head of the chain, and gives the chain.
  std::string link(std::string_view type, const std::string& stem, std::string_view sType, std::string_view members);
  template <typename Entry>
  void linkLists(const std::vector<Entry>& entries, size_t length);
  void linkFlags(const Layout& layout);
  std::string samplers(const Binding& binding, uint32_t ycbcrDescriptors);
  std::string pointerTo(const std::string& name, bool isArray) const;

  Body& body_;
  const bool guarded_;
  bool stray_ = false;  // An empty array is at an address that must not be read.
  std::string chain_ = "NULL";
};

}  // namespace descry
