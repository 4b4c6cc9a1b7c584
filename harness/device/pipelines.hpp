// The calls that make pipeline layouts and pipelines.
#pragma once

#include "device/caller.hpp"

namespace descry {

void make(Caller& c, const op::CreatePipelineLayout& create);
void make(Caller& c, const op::CreatePipeline& create);

}  // namespace descry
