// A program's operations as straight-line C.
#pragma once

#include <algorithm>
#include <string_view>

#include "repro/c_device.hpp"
#include "repro/pieces.hpp"
#include "rules/finding.hpp"

namespace descry {

// Adds the calls, the check and the clean-up to a `main` whose device is open.
void addCalls(Body& body, Pieces& pieces, DeviceCode& device, const Finding& finding, const Program& program);

// The argument for every pAllocator.
inline std::string_view allocatorOf(const Program& program) {
  const auto isFallible = [](const Operation& operation) { return operation.host != Host::Main; };
  return std::ranges::any_of(program.operations, isFallible) ? "&allocator" : "NULL";
}

inline bool needsResources(const Operation& operation) {
  return operation.as<op::Update>() || operation.as<op::Read>() || operation.as<op::Reserve>();
}

// Beyond the plain resources.
struct Needed {
  bool canvas = false;
  bool planarImages = false;
  bool descriptorBuffer = false;
};
Needed neededBy(const Program& program);

}  // namespace descry
