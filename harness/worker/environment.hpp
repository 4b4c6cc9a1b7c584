// The environment in which a driver is tested, and the --launcher that starts its workers.
#pragma once

#include <string>
#include <vector>

#include "os/process.hpp"

namespace descry {

using os::Variables;

// A driver as the user named it. With no manifest, it is whatever the loader finds.
struct DriverChoice {
  std::string manifest;
  std::vector<std::string> environment;  // NAME=VALUE
  std::string launcher;                  // A command, quoted for a shell, that starts its workers.

  bool operator==(const DriverChoice&) const = default;
};

struct Untestable {
  DriverChoice driver;
  std::string error;
};

// Or else this process's own; empty when neither has it.
std::string valueOf(const Variables& variables, const char* name);

// What is set on top of the caller's environment. `layer` is --layer: a manifest, its folder, or an install prefix.
// Throws SetupError for a manifest that is not there.
Variables variablesFor(const DriverChoice& driver, const std::string& layer, bool withLayer = true);

// The drivers of the command line, or else those that VK_DRIVER_FILES names, each apart. Each gets the environment
// of `shared` before its own, and that launcher around its own.
std::vector<DriverChoice> driversToTest(const std::vector<DriverChoice>& named, const DriverChoice& shared);

// Starts this program again in its own place, unless it already has each NAME=VALUE. Setting them now would come too
// late for the dynamic linker, and for whatever it has preloaded. Throws SetupError.
void restartWith(const std::vector<std::string>& settings);
// Passes on a NAME=VALUE, or throws InputError.
std::string requireSetting(const std::string& nameAndValue);

// Whether this process has that NAME=VALUE, as the loader and the dynamic linker see it.
bool isInForce(const std::string& setting);
// Those that a report names, by the driver's choice and by --layer.
std::vector<std::string> settingsNamed(const DriverChoice& driver, const std::string& layer,
                                       const Variables& variables);

// Puts `command` inside `launcher`, which may be empty. What a shell would expand is expanded now, so that the result
// means the same in any folder and environment. Throws InputError.
void addLauncher(std::string& launcher, const std::string& command);

// Quoted for a shell.
std::string commandOf(std::vector<std::string> words);
// The words that start `program` through a launcher that addLauncher made.
std::vector<std::string> launched(const std::string& launcher, const std::vector<std::string>& program);

}  // namespace descry
