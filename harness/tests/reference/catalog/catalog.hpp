// The conformant personalities of the reference driver, and the faults that can be planted in it.
//
// To add a fault, add a row to one of the .def files, and a hook that tests `faults.has(Fault::its_name)`.
#pragma once

#include <bitset>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "personality.hpp"

namespace descry::reference {

// One personality's name; the first of personalities() if unset.
inline constexpr const char* kPersonalityVariable = "DESCRY_REFERENCE_PERSONALITY";
// Those of the wrapper, which use the freedom that the specification leaves in descriptor buffers and limits.
inline constexpr std::string_view kWrapperPersonalities[] = {"padded_offsets", "split_samplers", "odd_sizes",
                                                             "smallest_limits"};
// Names of faults, separated by commas.
inline constexpr const char* kFaultsVariable = "DESCRY_REFERENCE_FAULTS";
// Another name for the device, so that one driver can stand for several GPUs.
inline constexpr const char* kNameVariable = "DESCRY_REFERENCE_NAME";
// For the wrapper: the real driver's library (not its manifest), as dlopen takes it.
inline constexpr const char* kWrappedVariable = "DESCRY_REFERENCE_WRAPPED";
// For the wrapper: CALL:RESULT. That call then does nothing but to return the number.
inline constexpr const char* kBrokenCallVariable = "DESCRY_REFERENCE_BROKEN_CALL";

// The families of bug in real drivers' fix histories.
enum class FaultKind {
  OutputNotWritten,
  ConstantAnswer,
  IndexConfusion,
  OffByOne,
  ZeroCount,
  InlineBytes,
  QueryAndCreationDisagree,
  NarrowArithmetic,
  FailingPath,
  UpperBoundCharged,
  IgnoredInputUsed,
  PoolPadding,
  ShortParallelArray,
  IncompleteRelease,
  CopiesAndWrites,
  WrongLimit,
  StrayMemoryAccess,
  SharedState,
  MissingCase,
};

enum class Fault : size_t {
#define FAULT(name, ...) name,
#include "faults.def"
#undef FAULT
  Count
};

struct FaultInfo {
  Fault id;
  std::string_view name;
  FaultKind kind;
  std::string_view rule;         // the one that ought to catch it; others may as well
  std::string_view personality;  // empty for a fault of the wrapper
  bool subtle;                   // shows for one type, flag, position or entry point, or only at a boundary
  bool hangs;
  bool deep;  // only the fuzzer is meant to find it
  std::string_view description;

  constexpr bool needsWrapper() const { return personality.empty(); }
};

std::span<const Personality> personalities();
std::span<const FaultInfo> faults();
std::string_view describe(FaultKind kind);

// Null for an unknown name.
const Personality* findPersonality(std::string_view name);
const FaultInfo* findFault(std::string_view name);

class FaultSet {
 public:
  enum class Host { Driver, Wrapper };

  // Empty, after a message on stderr, if a name is unknown or belongs to the other host.
  static std::optional<FaultSet> fromEnvironment(Host host);

  bool has(Fault fault) const { return planted_[static_cast<size_t>(fault)]; }
  bool any() const { return planted_.any(); }

 private:
  std::bitset<static_cast<size_t>(Fault::Count)> planted_;
};

}  // namespace descry::reference
