// A slice leaves out what a correct driver would not remember. A broken one may, so that too is tried.
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "bugs/edits.hpp"
#include "bugs/reduce.hpp"

namespace descry {

Program reduceProgram(Program whole, const std::function<bool(const Program&)>& stillHolds) {
  if (whole.operations.empty()) return whole;
  Program best = sliceWith(whole, {});
  if (stillHolds(best)) return best;

  std::vector<Ref> others = commandsBefore(whole.operations, whole.check);
  best = sliceWith(whole, others);
  if (others.empty() || !stillHolds(best)) {
    others.resize(whole.operations.size());
    std::iota(others.begin(), others.end(), 0);
    best = sliceWith(whole, others);
    if (!stillHolds(best)) return slice(whole);
  }
  forEachChunk(others.size(), [&](Chunk chunk) {
    std::vector<Ref> fewer = others;
    chunk.eraseFrom(fewer);
    Program candidate = sliceWith(whole, fewer);
    if (candidate != best && !stillHolds(candidate)) return false;
    best = std::move(candidate);
    others = std::move(fewer);
    return true;
  });
  return best;
}

}  // namespace descry
