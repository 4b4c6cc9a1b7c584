// What AddressSanitizer and UBSan find in an instrumented driver.
#pragma once

#include "runner/environment.hpp"

namespace descry {

// Drivers keep memory until the process ends, and may ask for more than there is.
constexpr const char* kAddressSanitizerOptions = "detect_leaks=0:allocator_may_return_null=1";

// Settings that keep them from reporting what is no bug, or what a signal says as well. The user's own come later, and
// so win.
void addSanitizerOptions(Variables& variables);

// It gets a symptom, such as "asan:heap-buffer-overflow", on the stack of the report. AddressSanitizer then ends the
// process itself, and after UBSan's report the process aborts.
using SanitizerListener = void (*)(const char* symptom);
void listenToSanitizers(SanitizerListener listener);
// UBSan's reports only count while this is set: a driver's start-up is not what is tested.
void heedUndefinedBehaviour(bool heed);

}  // namespace descry
