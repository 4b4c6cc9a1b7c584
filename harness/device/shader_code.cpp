#include "device/shader_code.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

// Arrays that glslang makes of shaders/read.glsl.
#include "shaders/all.h"

// Numbers from the SPIR-V specification.
constexpr size_t kHeaderWords = 5;
constexpr uint32_t kOpExtension = 10;
constexpr uint32_t kOpCapability = 17;
constexpr uint32_t kOpDecorate = 71;
constexpr uint32_t kOpMemberDecorate = 72;
constexpr uint32_t kDecorationDescriptorSet = 34;
constexpr uint32_t kDecorationInputAttachmentIndex = 43;
constexpr uint32_t kFirstIndexingCapability = 5301;
// And from shaders/read.glsl.
constexpr uint32_t kBindingPlaceholder = 4242;
constexpr uint32_t kOffsetPlaceholder = 4240;

std::vector<uint32_t> compiled(std::string_view kind, std::string_view form, uint32_t stage) {
#define X(name) {#name, name},
  static const std::pair<std::string_view, std::span<const uint32_t>> kShaders[] = {DESCRY_SHADERS(X)};
#undef X
  const std::string name = sprint("{}_{}_{}", kind, form,
                                  stage == kComputeStage  ? "comp"
                                  : stage == kVertexStage ? "vert"
                                                          : "frag");
  for (const auto& [known, code] : kShaders)
    if (equalIgnoringCase(known, name)) return {code.begin(), code.end()};
  throw std::logic_error("there is no shader " + name);
}

std::string_view kindOf(const Reading& reading) {
  if (reading.access == Access::Length) return "length";
  if (reading.access == Access::Convert) return "convert";
  const std::string_view name = nameOf(reading.type);
  return name.substr(0, name.find("_dynamic"));
}

// For dynamic indexing, where glslang does not declare it.
uint32_t capabilityFor(Type type) {
  using enum Type;
  constexpr std::pair<TypeMask, uint32_t> kCapabilities[] = {{maskOf(UniformBuffer, UniformBufferDynamic), 28},
                                                             {kSamplerTypes | maskOf(SampledImage), 29},
                                                             {maskOf(StorageBuffer, StorageBufferDynamic), 30},
                                                             {maskOf(StorageImage), 31}};
  for (const auto& [types, capability] : kCapabilities)
    if (isIn(type, types)) return capability;
  return 0;
}

// glslang takes a specialization constant for a dynamic index, and declares what a texel buffer would need for one.
void dropDescriptorIndexing(std::vector<uint32_t>& code) {
  for (auto at = code.begin() + kHeaderWords; at != code.end();) {
    const auto next = at + (*at >> 16);
    const uint32_t operation = *at & 0xffff;
    const bool drop = operation == kOpExtension
                          ? std::string_view(reinterpret_cast<const char*>(&at[1])).ends_with("descriptor_indexing")
                          : operation == kOpCapability && at[1] >= kFirstIndexingCapability;
    at = drop ? code.erase(at, next) : next;
  }
}

}  // namespace

std::vector<uint32_t> shaderCode(const Reading& reading, uint32_t readerSet) {
  const bool stores = reading.access == Access::Store;
  std::vector<uint32_t> code = compiled(kindOf(reading),
                                        stores            ? "store"
                                        : reading.dynamic ? "dynamic"
                                                          : "constant",
                                        reading.to.stages);
  for (size_t at = kHeaderWords; at < code.size(); at += code[at] >> 16) {
    uint32_t& last = code[at + (code[at] >> 16) - 1];
    if ((code[at] & 0xffff) == kOpDecorate && code[at + 2] == kDecorationDescriptorSet)
      last = last == 0 ? reading.to.setNumber : readerSet;
    if ((code[at] & 0xffff) == kOpDecorate && last == kBindingPlaceholder) last = reading.binding;
    if ((code[at] & 0xffff) == kOpDecorate && code[at + 2] == kDecorationInputAttachmentIndex)
      last = reading.firstAttachment;
    if ((code[at] & 0xffff) == kOpMemberDecorate && last == kOffsetPlaceholder) last = reading.element * 4;
  }
  if (reading.dynamic && capabilityFor(reading.type) != 0)
    code.insert(code.begin() + kHeaderWords, {2U << 16 | kOpCapability, capabilityFor(reading.type)});
  if (!reading.dynamic) dropDescriptorIndexing(code);
  return code;
}

std::vector<uint32_t> partnerCode(uint32_t stage) { return compiled("partner", "constant", stage); }

}  // namespace descry
