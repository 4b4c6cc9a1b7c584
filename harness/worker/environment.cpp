#include "worker/environment.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "device/device_info.hpp"
#include "os/crashes.hpp"
#include "os/libraries.hpp"
#include "worker/layer_files.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

struct RuntimeFolder {
  ~RuntimeFolder() {
    std::error_code ignored;
    if (!path.empty()) fs::remove_all(path, ignored);
  }
  std::string path = os::makeTemporaryFolder();
};

// Removed when the program ends.
const std::string& runtimeFolder() {
  static const RuntimeFolder folder;
  return folder.path;
}

std::string nameIn(const std::string& setting) { return setting.substr(0, setting.find('=')); }
std::string valueIn(const std::string& setting) { return setting.substr(setting.find('=') + 1); }

// The other drivers of the run are still tested.
void requireManifest(const std::string& path) {
  try {
    refuseOtherKind(FileKind::DriverManifest, startOf(path), path);
  } catch (const InputError& error) {
    throw SetupError(error.what());
  }
}

void useThePinnedLayer(Variables& variables) {
  const std::string layerPath = valueOf(variables, "VK_LAYER_PATH");
  const std::string libraryPath = valueOf(variables, os::kLibraryPathVariable);
  const std::optional<PinnedLayer> layer = pinLayer(layerPath, libraryPath);
  if (!layer) return;
  if (runtimeFolder().empty()) throw SetupError("cannot make a temporary folder; see that TMPDIR can be written");
  const fs::path folder = fs::path(runtimeFolder()) / sprint("{:016x}", hashOf(layer->manifest));
  fs::create_directory(folder);
  writeFile((folder / kLayerManifest).string(), layer->manifest);
  // The loader takes the first manifest that it finds for a layer.
  variables["VK_LAYER_PATH"] = folder.string() + os::kPathSeparator + layerPath;
  if (!layer->libraries.empty())
    variables[os::kLibraryPathVariable] =
        (libraryPath.empty() ? "" : libraryPath + os::kPathSeparator) + layer->libraries;
}

}  // namespace

std::string valueOf(const Variables& variables, const char* name) {
  if (const auto found = variables.find(name); found != variables.end()) return found->second;
  const char* inherited = std::getenv(name);
  return inherited ? inherited : "";
}

Variables variablesFor(const DriverChoice& driver, const std::string& layer, bool withLayer) {
  // Overlays and device selectors would sit between the suite and the driver.
  Variables variables = {{"VK_LOADER_LAYERS_DISABLE", "~implicit~"}, {"NODEVICE_SELECT", "1"}};
  // Some drivers crash without it.
  if (valueOf(variables, "XDG_RUNTIME_DIR").empty() && !runtimeFolder().empty())
    variables["XDG_RUNTIME_DIR"] = runtimeFolder();
  if (!driver.manifest.empty()) {
    std::error_code error;
    if (!fs::exists(driver.manifest, error))
      throw SetupError("there is no such file. --driver takes a driver's manifest, such as lvp_icd.x86_64.json.");
    if (driver.manifest.find(os::kPathSeparator) != std::string::npos)
      throw SetupError("the Vulkan loader cannot take a path that holds a colon");
    if (fs::is_regular_file(driver.manifest, error)) requireManifest(driver.manifest);
    variables["VK_DRIVER_FILES"] = variables["VK_ICD_FILENAMES"] = driver.manifest;
  }
  for (const std::string& setting : driver.environment) variables[nameIn(setting)] = valueIn(setting);
  os::tuneForWorker(variables);
  // A signal says as much as the sanitizer would. The user's own options come later, and so prevail.
  variables["ASAN_OPTIONS"] = sprint("{}:handle_segv=0:handle_sigbus=0:handle_sigfpe=0:{}",
                                     os::kAddressSanitizerOptions, valueOf(variables, "ASAN_OPTIONS"));
  if (!layer.empty()) variables["VK_LAYER_PATH"] = layerFolder(layer).string();
  if (withLayer) useThePinnedLayer(variables);
  return variables;
}

std::vector<DriverChoice> driversToTest(const std::vector<DriverChoice>& named, const DriverChoice& shared) {
  std::vector<DriverChoice> drivers = named;
  for (const char* variable : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    const std::string list = valueOf({}, variable);
    for (const std::string_view manifest :
         drivers.empty() ? split(list, os::kPathSeparator) : std::vector<std::string_view>{})
      if (!manifest.empty()) drivers.push_back({std::string(manifest)});
  }
  if (drivers.empty()) drivers.emplace_back();
  for (DriverChoice& driver : drivers) {
    if (!driver.manifest.empty()) driver.manifest = fs::absolute(driver.manifest).lexically_normal().string();
    driver.environment.insert(driver.environment.begin(), shared.environment.begin(), shared.environment.end());
    driver.launcher = trim(shared.launcher + " " + driver.launcher);
  }
  return drivers;
}

std::string requireSetting(const std::string& nameAndValue) {
  const size_t equals = nameAndValue.find('=');
  if (equals == 0 || equals == std::string::npos) throw InputError(sprint("--env {}: write NAME=VALUE", nameAndValue));
  return nameAndValue;
}

bool isInForce(const std::string& setting) { return os::isInForce(nameIn(setting), valueIn(setting)); }

void restartWith(const std::vector<std::string>& settings) {
  Variables variables;
  for (const std::string& setting : settings) variables[nameIn(setting)] = valueIn(setting);
  try {
    if (!std::ranges::all_of(variables, [](const auto& v) { return os::isInForce(v.first, v.second); }))
      os::replaceProgram({}, variables);
  } catch (const std::system_error& error) {
    throw SetupError(
        sprint("cannot start descry again with the variables of --env ({}). Set them before it starts.", error.what()));
  }
}

std::vector<std::string> settingsNamed(const DriverChoice& driver, const std::string& layer,
                                       const Variables& variables) {
  std::vector<std::string> settings;
  const auto add = [&](const std::string& name) { settings.push_back(sprint("{}={}", name, variables.at(name))); };
  if (!driver.manifest.empty()) settings.push_back("VK_DRIVER_FILES=" + driver.manifest);
  if (!layer.empty()) add("VK_LAYER_PATH");
  for (const std::string& setting : driver.environment) add(nameIn(setting));
  return settings;
}

}  // namespace descry
