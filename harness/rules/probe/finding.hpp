// What rules report.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/case/case.hpp"
#include "model/case/traits.hpp"
#include "model/program/program.hpp"
#include "os/crashes.hpp"

namespace descry {

using os::Frame;

enum class Level : uint8_t { Fail, Warn };
enum class Blame : uint8_t { Driver, Layer, Suite };
enum class Outcome : uint8_t { WrongAnswer, Crash, Timeout, Memory };

inline constexpr std::string_view kLevelNames[] = {"fail", "warn"};
inline constexpr std::string_view kBlameNames[] = {"driver", "layer", "suite"};
inline constexpr std::string_view kOutcomeNames[] = {"wrong_answer", "crash", "timeout", "memory"};
constexpr std::string_view nameOf(Level level) { return kLevelNames[static_cast<size_t>(level)]; }
constexpr std::string_view nameOf(Blame blame) { return kBlameNames[static_cast<size_t>(blame)]; }
constexpr std::string_view nameOf(Outcome outcome) { return kOutcomeNames[static_cast<size_t>(outcome)]; }

// The symptoms of a call that should have succeeded, in any rule.
constexpr const char* kCallFailed = "call_failed";
constexpr const char* kOutOfMemory = "out_of_memory";
constexpr const char* kNothingRuns = "nothing_runs";         // Of a dispatch that completes, and writes nothing.
constexpr const char* kDeviceLost = "VK_ERROR_DEVICE_LOST";  // Its outcome is a crash.
constexpr const char* kLaterCrash = "later_crash";           // Of a call that leaves damage behind.

struct Finding {
  uint32_t rule = 0;  // Its index in allRules().
  Level level = Level::Fail;
  Blame blame = Blame::Driver;
  Outcome outcome = Outcome::WrongAnswer;
  std::string symptom;  // Which of the rule's checks failed; a VUID for the layer's rules; a crash's signal.
  std::string call;     // The Vulkan call that crashed, or that the layer spoke of.
  Case subject;         // Exactly what showed it. Of two layouts that were compared, the odd one is first.
  TraitSet traits;
  std::string expected;
  std::string seen;
  std::string note;
  std::string output;  // The tail of the worker's stderr.
  std::vector<Frame> frames;
  std::optional<Program> program;  // The calls that showed it, when the driver is to blame.
  bool unsteady = false;           // It depends on timing, or on what the worker did before.
  bool heap = false;               // It reached outside a block of the guarded heap, or into a freed one.
  // Of a call that returns, but leaves damage behind: other calls that bring the crash about, if it takes any.
  std::optional<Program> aftermath;
  bool derived = true;              // It takes a layout or a call that the case does not spell out.
  std::optional<uint32_t> madeFor;  // Of a call that the layer spoke of: the rule that made it.
};

// Whether a small request has run out of memory. That fails a run only if it does so in every fresh process.
bool isShortage(const Finding& finding);
// Orders findings as examples: fewer bindings first, then fewer special things about them, then smaller numbers.
uint64_t sizeOf(const Finding& finding);
// One line with the layout, what was expected and what was seen.
std::string messageOf(const Finding& finding);

}  // namespace descry
