// Descriptor types, and the facts about each that the specification fixes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "model/case/features.hpp"

namespace descry {

// Dense, unlike VkDescriptorType, so that a set of types is a bit mask.
enum class Type : uint8_t {
  Sampler,
  CombinedImageSampler,
  SampledImage,
  StorageImage,
  UniformTexelBuffer,
  StorageTexelBuffer,
  UniformBuffer,
  StorageBuffer,
  UniformBufferDynamic,
  StorageBufferDynamic,
  InputAttachment,
  InlineUniformBlock,
  AccelerationStructure,
  Mutable,
  AccelerationStructureNv,
  SampleWeightImage,
  BlockMatchImage,
  Tensor,
  PartitionedAccelerationStructure,
};

// In place of a suffix: the oldest supported headers lack the name.
constexpr std::string_view kTooNew = "#";

struct TypeFacts {
  Type type;
  std::string_view name;
  uint32_t value;           // VkDescriptorType; a number, because older headers lack some.
  Feature needs;            // What makes the enumerant usable at all.
  Feature updateAfterBind;  // None where no feature governs it.
  std::string_view suffix;  // Of its name in C.
  std::array<Feature, 2> toRead = {Feature::None, Feature::None};  // What a shader that reads one needs.
};

// clang-format off
inline constexpr TypeFacts kTypes[] = {
    {Type::Sampler, "sampler", 0, Feature::None, Feature::descriptorBindingSampledImageUpdateAfterBind},
    {Type::CombinedImageSampler, "combined_image_sampler", 1, Feature::None, Feature::descriptorBindingSampledImageUpdateAfterBind},
    {Type::SampledImage, "sampled_image", 2, Feature::None, Feature::descriptorBindingSampledImageUpdateAfterBind},
    {Type::StorageImage, "storage_image", 3, Feature::None, Feature::descriptorBindingStorageImageUpdateAfterBind},
    {Type::UniformTexelBuffer, "uniform_texel_buffer", 4, Feature::None, Feature::descriptorBindingUniformTexelBufferUpdateAfterBind},
    {Type::StorageTexelBuffer, "storage_texel_buffer", 5, Feature::None, Feature::descriptorBindingStorageTexelBufferUpdateAfterBind},
    {Type::UniformBuffer, "uniform_buffer", 6, Feature::None, Feature::descriptorBindingUniformBufferUpdateAfterBind},
    {Type::StorageBuffer, "storage_buffer", 7, Feature::None, Feature::descriptorBindingStorageBufferUpdateAfterBind},
    {Type::UniformBufferDynamic, "uniform_buffer_dynamic", 8, Feature::None, Feature::None},
    {Type::StorageBufferDynamic, "storage_buffer_dynamic", 9, Feature::None, Feature::None},
    {Type::InputAttachment, "input_attachment", 10, Feature::None, Feature::None},
    {Type::InlineUniformBlock, "inline_uniform_block", 1000138000, Feature::VK_EXT_inline_uniform_block_, Feature::descriptorBindingInlineUniformBlockUpdateAfterBind},
    {Type::AccelerationStructure, "acceleration_structure", 1000150000, Feature::accelerationStructure, Feature::descriptorBindingAccelerationStructureUpdateAfterBind, "_khr", {Feature::rayQuery, Feature::bufferDeviceAddress}},
    {Type::Mutable, "mutable", 1000351000, Feature::VK_EXT_mutable_descriptor_type_, Feature::None, "_ext"},
    {Type::AccelerationStructureNv, "acceleration_structure_nv", 1000165000, Feature::VK_NV_ray_tracing_, Feature::descriptorBindingAccelerationStructureUpdateAfterBind},
    {Type::SampleWeightImage, "sample_weight_image", 1000440000, Feature::textureSampleWeighted, Feature::None, "_qcom"},
    {Type::BlockMatchImage, "block_match_image", 1000440001, Feature::textureBlockMatch, Feature::None, "_qcom"},
    {Type::Tensor, "tensor", 1000460000, Feature::tensors, Feature::descriptorBindingStorageTensorUpdateAfterBind, kTooNew},
    {Type::PartitionedAccelerationStructure, "partitioned_acceleration_structure", 1000570000, Feature::partitionedAccelerationStructure, Feature::None, kTooNew},
};
// clang-format on

constexpr size_t kTypeCount = std::size(kTypes);
constexpr const TypeFacts& factsOf(Type type) { return kTypes[static_cast<size_t>(type)]; }
constexpr std::string_view nameOf(Type type) { return factsOf(type).name; }

// The step in which a binding's count moves: an inline uniform block counts bytes, in fours.
constexpr uint32_t unitOf(Type type) { return type == Type::InlineUniformBlock ? 4 : 1; }

using TypeMask = uint32_t;

template <typename... Types>
constexpr TypeMask maskOf(Types... types) {
  return ((TypeMask{1} << static_cast<unsigned>(types)) | ...);
}
constexpr bool isIn(Type type, TypeMask mask) { return (maskOf(type) & mask) != 0; }

constexpr TypeMask kAnyType = (TypeMask{1} << kTypeCount) - 1;
constexpr TypeMask kSamplerTypes = maskOf(Type::Sampler, Type::CombinedImageSampler);
constexpr TypeMask kDynamicTypes = maskOf(Type::UniformBufferDynamic, Type::StorageBufferDynamic);
constexpr TypeMask kRequiredMutableTypes = maskOf(Type::SampledImage, Type::StorageImage, Type::UniformTexelBuffer,
                                                  Type::StorageTexelBuffer, Type::UniformBuffer, Type::StorageBuffer);

constexpr TypeMask kBufferTypes = kDynamicTypes | maskOf(Type::UniformBuffer, Type::StorageBuffer);
constexpr TypeMask kStorageTypes =
    maskOf(Type::StorageImage, Type::StorageTexelBuffer, Type::StorageBuffer, Type::StorageBufferDynamic);
// The suite has resources and shaders for these.
constexpr TypeMask kReadableTypes = maskOf(Type::Mutable) - 1;
// A write or a template has just a handle for each of these.
constexpr TypeMask kHandleTypes =
    maskOf(Type::UniformTexelBuffer, Type::StorageTexelBuffer, Type::AccelerationStructure);
constexpr TypeMask kNullableTypes =
    kRequiredMutableTypes | kDynamicTypes | maskOf(Type::CombinedImageSampler, Type::AccelerationStructure);

constexpr TypeMask kNeverMutableTypes = kDynamicTypes | maskOf(Type::InlineUniformBlock, Type::Mutable, Type::Tensor);

// VkMutableDescriptorTypeListEXT. Stored in place, because rules copy layouts all the time.
class TypeList {
 public:
  static constexpr size_t kCapacity = 21;

  TypeList() = default;
  TypeList(std::initializer_list<Type> types) {
    for (const Type type : types) add(type);
  }
  static TypeList fromMask(TypeMask mask) {
    TypeList list;
    for (const TypeFacts& facts : kTypes)
      if (isIn(facts.type, mask)) list.add(facts.type);
    return list;
  }

  void add(Type type) { types_.at(size_++) = type; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Type* begin() { return types_.data(); }
  Type* end() { return begin() + size_; }
  const Type* begin() const { return types_.data(); }
  const Type* end() const { return begin() + size_; }

  TypeMask mask() const {
    TypeMask mask = 0;
    for (const Type type : *this) mask |= maskOf(type);
    return mask;
  }
  TypeList without(Type unwanted) const {
    TypeList list;
    for (const Type type : *this)
      if (type != unwanted) list.add(type);
    return list;
  }
  bool operator==(const TypeList&) const = default;

 private:
  std::array<Type, kCapacity> types_{};
  uint8_t size_ = 0;
};

}  // namespace descry
