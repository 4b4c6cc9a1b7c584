// The record of what was done, and the check that it broke. It means the same on any driver.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/program/check.hpp"
#include "model/program/operation.hpp"

namespace descry {

struct Program {
  Profile profile;
  std::vector<Operation> operations;
  Check check;  // None: the last operation must come to its end.
  // What the check takes for granted of the device, beyond what makes the operations valid.
  FeatureSet features;
  uint32_t apiMinor = 0;
  bool withinLimits = false;  // The layouts fit the device's limits.
  uint32_t rounds = 1;        // Damage may take many calls to show.

  bool operator==(const Program&) const = default;
};

// The operations that the check depends on: those that it names, the objects that they use, all that happened to
// their pools and sets, and commandsBefore().
Program slice(const Program& program);
// The same with `operations` in place of its own, which saves copying a whole record.
Program slice(const Program& program, std::span<const Operation> operations);
// What a correct driver needs of those, and `others`. A call must return whatever became of its pool, so without a
// check that is left out.
Program sliceWith(const Program& program, std::span<const Ref> others);
// If the check is about a command, or the program ends in one: those before it in its command buffer.
std::vector<Ref> commandsBefore(std::span<const Operation> operations, const Check& check);

// With the operations of `later` after its own. Neither has a check.
Program followedBy(Program program, const Program& later);
// With `replacement` wherever it passes `layout`.
Program withLayout(Program program, const Layout& layout, const Layout& replacement);

// Whether a later operation than this one needs what it made, other than to destroy it.
bool isUsed(std::span<const Operation> operations, Ref ref);
// The layout that a query or a creation passes, or that another operation is about. Null when there is none.
const Layout* layoutOf(std::span<const Operation> operations, const Operation& operation);
const Layout& layoutOf(std::span<const Operation> operations, SetRef set);
// Of a pipeline layout, with the reader's if it has that.
std::vector<const Layout*> setLayoutsOf(std::span<const Operation> operations, const op::CreatePipelineLayout& create);
std::vector<const Layout*> setLayoutsAt(std::span<const Operation> operations, Ref pipelineLayout);
SetLayouts copiesOf(std::span<const Layout* const> layouts);
// The op::Begin that a command belongs to, or kNoRef.
Ref commandBufferOf(const Operation& operation);
// The creation of the set's layout, and the set's variable count.
SetRequest requestOf(std::span<const Operation> operations, SetRef set);

}  // namespace descry
