// The commands of one command buffer, beside a model of what is bound where, which says what each reading must give.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "rules/contents.hpp"
#include "rules/plan.hpp"

namespace descry {

// For each set number of a pipeline layout: whether it has the layout under test, or an empty one.
using Slots = std::vector<bool>;

// Whether the device allows such a pipeline layout.
bool fits(const Slots& slots, const Layout& layout, const Capabilities& device);
constexpr std::string_view kBeyondAPipelineLayout =
    "the layout is beyond the limits of a pipeline layout, so no shader can read it";
// Ends the rule unless the device takes commands. Returns false when it has a finding in place of a read.
bool mayRead(Probe& probe);

class Series {
 public:
  // `handles` has one for each set of `contents`, unless that is pushed. `layout` is the creation of theirs.
  Series(Probe& probe, Allocations& allocations, const Contents& contents, std::span<const SetRef> handles,
         const Slots& slots, Ref layout);

  // Sets of the model, at consecutive numbers. Each `shift` above 0 gives other dynamic offsets.
  void bind(uint32_t firstSet, const std::vector<size_t>& sets, uint32_t shift = 0);
  // The writes were made to the model's only set.
  void push(op::Push push);
  // Reads a sample of the binding, and expects what the model holds now.
  void read(uint32_t setNumber, size_t binding);
  // The model has these already.
  void updateBeforeSubmit(op::Update update);

  // Runs the commands, and reports the first reading that differs.
  bool verify(std::string_view symptom, std::string_view after);

 private:
  struct Bound {
    size_t set = 0;
    std::vector<uint32_t> offsets;
  };
  struct Expected {
    uint32_t setNumber;
    Spot spot;
    Content content;
    uint32_t offset;
  };

  Probe& probe_;
  Allocations& allocations_;
  const Contents& contents_;
  std::span<const SetRef> handles_;
  op::Read read_;
  std::vector<Bound> bound_;
  std::vector<Expected> expected_;
};

}  // namespace descry
