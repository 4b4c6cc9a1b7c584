// The names of the Vulkan calls that operations make.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "model/program/operation.hpp"

namespace descry {

// The call that an operation is there to make. Empty for one that only opens or closes a device.
const char* callOf(std::span<const Operation> earlier, const Operation& operation, uint32_t apiMinor);
// One that gives the device work, or waits for it.
inline bool isQueueCall(const std::string& call) { return call.starts_with("vkQueue"); }
// "vkGetDescriptorSetLayoutSupport" for its KHR form too.
std::string withoutAlias(std::string call);
// A glob for both forms.
std::string withAliases(const std::string& call);
// The operations to leave out, by the names that callOf gives, so that no call that matches these globs is made.
// Empty when that may be any of them.
std::vector<std::string> callsLeadingTo(const std::vector<std::string>& globs);

}  // namespace descry
