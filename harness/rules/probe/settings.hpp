// What a run tells the rules, and what they tell whoever watches over them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "device/vulkan.hpp"
#include "model/usage/capabilities.hpp"
#include "rules/probe/rule.hpp"

namespace descry {

// Calls that are left out, because they are known to end the process or to hang the machine. A call is left out when
// it meets all of the first four members.
struct KnownCrash {
  RuleSet rules;
  std::vector<std::string> calls;  // As callsLeadingTo gives them. None: any.
  TraitFilter traits;
  uint64_t key = 0;  // If not 0, only the very call that had this key.
  // What the rule gets instead: this verdict, or the finding that the call has given before.
  Verdict verdict = Verdict::CutShort;
  std::string reason;
  std::optional<Finding> finding;
};

// For a user's own files.
enum class AsWritten : uint8_t {
  No,
  First,  // What a case spells out is tried whatever it may cost, and each departure from it gets a note.
  Only,   // And no other call is made.
};

inline constexpr uint64_t kUsualMemoryBudget = uint64_t{2} << 30;

struct Settings {
  // Whether it records commands, be it only to drop them.
  bool takesCommands() const { return noShaders.empty() || dropsCommands; }

  uint32_t device = 0;
  bool layer = true;
  bool costly = false;    // Every case may create and allocate what takes seconds and gigabytes.
  bool deep = false;      // Every case gets the slow probes, and not only a fixed share.
  bool readBack = false;  // Every case is read back by a shader, and not only those that ask for it.
  bool layerRulesAlone =
      false;                 // The rules about the layer make their calls even without it, to show whose a crash is.
  bool wholeRecord = false;  // A finding gets every operation of its rule, and not only those that its check needs.
  uint64_t memoryBudget = kUsualMemoryBudget;
  std::string noShaders;      // Why the device runs no shaders, if it has an excuse for that.
  bool idleDispatch = false;  // It has none, and a trivial dispatch wrote nothing.
  // What became of a trivial dispatch that ended its worker. Every read-back gets this finding without trying again.
  std::optional<Finding> fatalDispatch;
  std::vector<KnownCrash> crashes;
  bool notesSurvivors = false;
  bool dropsCommands = false;  // It runs no shaders, but takes every call.
  bool fuzzing = false;        // Pipelines are kept for long, and seldom made where no shader runs.
  bool everyShare = false;     // A rule that takes a share of the cases takes them all.
  bool inProcess = false;      // Nothing would end a call that uses up memory.
  AsWritten asWritten = AsWritten::No;
};

// What an operation is about.
struct Subject {
  const Case* whole = nullptr;
  const Layout* layout = nullptr;  // When it is about this layout alone.
  const char* call = "";           // Empty when the driver is not called.
  uint64_t key = 0;                // Not 0 for a call whose outcome depends on its arguments alone.
  bool large = false;              // It may rightly take much memory.
  bool slow = false;               // It may rightly take long.
  bool compiles = false;
  bool invalid = false;
  bool derived = true;  // The case does not spell it out. Only worked out for a monitor that wants keys.

  Case toCase() const;
};

// Thrown past every rule where no process can be ended in its place.
struct DeviceLost {
  const char* call;
};

class Monitor : public CallObserver {
 public:
  void lost(const char* call) override { throw DeviceLost{call}; }
  void enter(const char*) override {}
  void leave() override {}
  virtual void beginRule(uint32_t) {}
  virtual void endRule() {}
  // Keys take time to work out, so subjects that are not large have none unless this asks for them.
  virtual bool wantsKeys() const { return false; }
  // A rule starts a new record, and each of its operations comes here before it is performed.
  virtual void beginOperation(const Operation&, const Subject&, const Capabilities&) {}
  virtual void answered(const Layout&, const Answer&) {}
};

}  // namespace descry
