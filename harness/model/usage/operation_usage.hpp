// The model of valid usage, for one operation of a program.
#pragma once

#include <cstdint>
#include <span>

#include "model/program/operation.hpp"
#include "model/usage/usage.hpp"

namespace descry {

// `earlier` holds the operations that it names. What depends on the commands before it is for CommandOrder to say.
Violations violationsOf(std::span<const Operation> earlier, const Operation& operation, const Capabilities& device);

// Whether a query about the layout asks for its maximum.
inline bool chainsMax(const Layout& layout, const Capabilities& device) {
  return !layout.encoding.unchained && device.has(Feature::VK_EXT_descriptor_indexing_);
}
// Whether a pipeline layout may hold the layouts beside readerLayout().
bool fitBesideReader(SetLayouts layouts, const Capabilities& device);
uint32_t mostSetsBesideReader(const Capabilities& device);
// Whether the binding may be updated between recording and submitting.
bool changesAfterBind(const Layout& layout, uint32_t number);
// Whether a shader may index the binding with a value that is not a constant.
bool indexesDynamically(const Binding& binding, const Capabilities& device);

}  // namespace descry
