// What a rule works with: it sends operations through the gate, and turns broken checks into findings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/usage/counting.hpp"
#include "rules/probe/gate.hpp"

namespace descry {

class Probe;

// Thrown to end the current rule early.
struct RuleStop {
  Verdict verdict;
  std::string reason;
};

// Whether a request is so large that running out of time or memory on it is no fault.
bool isLarge(const Layout& layout);
// Whether the case gets the slow probes: threads, every combination, ladders of counts.
bool isDeep(const Case& c, const Settings& settings);
bool isOutOfMemory(VkResult result);
inline VkResult codeOf(const Done& done) { return static_cast<VkResult>(done.result); }
inline auto succeeded(const Done& done) { return resultOf(done) == VK_SUCCESS; }

// The creation of a layout or a pool. It destroys the object, if there is one.
class Object : public Done {
 public:
  Object(Probe& probe, Done done) : Done(std::move(done)), probe_(&probe) {}
  Object(Object&& other) noexcept
      : Done(std::move(static_cast<Done&>(other))), probe_(std::exchange(other.probe_, nullptr)) {}
  ~Object();

  auto exists() const { return succeeded(*this) && term(Token::Kind::Handles) == 1; }
  explicit operator bool() const { return exists().value != 0; }

 private:
  Probe* probe_;
};

class Probe {
 public:
  Probe(Device& device, Record& record, const Settings& settings, Monitor& monitor, const Case& c,
        std::span<const KnownCrash> crashes, CaseResult& result);

  // Runs `body` as the rule with this index, and records its verdict.
  template <typename Body>
  void runAs(uint32_t rule, Body body) {
    begin(rule);
    try {
      body();
    } catch (const std::exception& error) {
      stopped(error);
    } catch (const LeftOut& left) {
      leftOut(left.crash);
    } catch (const RuleStop& stop) {
      settle(stop.verdict, stop.reason);
    }
    end();
  }
  // Runs a part of a rule that the rest can do without, should one of its calls be left out.
  template <typename Body>
  void attempt(Body body) {
    try {
      body();
    } catch (const LeftOut& left) {
      goOnWithout(left);
    }
  }
  void goOnWithout(const LeftOut& left);
  // Call once the case's counts are resolved.
  void prepare();

  const Capabilities& capabilities() const { return gate_.capabilities(); }
  bool has(Feature feature) const { return capabilities().has(feature); }
  const Settings& settings() const { return settings_; }
  bool deep() const { return deep_; }
  // Whether this case is in the current rule's share. A case in a share is in those of its divisors too.
  bool isAmong(uint32_t oneIn) const;
  const Rule& rule() const { return allRules()[rule_]; }
  bool hasProperty(uint32_t property) const { return (rule().properties & property) != 0; }
  bool costly() const { return settings_.costly || case_.costly; }
  LimitFit fit(const Layout& layout) const { return limitFitOf(layout, capabilities()); }

  bool isOwn(const Layout& layout) const;
  // Valid on this device, and with no impractical array.
  // `longArrays` is for a single call that is worth tens of thousands of samplers.
  bool canSend(const Layout& layout, bool longArrays = false) const;
  bool canAffordToCreate(const Layout& layout) const;

  // For a layout that can be sent. A case's own layouts are asked about once.
  Asked ask(const Layout& layout);
  // For a derived layout: nothing when it cannot be sent, or is left out.
  std::optional<Asked> tryAsk(const Layout& layout);
  // Always a new call, whose answer need not even be a boolean.
  Asked askAfresh(const Layout& layout, Placement placement = Placement::Plain, Prefill prefill = {});
  // The largest count that the driver accepts for one binding, by bisection; nothing when it refuses 0.
  std::optional<uint32_t> largestAccepted(const Layout& layout, size_t index);
  // Only for a layout that the driver supports.
  Object create(const Layout& layout, Placement placement = Placement::Plain);

  // Says what the next operations are about, unless they pass a layout. Findings and known crashes go by its traits.
  void focus(std::shared_ptr<const Case> subject, bool large) { gate_.focus(std::move(subject), large); }
  Done perform(Operation operation);
  std::span<const Operation> operations() const { return gate_.operations(); }
  Done done(Ref ref) const { return {gate_.effectOf(ref), ref, gate_.operations()[ref].host}; }
  Object make(Operation creation) { return {*this, perform(std::move(creation))}; }

  // A rule with Rule::kAsWritten brackets the case's own calls with these. The second says whether it may go on.
  void beginAsWritten() { gate_.setAsWritten(true); }
  bool endAsWritten();
  // Tells the user of a case of their own.
  void note(Note::Kind kind, std::string text, std::string_view key = {}, std::optional<uint32_t> layout = {});
  void note(Note::Kind kind, std::string text, const Layout& own);
  // With no step, it is about the allocation at the start.
  void noteOnStep(Note::Kind kind, std::string text, std::optional<size_t> step);

  // For the rules about the layer.
  std::vector<LayerMessage> provoke(Operation invalid) { return gate_.provoke(std::move(invalid)); }
  uint32_t layerRelease() const { return gate_.layerRelease(); }
  void noteReported(std::string_view vuid) { result_.reported.emplace_back(vuid); }

  // Whether the check holds. If not, it becomes the check of the next finding.
  template <Expression E>
  bool meets(const E& expression) {
    if (expression.value == 0) broken_ = expression.check();
    return expression.value != 0;
  }
  // The same, and the case then counts as checked.
  template <Expression E>
  bool holds(const E& expression) {
    checked();
    return meets(expression);
  }
  void checked() { settle(Verdict::Checked, {}); }

  // A finding that blames the driver needs a broken check.
  Finding& fail(const Layout& layout, std::string symptom, std::string expected, std::string seen);
  Finding& fail(Case subject, std::string symptom, std::string expected, std::string seen);
  // For two layouts whose answers should be alike.
  Finding& fail(const Layout& layout, const Layout& reference, std::string symptom, std::string expected,
                std::string seen);
  // A call that should have succeeded did not. Running out of memory only warns beyond the device's limits, and for a
  // large request is no finding.
  void failCall(Case subject, bool large, std::string_view call, VkResult result);
  // Takes over the finding of a call that has already ended a worker.
  Finding& adopt(Finding finding);
  void settle(Verdict verdict, std::string_view reason);

  Case subjectOf(const Layout& layout) const { return Subject{&case_, &layout}.toCase(); }
  TraitSet traitsOf(const Case& subject, std::optional<uint32_t> reportedMax = {}) const;

  // An earlier rule could not exhaust any pool for this case, so the rules that need a failure need not try again.
  bool poolsNeverFail = false;

 private:
  struct OwnAnswer {
    std::optional<Answer> answer;
    Ref ref = kNoRef;  // In the current rule's record.
  };

  void begin(uint32_t rule);
  void stopped(const std::exception& error);
  void leftOut(const KnownCrash& crash);
  void end();
  void collectMessages();
  std::optional<size_t> ownIndex(const Layout& layout) const;
  bool isPractical(const Layout& layout, bool longArrays) const;
  Asked askedAt(Ref ref, const Layout& layout) const;
  Asked answered(Ref ref, const Layout& layout);
  std::optional<Asked> askIfSendable(const Layout& layout);

  Gate gate_;
  const Settings& settings_;
  Monitor& monitor_;
  const Case& case_;
  CaseResult& result_;

  uint32_t rule_ = 0;
  bool prepared_ = false;
  bool deep_ = false;
  size_t firstFindingOfRule_ = 0;
  std::string disputedBy_;  // A message of the layer on a call of the current rule.
  std::optional<Check> broken_;
  std::vector<OwnAnswer> answers_;
  std::vector<std::pair<uint64_t, std::optional<uint32_t>>> boundaries_;
};

template <void (*Body)(Probe&, const Layout&)>
void eachLayout(Probe& probe, const Case& c) {
  for (const Layout& layout : c.layouts) probe.attempt([&] { Body(probe, layout); });
}

}  // namespace descry
