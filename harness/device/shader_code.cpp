#include "device/shader_code.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace descry {
namespace {

// Arrays that glslang makes of shaders/read.comp.
#include "shaders/all.h"

// Numbers from the SPIR-V specification.
constexpr size_t kHeaderWords = 5;
constexpr uint32_t kOpExtension = 10;
constexpr uint32_t kOpCapability = 17;
constexpr uint32_t kOpDecorate = 71;
constexpr uint32_t kOpMemberDecorate = 72;
constexpr uint32_t kDecorationDescriptorSet = 34;
constexpr uint32_t kFirstExtensionCapability = 4096;
// And from shaders/read.comp.
constexpr uint32_t kBindingPlaceholder = 4242;
constexpr uint32_t kOffsetPlaceholder = 4240;

struct Shader {
  TypeMask types;
  std::span<const uint32_t> constant;
  std::span<const uint32_t> dynamic;
  uint32_t capability = 0;  // For dynamic indexing, where glslang does not declare it.
};

#define CODE(kind) kind##_CONSTANT, kind##_DYNAMIC

const Shader& shaderFor(Type type) {
  using enum Type;
  static const Shader kShaders[] = {
      {maskOf(Sampler), CODE(SAMPLER), 29},
      {maskOf(CombinedImageSampler), CODE(COMBINED_IMAGE_SAMPLER), 29},
      {maskOf(SampledImage), CODE(SAMPLED_IMAGE), 29},
      {maskOf(StorageImage), CODE(STORAGE_IMAGE), 31},
      {maskOf(UniformTexelBuffer), CODE(UNIFORM_TEXEL_BUFFER)},
      {maskOf(StorageTexelBuffer), CODE(STORAGE_TEXEL_BUFFER)},
      {maskOf(UniformBuffer, UniformBufferDynamic), CODE(UNIFORM_BUFFER), 28},
      {maskOf(StorageBuffer, StorageBufferDynamic), CODE(STORAGE_BUFFER), 30},
      {kAnyType, CODE(INLINE_UNIFORM_BLOCK)},
  };
  return *std::ranges::find_if(kShaders, [&](const Shader& shader) { return isIn(type, shader.types); });
}

// glslang takes a specialization constant for a dynamic index, and declares what a texel buffer would need for one.
void dropDescriptorIndexing(std::vector<uint32_t>& code) {
  for (auto at = code.begin() + kHeaderWords; at != code.end();) {
    const auto next = at + (*at >> 16);
    const uint32_t operation = *at & 0xffff;
    const bool drop = operation == kOpExtension || (operation == kOpCapability && at[1] >= kFirstExtensionCapability);
    at = drop ? code.erase(at, next) : next;
  }
}

}  // namespace

std::vector<uint32_t> shaderCode(const op::Reading& reading, uint32_t readerSet) {
  const auto& [setNumber, binding, word, type, size, dynamic] = reading;
  const Shader& shader = shaderFor(type);
  const std::span<const uint32_t> compiled = dynamic ? shader.dynamic : shader.constant;
  std::vector<uint32_t> code(compiled.begin(), compiled.end());
  for (size_t at = kHeaderWords; at < code.size(); at += code[at] >> 16) {
    uint32_t& last = code[at + (code[at] >> 16) - 1];
    if ((code[at] & 0xffff) == kOpDecorate && code[at + 2] == kDecorationDescriptorSet)
      last = last == 0 ? setNumber : readerSet;
    if ((code[at] & 0xffff) == kOpDecorate && last == kBindingPlaceholder) last = binding;
    if ((code[at] & 0xffff) == kOpMemberDecorate && last == kOffsetPlaceholder) last = word * 4;
  }
  if (dynamic && shader.capability != 0)
    code.insert(code.begin() + kHeaderWords, {2U << 16 | kOpCapability, shader.capability});
  if (!dynamic) dropDescriptorIndexing(code);
  return code;
}

}  // namespace descry
