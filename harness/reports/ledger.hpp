// Accounts for every explicit VUID of the calls and structures that the suite is about.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace descry {

struct LedgerRow {
  // In rising order of assurance.
  enum class State { Untested, Untestable, NotRun, Tested, Confirmed };

  std::string vuid;  // As the registry has it.
  State state = State::Untested;
  std::string detail;  // The case, or the reason.
};

std::string_view nameOf(LedgerRow::State state);

class Ledger {
 public:
  // Throws InputError when `registry` is not a validusage.json.
  explicit Ledger(const std::string& registry);

  // Keeps the better of this and what is known of the VUID, under any of its names.
  void raise(std::string_view vuid, LedgerRow::State state, const std::string& detail);

  const std::string& version() const { return version_; }
  const std::vector<LedgerRow>& rows() const { return rows_; }

 private:
  std::string version_;
  std::vector<LedgerRow> rows_;
};

}  // namespace descry
