// The commands of one command buffer, beside a model of what is bound where, which says what each reading must give.
// It makes no reading whose result would be undefined.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "model/usage/bound_sets.hpp"
#include "rules/probe/scene.hpp"

namespace descry {

// For each set number of a pipeline layout, one of the scene's layouts.
using Slots = std::vector<uint32_t>;
constexpr uint32_t kEmptySlot = UINT32_MAX;

constexpr std::string_view kBeyondAPipelineLayout =
    "the layout is beyond the limits of a pipeline layout, so no shader can read it";
// Ends the rule unless the device takes commands. Returns false when it has a finding in place of a read.
bool mayRead(Probe& probe);

// The stage that reads a binding, unless a rule asks for another.
uint32_t usualStageOf(const Binding& binding);

class Series {
 public:
  struct Pushed {
    size_t binding;
    uint32_t element;
    uint32_t count;
    Type type;
    Filling filling = Filling::Resource;
  };

  explicit Series(Scene& scene) : scene_(scene) {}

  // Later commands have this pipeline layout. False, and no change, when the device allows no such layout.
  bool use(const Slots& slots);

  // Sets of the model, at consecutive numbers. Each `shift` above 0 gives other dynamic offsets.
  void bind(uint32_t firstSet, const std::vector<size_t>& sets, uint32_t shift = 0);
  void bindSamplers(uint32_t setNumber);
  // At other addresses, so that all offsets have to be set again. A `pair` of sets then has one offset.
  void bindBuffers(const std::vector<size_t>& pair = {});
  void push(uint32_t setNumber, const std::vector<Pushed>& writes, std::optional<Packing> packing = {});
  // Why nothing of a binding was read. The last three are limits of the suite's shaders.
  enum class Unread : uint8_t { Invisible, Unbound, Undefined, OnlyInCompute, OtherKind, TooMany };
  // Reads a sample of the binding, and expects what the model holds now.
  std::optional<Unread> read(uint32_t setNumber, size_t binding, Access access = Access::Load);
  // Names the commands that follow, for lossAt().
  void setCommand(size_t name) { model_.command = name; }
  std::optional<BoundSets::Loss> lossAt(uint32_t setNumber) const {
    return model_.lossAt({setNumber, layout_, stages});
  }
  // The model has these already.
  void updateBeforeSubmit(Update update) {
    if (!update.empty()) late_.push_back(std::move(update));
  }
  void setDestroyEarly(DestroyEarly destroyEarly) { destroyEarly_ = destroyEarly; }

  // Runs the commands, and reports the first reading that differs.
  bool verify(std::string_view symptom, std::string_view after);

  // Of later commands. Binding and pushing go to the bind points of all these, and one of them reads.
  uint32_t stages = kComputeStage;
  Spelling spelling = Spelling::Usual;  // Where the command has it.
  bool evenUnread = false;              // The commands are made even if none of them is a reading.

 private:
  struct Bound {
    size_t set = 0;
    std::vector<uint32_t> offsets;
  };
  struct Expected {
    Reading reading;
    Spot spot;
    uint32_t value;
    uint32_t offset;
  };

  // One for each bind point, or one for both where the command can do that.
  std::vector<SetSlot> targets(Verb verb, uint32_t setNumber, bool together = true);
  // Where no shader runs, a pipeline shows little for its cost. So only one brief reading in so many has any.
  static constexpr uint32_t kIdleShaders = 7;
  static constexpr uint32_t kIdleShadersWhenFuzzing = 127;
  bool skipsShaders() const;
  // Gives the submission. Its reads are those that came before any command that was left out.
  Ref run(std::vector<Ref>& reads);
  void noteBound(const SetSlot& to, Bound bound);
  std::optional<size_t> setAt(SetSlot to, uint32_t stage) const;
  std::vector<uint32_t> offsetsFor(size_t set, uint32_t shift, size_t before) const;
  std::string describe(const Expected& expected) const;

  Scene& scene_;
  // The set layouts of each pipeline layout. Until they are run, commands name those by their index here.
  std::vector<std::vector<Ref>> layouts_;
  std::vector<std::variant<op::Bind, op::BindBuffers, Pushes, Reading>> commands_;
  std::vector<Update> late_;
  DestroyEarly destroyEarly_ = DestroyEarly::None;
  uint32_t layout_ = 0;
  uint32_t turn_ = 0;
  BoundSets model_;
  std::vector<Bound> bound_;
  std::vector<Expected> expected_;
};

// The usual one, and the others that the device has for the command.
std::vector<Spelling> spellingsOf(const Capabilities& device, Verb verb);
// The symptom with the spelling's name after it, unless that is the usual one.
std::string spelled(std::string_view symptom, Spelling spelling);

}  // namespace descry
