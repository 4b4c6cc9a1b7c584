// The signals that ask a run or a campaign to stop.
#pragma once

namespace descry {

// From now on SIGINT, SIGTERM and SIGHUP ask the work to stop, unless the caller had them ignored. One that comes
// again seconds later ends the program.
void catchInterrupts();
bool isInterrupted();
// By SIGINT, which a person sends on purpose.
bool isInterruptedByUser();

// From now on a write to a pipe that nobody reads fails, and no longer ends the program.
void surviveClosedPipes();

}  // namespace descry
