// How this program was started, and starting it again.
#pragma once

#include <string>
#include <vector>

namespace descry {

std::string programPath();
// The dynamic linker with its options, quoted for a shell, if that was run by name to start this program.
std::string ownLauncher();

// Starts this program again in its own place, unless it already has each NAME=VALUE. Setting them now would come too
// late for the dynamic linker, and for whatever it has preloaded. Throws SetupError.
void restartWith(const std::vector<std::string>& settings);

}  // namespace descry
