#include "run/named_cases.hpp"

#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace descry {

const std::vector<Finding>& NamedCases::of(const Entry& entry) {
  const std::lock_guard lock(mutex_);
  const auto [found, added] = shown_.try_emplace(entry.where);
  std::vector<Finding>& shown = found->second;
  if (!added) return shown;
  const std::optional<Case> c = findCase(catalog_, entry.exampleCase);
  Workers workers(target_.workers.valid.options(), nullptr);
  try {
    Settings settings = target_.settings;
    settings.asWritten = AsWritten::No;
    if (c) shown = std::move(runBlock(workers, settings, {*c}, entry.rules).cases.at(0).findings);
  } catch (const Cancelled&) {
    // The run is over, and must still be able to count what it has.
    shown.clear();
  }
  std::erase_if(shown, [&](const Finding& finding) { return !entry.describes(finding); });
  return shown;
}

}  // namespace descry
