// A finding in a file: as a target reports it, and as the campaign keeps it after triage.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/probe/settings.hpp"

namespace descry::fuzz {

constexpr std::string_view kRecordExtension = ".finding";

// The symptom of a target's death, until a watched worker has died of the same input.
constexpr std::string_view kUnexplainedDeath = "target_ended";
constexpr const char* kKnownToBeFatal = "known to end the process";

struct Record {
  enum class State : uint8_t {
    Reported,    // Awaits triage.
    Confirmed,   // Came back in a fresh process.
    Flaky,       // Did not always.
    Excused,     // Time or memory ran out on a very large request. No bug, but not worth repeating.
    Gone,        // Was confirmed in an earlier campaign, and the driver no longer shows it.
    Unrepeated,  // Never came back, so its input may be innocent.
  };

  Finding finding;
  Case input;  // Shows the finding when it is run.
  State state = State::Reported;
  TraitSet core;           // The traits that no experiment could take away.
  RuleSet rules;           // In which a crash has been seen.
  std::string reproducer;  // What became of the C program.

  // Whether `other` looks like another sighting of this.
  bool covers(const Finding& other) const;
  // The calls to leave out for it, if it ends a process.
  std::optional<KnownCrash> crash() const;
};

inline constexpr std::string_view kStateNames[] = {"reported", "confirmed", "flaky", "excused", "gone", "unrepeated"};
constexpr std::string_view nameOf(Record::State state) { return kStateNames[static_cast<size_t>(state)]; }

// A hash of its signature.
uint64_t kindOf(const Finding& finding);

std::string textOf(const Record& record);
// Throws InputError.
Record parseRecord(std::string_view text, const std::string& file);
// Those of a folder, by path. Files that cannot be read are passed over.
std::vector<std::pair<std::filesystem::path, Record>> loadRecords(const std::filesystem::path& folder);

}  // namespace descry::fuzz
