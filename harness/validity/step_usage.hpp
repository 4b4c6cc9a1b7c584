// What a case's steps mean, and their valid usage as far as it does not depend on the steps before.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "validity/use_usage.hpp"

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
Verb verbOf(const Step& step, bool inBuffers);

// Follows a case's steps, and with them the pipeline layout in use.
class StepUsage {
 public:
  StepUsage(const Case& c, const Capabilities& device) : case_(c), device_(device) { use(firstPipelineLayout(c)); }

  void use(std::vector<uint32_t> layouts);
  const std::vector<uint32_t>& inUse() const { return indices_; }
  Violations violationsOf(const Step& step);

 private:
  Violations violationsOfCommand(const Step& step) const;

  const Case& case_;
  const Capabilities& device_;
  std::vector<uint32_t> indices_;
  // Both are worked out for the first command.
  SetLayouts layouts_;
  std::optional<Violations> ofLayouts_;
};

struct InvalidStep {
  Violations violations;          // None: all are valid.
  size_t index = 0;               // Past the last step for the pipeline layout of `pipeline = true`.
  std::vector<uint32_t> layouts;  // Of the pipeline layout in use.
};
InvalidStep firstInvalidStep(const Case& c, const Capabilities& device);

}  // namespace descry
