// One expectation file, as the rounds of an update revise it.
#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

// It is what its author wrote, brought up to date, and then new entries for all that the rounds have seen.
class Revision {
 public:
  Revision(std::string name, std::string contents, bool exists);

  // `devices` are those whose new bugs go into this file, and `results` have them all. A run that is not `whole` only
  // starts a record of a device if it has something else to write. Returns whether the text has changed.
  bool revise(const Results& results, const std::vector<const DeviceResults*>& devices, bool thorough, bool whole);
  // Throws InputError, also if someone else has written the file meanwhile.
  void save() const;
  // A line for each thing that was done.
  std::vector<std::string> changes() const;

  const std::string& path() const { return path_; }
  const std::string& text() const { return text_; }
  const ExpectationFile& file() const { return parsed_; }
  bool isChanged() const { return text_ != onDisk_; }

 private:
  struct Added {
    Entry entry;
    std::set<Member> members;
  };

  void keep(std::string text);
  Member memberFor(const DeviceInfo& device) const;
  void record(const DeviceResults& device);
  void reviseOwn(const Entry& entry, const Results& results, const std::vector<Tested>& recorded);
  void add(Entry entry, const Member& member, size_t earlier);

  std::string path_;
  std::string onDisk_;
  std::string kept_;
  std::string text_;
  ExpectationFile parsed_;  // Of `kept_`.
  std::vector<Added> added_;
  std::vector<std::string> changes_;
};

}  // namespace descry
