#include "device/shader_code.hpp"

#include <cstring>
#include <span>

namespace descry {
namespace {

// Arrays that glslang makes of shaders/read.comp.
#include "shaders/COMBINED_IMAGE_SAMPLER.h"
#include "shaders/INLINE_UNIFORM_BLOCK.h"
#include "shaders/SAMPLED_IMAGE.h"
#include "shaders/SAMPLER.h"
#include "shaders/STORAGE_BUFFER.h"
#include "shaders/STORAGE_IMAGE.h"
#include "shaders/STORAGE_TEXEL_BUFFER.h"
#include "shaders/UNIFORM_BUFFER.h"
#include "shaders/UNIFORM_TEXEL_BUFFER.h"

// Numbers from the SPIR-V specification.
constexpr size_t kHeaderWords = 5;
constexpr uint32_t kOpExtension = 10;
constexpr uint32_t kOpCapability = 17;
constexpr uint32_t kOpDecorate = 71;
constexpr uint32_t kOpMemberDecorate = 72;
constexpr uint32_t kFirstExtensionCapability = 4096;
// And from shaders/read.comp.
constexpr uint32_t kBindingPlaceholder = 4242;
constexpr uint32_t kOffsetPlaceholder = 4240;

struct Shader {
  TypeMask types;
  std::span<const uint32_t> code;
  Feature dynamicIndexing = Feature::None;
  uint32_t capability = 0;
};

const Shader& shaderFor(Type type) {
  using enum Type;
  static const Shader kShaders[] = {
      {maskOf(Sampler), SAMPLER, Feature::shaderSampledImageArrayDynamicIndexing, 29},
      {maskOf(CombinedImageSampler), COMBINED_IMAGE_SAMPLER, Feature::shaderSampledImageArrayDynamicIndexing, 29},
      {maskOf(SampledImage), SAMPLED_IMAGE, Feature::shaderSampledImageArrayDynamicIndexing, 29},
      {maskOf(StorageImage), STORAGE_IMAGE, Feature::shaderStorageImageArrayDynamicIndexing, 31},
      {maskOf(UniformTexelBuffer), UNIFORM_TEXEL_BUFFER, Feature::shaderUniformTexelBufferArrayDynamicIndexing, 5304},
      {maskOf(StorageTexelBuffer), STORAGE_TEXEL_BUFFER, Feature::shaderStorageTexelBufferArrayDynamicIndexing, 5305},
      {maskOf(UniformBuffer, UniformBufferDynamic), UNIFORM_BUFFER, Feature::shaderUniformBufferArrayDynamicIndexing,
       28},
      {maskOf(StorageBuffer, StorageBufferDynamic), STORAGE_BUFFER, Feature::shaderStorageBufferArrayDynamicIndexing,
       30},
      {kAnyType, INLINE_UNIFORM_BLOCK},
  };
  return *std::ranges::find_if(kShaders, [&](const Shader& shader) { return isIn(type, shader.types); });
}

// glslang does not declare these. Capabilities come first in a module, and extensions next.
void declareDynamicIndexing(std::vector<uint32_t>& code, uint32_t capability) {
  std::vector<uint32_t> added = {2U << 16 | kOpCapability, capability};
  if (capability >= kFirstExtensionCapability) {
    constexpr char kName[] = "SPV_EXT_descriptor_indexing";
    constexpr uint32_t kNameWords = sizeof kName / 4;
    static_assert(sizeof kName % 4 == 0);
    added.push_back((kNameWords + 1) << 16 | kOpExtension);
    added.resize(added.size() + kNameWords);
    std::memcpy(&added[3], kName, sizeof kName);
  }
  auto position = code.begin() + kHeaderWords;
  while ((*position & 0xffff) == kOpCapability) position += 2;
  code.insert(position, added.begin(), added.end());
}

}  // namespace

bool indexesDynamically(Type type, const Capabilities& device) {
  const Shader& shader = shaderFor(type);
  return shader.capability != 0 && device.has(shader.dynamicIndexing);
}

std::vector<uint32_t> shaderCode(Type type, uint32_t binding, uint32_t word, bool dynamic) {
  const Shader& shader = shaderFor(type);
  std::vector<uint32_t> code(shader.code.begin(), shader.code.end());
  for (size_t at = kHeaderWords; at < code.size(); at += code[at] >> 16) {
    uint32_t& last = code[at + (code[at] >> 16) - 1];
    if ((code[at] & 0xffff) == kOpDecorate && last == kBindingPlaceholder) last = binding;
    if ((code[at] & 0xffff) == kOpMemberDecorate && last == kOffsetPlaceholder) last = word * 4;
  }
  if (dynamic) declareDynamicIndexing(code, shader.capability);
  return code;
}

}  // namespace descry
