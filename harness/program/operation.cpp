#include "program/operation.hpp"

#include <cstdint>

namespace descry {

uint32_t Content::value() const {
  // An inline block is bytes, so each of a word's must tell.
  if (type == Type::InlineUniformBlock) return 0x01010101U * (resource + 1U);
  return valueAt(type == Type::Sampler ? 0 : resource, isIn(type, kSamplerTypes) ? sampler : 0);
}

Layout readerLayout() {
  return {.bindings = {{.binding = 0, .stages = kComputeStage, .type = Type::StorageBuffer},
                       {.binding = 1, .stages = kComputeStage, .type = Type::SampledImage}}};
}

}  // namespace descry
