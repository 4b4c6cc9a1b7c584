// What became of one case.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "rules/probe/finding.hpp"

namespace descry {

// Ordered so that the greater of two verdicts is the one that stands.
enum class Verdict : uint8_t {
  Unselected,
  NotApplicable,
  Checked,
  Inconclusive,
  // Reports count these three as not run.
  NeedsLayer,
  Skipped,   // An expectation's `skip` left out a call.
  CutShort,  // Crashes left out a call, or ended the run.
};

struct RuleResult {
  Verdict verdict = Verdict::Unselected;
  std::string reason;    // Why it was inconclusive or not run, or the remarkable reason why it did not apply.
  bool checked = false;  // Some check was evaluated, whatever was left out after it.
};

// What a device says of one layout, for `descry limits`.
struct Measurement {
  Layout layout;  // With numbers for its counts.
  bool supported = false;
  uint32_t binding = 0;             // The index of the one that was grown: the variable one, or else the largest.
  std::optional<uint32_t> max;      // As reported for this layout, or after a refusal for the smallest request.
  std::optional<uint32_t> largest;  // That the driver accepts.
  bool unbounded = false;           // The driver refused no count that could be asked about.
};

// A call that came back.
struct Survivor {
  std::string call;
  uint32_t rule = 0;
  TraitSet traits;

  bool operator==(const Survivor&) const = default;
};

// What became of a part of a user's case, where that is not simply what it says.
struct Note {
  // In rising order. The layouts of the last two do not count as working.
  enum class Kind : uint8_t { Changed, Untried, Broken };

  Kind kind = Kind::Changed;
  std::string text;
  std::string key;                 // Of the case file, if it is about that.
  std::optional<uint32_t> layout;  // If it is about just one.
  std::optional<size_t> step;      // Likewise.
  std::string where;               // file:line

  bool operator==(const Note&) const = default;
};
inline constexpr std::string_view kNoteKindNames[] = {"changed", "untried", "broken"};
constexpr std::string_view nameOf(Note::Kind kind) { return kNoteKindNames[static_cast<size_t>(kind)]; }

// How a case of the user's own fared as it was written.
struct Account {
  std::vector<uint64_t> layouts;  // A hash of each. None for a built-in case.
  bool bare = false;              // The case is one layout and nothing else.
  std::vector<Note> notes;

  void add(Note note) { addIfNew(notes, std::move(note)); }
  // Of one layout, or of the whole case.
  Note::Kind worst(std::optional<uint32_t> layout = {}) const {
    Note::Kind kind = Note::Kind::Changed;
    for (const Note& note : notes)
      if (!layout || !note.layout || note.layout == layout) kind = std::max(kind, note.kind);
    return kind;
  }
};

struct CaseResult {
  std::string name;
  std::string skip;               // Why the whole case was skipped.
  std::vector<RuleResult> rules;  // Parallel to allRules().
  uint32_t refusals = 0;
  TraitSet traits;  // Of the case, with its counts resolved.
  std::vector<Finding> findings;
  std::vector<std::string> reported;  // Of an invalid case: the VUIDs that the layer named.
  std::vector<Measurement> measurements;
  std::vector<Survivor> survivors;
  Account account;
};

}  // namespace descry
