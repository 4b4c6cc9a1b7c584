// Counts that are only known on a device, such as "max + 1" or "maxPerSetDescriptors / 2".
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "model/case/limits.hpp"

namespace descry {

struct Count {
  enum class Base : uint8_t {
    Number,
    Limit,
    Max,         // The driver's maxVariableDescriptorCount for this binding.
    Largest,     // The largest count that the driver accepts, found by bisection.
    Rest,        // What the other bindings leave of maxPerSetDescriptors.
    StageLimit,  // The type's maxPerStageDescriptor* limit.
    SetLimit,    // The type's maxDescriptorSet* limit.
    Bound,       // In `allocate`: the layout's upper bound.
  };

  Base base = Base::Number;
  Limit limit = Limit::None;
  char operation = '+';
  uint64_t operand = 0;  // For a Number, the value itself.

  // Nothing when the result does not fit 32 bits. A quotient is rounded down to whole units.
  std::optional<uint32_t> apply(uint64_t baseValue, uint32_t unit) const;
  std::string text() const;
  bool dependsOnOthers() const { return base == Base::Max || base == Base::Largest || base == Base::Rest; }
  bool operator==(const Count&) const = default;
};

// Throws std::invalid_argument with the cause. `unit` is what the word "unit" stands for.
Count parseCount(std::string_view text, uint32_t unit);

}  // namespace descry
