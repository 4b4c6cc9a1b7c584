#include "worker/target.hpp"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

// `wanted` is an index, part of a name, or empty for all.
bool isWanted(const DeviceInfo& device, const std::string& wanted) {
  if (const std::optional<uint64_t> index = parseNumber(wanted); index && *index < 100) return *index == device.index;
  return globMatches("*" + lowercase(wanted) + "*", lowercase(device.name));
}

bool setsLayerPath(const DriverChoice& driver) {
  return std::ranges::any_of(driver.environment, [](const std::string& s) { return s.starts_with("VK_LAYER_PATH="); });
}

}  // namespace

Reply ask(Worker& worker, const Job& job) {
  const JobResult result = worker.run(job);
  if (const std::optional<Death>& death = result.death) {
    // An emulator has no other way to tell that it could not start a program.
    if (death->symptom == "exit 127" && death->output.empty() && worker.options().launcher.empty())
      throw SetupError(
          "a worker process did not start. If descry runs under an emulator, give that as --launcher too.");
    throw SetupError(
        sprint("{}{}{}", describe(*death, job.settings), death->output.empty() ? "" : "\n", death->output));
  }
  result.reply.require();
  return result.reply;
}

std::vector<Untestable> forEachTarget(const TargetOptions& options, const std::function<void(Target&)>& visit) {
  std::vector<Untestable> untestable;
  std::vector<std::string> passedOver;
  bool anyWanted = false;
  std::vector<DriverChoice> drivers = driversToTest(options.drivers, options.shared);
  if (options.inProcess && drivers.size() > 1)
    throw InputError("--in-process takes one driver, since a process has one environment");
  if (options.inProcess && !drivers[0].launcher.empty())
    throw InputError("--in-process cannot go with --launcher, which starts workers; start descry itself through it");
  for (DriverChoice& driver : drivers) {
    if (driver.launcher.empty()) driver.launcher = commandOf(os::ownLauncher());
    try {
      WorkerOptions workerOptions{variablesFor(driver, options.layerPath, options.layer), options.timeout,
                                  options.keepCore, options.inProcess, driver.launcher};
      std::atomic<bool> cancel = false;
      Workers workers(workerOptions, &cancel);
      Settings settings{.layer = options.layer, .memoryBudget = options.memoryBudget, .inProcess = options.inProcess};
      const Job listing{.kind = Job::Kind::ListDevices,
                        .settings = settings,
                        .environment = settingsNamed(driver, options.layerPath, workerOptions.variables)};
      const std::vector<DeviceInfo> devices = ask(workers.valid, listing).devices;
      for (const DeviceInfo& info : devices) {
        if (!isWanted(info, options.device)) {
          passedOver.push_back(sprint("{} ({})", info.index, info.name));
          continue;
        }
        anyWanted = true;
        cancel = false;
        settings.device = info.index;
        try {
          const Stopwatch starting;
          workerOptions.precedents = std::make_shared<Precedents>();
          const Reply started = ask(workers.valid, {.kind = Job::Kind::Start, .settings = settings});
          settings.noShaders = started.noShaders;
          workerOptions.secondsForADevice = starting.seconds();
          Target target{driver,
                        info,
                        settings,
                        started.capabilities,
                        workers,
                        cancel,
                        devices.size() == 1,
                        options.noShaders,
                        started.unguarded};
          visit(target);
        } catch (const SetupError& error) {
          untestable.push_back({driver, sprint("{}: {}", info.name, error.what())});
        }
      }
    } catch (const SetupError& error) {
      untestable.push_back({driver, error.what()});
    } catch (const Cancelled&) {
      return untestable;
    }
  }
  if (!anyWanted && untestable.empty())
    throw InputError(sprint("--device {} selects no device; there are: {}", options.device, join(passedOver, ", ")));
  return untestable;
}

size_t countTargets(const TargetOptions& options) {
  size_t count = 0;
  forEachTarget(options, [&](Target&) { ++count; });
  return count;
}

std::vector<std::string> argumentsFor(const DriverChoice& driver) {
  std::vector<std::string> words;
  if (!driver.manifest.empty()) words.insert(words.end(), {"--driver", driver.manifest});
  for (const std::string& setting : driver.environment) words.insert(words.end(), {"--env", setting});
  if (!driver.launcher.empty()) words.insert(words.end(), {"--launcher", driver.launcher});
  return words;
}

std::vector<std::string> argumentsFor(const Target& target, const TargetOptions& options) {
  std::vector<std::string> words = argumentsFor(target.driver);
  const auto add = [&](const char* flag, const std::string& value) { words.insert(words.end(), {flag, value}); };
  if (!target.onlyDevice) add("--device", std::to_string(target.info.index));
  if (!options.layer)
    words.emplace_back("--no-layer");
  else if (!options.layerPath.empty())
    add("--layer", std::filesystem::absolute(options.layerPath).string());
  else if (const char* folders = std::getenv("VK_LAYER_PATH"); folders && !setsLayerPath(target.driver))
    add("--env", sprint("VK_LAYER_PATH={}", folders));
  if (target.noShaders) words.emplace_back("--no-shaders");
  if (options.timeout != kUsualTimeout) add("--timeout", sprint("{:g}", options.timeout));
  if (options.memoryBudget != kUsualMemoryBudget) add("--memory", sprint("{}M", options.memoryBudget >> 20));
  return words;
}

}  // namespace descry
