// What the workers of one device have established about its calls, so that none of them pays for it again.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "rules/probe/finding.hpp"

namespace descry {

class Precedents {
 public:
  // These are set before any worker runs. The first names the expectation that covers a finding, if any does.
  std::function<std::string(const Finding&)> entryFor = [](const Finding&) { return std::string(); };
  std::function<void(const std::string& news)> tell = [](const std::string&) {};

  // For a hang that took the whole time-out twice, or a shortage in every fresh process.
  void add(const Finding& finding, bool large = false);
  // Whether its call has done that before, under the same expectation or under none. It then cannot change the
  // verdict of the run, and needs less proof.
  bool has(const Finding& finding, bool large = false) const;

  // The part of the `whole` time-out that a call gets. It is small once the call has taken all of it.
  double patienceFor(const std::string& call, bool large, double whole) const;
  void noteReturn(const std::string& call, double seconds);
  // Returns whether it is the first.
  bool noteTimeout(const std::string& call, bool large);

 private:
  using Kind = std::tuple<std::string, std::string, bool, std::string>;
  Kind kindOf(const Finding& finding, bool large) const;

  mutable std::mutex mutex_;
  std::set<Kind> kinds_;
  std::set<std::pair<std::string, bool>> hung_;
  std::map<std::string, double> longest_;
};

}  // namespace descry
