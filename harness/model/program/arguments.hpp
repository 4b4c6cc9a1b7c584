// The values that operations are made of.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/program/content.hpp"

namespace descry {

// An operation names the results of earlier ones by their position.
using Ref = uint32_t;
constexpr Ref kNoRef = UINT32_MAX;

// Where the structures that are passed to Vulkan live, so that a driver's misuse of them shows.
enum class Placement : uint8_t {
  Plain,      // Each array is followed by zeros: a read past its end is harmless, and the same every time.
  Guarded,    // Each array ends at an inaccessible page.
  Revocable,  // Plain, and made inaccessible once the call has returned.
};

// One of the sets of an allocation, or VK_NULL_HANDLE.
struct SetRef {
  Ref allocation = kNoRef;
  uint32_t index = 0;

  explicit operator bool() const { return allocation != kNoRef; }
  bool operator==(const SetRef&) const = default;
};

// A place in a set. For an inline block, `element` counts words.
struct Place {
  SetRef set;
  uint32_t binding = 0;
  uint32_t element = 0;

  bool operator==(const Place&) const = default;
};

// All of `contents` have one type. Like a copy, it rolls over into later bindings, except in a descriptor buffer.
struct Write {
  Place first;
  std::vector<Content> contents;
  uint32_t times = 1;  // That the contents are repeated.

  Type type() const { return contents.at(0).type; }
  uint32_t count() const { return static_cast<uint32_t>(contents.size()) * times; }
  bool operator==(const Write&) const = default;
};

struct Copy {
  Place from;
  Place to;
  uint32_t count = 0;
  uint32_t unit = 1;
  bool operator==(const Copy&) const = default;
};

// Where the data of an update template lies. Its entries come in reverse order.
struct Packing {
  uint32_t offset = 0;
  uint32_t padding = 0;         // After each descriptor.
  bool alias = false;           // Through the KHR entry points.
  bool destroysLayout = false;  // The template is made from a layout of its own, which is destroyed at once.
  bool repeats = false;         // Each stride is 0, so the contents of a write must be all the same.
  bool operator==(const Packing&) const = default;
};

// What a command applies to.
struct SetSlot {
  uint32_t setNumber = 0;
  Ref layout = kNoRef;              // The pipeline layout.
  uint32_t stages = kComputeStage;  // They choose the bind point. Only a command that takes stages can have both.
  Spelling spelling = Spelling::Usual;

  bool draws() const { return (stages & kDrawingStages) != 0; }
  auto operator<=>(const SetSlot&) const = default;
};

// What a command does, in whichever spelling.
enum class Verb : uint8_t { BindSets, SetOffsets, BindSamplers, Push, PushWithTemplate };

inline Verb verbToBind(size_t sets, bool inBuffers) {
  return sets == 0 ? Verb::BindSamplers : inBuffers ? Verb::SetOffsets : Verb::BindSets;
}

// How a shader, in one stage, reads one descriptor.
struct Reading {
  SetSlot to;
  uint32_t binding = 0;
  uint32_t element = 0;
  Type type = Type::Sampler;
  uint32_t arraySize = 1;  // As the shader declares it.
  bool dynamic = false;    // Indexed by a push constant, so that one pipeline serves every element.
  Access access = Access::Load;
  uint32_t firstAttachment = 0;
  auto operator<=>(const Reading&) const = default;
};

}  // namespace descry
