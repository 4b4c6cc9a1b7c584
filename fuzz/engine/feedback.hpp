// Guidance with no instrumentation: each remarkable thing about an input, or about the driver's answers to it, sets
// one of libFuzzer's extra counters.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "program/answer.hpp"
#include "rules/finding.hpp"

namespace descry::fuzz {

constexpr size_t kCounters = 1 << 15;

class Feedback {
 public:
  // Whoever owns the counters clears them between inputs.
  explicit Feedback(std::span<uint8_t, kCounters> counters) : counters_(counters) {}

  void noteAnswer(uint32_t rule, const Layout& layout, const Answer& answer);
  void noteResult(const Case& c, const CaseResult& result);
  // Whether a counter has been set for the first time since the last call. libFuzzer keeps exactly those inputs.
  bool takeNovelty() { return std::exchange(novel_, false); }

 private:
  void noteLayout(const Layout& layout);
  void noteAllocation(const Case& c);

  template <typename... Parts>
  void mark(std::string_view family, Parts... parts);

  std::span<uint8_t, kCounters> counters_;
  std::bitset<kCounters> seen_;
  bool novel_ = false;
};

}  // namespace descry::fuzz
