// Runs the rules on one fuzz input after another, in this process. It knows nothing of libFuzzer.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/feedback.hpp"
#include "engine/protocol.hpp"
#include "engine/steering.hpp"
#include "mutator/knowledge.hpp"
#include "rules/probe/session.hpp"
#include "worker/guarding_monitor.hpp"

namespace descry::fuzz {

constexpr const char* kCalledNotRead = "programs are called, not read";

class Engine final : GuardingMonitor {
 public:
  // Starts the device. Throws SetupError and InputError.
  Engine(Kind kind, const EngineOptions& options, std::span<uint8_t, kCounters> counters, TargetStatus& status);

  // Names the case after its contents, and says which VUID it breaks. False for one that this target must not run.
  bool admit(Case& c) const;
  // For an admitted case. With `thorough`, it also gets every rule and every slow probe. Returns the findings that are
  // not known, and are `wanted`.
  std::vector<Finding> run(const Case& c, bool thorough, const std::function<bool(const Finding&)>& wanted);
  // Whether thorough runs have not yet had their share of the work.
  bool canAffordThorough() const { return kind_ != Kind::Layer && credit_ > 0; }

  void learn(std::vector<Record> records);
  const Knowledge& knowledge() const { return knowledge_; }

 private:
  void enter(const char* call) override;
  void lost(const char* call) override;
  void beginRule(uint32_t rule) override;
  void answered(const Layout& layout, const Answer& answer) override;
  void beginOperation(const Operation& operation, const Subject& subject, const Capabilities& device) override;

  void findOutAboutShaders();
  void setDepth(bool thorough);
  std::vector<Finding> runQuickly(const Case& c);
  std::vector<Finding> runThoroughly(const Case& c);
  std::vector<Finding> newFindingsOf(const Case& c, bool thorough);

  const Kind kind_;
  const bool shaders_;
  const bool warnings_;
  TargetStatus& status_;
  Feedback feedback_;
  Knowledge knowledge_;
  Settings settings_;
  Session session_;
  std::optional<Steering> steering_;
  const RuleSet rules_;
  const RuleSet quickRules_;
  const RuleSet layerRule_;
  const uint32_t plainQueryRule_;
  uint32_t layerRelease_ = 0;

  bool listening_ = false;
  const char* lastCall_ = nullptr;
  int64_t costOfCall_ = 1;
  int64_t credit_;         // In calls.
  bool troubled_ = false;  // A finding may have left damage in the devices.
};

// The name under which a fuzz input runs. It decides whether the input is among those that get the slow probes.
std::string nameFor(const Case& c);

}  // namespace descry::fuzz
