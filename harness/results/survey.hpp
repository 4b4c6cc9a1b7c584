// What a device really supports, beside what it advertises.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace descry {

// For a layout of one binding of one type. Counts are bytes for an inline uniform block.
struct Reach {
  std::optional<uint32_t> reportedMax;  // For a variable binding.
  std::optional<uint32_t> largest;      // That the query accepts.
  bool unbounded = false;               // It refused no count that could be asked about.
  std::optional<uint32_t> perStage;     // The advertised limits.
  std::optional<uint32_t> perSet;
};

struct TypeSurvey {
  std::string type;
  Reach plain;
  Reach updateAfterBind;
  std::optional<uint32_t> inferredSize;  // Bytes for one descriptor in a set,
  std::optional<uint32_t> bufferSize;    // and, as advertised, in a descriptor buffer.
  std::optional<bool> inMutableList;     // Nothing where the type can never be in one.
  std::string problem;                   // Why something could not be measured.
};

struct Survey {
  uint32_t maxPerSetDescriptors = 0;
  std::vector<TypeSurvey> types;
};

}  // namespace descry
