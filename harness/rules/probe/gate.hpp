// The one way to the device. Each operation is validated, held against the known crashes, recorded, and then performed.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "model/program/record.hpp"
#include "model/program/terms.hpp"
#include "model/usage/command_order.hpp"
#include "rules/probe/settings.hpp"

namespace descry {

class Device;
class Executor;

// Thrown in place of performing an operation.
struct LeftOut {
  const KnownCrash& crash;
};

class Gate {
 public:
  // `crashes` are on top of those in the settings.
  Gate(Device& device, Record& record, const Settings& settings, Monitor& monitor, const Case& c,
       std::span<const KnownCrash> crashes);
  ~Gate();

  // Starts a new record.
  void begin(uint32_t rule);
  // Says what the next operations are about, unless they pass a layout to the main device.
  void focus(std::shared_ptr<const Case> subject, bool large);

  // Whether the operations from here on are the case's own. Asking about its layouts and creating them always is.
  void setAsWritten(bool own);
  // Whether the check, or with none the last operation, takes anything else.
  bool isDerived(const Check& check = {}) const;

  // Throws LeftOut, CallFailed, and std::logic_error for an operation that is not valid.
  Ref perform(Operation operation);
  // The same for a query of the main device, with one copy of the layout fewer.
  Ref query(const Layout& layout, Placement placement, Prefill prefill);
  // Nothing for a layout that is not valid.
  std::optional<Ref> queryIfValid(const Layout& layout);
  // Records a query that an earlier rule has made, without making it again.
  Ref recall(const Layout& layout, const Answer& answer);
  // Performs an invalid operation with the layer set to hold it back, and gives what the layer says.
  std::vector<LayerMessage> provoke(Operation operation);

  const Capabilities& capabilities() const { return capabilities_; }
  const Effect& effectOf(Ref ref) const { return record_.effectOf(ref); }
  std::span<const Operation> operations() const { return record_.operations(); }
  // The latest query of the main device about this layout.
  std::optional<Ref> findQuery(const Layout& layout) const;
  // Of the last operation that did more than to end something.
  Subject subject() const;
  std::vector<LayerMessage> takeMessages();
  // Of the current rule.
  std::vector<Survivor> takeSurvivors() { return std::exchange(survivors_, {}); }
  uint32_t layerRelease() const;
  // The record as far as `check` needs it. With no check, up to the operation that did not come to its end.
  Program programFor(Check check) const;

 private:
  bool isDerived(Ref ref) const;
  std::string whyInvalid(const Operation& operation);
  TraitSet traitsOf(const Subject& subject, const TraitSet& wanted) const;
  void steer(const Subject& subject, uint64_t plainKey) const;
  // Takes the last operation of the record to the device.
  Ref pass(bool invalid = false);

  Device& device_;
  Record& record_;
  const Capabilities& capabilities_;
  const Settings& settings_;
  Monitor& monitor_;
  const Case& case_;
  const std::span<const KnownCrash> ownCrashes_;
  const std::unique_ptr<Executor> executor_;

  uint32_t rule_ = 0;
  CommandOrder order_;
  std::vector<Survivor> survivors_;
  std::vector<const KnownCrash*> crashes_;  // Those of the current rule,
  TraitSet mentioned_;                      // and the traits that they speak of.
  std::shared_ptr<const Case> focus_;
  bool large_ = false;
  Ref lastLayout_ = kNoRef;  // The operation whose layout is the subject, if it is not the focus.
  Ref unfinished_ = kNoRef;
  std::vector<Ref> turns_;  // Where the case's own operations begin and end.
};

}  // namespace descry
