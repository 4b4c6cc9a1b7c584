// After the magic come LEB128 numbers, in the order of transfer(). Descriptor types and flags have Vulkan's values and
// features their names, so that the suite's own lists may change. The enums of case/ may only grow at their ends.
#include "mutator/input.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/case/case_text.hpp"
#include "model/case/names.hpp"

namespace descry::fuzz {
namespace {

constexpr std::string_view kMagic = "DSCY";
// The second adds the steps that use sets, and `pipeline`. A case with neither is still written as the first.
constexpr uint32_t kNewestVersion = 2;

class Writer {
 public:
  template <typename Value>
  void number(const Value& value, Value = {}) {
    auto rest = static_cast<uint32_t>(value);
    for (; rest >= 0x80; rest >>= 7) bytes += static_cast<char>(rest | 0x80);
    bytes += static_cast<char>(rest);
  }
  void flags(uint32_t value, const Vocabulary&) { number(value); }
  // Nearly every binding has all stages, which this makes one byte.
  void stages(uint32_t value) { number(value == kAllStages ? 0 : value + 1); }
  void type(Type value) { number(factsOf(value).value); }
  void types(const TypeList& values) {
    list(values, 0, [&](Type value) { type(value); });
  }
  void features(const FeatureSet& set) {
    std::vector<std::string_view> names;
    for (const Name& name : kFeatureNames.names)
      if (set.has(static_cast<Feature>(name.value))) names.push_back(name.text);
    list(names, 0, [&](std::string_view name) {
      number(name.size());
      bytes += name;
    });
  }
  template <typename List, typename Each>
  void list(const List& values, size_t, Each each) {
    number(values.size());
    for (const auto& value : values) each(value);
  }
  template <typename Each>
  void optional(const std::optional<Pool>& pool, Each each) {
    number(pool.has_value());
    if (pool) each(*pool);
  }

  std::string bytes{kMagic};
};

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  bool endedWell() const { return good_ && rest_.empty(); }

  template <typename Value>
  void number(Value& value, Value highest = static_cast<Value>(UINT32_MAX)) {
    value = static_cast<Value>(next(static_cast<uint32_t>(highest)));
  }
  void flags(uint32_t& value, const Vocabulary& names) {
    value = next();
    requireNamed(value, names);
  }
  void stages(uint32_t& value) {
    const uint32_t stored = next(kAllStages);
    value = stored == 0 ? kAllStages : stored - 1;
    if (stored != 0) requireNamed(value, kStageNames);
  }
  void type(Type& value) {
    const auto* found = std::ranges::find(kTypes, next(), &TypeFacts::value);
    if (require(found != std::end(kTypes))) value = found->type;
  }
  void types(TypeList& values) {
    for (uint32_t left = next(TypeList::kCapacity); left > 0; --left) {
      Type value{};
      type(value);
      values.add(value);
    }
  }
  void features(FeatureSet& set) {
    for (uint32_t left = next(kFeatureCount); left > 0; --left) {
      const uint32_t size = next();
      if (!require(size <= rest_.size())) return;
      const std::optional<uint32_t> feature = kFeatureNames.find(rest_.substr(0, size));
      rest_.remove_prefix(size);
      if (require(feature.has_value())) set.set(static_cast<Feature>(*feature));
    }
  }
  template <typename Value, typename Each>
  void list(std::vector<Value>& values, size_t longest, Each each) {
    // Each element takes a byte at least, so a false length cannot cost memory.
    values.resize(next(static_cast<uint32_t>(std::min(longest, rest_.size()))));
    for (Value& value : values) each(value);
  }
  template <typename Each>
  void optional(std::optional<Pool>& pool, Each each) {
    if (next(1) != 0) each(pool.emplace());
  }

 private:
  bool require(bool condition) { return good_ = good_ && condition; }

  void requireNamed(uint32_t bits, const Vocabulary& names) {
    for (const Name& name : names.names)
      if ((name.value & (name.value - 1)) == 0) bits &= ~name.value;
    require(bits == 0);
  }

  uint32_t next(uint32_t highest = UINT32_MAX) {
    uint64_t value = 0;
    for (unsigned shift = 0; require(!rest_.empty() && shift < 35); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) break;
    }
    return require(value <= highest) ? static_cast<uint32_t>(value) : 0;
  }

  std::string_view rest_;
  bool good_ = true;
};

void transferLayout(auto& io, auto& layout) {
  io.flags(layout.flags, kLayoutFlagNames);
  auto& encoding = layout.encoding;
  io.number(encoding.flags, Encoding::Flags::Short);
  io.number(encoding.lists, Encoding::Lists::Absent);
  for (auto* on : {&encoding.listsFirst, &encoding.khr, &encoding.unchained, &encoding.strayPointers}) io.number(*on);
  io.list(layout.bindings, kMaxBindings, [&](auto& b) {
    io.number(b.binding);
    io.type(b.type);
    io.number(b.count);
    io.stages(b.stages);
    io.flags(b.flags, kBindingFlagNames);
    io.number(b.samplers, Samplers::Equal);
    io.types(b.mutableTypes);
  });
}

void transferPool(auto& io, auto& pool) {
  io.flags(pool.flags, kPoolFlagNames);
  io.number(pool.maxSets);
  io.number(pool.inlineBindings);
  io.number(pool.shortLists);
  io.list(pool.sizes, kMaxSets, [&](auto& size) {
    io.type(size.type);
    io.number(size.count);
    io.types(size.mutableTypes);
  });
}

void transferUse(auto& io, auto& step) {
  for (auto* at : {&step.to, &step.from})
    for (auto* part : {&at->set, &at->binding, &at->element}) io.number(*part);
  io.number(step.count);
  io.type(step.type);
  io.number(step.filling, Filling::WholeSize);
  for (auto* on : {&step.templated, &step.joined}) io.number(*on);
  io.number(step.stages);
  io.number(step.spelling, Spelling::Maintenance6Core);
  io.number(step.shift);
  for (auto* on : {&step.whole, &step.repeats}) io.number(*on);
  io.number(step.padding);
  io.number(step.access, Access::Length);
  io.number(step.destroyEarly, DestroyEarly::PipelineLayouts);
}

// One description serves both directions, so they cannot drift apart.
void transfer(auto& io, auto& c, uint32_t& version) {
  io.number(version, kNewestVersion);
  io.features(c.profile.without);
  io.number(c.profile.apiMinor, Profile::kNewest);
  for (auto* on : {&c.profile.valve, &c.profile.robust, &c.costly, &c.poolStyle.split}) io.number(*on);
  io.list(c.layouts, kMaxLayouts, [&](auto& layout) { transferLayout(io, layout); });
  io.number(c.batch.counts, Batch::Counts::Long);
  io.list(c.batch.sets, kMaxSets, [&](auto& set) {
    io.number(set.layout);
    io.number(set.count);
  });
  io.flags(c.poolStyle.flags, kPoolFlagNames);
  io.number(c.poolStyle.lists, PoolStyle::Lists::Absent);
  io.optional(c.pool, [&](auto& pool) { transferPool(io, pool); });
  io.list(c.steps, kMaxSets, [&](auto& step) {
    io.number(step.kind, version > 1 ? Step::Kind::Submit : Step::Kind::Reset);
    io.number(step.pool, kMaxPools - 1);
    io.list(step.sets, kMaxSets, [&](auto& set) { io.number(set); });
    if (step.usesSets()) transferUse(io, step);
  });
  if (version > 1) io.number(c.pipeline);
}

bool refersOnlyToItself(const Case& c) {
  return std::ranges::all_of(c.batch.sets, [&](const SetRequest& set) { return set.layout < c.layouts.size(); }) &&
         std::ranges::all_of(c.steps, [&](const Step& step) { return isWellFormed(step, c); });
}

}  // namespace

std::string encode(const Case& c) {
  Writer writer;
  uint32_t version = c.pipeline || c.usesSets() ? 2 : 1;
  transfer(writer, c, version);
  return std::move(writer.bytes);
}

std::optional<Case> decode(std::string_view bytes) {
  if (!bytes.starts_with(kMagic) || bytes.size() > kMaxInputBytes) return std::nullopt;
  Reader reader(bytes.substr(kMagic.size()));
  Case c;
  uint32_t version = 0;
  transfer(reader, c, version);
  if (version == 0 || !reader.endedWell() || c.layouts.empty() || !refersOnlyToItself(c)) return std::nullopt;
  return c;
}

}  // namespace descry::fuzz
