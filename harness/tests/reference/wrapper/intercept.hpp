// For a list of commands, each of which has a function of its own name that stands in for the real driver's.
#pragma once

#include <vulkan/vulkan_core.h>

// A driver gives all of its devices the same commands.
#define DECLARE_REAL(command) PFN_##command real_##command = nullptr;

// In a function that is given the `name` of a command and the `real` one.
#define RETURN_STAND_IN(command)                            \
  if (name == #command) {                                   \
    real_##command = reinterpret_cast<PFN_##command>(real); \
    return reinterpret_cast<PFN_vkVoidFunction>(command);   \
  }
