#include "runner/sanitizers.hpp"

#include <dlfcn.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "base/text.hpp"
#include "rules/finding.hpp"

namespace descry {
namespace {

// The runtimes' hooks take no argument of their own.
SanitizerListener listener;
std::atomic<bool> heeded;

// With neither the heap nor a stream.
void tell(const char* prefix, const char* kind) {
  char symptom[64];
  std::snprintf(symptom, sizeof symptom, "%s%s", prefix, kind);
  if (listener) listener(symptom);
}

// The runtime is preloaded, if it is there at all.
template <typename Function>
Function* inRuntime(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

void addSanitizerOptions(Variables& variables) {
  variables["ASAN_OPTIONS"] = sprint("{}:handle_segv=0:handle_sigbus=0:handle_sigfpe=0:{}", kAddressSanitizerOptions,
                                     valueOf(variables, "ASAN_OPTIONS"));
}

void listenToSanitizers(SanitizerListener given) { listener = given; }
void heedUndefinedBehaviour(bool heed) { heeded.store(heed, std::memory_order_relaxed); }

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the runtimes choose these names.
extern "C" void __asan_on_error() {
  const auto describe = inRuntime<const char*()>("__asan_get_report_description");
  tell(kAddressReport, describe ? describe() : "error");
}

extern "C" void __ubsan_on_report() {
  using Text = const char*;
  const auto describe =
      inRuntime<void(Text*, Text*, Text*, unsigned*, unsigned*, Text*)>("__ubsan_get_current_report_data");
  if (!heeded || !describe) return;
  Text kind = "";
  Text message = "";
  Text file = "";
  Text address = nullptr;
  unsigned line = 0;
  unsigned column = 0;
  describe(&kind, &message, &file, &line, &column, &address);
  // Adding 0 to a null pointer is defined in C++ and in the next C, and every loop over an empty array does it.
  if (std::strcmp(kind, "nullptr-with-offset") == 0) return;
  // The runtime would only print it after this has returned.
  std::fprintf(stderr, "%s:%u:%u: runtime error: %s\n", file, line, column, message);
  tell(kUndefinedReport, kind);
  std::abort();
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

}  // namespace descry
