#include "runner/environment.hpp"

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
#include "device/layer_names.hpp"
#include "runner/layer_files.hpp"
#include "runner/sanitizers.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

struct RuntimeFolder {
  RuntimeFolder() {
    std::error_code error;
    path = (fs::temp_directory_path(error) / "descry-XXXXXX").string();
    if (!mkdtemp(path.data())) path.clear();
  }
  ~RuntimeFolder() {
    std::error_code ignored;
    if (!path.empty()) fs::remove_all(path, ignored);
  }
  std::string path;
};

// Removed when the program ends.
const std::string& runtimeFolder() {
  static const RuntimeFolder folder;
  return folder.path;
}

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
  const std::string libraryPath = valueOf(variables, "LD_LIBRARY_PATH");
  const std::optional<PinnedLayer> layer = pinLayer(layerPath, libraryPath);
  if (!layer) return;
  if (runtimeFolder().empty()) throw SetupError("cannot make a temporary folder; see that TMPDIR can be written");
  const fs::path folder = fs::path(runtimeFolder()) / sprint("{:016x}", hashOf(layer->manifest));
  fs::create_directory(folder);
  writeFile((folder / kLayerManifest).string(), layer->manifest);
  // The loader takes the first manifest that it finds for a layer.
  variables["VK_LAYER_PATH"] = sprint("{}:{}", folder.string(), layerPath);
  if (!layer->libraries.empty())
    variables["LD_LIBRARY_PATH"] = (libraryPath.empty() ? "" : libraryPath + ":") + layer->libraries;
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
    if (driver.manifest.find(':') != std::string::npos)
      throw SetupError("the Vulkan loader cannot take a path that holds a colon");
    if (fs::is_regular_file(driver.manifest, error)) requireManifest(driver.manifest);
    variables["VK_DRIVER_FILES"] = variables["VK_ICD_FILENAMES"] = driver.manifest;
  }
  for (const std::string& setting : driver.environment) {
    const size_t equals = setting.find('=');
    variables[setting.substr(0, equals)] = setting.substr(equals + 1);
  }
  // The layer frees and allocates small blocks by the thousand. The user's own settings come later, and so prevail.
  const std::string tunables = valueOf(variables, "GLIBC_TUNABLES");
  variables["GLIBC_TUNABLES"] = "glibc.malloc.tcache_count=1000" + (tunables.empty() ? "" : ":" + tunables);
  addSanitizerOptions(variables);
  if (!layer.empty()) variables["VK_LAYER_PATH"] = layerFolder(layer).string();
  if (withLayer) useThePinnedLayer(variables);
  return variables;
}

std::vector<DriverChoice> driversToTest(const std::vector<DriverChoice>& named, const DriverChoice& shared) {
  std::vector<DriverChoice> drivers = named;
  for (const char* variable : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    const std::string list = valueOf({}, variable);
    for (const std::string_view manifest : drivers.empty() ? split(list, ':') : std::vector<std::string_view>{})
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

bool isInForce(const std::string& setting) {
  const size_t equals = setting.find('=');
  const std::string wanted = setting.substr(equals + 1);
  const char* value = secure_getenv(setting.substr(0, equals).c_str());
  // A launcher such as valgrind adds libraries of its own.
  return value && (setting.starts_with("LD_") ? std::string_view(value).find(wanted) != std::string_view::npos
                                              : value == wanted);
}

std::vector<std::string> settingsNamed(const DriverChoice& driver, const std::string& layer,
                                       const Variables& variables) {
  std::vector<std::string> settings;
  const auto add = [&](const std::string& name) { settings.push_back(sprint("{}={}", name, variables.at(name))); };
  if (!driver.manifest.empty()) settings.push_back("VK_DRIVER_FILES=" + driver.manifest);
  if (!layer.empty()) add("VK_LAYER_PATH");
  for (const std::string& setting : driver.environment) add(setting.substr(0, setting.find('=')));
  return settings;
}

}  // namespace descry
