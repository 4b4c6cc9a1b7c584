// The signals that ask a run or a campaign to stop, and the names of others.
#pragma once

#include <string>

namespace descry::os {

// From now on SIGINT, SIGTERM and SIGHUP ask the work to stop, unless the caller had them ignored. One that comes
// again seconds later ends the program.
void catchInterrupts();
bool isInterrupted();
// By SIGINT, which a person sends on purpose.
bool isInterruptedByUser();

// From now on a write to a pipe that nobody reads fails, and no longer ends the program.
void surviveClosedPipes();

// "SIGSEGV" for one that ends a crashed program, and otherwise its number.
std::string nameOfSignal(int number);
bool isAlarm(int number);
// Only the kernel's out-of-memory killer has a reason to send this to a worker.
bool isKill(int number);

}  // namespace descry::os
