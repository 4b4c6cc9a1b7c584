// Results as test runners count them: a test is one rule on one table.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

struct TestResult {
  struct Hit {
    const Group* group;
    const Bug* bug;
    uint64_t cases = 0;
    std::string firstCase;
    std::string firstMessage;
  };

  // "table.rule", in the letters, digits and underscores that test runners take.
  std::string name() const { return identifierFrom(table->table) + "." + identifierFrom(rule); }

  const TableTally* table;
  std::string rule;
  bool checked = false;
  bool skipped = false;
  bool cutShort = false;
  std::vector<Hit> hits;
};

std::vector<TestResult> testsOf(const DeviceResults& device);

}  // namespace descry
