// The parts of a reproducer: its device, its calls and its check.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "device/c_body.hpp"
#include "device/device_info.hpp"
#include "device/limit_table.hpp"
#include "device/transcript.hpp"
#include "model/program/check.hpp"
#include "model/program/program.hpp"
#include "model/usage/capabilities.hpp"
#include "rules/probe/finding.hpp"

namespace descry {

// `device` without the features, and with the lowest limits, that leave the operations valid and the check in force.
Capabilities leastDevice(const Program& program, Capabilities device);

// The start of a reproducer: the instance, the device, and what it must offer.
class DeviceCode {
 public:
  // `full` is the device that showed the finding, with every feature enabled.
  DeviceCode(Body& body, const Program& program, const Capabilities& full);

  void open(const DeviceInfo& info, bool computes, std::string_view allocator);
  // For a token of the check that is about the device. It reads what it takes.
  std::string expressionFor(const Token& token);

  const Capabilities& least() const { return least_; }
  // The release of the headers that the program needs.
  uint32_t release() const { return release_; }

 private:
  // Gives the chain of structures.
  std::string enableFeatures();
  const LimitSource& sourceOf(Limit limit, bool offered) const;
  // Gives the name of the structure, once it is read.
  std::string read(const LimitSource& source);

  Body& body_;
  const Program& program_;
  const Capabilities& full_;
  const Capabilities least_;
  uint32_t apiMinor_;  // That the device must have.
  uint32_t release_ = 0;
  std::string core_ = "NULL";
  std::vector<std::string> extensions_;
  std::vector<std::string> features_;
  std::map<const LimitSource*, std::string> structures_;
};

// Declares `holds`, and prints the check beside the values in it. `variable` spells what is not a constant, and is
// empty for a term that only puts an operation first.
void addCheck(Body& body, const Check& check, const std::function<std::string(const Token&)>& variable);

// Writes the body of `main`: the device, the calls, the check and the clean-up.
void addCalls(Transcript& transcript, DeviceCode& device, const Finding& finding, const DeviceInfo& info,
              uint64_t memoryBudget);

}  // namespace descry
