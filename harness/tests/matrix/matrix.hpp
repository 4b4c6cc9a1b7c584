// The detection matrix: which rules catch which planted faults, and that no conformant personality is accused.
#pragma once

#include <set>
#include <string>
#include <vector>

namespace descry {

struct Trial {
  std::string name;
  std::string rule;  // That ought to catch the fault; empty for a personality.
  bool subtle = false;
  std::vector<std::string> environment;
  bool wrapped = false;
  bool hangs = false;

  std::set<std::string> caughtBy;
  std::set<std::string> warnedBy;
  std::string error;
  double seconds = 0;

  bool isFault() const { return !rule.empty(); }
  bool passed() const;
};

// Prints the matrix. Returns whether it is full. With `everyFault`, each rule must have caught something.
bool report(const std::vector<Trial>& trials, bool everyRule, bool everyFault);

}  // namespace descry
