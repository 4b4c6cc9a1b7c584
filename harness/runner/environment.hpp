// The environment in which a driver is tested.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

using Variables = std::map<std::string, std::string>;
// Or else this process's own; empty when neither has it.
std::string valueOf(const Variables& variables, const char* name);

// What is set on top of the caller's environment. `layer` is --layer: a manifest, its folder, or an install prefix.
// Throws SetupError for a manifest that is not there.
Variables variablesFor(const DriverChoice& driver, const std::string& layer, bool withLayer = true);

// The drivers of the command line, or else those that VK_DRIVER_FILES names, each apart. Each gets the environment
// of `shared` before its own, and that launcher around its own.
std::vector<DriverChoice> driversToTest(const std::vector<DriverChoice>& named, const DriverChoice& shared);

// Passes on a NAME=VALUE, or throws InputError.
std::string requireSetting(const std::string& nameAndValue);

// Whether this process has that NAME=VALUE, as the loader and the dynamic linker see it.
bool isInForce(const std::string& setting);
// Those that a report names, by the driver's choice and by --layer.
std::vector<std::string> settingsNamed(const DriverChoice& driver, const std::string& layer,
                                       const Variables& variables);

}  // namespace descry
