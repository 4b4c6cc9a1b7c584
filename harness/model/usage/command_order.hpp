// Valid usage as far as it depends on the commands before, and the limits of what the runtime can do in one call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "model/program/operation.hpp"
#include "model/usage/bound_sets.hpp"

namespace descry {

class CommandOrder {
 public:
  // Takes the next operation, whose arguments are valid. Returns why it cannot come now, if it cannot.
  std::string_view follow(std::span<const Operation> earlier, const Operation& operation);

 private:
  std::string_view bind(std::span<const Operation> earlier, Verb verb, SetSlot to, size_t count);
  std::string_view read(std::span<const Operation> earlier, const Reading& reading);
  const SetLayouts& layoutsAt(std::span<const Operation> earlier, Ref pipelineLayout);
  std::string_view change(std::span<const Operation> earlier, Place first, uint32_t count);

  Ref commandBuffer_ = kNoRef;
  BoundSets bound_;
  std::vector<SetRef> sets_;  // That it has bound.
  bool invalidated_ = false;  // By an update of one of those.
  uint32_t reads_ = 0;
};

}  // namespace descry
