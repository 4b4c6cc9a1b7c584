// A slice leaves out what a correct driver would not remember. A broken one may, so that too is tried.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <utility>
#include <variant>
#include <vector>

#include "reduce/edits.hpp"
#include "reduce/reduce.hpp"

namespace descry {
namespace {

bool isReading(const op::Command& command) { return std::holds_alternative<op::Reading>(command); }

// Without the readings of the chunk, and the bindings that then are replaced unread.
void dropReadings(op::Read& read, Chunk chunk) {
  std::vector<op::Command> kept;
  for (uint32_t index = 0; op::Command & command : read.commands) {
    const bool dropped = isReading(command) && chunk.holds(index);
    index += isReading(command) ? 1 : 0;
    const auto* bind = std::get_if<op::Bind>(&command);
    if (bind && !kept.empty() && replaces(*bind, kept.back())) kept.pop_back();
    if (!dropped) kept.push_back(std::move(command));
  }
  read.commands = std::move(kept);
}

// Most readings are innocent. The last one stays if it is what the check is about.
Program withFewerReadings(Program program, const std::function<bool(const Program&)>& stillHolds) {
  const auto* read = program.operations.back().as<op::Read>();
  const auto readings = static_cast<size_t>(read ? std::ranges::count_if(read->commands, isReading) : 0);
  forEachChunk(readings - (readings > 0 && !program.check.empty() ? 1 : 0), [&](Chunk chunk) {
    Program candidate = program;
    dropReadings(std::get<op::Read>(candidate.operations.back().what), chunk);
    for (Token& token : candidate.check)
      if (token.kind == Token::Kind::Value) token.number -= chunk.end - chunk.begin;
    if (!stillHolds(candidate)) return false;
    program = std::move(candidate);
    return true;
  });
  return program;
}

}  // namespace

Program reduceProgram(Program whole, const std::function<bool(const Program&)>& stillHolds) {
  if (whole.operations.empty()) return whole;
  Program best = sliceWith(whole, {});
  if (stillHolds(best)) return withFewerReadings(best, stillHolds);
  for (Operation& operation : whole.operations)
    if (auto* read = std::get_if<op::Read>(&operation.what)) read->series = true;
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
