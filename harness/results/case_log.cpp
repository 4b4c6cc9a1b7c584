#include <cstddef>
#include <functional>
#include <string_view>

#include "base/serialization.hpp"
#include "results/results.hpp"

namespace descry {

void CaseLog::add(const CaseRecord& record) {
  ++statuses_[static_cast<size_t>(record.status)];
  if (record.status == Status::Skip) ++skipReasons_[record.reason];
  spool_.add(toBytes(record));
}

void CaseLog::forEach(const std::function<void(const CaseRecord&)>& visit) const {
  spool_.forEach([&](std::string_view bytes) { visit(fromBytes<CaseRecord>(bytes)); });
}

}  // namespace descry
