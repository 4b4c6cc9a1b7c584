// How each file puts its functions in the place of the real driver's commands.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace descry::reference::wrapper::blind {

// The command that `StandIn` replaces. A driver gives all of its devices the same ones.
template <auto StandIn>
inline decltype(StandIn) next = nullptr;

struct Lookup {
  template <auto StandIn>
  void hook(std::string_view hooked) {
    if (name != hooked) return;
    next<StandIn> = reinterpret_cast<decltype(StandIn)>(command);
    command = reinterpret_cast<PFN_vkVoidFunction>(StandIn);
  }

  std::string_view name;
  PFN_vkVoidFunction command;
};

// Each spelling of a command is its own instantiation, and so forwards to the same spelling.
enum class Spelling { Core, Khr };

void hookLayouts(Lookup& lookup);
void hookResources(Lookup& lookup);
void hookUpdates(Lookup& lookup);
void hookBinds(Lookup& lookup);
void hookPushes(Lookup& lookup);
void hookDescriptorBuffers(Lookup& lookup);

}  // namespace descry::reference::wrapper::blind
