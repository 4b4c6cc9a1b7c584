#include "model/program/content.hpp"

#include <cstdint>

namespace descry {

uint32_t Content::value() const {
  if (isNull()) return 0;
  // The second plane is blue and the third red.
  if (sampler == kConverting)
    return planeByte(resource, 2) | planeByte(resource, 0) << 8 | planeByte(resource, 1) << 16;
  // An inline block is bytes, so each of a word's must tell.
  if (type == Type::InlineUniformBlock) return 0x01010101U * (resource + 1U);
  return valueAt(type == Type::Sampler ? 0 : resource, isIn(type, kSamplerTypes) ? sampler : 0);
}

Layout readerLayout(uint32_t flags) {
  // In a fragment shader the buffer is not used, and stands for the colour attachment among the stage's resources.
  return {.flags = flags & kDescriptorBuffer,
          .bindings = {{.binding = 0, .stages = kComputeStage | kFragmentStage, .type = Type::StorageBuffer},
                       {.binding = 1, .stages = kReadingStages, .type = Type::SampledImage}}};
}

}  // namespace descry
