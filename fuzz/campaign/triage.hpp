// Settles what the targets hand in: runs it again in a watched worker, and reduces it to its trigger.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "campaign/bug_list.hpp"

namespace descry::fuzz {

class Triage {
 public:
  // Runs the folder's earlier findings again, since the driver may have been fixed.
  Triage(Target& target, const Expectations& expectations, DeviceFolder folder);

  // Called when the bugs may have changed, and then with each that is new.
  std::function<void(const CampaignBug*)> onChange;

  // Settles one report of the inbox. False when there is none.
  bool takeOne();
  // The targets leave read-back out on a device that fails a trivial dispatch, so they would never report that.
  void takeTrivialRead();

  const std::vector<CampaignBug>& bugs() const { return bugs_.bugs(); }
  size_t aftermaths() const { return bugs_.aftermaths(); }
  uint32_t strayLosses() const { return strayLosses_; }

 private:
  void recheck(BugList::Variant& variant);
  void examine(const Record& report);
  std::optional<Finding> afresh(const Case& c, const Finding& like);
  std::optional<Finding> diesAgain(const Record& report, bool& excused);
  void keepUnrepeated(Record report, bool excused);
  // Whether a record covers it. That record then notes its rule.
  bool recognise(const Finding& finding);
  void keep(Reduction reduction, Record::State state, const TraitSet& core, const TraitSet& identity);
  void learnLessons();
  void regroup();

  Target& target_;
  const Expectations& expectations_;
  const DeviceFolder folder_;
  std::vector<Lesson> lessons_;
  Lab lab_;
  BugList bugs_;
  bool changed_ = false;
  uint32_t strayLosses_ = 0;
};

// The reports that await triage, the gravest first.
std::vector<std::string> reportsIn(const DeviceFolder& folder);

}  // namespace descry::fuzz
