// One step of a case's own sequence of calls.
#pragma once

#include <cstdint>
#include <vector>

#include "model/case/flags.hpp"
#include "model/case/types.hpp"

namespace descry {

// Which of a command's entry points is called. An alias is the core form of a KHR command, or the reverse.
enum class Spelling : uint8_t { Usual, Alias, Maintenance6, Maintenance6Core };
constexpr Spelling kSpellings[] = {Spelling::Usual, Spelling::Alias, Spelling::Maintenance6,
                                   Spelling::Maintenance6Core};
constexpr bool takesStages(Spelling spelling) { return spelling >= Spelling::Maintenance6; }

// What a write makes of a descriptor.
enum class Filling : uint8_t { Resource, Null, WholeSize };

// What a shader does with a descriptor. Store also overwrites what it has read, and Length gives a storage buffer's
// range, in words. Convert takes the place of the others where the sampler has a conversion.
enum class Access : uint8_t { Load, Store, Length, Convert };

// What is destroyed as soon as something has been made from it. Each includes those before it.
enum class DestroyEarly : uint8_t { None, SetLayouts, PipelineLayouts };

constexpr uint32_t kMostPadding = 1024;

struct Step {
  enum class Kind : uint8_t { Allocate, Free, Reset, Write, Copy, Use, Bind, Push, Read, Buffers, Submit };
  // In a write or a copy, `set` is one of Case::batch. In a command it is a set number.
  // For an inline block, elements and counts are words.
  struct Position {
    uint32_t set = 0;
    uint32_t binding = 0;
    uint32_t element = 0;
    bool operator==(const Position&) const = default;
  };

  Kind kind = Kind::Allocate;
  uint32_t pool = 0;
  std::vector<uint32_t> sets;  // Of Case::batch. For Use, the layouts of the pipeline layout.
  Position to;
  Position from;
  uint32_t count = 0;         // 0: up to the end of the binding.
  Type type = Type::Mutable;  // Mutable: the first that the binding can hold.
  Filling filling = Filling::Resource;
  bool templated = false;
  bool joined = false;  // Made by the same call as the step before it, where one call can make both.
  uint32_t stages = kComputeStage;
  Spelling spelling = Spelling::Usual;
  uint32_t shift = 0;    // Each above 0 gives other dynamic offsets.
  bool whole = false;    // It writes or pushes every binding.
  uint32_t padding = 0;  // In a template's data, before its first descriptor and after each.
  bool repeats = false;  // A template's stride is 0.
  Access access = Access::Load;
  DestroyEarly destroyEarly = DestroyEarly::None;

  bool usesSets() const { return kind > Kind::Reset; }
  bool isUpdate() const { return kind == Kind::Write || kind == Kind::Copy; }
  bool operator==(const Step&) const = default;
};

}  // namespace descry
