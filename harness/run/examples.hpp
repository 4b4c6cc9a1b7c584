// What the example of an entry, or else the case that it names, shows in this build.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "model/tables/catalog.hpp"
#include "results/expectations.hpp"
#include "worker/target.hpp"

namespace descry {

class Examples {
 public:
  Examples(const Target& target, const Catalog& catalog, const Expectations& expectations);

  // Runs it when it is first asked for, whatever the run selects. Any thread may call these.
  const Shown& of(const Entry& entry);
  ExampleState stateSoFar(const Entry& entry);
  // Tries every example that may be tried.
  std::vector<std::string> placesOfPassingOnes();

  // For an entry that only names a case: the same with an example that is reduced from it, if that shows the defect.
  std::optional<Entry> withExample(Entry entry);

 private:
  Shown tryOut(const Entry& entry, const Case& c);
  Shown tryOnce(const Entry& entry, const Case& c, Settings settings);
  Settings settingsFor(const Entry& entry);
  const Entry* otherEntryFor(const Finding& finding, const Entry& own) const;

  const Target& target_;
  const Catalog& catalog_;
  const Expectations& expectations_;
  Workers bare_;
  Workers layered_;
  std::optional<Settings> withShaders_;
  std::mutex mutex_;
  std::map<std::string, Shown> shown_;
};

}  // namespace descry
