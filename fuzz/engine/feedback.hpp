// Guidance with no instrumentation: each remarkable thing about an input, or about the driver's answers to it, sets
// one of libFuzzer's extra counters.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "model/program/answer.hpp"
#include "rules/probe/case_result.hpp"

namespace descry::fuzz {

constexpr size_t kCounters = 1 << 15;

class Feedback {
 public:
  // Whoever owns the counters clears them between inputs.
  explicit Feedback(std::span<uint8_t, kCounters> counters) : counters_(counters) {}

  void noteAnswer(uint32_t rule, const Layout& layout, const Answer& answer);
  void noteResult(const Case& c, const CaseResult& result);
  // A program is known by what it comes to do, and less by its layouts.
  void noteOperation(const Operation& operation);
  void noteProgram(const CaseResult& result);

 private:
  void noteLayout(const Layout& layout);
  void noteAllocation(const Case& c);
  void noteWrites(const std::vector<Write>& writes, uint32_t way);
  void noteCommand(uint64_t kind, const SetSlot& to, bool templated);
  void noteRead(const Reading& reading);

  template <typename... Parts>
  void mark(std::string_view family, Parts... parts);

  std::span<uint8_t, kCounters> counters_;
  bool recorded_ = false;  // A command buffer waits for its submission.
  // What the last two commands that were no reads were like, and what the last applied to.
  std::array<uint64_t, 2> last_{};
  SetSlot at_;
  std::array<uint32_t, kTypeCount + 1>
      lastWay_{};  // In which descriptors of each type were changed; the last is for copies.
};

}  // namespace descry::fuzz
