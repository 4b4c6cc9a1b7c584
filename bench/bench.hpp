// What the parts of descry-bench share.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runner/environment.hpp"

namespace descry::bench {

struct Figure {
  enum class Goal { None, AtMost, AtLeast };

  bool isMet() const { return goal == Goal::AtMost ? value <= target : goal == Goal::None || value >= target; }

  std::string name;
  double value = 0;
  std::string unit;
  Goal goal = Goal::None;
  double target = 0;
};

using Figures = std::vector<Figure>;

struct Setup {
  std::vector<DriverChoice> drivers;  // All get a full run, and the first gets the rest.
  std::string corpus;                 // A mature one for the query target. Without it, one is grown.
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
// Google Benchmark's main, on the driver that the environment names.
int runInnerLoops(int argc, char** argv);

}  // namespace descry::bench
