// What a campaign and its targets agree on. A target's options are environment variables, as its arguments are
// libFuzzer's.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "mutator/input.hpp"
#include "worker/environment.hpp"

namespace descry::fuzz {

struct EngineOptions {
  uint32_t device = 0;
  bool layer = true;
  bool shaders = false;            // The device is known to run them.
  bool warnings = false;           // They count as findings.
  uint32_t bindings = UINT32_MAX;  // The most that a mutated layout has.
  std::string expectations;
  std::string stale;          // The places of the entries in those that do not apply, a line each.
  std::string folder;         // The device's folder in a campaign. Without one, a finding ends the process.
  std::string status;         // A file that holds a TargetStatus.
  std::string mergeLauncher;  // For the processes that libFuzzer starts by itself when it merges.

  // Throws InputError.
  static EngineOptions fromEnvironment();
  Variables toEnvironment() const;
};

// What a target is doing. It is mapped by both, so it outlives a crash.
struct TargetStatus {
  std::atomic<uint64_t> executions;  // Since the campaign last looked.
  std::atomic<bool> mutating;        // The corpus has been loaded.
  uint32_t rule;
  char call[64];
  char invalid[128];
  uint32_t inputSize;  // 0 between inputs.
  char input[kMaxInputBytes];
};

// What a campaign keeps for one device.
struct DeviceFolder {
  std::filesystem::path root;

  std::filesystem::path corpus(std::string_view target) const { return root / "corpus" / target; }
  std::filesystem::path inbox() const { return root / "inbox"; }
  std::filesystem::path findings() const { return root / "findings"; }
  // Records of other ways to show a bug that `findings` has.
  std::filesystem::path variants() const { return root / "variants"; }
  std::filesystem::path bugs() const { return root / "bugs"; }
  std::filesystem::path scratch() const { return root / "scratch"; }
};

}  // namespace descry::fuzz
