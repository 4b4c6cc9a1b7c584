#include "runner/target.hpp"

#include <filesystem>

#include "case/document.hpp"
#include "case/errors.hpp"
#include "case/text.hpp"

namespace descry {
namespace {

Reply ask(Worker& worker, Job::Kind kind, const Settings& settings) {
  const JobResult result = worker.run({.kind = kind, .settings = settings});
  if (const std::optional<Death>& death = result.death)
    throw SetupError(sprint("{}{}{}", describe(*death, worker.options(), settings), death->output.empty() ? "" : "\n",
                            death->output));
  if (!result.reply.error.empty()) throw SetupError(result.reply.error);
  return result.reply;
}

// `wanted` is an index, part of a name, or empty for all.
bool isWanted(const DeviceInfo& device, const std::string& wanted) {
  if (const std::optional<uint64_t> index = parseNumber(wanted); index && *index < 100) return *index == device.index;
  return globMatches("*" + lowercase(wanted) + "*", lowercase(device.name));
}

}  // namespace

std::vector<Untestable> forEachTarget(const TargetOptions& options, const std::function<void(Target&)>& visit) {
  std::vector<Untestable> untestable;
  std::vector<std::string> passedOver;
  bool anyWanted = false;
  const std::vector<DriverChoice> drivers = driversToTest(options.drivers, options.environment);
  if (options.inProcess && drivers.size() > 1)
    throw InputError("--in-process takes one driver, since a process has one environment");
  for (const DriverChoice& driver : drivers) {
    try {
      const WorkerOptions workers{variablesFor(driver, options.layerPath), options.timeout, options.keepCore,
                                  options.inProcess};
      std::atomic<bool> cancel = false;
      Crew crew(workers, &cancel);
      Settings settings{.layer = options.layer, .memoryBudget = options.memoryBudget};
      const std::vector<DeviceInfo> devices = ask(crew.valid, Job::Kind::ListDevices, settings).devices;
      for (const DeviceInfo& info : devices) {
        if (!isWanted(info, options.device)) {
          passedOver.push_back(sprint("{} ({})", info.index, info.name));
          continue;
        }
        anyWanted = true;
        cancel = false;
        settings.device = info.index;
        try {
          Target target{driver, info,   settings,           ask(crew.valid, Job::Kind::Start, settings).capabilities,
                        crew,   cancel, devices.size() == 1};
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

std::string whyShadersCannotRun(const Target& target, const Settings& settings) {
  WorkerOptions options = target.crew.valid.options();
  options.inProcess = false;
  const JobResult result = Worker(options, &target.cancel).run({.kind = Job::Kind::TryShaders, .settings = settings});
  return result.death ? describe(*result.death, options, settings) : result.reply.error;
}

std::vector<std::string> argumentsFor(const Target& target, const TargetOptions& options) {
  std::vector<std::string> words;
  const auto add = [&](const char* flag, const std::string& value) { words.insert(words.end(), {flag, value}); };
  if (!target.driver.manifest.empty()) add("--driver", target.driver.manifest);
  for (const std::string& setting : target.driver.environment) add("--env", setting);
  if (!target.onlyDevice) add("--device", std::to_string(target.info.index));
  if (!options.layer)
    words.emplace_back("--no-layer");
  else if (!options.layerPath.empty())
    add("--layer", std::filesystem::absolute(options.layerPath).string());
  else if (const char* folders = std::getenv("VK_LAYER_PATH"))
    add("--env", sprint("VK_LAYER_PATH={}", folders));
  if (options.timeout != TargetOptions().timeout) add("--timeout", sprint("{:g}", options.timeout));
  if (options.memoryBudget != TargetOptions().memoryBudget) add("--memory", sprint("{}M", options.memoryBudget >> 20));
  return words;
}

}  // namespace descry
