// Layouts, pools and sets as C functions and arrays, spelled as the suite itself passes them to Vulkan.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "case/case.hpp"

namespace descry {

struct LayoutForm {
  std::string function;
  std::string label;  // In the program's output.
  bool chainMax = false;
  bool khr = false;
  bool distinctSamplers = false;  // Such that a shader can tell them apart.
  bool countIsParameter = false;  // That of the variable binding.
};

std::string typeText(Type type);
std::string layoutFunction(const Layout& layout, const LayoutForm& form);
// pool_info()
std::string poolFunction(const Pool& pool);
// One member of each set.
std::string setArray(std::string_view name, const Batch& batch, uint32_t SetRequest::* member);

// The C name of the sampler that the binding's immutable samplers are; empty when it has none.
std::string_view samplerOf(const Binding& binding);

}  // namespace descry
