// Turns what the targets hand in into one record for each distinct bug: run again, reduced, and with a reproducer.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"
#include "engine/protocol.hpp"
#include "expectations/expectations.hpp"

namespace descry::fuzz {

class Triage {
 public:
  // Runs the folder's earlier findings again, since the driver may have been fixed.
  Triage(Target& target, const Expectations& expectations, DeviceFolder folder,
         std::function<void(const Discovery&)> found);

  // Settles one report of the inbox, within about `seconds`. False when there is none.
  bool takeOne(double seconds);
  std::vector<Discovery> discoveries() const;
  // The targets leave read-back out on a device that fails a trivial dispatch, so they would never report that.
  void takeFatalDispatch(double seconds);
  uint32_t strayLosses() const { return strayLosses_; }

 private:
  void examine(const Record& report, double seconds);
  std::optional<Finding> afresh(const Case& c, const Finding& like);
  std::optional<Finding> diesAgain(const Record& report, bool& excused);
  void keepUnrepeated(Record report, bool excused);
  Record reduced(const Case& input, const Finding& finding, double seconds);
  // Whether a record covers it. That record then notes its rule.
  bool recognise(const Finding& finding);
  void keep(Record record, const TraitSet& identity);
  void save(const std::string& id, const Record& record);
  Discovery discoveryOf(const std::string& id) const;

  Target& target_;
  const Expectations& expectations_;
  const DeviceFolder folder_;
  const std::function<void(const Discovery&)> found_;
  std::map<std::string, Record> records_;  // By the stem of their files.
  uint32_t strayLosses_ = 0;
};

// The reports that await triage, the gravest first.
std::vector<std::string> reportsIn(const DeviceFolder& folder);

}  // namespace descry::fuzz
