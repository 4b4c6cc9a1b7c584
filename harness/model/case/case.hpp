// The one input type: tables, users' files, importers and the fuzzer all make Cases. It holds no Vulkan handle.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/case/count.hpp"
#include "model/case/layout.hpp"
#include "model/case/step.hpp"

namespace descry {

constexpr size_t kMaxNameLength = 1000;
constexpr size_t kMaxLayouts = 256;
constexpr size_t kMaxSets = 4096;
constexpr uint32_t kMaxPools = 8;

// How to create the device. By default it has every relevant feature that the driver offers.
struct Profile {
  FeatureSet without;
  uint8_t apiMinor = kNewest;  // Use at most Vulkan 1.<this>, and extensions for the rest.
  bool valve = false;          // Mutable descriptors through the VALVE extension alone.
  bool robust = false;         // With robustBufferAccess, which changes the size of descriptors.

  static constexpr uint8_t kNewest = 4;
  bool operator==(const Profile&) const = default;
};

struct SetRequest {
  uint32_t layout = 0;
  uint32_t count = 0;  // pDescriptorCounts[i]
  bool operator==(const SetRequest&) const = default;
};

// One call of vkAllocateDescriptorSets.
struct Batch {
  // The variable count structure: whole, left out, with descriptorSetCount 0, or one element long (invalid).
  enum class Counts : uint8_t { Given, Absent, Empty, Long };

  std::vector<SetRequest> sets;
  Counts counts = Counts::Given;

  uint32_t effectiveCount(size_t set) const {
    return counts == Counts::Given || counts == Counts::Long ? sets[set].count : 0;
  }
  bool operator==(const Batch&) const = default;
};

struct PoolSize {
  Type type = Type::Sampler;
  uint32_t count = 0;
  TypeList mutableTypes;
  bool operator==(const PoolSize&) const = default;
};

// VkDescriptorPoolCreateInfo. Mutable lists are passed up to the last entry that has one.
struct Pool {
  uint32_t flags = 0;
  uint32_t maxSets = 1;
  uint32_t inlineBindings = 0;  // maxInlineUniformBlockBindings; 0 leaves the structure out.
  std::vector<PoolSize> sizes;
  // With no list at all, still chain the structure, and end it before the first mutable entry.
  bool shortLists = false;

  // The length of the array of mutable lists, or nothing when the structure is left out.
  std::optional<uint32_t> listsLength() const;
  bool operator==(const Pool&) const = default;
};

bool isLarge(const Pool& pool);

// How rules spell the pools that they size themselves.
struct PoolStyle {
  enum class Lists : uint8_t { Same, Superset, Absent };

  uint32_t flags = 0;  // On top of those that the layouts need.
  bool split = false;  // Several entries for one type.
  Lists lists = Lists::Same;
  bool operator==(const PoolStyle&) const = default;
};

// A count that waits for a device: that of a binding, or with these values of `layout`, of a set or a pool size.
struct Symbol {
  static constexpr uint32_t kInBatch = UINT32_MAX;
  static constexpr uint32_t kInPool = UINT32_MAX - 1;

  uint32_t layout = 0;
  uint32_t index = 0;
  Count count;
  bool operator==(const Symbol&) const = default;
};

struct Case {
  std::string name;
  Profile profile;
  std::vector<Layout> layouts;
  Batch batch;
  PoolStyle poolStyle;
  std::optional<Pool> pool;  // Spelled out in full.
  std::vector<Step> steps;
  std::vector<Symbol> symbols;
  std::string invalid;     // The VUID that the case breaks on purpose.
  bool costly = false;     // May create and allocate what takes seconds and gigabytes.
  bool readBack = false;   // Worth all the pipelines that it takes to read its sets in every way.
  bool sampled = false;    // Otherwise, worth a brief reading.
  bool pipeline = false;   // Its layouts, in order, are the sets of one pipeline layout.
  std::string incomplete;  // What the application did that the case lacks.

  // Whether its steps do more than allocate, free and reset.
  bool usesSets() const;
  // Of a case that uses its sets, a descriptor buffer holds those of a layout that is meant for one.
  bool isBuffered(const SetRequest& set) const { return layouts[set.layout].has(kDescriptorBuffer) && usesSets(); }
  // The batch without those.
  Batch pooled() const;
  // Its own, or one for its sets.
  bool hasPool() const { return pool || !pooled().sets.empty(); }
  // A case of just this layout.
  Case layoutAlone(uint32_t index) const;
  bool operator==(const Case&) const = default;
};

// Of what the case asks of a driver: the name and the cost switches are left out.
uint64_t hashOf(const Case& c);

}  // namespace descry
