// The names of the Vulkan calls that operations make.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "program/operation.hpp"

namespace descry {

inline bool queriesByAlias(const Layout& layout, uint32_t apiMinor) { return layout.encoding.khr || apiMinor == 0; }
const char* queryCall(const Layout& layout, uint32_t apiMinor);
// A command that has several spellings.
enum class Verb : uint8_t { BindSets, SetOffsets, BindSamplers, Push, PushWithTemplate };
Verb verbOf(const op::Bind& bind, bool inBuffers);
inline Verb verbOf(const op::Push& push) { return push.packing ? Verb::PushWithTemplate : Verb::Push; }
const char* callOf(Verb verb, Spelling spelling);
// One that gives the device work, or waits for it.
inline bool isQueueCall(const std::string& call) { return call.starts_with("vkQueue"); }
// The call that an operation is there to make. Empty for one that only opens or closes a device.
const char* callOf(std::span<const Operation> earlier, const Operation& operation, uint32_t apiMinor);
// "vkGetDescriptorSetLayoutSupport" for its KHR form too.
std::string withoutAlias(std::string call);
// A glob for both forms.
std::string withAliases(const std::string& call);
// The operations to leave out, by the names that callOf gives, so that no call that matches these globs is made.
// Empty when that may be any of them.
std::vector<std::string> callsLeadingTo(const std::vector<std::string>& globs);

}  // namespace descry
