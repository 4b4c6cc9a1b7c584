// A rule's only way to the device. It sends nothing that the model finds invalid, and it collects the findings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "device/device.hpp"
#include "rules/settings.hpp"
#include "validity/counting.hpp"

namespace descry {

// Thrown to end the current rule early.
struct RuleStop {
  Verdict verdict;
  std::string reason;
};

// Whether a request is so large that running out of time or memory on it is no fault.
bool isLarge(const Layout& layout);
bool isOutOfMemory(VkResult result);

class Probe {
 public:
  Probe(Device& device, const Settings& settings, Monitor& monitor, const Case& c, std::span<const FatalCall> fatal,
        CaseResult& result);

  // Runs `check` as the rule with this index, and records its verdict.
  template <typename Check>
  void runAs(uint32_t rule, Check check) {
    begin(rule);
    try {
      check();
    } catch (const std::exception& error) {
      stopped(error);
    } catch (const RuleStop& stop) {
      settle(stop.verdict, stop.reason);
    }
    end();
  }
  // Call once the case's counts are resolved.
  void prepare();

  const Capabilities& capabilities() const { return device_.capabilities(); }
  bool has(Feature feature) const { return capabilities().has(feature); }
  const Settings& settings() const { return settings_; }
  // Whether this case gets the slow probes: threads, every combination, ladders of counts.
  bool deep() const { return deep_; }
  bool costly() const { return settings_.costly || case_.costly; }
  bool isOwn(const Layout& layout) const;

  // Valid on this device, and with no impractical array.
  // `longArrays` is for a single call that is worth tens of thousands of samplers.
  bool canSend(const Layout& layout, bool longArrays = false) const;
  bool canAffordToCreate(const Layout& layout) const;

  // For a layout that can be sent. A case's own layouts are asked about once.
  Answer ask(const Layout& layout);
  // For a derived layout: nothing when it cannot be sent.
  std::optional<Answer> tryAsk(const Layout& layout);
  // Always a new call, whose answer need not even be a boolean.
  QueryResult askAfresh(const Layout& layout, Placement placement = Placement::Plain, Prefill prefill = {});
  // The largest count that the driver accepts for one binding, by bisection; nothing when it refuses 0.
  std::optional<uint32_t> largestAccepted(const Layout& layout, size_t index);
  LimitFit fit(const Layout& layout) const { return limitFitOf(layout, capabilities()); }

  // Only for a layout that the driver supports.
  Created<VkDescriptorSetLayout> create(const Layout& layout, Placement placement = Placement::Plain);

  Instance& instance() const { return device_.instance(); }
  void noteReported(std::string_view vuid) { result_.reported.emplace_back(vuid); }
  Finding& lastFinding() { return result_.findings.back(); }
  bool changedInputs() const { return device_.changedInputs(); }

  // For calls that the members above do not cover: says what they are about, and hands out the device.
  Device& deviceFor(const Layout& layout);
  Device& deviceFor(const Case& subject, bool large);
  // Ends the rule with the recorded outcome if this invalid call has already ended a worker.
  void announce(const Case& subject, const char* call);

  // Marks the rule as checked, and passes the condition on.
  bool holds(bool condition);
  Finding& fail(const Layout& layout, std::string symptom, std::string expected, std::string seen);
  Finding& fail(Case subject, std::string symptom, std::string expected, std::string seen);
  // For two layouts whose answers should be alike.
  Finding& fail(const Layout& layout, const Layout& reference, std::string symptom, std::string expected,
                std::string seen);
  // A call that should have succeeded did not. Running out of memory only warns, and for a large request is no finding.
  void failCall(Case subject, bool large, std::string_view call, VkResult result);
  // Ends the rule with the finding of a call that has already ended a worker.
  [[noreturn]] void stopWith(Finding finding);
  void settle(Verdict verdict, std::string_view reason);

  Case subjectOf(const Layout& layout) const { return Subject{&case_, &layout}.toCase(); }
  TraitSet traitsOf(const Case& subject, std::optional<uint32_t> reportedMax = {}) const;

 private:
  void begin(uint32_t rule);
  void stopped(const std::exception& error);
  void end();
  uint64_t keyOf(const Layout& layout, const char* call, uint64_t variant);
  // A query only counts, so only a binding number can make it costly.
  enum class Cost : uint8_t { OfQuery, OfCreation };
  // As the public one, for a valid call about one layout.
  void announce(const Layout& layout, const char* call, Cost cost, uint64_t variant);
  // An empty `call` stands for any: the rule is about to be handed the device.
  void setSubject(const Subject& subject, std::string_view call = {});
  // The messages are about `layout`, or else about the last subject.
  void collectMessages(const Layout* layout = nullptr);
  std::optional<size_t> ownIndex(const Layout& layout) const;
  Finding& add(Finding finding);

  Device& device_;
  const Settings& settings_;
  Monitor& monitor_;
  const Case& case_;
  std::span<const FatalCall> fatal_;
  CaseResult& result_;

  uint32_t rule_ = 0;
  bool prepared_ = false;
  bool deep_ = false;
  size_t firstFindingOfRule_ = 0;
  std::string disputedBy_;  // A message of the layer on a call of the current rule.
  Case lastSubject_;        // Kept only while calls go through deviceFor.
  bool lastIsLarge_ = false;
  std::vector<std::optional<Answer>> answers_;
  std::vector<std::pair<uint64_t, std::optional<uint32_t>>> boundaries_;
};

}  // namespace descry
