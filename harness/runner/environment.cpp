#include "runner/environment.hpp"

#include <sched.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "case/errors.hpp"
#include "case/text.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLayerManifest = "VkLayer_khronos_validation.json";
constexpr const char* kLayerLibrary = "libVkLayer_khronos_validation.so";

std::atomic<bool> interrupted = false;

// Some drivers crash without XDG_RUNTIME_DIR.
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

std::string valueOf(const Variables& variables, const char* name) {
  if (const auto found = variables.find(name); found != variables.end()) return found->second;
  const char* inherited = std::getenv(name);
  return inherited ? inherited : "";
}

fs::path layerFolder(const std::string& layer) {
  std::error_code error;
  const fs::path given = fs::absolute(layer);
  if (fs::is_regular_file(given, error)) return given.parent_path();
  for (const fs::path& folder : {given, given / "share/vulkan/explicit_layer.d"})
    if (fs::exists(folder / kLayerManifest, error)) return folder;
  throw SetupError(sprint("--layer {}: there is no {} there", layer, kLayerManifest));
}

// A manifest often names its library without a path, and the system's copy would then be loaded in its place.
void findLayerLibrary(Variables& variables) {
  const std::string folders = valueOf(variables, "VK_LAYER_PATH");
  for (const fs::path folder : split(folders, ':')) {
    std::error_code error;
    if (folder.empty() || !fs::exists(folder / kLayerManifest, error)) continue;
    for (const fs::path& libraries : {folder, folder / "../../../lib", folder / "../../../lib64"}) {
      if (!fs::exists(libraries / kLayerLibrary, error)) continue;
      const std::string rest = valueOf(variables, "LD_LIBRARY_PATH");
      variables["LD_LIBRARY_PATH"] = (rest.empty() ? "" : rest + ":") + fs::canonical(libraries, error).string();
      break;
    }
    return;
  }
}

}  // namespace

Variables variablesFor(const DriverChoice& driver, const std::string& layer) {
  // Overlays and device selectors would sit between the suite and the driver.
  Variables variables = {{"VK_LOADER_LAYERS_DISABLE", "~implicit~"}, {"NODEVICE_SELECT", "1"}};
  if (valueOf(variables, "XDG_RUNTIME_DIR").empty()) {
    static const RuntimeFolder folder;
    if (!folder.path.empty()) variables["XDG_RUNTIME_DIR"] = folder.path;
  }
  if (!driver.manifest.empty()) {
    std::error_code error;
    if (!fs::exists(driver.manifest, error))
      throw SetupError("there is no such file. --driver takes a driver's manifest, such as lvp_icd.x86_64.json.");
    if (driver.manifest.find(':') != std::string::npos)
      throw SetupError("the Vulkan loader cannot take a path that holds a colon");
    variables["VK_DRIVER_FILES"] = variables["VK_ICD_FILENAMES"] = driver.manifest;
  }
  if (!layer.empty()) variables["VK_LAYER_PATH"] = layerFolder(layer).string();
  for (const std::string& setting : driver.environment) {
    const size_t equals = setting.find('=');
    variables[setting.substr(0, equals)] = setting.substr(equals + 1);
  }
  findLayerLibrary(variables);
  return variables;
}

std::vector<DriverChoice> driversToTest(const std::vector<DriverChoice>& named,
                                        const std::vector<std::string>& sharedEnvironment) {
  std::vector<DriverChoice> drivers = named;
  for (const char* variable : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    const std::string list = valueOf({}, variable);
    for (const std::string_view manifest : drivers.empty() ? split(list, ':') : std::vector<std::string_view>{})
      if (!manifest.empty()) drivers.push_back({std::string(manifest)});
  }
  if (drivers.empty()) drivers.emplace_back();
  for (DriverChoice& driver : drivers) {
    if (!driver.manifest.empty()) driver.manifest = fs::absolute(driver.manifest).lexically_normal().string();
    driver.environment.insert(driver.environment.begin(), sharedEnvironment.begin(), sharedEnvironment.end());
  }
  return drivers;
}

std::string requireSetting(const std::string& nameAndValue) {
  const size_t equals = nameAndValue.find('=');
  if (equals == 0 || equals == std::string::npos) throw InputError(sprint("--env {}: write NAME=VALUE", nameAndValue));
  return nameAndValue;
}

std::string programPath() { return fs::read_symlink("/proc/self/exe").string(); }

unsigned availableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

void catchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaction(number, &action, nullptr);
}

bool isInterrupted() { return interrupted; }

}  // namespace descry
