// A slice leaves out what a correct driver would not remember. A broken one may, so that too is tried.
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "reduce/edits.hpp"
#include "reduce/reduce.hpp"

namespace descry {
namespace {

// Of a read that does not come to its end, most readings are innocent.
Program withFewerReadings(Program program, const std::function<bool(const Program&)>& stillHolds) {
  const auto* read = program.check.empty() ? program.operations.back().as<op::Read>() : nullptr;
  forEachChunk(read ? read->readings.size() : 0, [&](Chunk chunk) {
    Program candidate = program;
    std::vector<Reading>& readings = std::get<op::Read>(candidate.operations.back().what).readings;
    chunk.eraseFrom(readings);
    if (readings.empty()) return false;
    candidate = sliceWith(candidate, {});
    if (!stillHolds(candidate)) return false;
    program = std::move(candidate);
    return true;
  });
  return program;
}

}  // namespace

Program reduceProgram(const Program& whole, const std::function<bool(const Program&)>& stillHolds) {
  if (whole.operations.empty()) return whole;
  Program best = sliceWith(whole, {});
  if (stillHolds(best)) return withFewerReadings(best, stillHolds);
  std::vector<Ref> others(whole.operations.size());
  std::iota(others.begin(), others.end(), 0);
  best = sliceWith(whole, others);
  if (!stillHolds(best)) return slice(whole);
  forEachChunk(others.size(), [&](Chunk chunk) {
    std::vector<Ref> fewer = others;
    chunk.eraseFrom(fewer);
    Program candidate = sliceWith(whole, fewer);
    if (candidate != best && !stillHolds(candidate)) return false;
    best = std::move(candidate);
    others = std::move(fewer);
    return true;
  });
  return withFewerReadings(best, stillHolds);
}

}  // namespace descry
