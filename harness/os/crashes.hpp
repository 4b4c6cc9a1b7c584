// What a process leaves behind when it crashes, also through a driver's sanitizers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace descry::os {

// How the symptom of a sanitizer's report starts.
constexpr const char* kAddressReport = "asan:";
constexpr const char* kUndefinedReport = "ubsan:";
// Drivers keep memory until the process ends, and may ask for more than there is.
constexpr const char* kAddressSanitizerOptions = "detect_leaks=0:allocator_may_return_null=1";

struct Frame {
  std::string module;  // Its path.
  uint64_t offset = 0;
  bool operator==(const Frame&) const = default;
};

// It lies in memory that the parent maps, and starts out as zeros.
struct LastWords {
  struct Place {
    char module[4096];
    uint64_t offset;
  };

  // From the innermost, and without those of this program.
  std::vector<Frame> frames() const;

  int signal;       // That is ending the process. A launcher may turn that into an exit status.
  bool heap;        // The guarded heap has ended it.
  bool cramped;     // It is near its limit on address space.
  char report[64];  // The symptom of what a sanitizer has found, such as "asan:heap-buffer-overflow".
  uint32_t count;
  Place places[48];
};

// Also starts the guarded heap. After a report of UBSan's the process aborts.
void prepareForCrashes(LastWords& words, bool keepCore);
// Keeps LastWords::cramped up to date. A process that ends does that by itself.
void noteIfCramped();
// UBSan's reports only count while this is set: a driver's start-up is not what is tested.
void heedUndefinedBehaviour(bool heed);

// A crash handler that allocates locks up when the crash is inside malloc, as it often is once a driver has corrupted
// the heap. This gives the handlers that are now installed `seconds` to end the process. After that `farewell`, which
// may be null and must be safe in a signal handler, is called, and the process exits with status 77.
void boundCrashHandlers(unsigned seconds, void (*farewell)());

}  // namespace descry::os
