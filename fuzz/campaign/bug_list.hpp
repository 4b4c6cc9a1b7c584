// The records of one device, sorted into bugs as a run sorts its findings, and the files that show them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "bugs/clusters.hpp"
#include "campaign/campaign.hpp"
#include "engine/protocol.hpp"
#include "engine/record.hpp"

namespace descry::fuzz {

class BugList {
 public:
  // One way to show a bug.
  struct Variant {
    Record record;
    Cluster cluster;
    bool leads = false;  // Its files are in findings/.
  };

  BugList(const Target& target, const Expectations& expectations, DeviceFolder folder, Lab& lab);

  std::map<std::string, Variant> variants;  // By the stem of their files.

  // Writes the record, from which the targets learn.
  void save(const std::string& id);
  // Brings the bugs and their files in line with the variants. Returns those that share no variant with an earlier one.
  std::vector<CampaignBug> regroup();
  const std::vector<CampaignBug>& bugs() const { return shown_; }
  // The findings that never came back, and are left out since another bug may have caused them.
  size_t aftermaths() const { return aftermaths_; }

 private:
  std::vector<std::vector<Cluster>> joined(const std::vector<std::string>& ids, const std::vector<Sighting>& sightings);
  void confirm(const std::string& id);
  CampaignBug publish(const std::string& id, Bug bug);
  void demote(const std::string& id);
  void retire(const std::filesystem::path& path) const;

  const Target& target_;
  const Expectations& expectations_;
  const DeviceFolder folder_;
  Lab& lab_;
  std::vector<CampaignBug> shown_;
  std::vector<std::string> listed_;  // The variants of those.
  size_t aftermaths_ = 0;
};

}  // namespace descry::fuzz
