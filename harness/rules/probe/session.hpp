// Runs rules on cases, on one physical device, in this process.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "device/device_info.hpp"
#include "model/program/record.hpp"
#include "model/usage/capabilities.hpp"
#include "rules/probe/settings.hpp"

namespace descry {

class Device;
class Instance;

constexpr const char* kNoComputeQueue = "it has no compute queue";
constexpr const char* kWroteNothing = "a trivial dispatch completed, and wrote nothing";

class Session {
 public:
  Session(Settings settings, Monitor& monitor);
  ~Session();

  // These throw SetupError.
  std::vector<DeviceInfo> devices();
  // Creates a device, and proves that the layer is alive.
  Capabilities start(const Profile& profile = {});
  bool hasComputeQueue();
  // The two steps of finding out whether the device runs shaders. Each is empty when nothing speaks against it.
  std::string whyNothingIsRecorded();
  std::string whyShadersCannotRun();
  Capabilities capabilitiesFor(const Profile& profile);
  CaseResult run(Case c, const RuleSet& rules, std::span<const KnownCrash> crashes = {});
  // The result has a measurement for each layout, or says in `skip` why not.
  CaseResult measure(Case c);

  // Whether the program breaks its check, or fails to come to its end, once more.
  bool replay(const Program& program);
  // The layer setting must stay as it is.
  void use(const Settings& settings);
  // Later cases get new ones.
  void dropDevices();

 private:
  struct Slot {
    Profile profile;
    std::unique_ptr<Device> device;
  };

  // Hands `use` a probe for the case, once its counts are resolved, unless the device cannot run it.
  template <typename Use>
  CaseResult withProbe(Case& c, const RuleSet& rules, std::span<const KnownCrash> crashes, Use use);
  Instance& instanceFor(uint32_t apiMinor);
  Device& deviceFor(const Profile& profile);

  Settings settings_;
  Monitor& monitor_;
  Record record_;
  std::map<uint32_t, std::unique_ptr<Instance>> instances_;
  std::vector<Slot> slots_;  // The most recently used is last.
};

// A result in which each of `rules` has this verdict.
CaseResult blankResult(const std::string& name, const RuleSet& rules, Verdict verdict, const std::string& reason = {});

}  // namespace descry
