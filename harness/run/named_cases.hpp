// What the case that an entry names shows in this build, when no call is left out for the sake of a learned crash.
#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "model/tables/catalog.hpp"
#include "results/expectations.hpp"
#include "worker/target.hpp"

namespace descry {

class NamedCases {
 public:
  NamedCases(const Target& target, const Catalog& catalog) : target_(target), catalog_(catalog) {}

  // Runs the case when it is first asked for, whatever the run selects. Any thread may call it.
  const std::vector<Finding>& of(const Entry& entry);

 private:
  const Target& target_;
  const Catalog& catalog_;
  std::mutex mutex_;
  std::map<std::string, std::vector<Finding>> shown_;
};

}  // namespace descry
