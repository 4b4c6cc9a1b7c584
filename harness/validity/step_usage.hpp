// What a case's steps mean, and their valid usage as far as it does not depend on the steps before.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "validity/use_usage.hpp"

namespace descry {

// The layouts of the pipeline layout that commands have until a step chooses another: all of the case's.
std::vector<uint32_t> firstPipelineLayout(const Case& c);

// The step with what it leaves open filled in. `layouts` are those of the pipeline layout in use.
Step completed(Step step, const Case& c, const std::vector<uint32_t>& layouts);
Verb verbOf(const Step& step, bool inBuffers);
Violations violationsOf(const Step& step, const Case& c, const std::vector<uint32_t>& layouts,
                        const Capabilities& device);

struct InvalidStep {
  Violations violations;          // None: all are valid.
  size_t index = 0;               // Past the last step for the pipeline layout of `pipeline = true`.
  std::vector<uint32_t> layouts;  // Of the pipeline layout in use.
};
InvalidStep firstInvalidStep(const Case& c, const Capabilities& device);

}  // namespace descry
