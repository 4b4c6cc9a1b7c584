// What the parts of descry-bench share.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "worker/environment.hpp"

namespace descry::bench {

struct Figure {
  enum class Goal { None, AtMost, AtLeast };

  bool isMet() const { return goal == Goal::AtMost ? value <= target : goal == Goal::None || value >= target; }

  std::string name;
  double value = 0;
  std::string unit;
  Goal goal = Goal::None;
  double target = 0;
  std::vector<double> rounds;  // In order of size, if the value is their median.
};

using Figures = std::vector<Figure>;

struct Setup {
  std::vector<DriverChoice> drivers;  // All get the full runs, and the first gets the rest.
  size_t rounds = 3;
  std::string corpus;  // A mature one for the query target. Without it, one is grown.
  std::filesystem::path scratch;
};

struct Measure {
  std::string_view name;
  void (*take)(const Setup&, Figures&);
};

std::span<const Measure> measures();

// The rules that are about the query.
std::vector<std::string> queryRules();

constexpr std::string_view kInnerLoopsArgument = "--inner-loops";
constexpr const char* kBareLoop = "bare loop";
constexpr const char* kCallsOfAllRules = "calls of all rules";
// Google Benchmark's main, on the driver that the environment names.
int runInnerLoops(int argc, char** argv);

}  // namespace descry::bench
