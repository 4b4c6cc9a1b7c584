#include "catalog.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace descry::reference {
namespace {

enum Trait : unsigned { kPlain = 0, kSubtle = 1, kHangs = 2, kDeep = 4 };
constexpr std::string_view kWrapper;

constexpr FaultInfo row(Fault id, std::string_view name, FaultKind kind, std::string_view rule,
                        std::string_view personality, unsigned traits, std::string_view description) {
  return {
      id,         name, kind, rule, personality, (traits & kSubtle) != 0, (traits & kHangs) != 0, (traits & kDeep) != 0,
      description};
}

constexpr FaultInfo kFaults[] = {
#define FAULT(name, kind, ...) row(Fault::name, #name, FaultKind::kind, __VA_ARGS__),
#include "faults.def"
#undef FAULT
};

template <class Row>
const Row* findByName(std::span<const Row> rows, std::string_view name) {
  const auto found = std::ranges::find(rows, name, &Row::name);
  return found == rows.end() ? nullptr : &*found;
}

}  // namespace

std::span<const FaultInfo> faults() { return kFaults; }

const Personality* findPersonality(std::string_view name) { return findByName(personalities(), name); }

const FaultInfo* findFault(std::string_view name) { return findByName(faults(), name); }

std::string_view describe(FaultKind kind) {
  switch (kind) {
    case FaultKind::OutputNotWritten:
      return "Output not written";
    case FaultKind::ConstantAnswer:
      return "Constant answer";
    case FaultKind::IndexConfusion:
      return "Binding number, array index and sorted position confused";
    case FaultKind::OffByOne:
      return "Off by one";
    case FaultKind::ZeroCount:
      return "Zero count, empty layout";
    case FaultKind::InlineBytes:
      return "Inline block bytes taken as descriptors, or their cap ignored";
    case FaultKind::QueryAndCreationDisagree:
      return "Query and creation disagree";
    case FaultKind::NarrowArithmetic:
      return "Narrow arithmetic, fixed-size tables";
    case FaultKind::FailingPath:
      return "Crash on the refusing or failing path";
    case FaultKind::UpperBoundCharged:
      return "Pool charged the upper bound";
    case FaultKind::IgnoredInputUsed:
      return "Ignored input used";
    case FaultKind::PoolPadding:
      return "Padding not budgeted in the pool";
    case FaultKind::ShortParallelArray:
      return "Parallel array shorter than its partner";
    case FaultKind::IncompleteRelease:
      return "Incomplete rollback, reset or free";
    case FaultKind::CopiesAndWrites:
      return "Copies and writes";
    case FaultKind::WrongLimit:
      return "Wrong limit, size or error code";
    case FaultKind::StrayMemoryAccess:
      return "Stray write, or pointer kept too long";
    case FaultKind::SharedState:
      return "State shared between calls";
    case FaultKind::MissingCase:
      return "Type, flag or structure not handled";
  }
  return {};
}

std::optional<FaultSet> FaultSet::fromEnvironment(Host host) {
  const char* value = std::getenv(kFaultsVariable);
  FaultSet set;
  for (std::string_view rest = value ? value : ""; !rest.empty();) {
    const std::string name(rest.substr(0, rest.find(',')));
    rest.remove_prefix(std::min(rest.size(), name.size() + 1));
    if (name.empty()) continue;
    const FaultInfo* fault = findFault(name);
    if (!fault) {
      std::fprintf(stderr, "%s: unknown fault '%s'\n", kFaultsVariable, name.c_str());
      return std::nullopt;
    }
    // Ignoring it would look like a fault that the suite had missed.
    if (fault->needsWrapper() != (host == Host::Wrapper)) {
      std::fprintf(stderr, "%s: fault '%s' needs %s\n", kFaultsVariable, name.c_str(),
                   fault->needsWrapper() ? "wrapper.json" : "driver.json");
      return std::nullopt;
    }
    set.planted_.set(static_cast<size_t>(fault->id));
  }
  return set;
}

}  // namespace descry::reference
