#include "engine/protocol.hpp"

#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry::fuzz {
namespace {

void eachOption(auto& options, auto visit) {
  visit("DESCRY_FUZZ_DEVICE", options.device);
  visit("DESCRY_FUZZ_LAYER", options.layer);
  visit("DESCRY_FUZZ_SHADERS", options.shaders);
  visit("DESCRY_FUZZ_WARNINGS", options.warnings);
  visit("DESCRY_FUZZ_BINDINGS", options.bindings);
  visit("DESCRY_FUZZ_EXPECTATIONS", options.expectations);
  visit("DESCRY_FUZZ_STALE", options.stale);
  visit("DESCRY_FUZZ_FOLDER", options.folder);
  visit("DESCRY_FUZZ_STATUS", options.status);
  visit("DESCRY_FUZZ_MERGE_LAUNCHER", options.mergeLauncher);
}

}  // namespace

EngineOptions EngineOptions::fromEnvironment() {
  EngineOptions options;
  eachOption(options, []<typename Value>(const char* name, Value& value) {
    const char* text = std::getenv(name);
    if (!text) return;
    if constexpr (std::is_integral_v<Value>) {
      constexpr uint64_t kHighest = std::numeric_limits<Value>::max();
      const std::optional<uint64_t> number = parseNumber(text);
      if (!number || *number > kHighest)
        throw InputError(sprint("{}={}: write a number from 0 to {}", name, text, kHighest));
      value = static_cast<Value>(*number);
    } else {
      value = text;
    }
  });
  return options;
}

Variables EngineOptions::toEnvironment() const {
  Variables variables;
  eachOption(*this, [&]<typename Value>(const char* name, const Value& value) {
    if constexpr (std::is_integral_v<Value>)
      variables[name] = std::to_string(value);
    else
      variables[name] = value;
  });
  return variables;
}

}  // namespace descry::fuzz
