// A crash handler that allocates locks up when the crash is inside malloc, as it often is once a driver has corrupted
// the heap.
#pragma once

namespace descry {

// Gives the handlers that are now installed for fatal signals `seconds` to end the process. After that `lastWords`,
// which may be null and must be safe in a signal handler, is called, and the process exits with status 77.
void boundCrashHandlers(unsigned seconds, void (*lastWords)());

}  // namespace descry
