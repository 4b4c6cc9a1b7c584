// How much of a pool a batch of sets is entitled to.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/usage/capabilities.hpp"

namespace descry {

struct Needs {
  struct MutableEntry {
    TypeMask types;
    uint64_t count;
  };

  std::array<uint64_t, kTypeCount> descriptors{};  // Bytes for inline blocks; all lists together for mutable.
  std::vector<MutableEntry> mutables;              // Lists that share a type are merged, so these are disjoint.
  uint64_t inlineBindings = 0;
  uint32_t sets = 0;
  uint32_t poolFlags = 0;

  // In descriptors, with 16 bytes of an inline block as one: a measure of cost.
  uint64_t weight() const;
};

Needs needsOf(const std::vector<Layout>& layouts, const Batch& batch, const Capabilities& device);

// A pool of exactly the needed size. A need above 32 bits is spread over several entries.
Pool exactPool(const Needs& needs, const PoolStyle& style);
// The case's own pool, or the exact one for its batch.
Pool poolOf(const Case& c, const Capabilities& device);

bool hasDescriptorsFor(const Pool& pool, const Needs& needs);

// Something that a pool has too little of.
struct Shortage {
  enum class Of : uint8_t { Sets, InlineBindings, Descriptors };

  Of of = Of::Descriptors;
  Type type = Type::Sampler;
  TypeMask listed = 0;  // What mutable descriptors have to be able to hold.
  uint64_t has = 0;
  uint64_t needs = 0;

  std::string text() const;
};
std::vector<Shortage> shortagesOf(const Pool& pool, const Needs& needs);
// Whether a fresh pool is bound to serve the needs.
bool serves(const Pool& pool, const Needs& needs);

// What a pool has been through since it was last reset.
class PoolHistory {
 public:
  void allocated(const SetRequest& set) {
    mixed_ |= kind_.value_or(set) != set;
    kind_ = set;
  }
  void freed() { freed_ = true; }
  // Only freeing among unequal sets excuses a pool that has room from serving.
  bool mayBeFragmented() const { return freed_ && mixed_; }

 private:
  bool freed_ = false;
  bool mixed_ = false;
  std::optional<SetRequest> kind_;
};

// Whether VkDescriptorSetVariableDescriptorCountAllocateInfo is chained: not when there is nothing to say.
bool passesCounts(const std::vector<Layout>& layouts, const Batch& batch);

}  // namespace descry
