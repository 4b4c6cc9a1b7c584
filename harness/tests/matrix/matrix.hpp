// The detection matrix: which rules catch which planted faults, and that no conformant personality is accused.
#pragma once

#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "worker/target.hpp"

namespace descry {

struct Trial {
  std::string name;
  std::string rule;  // That ought to catch the fault; empty for a personality.
  bool subtle = false;
  std::vector<std::string> environment;
  bool wrapped = false;
  bool hangs = false;
  bool fuzzed = false;  // A failure of any rule then catches it.

  std::set<std::string> caughtBy;
  std::set<std::string> warnedBy;
  std::string error;
  std::string remark;         // On findings of a campaign that did not count.
  std::vector<size_t> lines;  // Of each reproducer that was tried, unless it needs a shader.
  size_t reproducers = 0;
  double seconds = 0;

  bool isFault() const { return !rule.empty(); }
  bool passed() const;
};

// A campaign from an empty corpus: on a fault up to its first finding, and on a personality to the end.
void fuzzTrial(Trial& trial, const TargetOptions& target, double seconds);

// Compiles a reproducer. It must fail with the fault for the stated reason, pass without it, and accuse no personality.
std::string problemWith(const std::filesystem::path& source, const Trial& trial, const Finding& finding,
                        const Target& target, bool everyPersonality);
// Reduces a finding, unless the wrapped driver has it anyway. A problem with its reproducer becomes the trial's error.
void tryReproducer(Trial& trial, const Finding& finding, const Target& target, bool everyPersonality);
// Prints the matrix. Returns whether it is full. With `everyFault`, each rule must have caught something.
bool report(const std::vector<Trial>& trials, bool everyRule, bool everyFault);

}  // namespace descry
