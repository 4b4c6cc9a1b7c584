// Two or three sets of one layout with every descriptor written: what most rules on using a layout start from.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/probe/series.hpp"

namespace descry {

// Pipelines take milliseconds to compile, so a rule reads a share of the cases, and most of those only briefly.
enum class Depth : uint8_t { None, Brief, Full };
// Of the sampled cases a rule gets one in so many, by the pipelines that it needs.
enum Share : uint8_t { kEveryCase = 1, kSamePipelines = 4, kOwnPipelines = 16, kManyPipelines = 32, kDraws = 64 };
Depth depthFor(const Probe& probe, const Case& c, Share share);
// Whether any rule may read the case.
bool mayBeRead(const Case& c, const Settings& settings);
// The bindings to read: a sample of them, or for a brief reading one.
std::vector<size_t> bindingsToRead(const Layout& sorted, Depth depth);

class FilledSets : public Scene {
 public:
  // For each layout of the case that a shader can read and that `wanted` accepts.
  static void forEach(Probe& probe, const Case& c, Share share, bool (*wanted)(const Layout&),
                      void (*check)(FilledSets&));

  // As a pipeline layout has it: for a host-only layout, the one that it is copied into.
  uint32_t layout() const { return layout_; }
  const std::vector<Binding>& bindings() const { return contents().layoutOf(0).bindings; }
  bool isInBuffer() const { return layoutAt(0).has(kDescriptorBuffer); }
  TypeList writableTypes(size_t binding) const { return contents().writableTypes(0, binding); }
  // What a copy does to immutable samplers is for one rule to say.
  bool takesCopies(size_t binding) const {
    return !writableTypes(binding).empty() && !bindings()[binding].hasImmutableSamplers();
  }
  size_t setCount() const { return counts_.size(); }
  // More sets like these, of a layout of their own that is defined alike. Gives the layout, and the first set.
  std::pair<uint32_t, size_t> addTwins();

  // The bindings that verify() reads.
  const std::vector<size_t>& watched() const { return watched_; }
  void watch(size_t binding);
  // Watches up to three that the rule is about, and gives them. A brief reading has one, and watches no other.
  std::vector<size_t> focusOn(const std::function<bool(const Binding&)>& matters);
  // Writes from the last element of the first binding of a run, through any whole one, into the last. Gives the count.
  uint32_t writeAcross(const std::vector<size_t>& run);

  // It goes to the stages of the watched bindings. Nothing when the device allows no such pipeline layout.
  std::optional<Series> series(const Slots& slots);
  Series series() { return series({layout_}).value(); }
  // Reads the watched bindings of each set, and reports the first difference.
  bool verify(std::string_view symptom, std::string_view after, std::vector<Update> beforeSubmit = {});

 private:
  FilledSets(Probe& probe, const Case& plan, std::vector<uint32_t> counts, Depth depth);

  const std::vector<uint32_t> counts_;
  uint32_t layout_ = 0;
  std::vector<size_t> watched_;
};

template <void (*Check)(FilledSets&), bool (*Wanted)(const Layout&), Share OneIn>
void onFilledSets(Probe& probe, const Case& c) {
  FilledSets::forEach(probe, c, OneIn, Wanted, Check);
}
// The properties of such a rule.
constexpr uint32_t kOnFilledSets = Rule::kAllocates | Rule::kShaders;

inline bool anyLayout(const Layout&) { return true; }
inline bool inPools(const Layout& layout) { return layout.isAllocatable(); }
inline bool inBuffers(const Layout& layout) { return !layout.isAllocatable(); }
// Whether a readable binding is of that kind.
template <bool (*Matters)(const Binding&), bool (*Home)(const Layout&) = inPools>
bool with(const Layout& layout) {
  for (const Binding& b : layout.bindings)
    if (Matters(b) && isReadable(b, layout.flags)) return Home(layout);
  return false;
}

// The first run of bindings, by rank, that one update may cover. Empty bindings in between are passed over.
std::vector<size_t> consecutiveRun(const Layout& sorted);
// A small layout that may stand beside `layout` in a pipeline layout, with dynamic buffers where those can be.
Layout neighbourOf(const Layout& layout);

// Checks that several rules share.
void checkCapacity(FilledSets& sets);
void checkRoundTrip(FilledSets& sets);
void checkTemplates(FilledSets& sets);
void checkAfterBind(FilledSets& sets);
void checkSetNumbers(FilledSets& sets);
void checkBindingAgain(FilledSets& sets);

// The plainest case that a shader can read.
Case trivialRead();
// Reads it. False when the dispatch completes and does nothing.
bool runsTrivialDispatch(Probe& probe, const Case& trivial);

}  // namespace descry
