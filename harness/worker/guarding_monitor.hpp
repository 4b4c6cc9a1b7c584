// Turns the guards of the heap on for the call that an operation is there to make, and UBSan for any but those of
// start-up.
#pragma once

#include "rules/probe/settings.hpp"

namespace descry {

class GuardingMonitor : public Monitor {
 public:
  void leave() override;
  void endRule() override;
  void beginOperation(const Operation&, const Subject& subject, const Capabilities&) override {
    operationCall_ = subject.call;
    compiles_ = subject.compiles;
  }

 protected:
  // For each call. Returns whether it is under test.
  bool guard(const char* call);
  // Before the first call under test on a new device.
  virtual void startedUp() {}

 private:
  const char* operationCall_ = "";
  bool compiles_ = false;
  bool loaded_ = false;
};

}  // namespace descry
