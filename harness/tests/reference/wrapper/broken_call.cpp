#include "broken_call.hpp"

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "catalog.hpp"

namespace descry::reference::wrapper {
namespace {

std::string_view setting() {
  const char* text = std::getenv(kBrokenCallVariable);
  return text ? text : "";
}

// It stands for any signature, since callers clean up their own arguments. The result is wide enough for an address.
int64_t doNothing() { return std::stoi(std::string(setting().substr(setting().find(':') + 1))); }

}  // namespace

PFN_vkVoidFunction breakIfNamed(std::string_view name, PFN_vkVoidFunction real) {
  const std::string broken(setting().substr(0, setting().find(':')));
  return real && (name == broken || name == broken + "KHR") ? reinterpret_cast<PFN_vkVoidFunction>(doNothing) : real;
}

}  // namespace descry::reference::wrapper
