// When two findings are the same. Grouping, reducing, drafting expectations and the fuzzer all go by this.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "rules/finding.hpp"

namespace descry {

struct Signature {
  // None for a call that crashes or fails, since that takes down every rule that makes it.
  std::optional<uint32_t> rule;
  Blame blame = Blame::Driver;
  Outcome outcome = Outcome::WrongAnswer;
  std::string symptom;
  std::string call;

  // "rule/symptom/call". Stored results hold it in the keys of their groups.
  std::string text() const;
  auto operator<=>(const Signature&) const = default;
};

Signature signatureOf(const Finding& finding);
// Where a crash happened: the first frames in the first module that is not a system library, as "module(+offset)".
// They hold for one build of a driver, so no key or expectation holds them.
std::vector<std::string> framesOf(const Finding& finding);

// Those of a stored finding may come from another build.
enum class Frames : uint8_t { Compare, Ignore };
// Whether `finding` is `like` again: at the same frames where both have them, and no warning in place of a failure.
bool repeats(const Finding& finding, const Finding& like, Frames where = Frames::Compare);

}  // namespace descry
