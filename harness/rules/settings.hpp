// What a run tells the rules, and what they tell whoever watches over them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "device/answer.hpp"
#include "device/vulkan.hpp"
#include "rules/rule.hpp"
#include "validity/capabilities.hpp"

namespace descry {

// Calls that must not be made, because they would hang the machine or are known to crash.
struct Avoidance {
  RuleMask rules = 0;
  TraitFilter traits;
  std::string reason;
  std::string call;  // If set, other queries and creations are still made.
};

struct Settings {
  uint32_t device = 0;
  bool layer = true;
  bool costly = false;    // Every case may create and allocate what takes seconds and gigabytes.
  bool deep = false;      // Every case gets the slow probes, and not only a fixed share.
  bool readBack = false;  // Every case is read back by a shader, and not only those that ask for it.
  bool layerRulesAlone =
      false;  // The rules about the layer make their calls even without it, to show whose a crash is.
  uint64_t memoryBudget = uint64_t{2} << 30;
  std::string noShaders;  // Why the device cannot run shaders; empty when it can.
  // What became of a trivial dispatch that ended its worker. Every read-back gets this finding without trying again.
  std::optional<Finding> fatalDispatch;
  std::vector<Avoidance> avoid;
};

// Each layout that a shader reads needs pipelines of its own, which take milliseconds to compile.
inline bool wantsReadBack(const Case& c, const Settings& settings) {
  return c.readBack || settings.readBack || (settings.costly && !c.batch.sets.empty());
}

// A call that has ended a worker. Another rule that comes to the same call gets the same result without making it.
struct FatalCall {
  uint64_t key = 0;
  std::optional<Finding> finding;  // None when the request was so large that the outcome is inconclusive.
};

// What a rule is about to ask of the driver.
struct Subject {
  const Case* whole = nullptr;
  const Layout* layout = nullptr;  // When it is about this layout alone.
  uint64_t key = 0;                // Not 0 for a call whose outcome depends on its arguments alone.
  bool large = false;              // It may rightly take much memory.
  bool slow = false;               // It may rightly take long.

  Case toCase() const;
  bool matches(const TraitFilter& filter, const Capabilities& device) const;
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
  // Keys take time to work out, so subjects that are not large have none unless this asks for them.
  virtual bool wantsKeys() const { return false; }
  virtual void beginSubject(const Subject&, const Capabilities&) {}
  virtual void answered(const Layout&, const Answer&) {}
};

}  // namespace descry
