#pragma once

namespace descry {

// The `main` of every program that runs workers: it serves as one if it was started as one, and it turns errors into
// a message and an exit status.
int runProgram(int argc, char** argv, int (*body)(int, char**)) noexcept;

}  // namespace descry
