#include "campaign/campaign.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <future>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "base/threads.hpp"
#include "bugs/reduce.hpp"
#include "campaign/corpus.hpp"
#include "campaign/target_processes.hpp"
#include "campaign/triage.hpp"
#include "engine/steering.hpp"
#include "os/signals.hpp"
#include "run/examples.hpp"
#include "run/run.hpp"
#include "worker/target.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

// libFuzzer does not notice a failed write, so the campaign stops before there can be one.
constexpr uintmax_t kLeastFreeBytes = uintmax_t{8} << 20;
// Once the time is up: for the reports that still wait, and again for merging.
double patienceFor(double seconds) { return std::clamp(seconds / 2, 20.0, kReductionSeconds); }

double secondsSince(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

void requireRoom(const fs::path& folder) {
  if (fs::space(folder).available < kLeastFreeBytes)
    throw InputError(sprint("{}: the disk is full. What was found so far is saved; make room and run again to go on.",
                            folder.string()));
}

CampaignOptions completed(CampaignOptions options) {
  if (options.target.inProcess) throw InputError("a campaign needs worker processes; run a target itself under gdb");
  if (options.kinds.empty()) {
    options.kinds = {Kind::Query, Kind::Sequence, Kind::Program};
    if (options.target.layer) options.kinds.push_back(Kind::Layer);
  }
  if (!options.target.layer && std::ranges::count(options.kinds, Kind::Layer) != 0)
    throw InputError("--target layer cannot go with --no-layer");
  std::ranges::sort(options.kinds);
  options.kinds.erase(std::unique(options.kinds.begin(), options.kinds.end()), options.kinds.end());
  if (options.jobs == 0) options.jobs = thisMachine().jobs();
  while (options.seed == 0) options.seed = std::random_device()();
  return options;
}

// Samples thin out as a campaign goes on, so that a night takes no more of them than ten minutes do.
void addSample(std::vector<CampaignStatus>& samples, const CampaignStatus& now) {
  constexpr double kSamples = 300;
  if (static_cast<double>(samples.size()) >= 2 * kSamples) {
    size_t index = 0;
    std::erase_if(samples, [&](const auto&) { return index++ % 2 == 1; });
  }
  if (samples.empty() || now.device != samples.back().device ||
      now.seconds - samples.back().seconds >= now.seconds / (2 * kSamples))
    samples.push_back(now);
}

class Campaign {
 public:
  Campaign(const CampaignOptions& options, const CampaignEvents& events)
      : options_(completed(options)), events_(events), files_(loadExpectations(options.expectations)) {}

  CampaignResults run() {
    makeFolder(options_.out);
    const std::optional<os::File> lock = tryLock((fs::path(options_.out) / "lock").string());
    if (!lock) throw InputError(sprint("{}: another campaign is running in this folder", options_.out));
    requireRoom(options_.out);
    for (const Kind kind : options_.kinds) programOf(kind);

    const auto devices = static_cast<double>(countTargets(options_.target));
    results_.untestable = forEachTarget(
        options_.target, [&](Target& target) { fuzz(target, options_.seconds / std::max(devices, 1.0)); });
    results_.seed = options_.seed;
    results_.seconds = secondsSince(start_);
    if (auto& samples = results_.progress; !samples.empty())
      samples.push_back(
          {samples.back().device, results_.seconds, results_.executions, samples.back().corpus, results_.bugs.size()});
    return std::move(results_);
  }

 private:
  // By the device's name alone, so that a new build of a driver goes on with the corpus of the last.
  DeviceFolder prepareFolder(const DeviceInfo& device) {
    std::string name = device.shortName();
    if (name.empty() || name == "lock") name += "_device";
    if (const int uses = ++folderUses_[name]; uses > 1) name += sprint("-{}", uses);
    DeviceFolder folder{fs::absolute(options_.out).lexically_normal() / name};
    fs::remove_all(folder.scratch());
    for (const fs::path& part :
         {folder.inbox(), folder.findings(), folder.variants(), folder.bugs(), folder.scratch()}) {
      makeFolder(part);
      for (const fs::path& file : filesIn(part))
        if (AtomicFile::isLeftOver(file.string())) fs::remove(file);
    }
    for (const Kind kind : kinds_) {
      makeFolder(folder.corpus(nameOf(kind)));
      if (options_.seeds) writeSeeds(kind, folder.corpus(nameOf(kind)));
    }
    return folder;
  }

  void showStatus(const Target& target, const DeviceFolder& folder, const TargetProcesses& processes) {
    CampaignStatus status{target.info.name, secondsSince(start_), results_.executions + processes.executions()};
    for (const Kind kind : kinds_) status.corpus += filesIn(folder.corpus(nameOf(kind))).size();
    status.waiting = filesIn(folder.inbox()).size();
    const std::lock_guard lock(eventMutex_);
    status.findings = findings_;
    addSample(results_.progress, status);
    events_.progress(status);
  }

  void announce(const CampaignBug* added, size_t bugs) {
    const std::lock_guard lock(eventMutex_);
    findings_ = earlier_ + bugs;
    if (!added) return;
    events_.found(*added);
    hasEnough_ |= options_.failFast && added->changesExitStatus(options_.strictness);
  }

  void supervise(Target& target, const DeviceFolder& folder, TargetProcesses& processes, Triage& triage,
                 double patience) {
    const std::jthread status = startThread([&](const std::stop_token& stop) {
      for (unsigned tick = 0; !stop.stop_requested(); ++tick, std::this_thread::sleep_for(50ms))
        if (tick % 20 == 0) showStatus(target, folder, processes);
    });
    while (processes.isRunning() && !hasEnough_) {
      requireRoom(folder.root);
      if (!triage.takeOne()) std::this_thread::sleep_for(50ms);
    }
    processes.stop();
    const Clock::time_point closing = Clock::now();
    // A campaign that would pass has to look at every report first.
    const auto mayStop = [&] {
      const auto fails = [&](const CampaignBug& found) { return found.changesExitStatus(options_.strictness); };
      return secondsSince(closing) >= patience && std::ranges::any_of(triage.bugs(), fails);
    };
    while (!hasEnough_ && !os::isInterrupted() && !mayStop() && triage.takeOne()) {
    }
    std::vector<std::future<void>> merges;
    for (const Kind kind : hasEnough_ || os::isInterrupted() ? std::vector<Kind>() : kinds_)
      merges.push_back(std::async(std::launch::async, [&, kind] { processes.minimise(kind, patience); }));
    for (std::future<void>& merge : merges) merge.get();
  }

  void fuzz(Target& target, double seconds) {
    if (hasEnough_) return;
    Expectations expectations(files_, target.info);
    target.noShaders |= expectations.noShaders();
    target.workers.valid.options().precedents->entryFor = [&](const Finding& f) { return expectations.describerOf(f); };
    tryShaders(target, target.settings);
    const std::string noReadBack = whyNoReadBack(target.settings);
    const auto note = [&](const std::string& text) { results_.notices.push_back(target.info.name + ": " + text); };
    if (!noReadBack.empty()) note("read-back did not run: " + noReadBack);
    kinds_ = options_.kinds;
    if (!noReadBack.empty() && !target.settings.dropsCommands && std::erase(kinds_, Kind::Program) > 0) {
      if (kinds_.empty()) throw SetupError("the program target cannot run, since " + noReadBack);
      note("the program target did not run");
    }
    const DeviceFolder folder = prepareFolder(target.info);
    for (const std::string& notice : expectations.notices()) note(notice);
    const std::vector<std::string> stale = Examples(target, {}, expectations).placesOfPassingOnes();
    for (const std::string& place : stale) note(place + " is stale, and covers nothing: its example passes");
    expectations.drop(stale);
    target.settings.deep = target.settings.readBack = true;
    target.settings.crashes = expectedCrashes(expectations);
    Triage triage(target, expectations, folder);
    earlier_ = results_.bugs.size();
    findings_ = earlier_ + triage.bugs().size();
    triage.onChange = [&](const CampaignBug* added) { announce(added, triage.bugs().size()); };
    if (target.settings.noShaders.empty()) triage.takeTrivialRead();
    TargetProcesses processes(options_, kinds_,
                              {.device = target.info.index,
                               .layer = options_.target.layer,
                               .shaders = noReadBack.empty(),
                               .warnings = options_.strictness.warnings,
                               .expectations = options_.expectations,
                               .stale = join(stale, "\n"),
                               .folder = folder.root.string()},
                              target.workers.valid.options());
    const auto collect = [&] {
      for (CampaignBug found : triage.bugs()) {
        Example& example = found.bug.summary.example;
        example.rerun = rerunCommand({.target = options_.target, .files = {found.caseFile.string()}}, target,
                                     example.caseName, found.bug.example);
        results_.bugs.push_back(std::move(found));
      }
      if (triage.aftermaths() > 0)
        note(sprint("{} did not come back in a fresh process, and may be the aftermath of a bug that is listed",
                    counted(triage.aftermaths(), "finding")));
      if (triage.strayLosses() > 0)
        note(sprint("the device was lost {}, but not again with nothing else running, so nobody is blamed",
                    counted(triage.strayLosses(), "time")));
      results_.executions += processes.executions();
      results_.waiting += reportsIn(folder).size();
    };
    try {
      processes.start(seconds);
      supervise(target, folder, processes, triage, patienceFor(seconds));
    } catch (...) {
      // What was found before an interrupt, or before the driver stopped starting, is still reported.
      collect();
      throw;
    }
    collect();
    fs::remove_all(folder.scratch());
  }

  const CampaignOptions options_;
  const CampaignEvents& events_;
  const std::vector<ExpectationFile> files_;
  const Clock::time_point start_ = Clock::now();
  CampaignResults results_;
  std::map<std::string, int> folderUses_;
  std::mutex eventMutex_;
  std::vector<Kind> kinds_;  // That the current device can run.
  size_t earlier_ = 0;       // The bugs of the devices before it.
  size_t findings_ = 0;
  bool hasEnough_ = false;
};

}  // namespace

CampaignResults runCampaign(const CampaignOptions& options, const CampaignEvents& events) {
  try {
    return Campaign(options, events).run();
  } catch (const fs::filesystem_error& error) {
    throw InputError(sprint("{}: {}", error.path1().string(), error.code().message()));
  }
}

}  // namespace descry::fuzz
