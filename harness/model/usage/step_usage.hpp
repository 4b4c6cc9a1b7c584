// What a case's steps mean. Each is valid if the operations that it stands for are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/program/lowering.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {

// The layouts of the pipeline layout that commands have until a step chooses another: all of the case's.
std::vector<uint32_t> firstPipelineLayout(const Case& c);

// The step with what it leaves open filled in. `layouts` are those of the pipeline layout in use.
Step completed(Step step, const Case& c, const std::vector<uint32_t>& layouts);
// The same, but one step for each binding where it has all of them.
std::vector<Step> partsOf(const Step& step, const Case& c, const std::vector<uint32_t>& layouts,
                          const Capabilities& device);
// Whether two completed writes or pushes, to one set of this layout, have a descriptor in common.
bool overlap(const Step& a, const Step& b, const Layout& layout);
inline Verb verbOf(const Step& step, bool inBuffers) {
  if (step.kind != Step::Kind::Push) return verbToBind(step.sets.size(), inBuffers);
  return step.templated ? Verb::PushWithTemplate : Verb::Push;
}

// Follows a case's steps, and with them the pipeline layout in use.
class StepUsage : Sink {
 public:
  StepUsage(const Case& c, const Capabilities& device);

  void use(std::vector<uint32_t> layouts);
  const std::vector<uint32_t>& inUse() const { return indices_; }
  Violations violationsOf(const Step& step);

 private:
  Ref add(Operation operation) override;
  std::span<const Operation> operations() const override { return operations_; }

  const Case& case_;
  const Capabilities& device_;
  std::vector<uint32_t> indices_;
  // The creation of each layout at its own index, then the pool, its allocation, and the pipeline layout in use.
  std::vector<Operation> operations_;
  std::optional<Violations> ofPipelineLayout_;  // Worked out for the first command.
  Violations found_;
};

struct InvalidStep {
  Violations violations;          // None: all are valid.
  size_t index = 0;               // Past the last step for the pipeline layout of `pipeline = true`.
  std::vector<uint32_t> layouts;  // Of the pipeline layout in use.
};
InvalidStep firstInvalidStep(const Case& c, const Capabilities& device);

}  // namespace descry
