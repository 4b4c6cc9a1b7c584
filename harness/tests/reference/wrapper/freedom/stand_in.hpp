// For a list of commands, each of which has a function of its own name that stands in for it and for its KHR alias.
#pragma once

#include <vulkan/vulkan_core.h>

#include <mutex>
#include <string_view>

namespace descry::reference::wrapper::freedom {

// Vulkan lets layouts be created on several threads at once.
inline std::mutex mutex;

template <auto StandIn, class Result, class... Arguments>
VKAPI_ATTR Result VKAPI_CALL underLock(Arguments... arguments) {
  const std::lock_guard lock(mutex);
  return StandIn(arguments...);
}

constexpr std::string_view withoutKhr(std::string_view name) {
  return name.ends_with("KHR") ? name.substr(0, name.size() - 3) : name;
}

}  // namespace descry::reference::wrapper::freedom

#define DECLARE_NEXT(command) PFN_##command next_##command = nullptr;

// In a function that is given the `name` of a command and the `real` one.
#define OFFER_STAND_IN(command)                             \
  if (withoutKhr(name) == withoutKhr(#command)) {           \
    next_##command = reinterpret_cast<PFN_##command>(real); \
    const PFN_##command standIn = underLock<command>;       \
    return reinterpret_cast<PFN_vkVoidFunction>(standIn);   \
  }
