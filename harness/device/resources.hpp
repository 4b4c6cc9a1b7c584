// Buffers, views and images that each hold a recognisable value, and the writes that point descriptors at them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "device/commands.hpp"
#include "device/device.hpp"

namespace descry {

// What one descriptor, or one word of an inline block, holds.
struct Content {
  // A prime, so that an index that is off by a power of two lands on another resource.
  static constexpr uint32_t kResources = 61;

  Type type = Type::Mutable;  // Mutable: nothing yet.
  uint8_t resource = 0;
  uint8_t sampler = 0;

  // What a shader finds in it.
  uint32_t value() const;
};

constexpr TypeMask kReadableTypes = (maskOf(Type::InputAttachment) - 1) | maskOf(Type::InlineUniformBlock);

// A place in a set. For an inline block, `element` counts words.
struct Place {
  VkDescriptorSet set;
  uint32_t binding;
  uint32_t element;
};

class Resources {
 public:
  static constexpr uint32_t kResultSlots = 1024;

  // Throws CallFailed.
  explicit Resources(Device& device);

  // All of `contents` have one type.
  void write(Place first, std::span<const Content> contents);
  void copy(Place from, Place to, uint32_t count, uint32_t unit);
  // Points a set's bindings 0 and 1 at the results and at the first image.
  void writeHelpers(VkDescriptorSet set);

  Commands& commands() { return commands_; }
  std::span<uint32_t> results() const;

 private:
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags properties);
  void createBuffer();
  void createImage();
  void fillImages(VkCommandBuffer commands);

  Device& device_;
  Commands commands_;
  std::vector<Created<VkDeviceMemory>> memory_;
  Created<VkBuffer> buffer_;
  uint32_t* words_ = nullptr;
  std::vector<Created<VkBufferView>> bufferViews_;
  std::vector<Created<VkImage>> images_;
  std::vector<Created<VkImageView>> imageViews_;
};

}  // namespace descry
