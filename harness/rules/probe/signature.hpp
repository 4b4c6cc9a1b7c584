// When two findings are the same. Grouping, reducing, drafting expectations and the fuzzer all go by this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "rules/probe/finding.hpp"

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
// "libdriver.so+0x10"
std::string textOf(const Frame& frame);
// A line for each, such as "/lib/libdriver.so(+0x10)".
std::string backtraceOf(const Finding& finding);
// Of a crash: from the first module that is not a system library, for as long as they stay in it.
std::vector<Frame> framesOf(const Finding& finding);
// Whether it crashed in code that lies in no module, while the device had work.
bool crashedInShader(const Finding& finding);
constexpr size_t kSiteFrames = 3;
// The first of those, which say where it happened. They hold for one build, so no key or expectation holds them.
std::string siteOf(const Finding& finding);
// The same for two deaths that are one bug: their site, or without one their call and how it ended.
std::string siteOrCallOf(const Finding& death);

// Those of a stored finding may come from another build.
enum class Frames : uint8_t { Compare, Ignore };
// Whether `finding` is `like` again: at the same frames where both have them, and no warning in place of a failure.
bool repeats(const Finding& finding, const Finding& like, Frames where = Frames::Compare);

}  // namespace descry
