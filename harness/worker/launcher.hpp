// --launcher: a command that starts a worker, such as another system's dynamic linker, an emulator or valgrind.
#pragma once

#include <string>
#include <vector>

namespace descry {

// Puts `command` inside `launcher`, which may be empty. What a shell would expand is expanded now, so that the result
// means the same in any folder and environment. Throws InputError.
void addLauncher(std::string& launcher, const std::string& command);

// Quoted for a shell.
std::string commandOf(std::vector<std::string> words);
// The words that start `program` through a launcher that addLauncher made.
std::vector<std::string> launched(const std::string& launcher, const std::vector<std::string>& program);

}  // namespace descry
