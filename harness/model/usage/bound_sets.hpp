// What is bound where in a command buffer, by the rules of pipeline layout compatibility.
// Where those can be read in two ways, a set counts as disturbed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "model/program/arguments.hpp"

namespace descry {

class BoundSets {
 public:
  // `name` is what SetSlot::layout calls the pipeline layout. The last of `layouts` is the reader's.
  void add(uint32_t name, SetLayouts layouts) { layouts_[name] = std::move(layouts); }
  bool has(uint32_t name) const { return layouts_.contains(name); }
  const SetLayouts& layoutAt(uint32_t name) const { return layouts_.at(name); }

  // `what` is the caller's name for the set.
  void bind(const SetSlot& to, size_t what);
  void bindBuffers();
  bool hasBuffers() const { return buffers_; }
  // The set that a pipeline with that layout may read at that number.
  std::optional<size_t> at(const SetSlot& to) const;

  // Why there is none: nothing was bound, or a command has disturbed the set, or bound it under another layout.
  struct Loss {
    size_t command = 0;
    bool disturbed = false;
  };
  std::optional<Loss> lossAt(const SetSlot& to) const;

  size_t command = 0;  // The caller's name for the commands that follow.

 private:
  struct Slot {
    std::optional<size_t> what;
    std::optional<uint32_t> layout;
    std::optional<size_t> by;  // The command that bound a set here, or that took it away.
  };

  bool areCompatible(uint32_t a, uint32_t b, size_t setNumber) const;
  void bind(std::vector<Slot>& slots, const SetSlot& to, size_t what);
  void forget(bool inBuffers);
  void disturb(Slot& slot, std::optional<uint32_t> layout) const;

  std::map<uint32_t, SetLayouts> layouts_;
  std::array<std::vector<Slot>, 2> points_;  // Compute, and graphics.
  bool buffers_ = false;
};

}  // namespace descry
