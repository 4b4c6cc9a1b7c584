// What the standard library lacks.
#pragma once

#include <algorithm>
#include <functional>
#include <type_traits>
#include <utility>
#include <vector>

namespace descry {

// Bisects between a number for which `holds` does and one for which it does not, in either order, and asks about
// neither. Gives the number that holds at the boundary.
template <typename Number, typename Predicate>
Number bisect(Number yes, std::type_identity_t<Number> no, Predicate holds) {
  for (;;) {
    const Number lower = std::min(yes, no);
    const Number distance = std::max(yes, no) - lower;
    if (distance <= 1) return yes;
    const Number middle = lower + distance / 2;
    (holds(middle) ? yes : no) = middle;
  }
}

template <typename Range, typename Function>
auto mapped(const Range& range, Function function) {
  std::vector<std::decay_t<std::invoke_result_t<Function, decltype(*std::begin(range))>>> results;
  results.reserve(std::size(range));
  for (const auto& element : range) results.push_back(std::invoke(function, element));
  return results;
}

// For one description of a structure that serves both its reader and its writer.
template <typename Value, typename Plain>
concept MaybeConst = std::is_same_v<const Value, const Plain>;

template <typename Value>
void addIfNew(std::vector<Value>& values, std::type_identity_t<Value> value) {
  if (std::ranges::find(values, value) == values.end()) values.push_back(std::move(value));
}

}  // namespace descry
