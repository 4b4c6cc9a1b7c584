#include "runner/run.hpp"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <mutex>
#include <thread>

#include "case/errors.hpp"
#include "case/text.hpp"
#include "report/tally.hpp"
#include "rules/session.hpp"

namespace descry {
namespace {

// Of crashes and time-outs that no expectation covers, by costOf(). It bounds a run on a badly broken driver.
constexpr uint32_t kCostOfOneDevice = 200;

std::string rerunCommand(const RunOptions& options, const Target& target, const std::string& caseName,
                         const Finding& finding) {
  std::vector<std::string> words = {std::filesystem::path(programPath()).replace_filename("descry").string(), "run"};
  for (const std::string& file : options.files)
    words.push_back(std::filesystem::absolute(file).lexically_normal().string());
  for (const std::string& word : argumentsFor(target, options.target)) words.push_back(word);
  words.push_back("--filter=" + caseName);
  const std::string_view rule = allRules()[finding.rule].id;
  // The layer may have spoken on any rule's call.
  if (rule != kSilentOnValid) words.push_back(sprint("--rule={}", rule));
  if (options.thorough) words.emplace_back("--thorough");
  if (finding.blame != Blame::Driver) words.emplace_back("--strict-layer");
  if (finding.level == Level::Warn) words.emplace_back("--strict-warnings");
  words.emplace_back("--expectations=none");
  for (std::string& word : words) word = shellQuoted(word);
  return join(words, " ");
}

// Blocks run on several threads, but are tallied in order, so that no result depends on how many there are.
class DeviceRun {
 public:
  DeviceRun(const RunOptions& options, const RunEvents& events, Target& target, const std::vector<Block>& blocks,
            RuleMask rules, const Expectations& expectations, DeviceResults& results)
      : options_(options),
        events_(events),
        target_(target),
        blocks_(blocks),
        rules_(rules),
        expectations_(expectations),
        results_(results),
        tally_(results, rules, expectations, options.strictness, [&](const std::string& name, const Finding& finding) {
          return rerunCommand(options, target, name, finding);
        }) {}

  void run() {
    const size_t jobs = options_.target.inProcess
                            ? 1
                            : std::min<size_t>(options_.jobs != 0 ? options_.jobs : availableCores(), blocks_.size());
    {
      std::vector<std::jthread> threads;
      for (size_t i = 1; i < jobs; ++i) {
        threads.emplace_back([this] {
          Crew crew(target_.crew.valid.options(), &target_.cancel);
          work(crew);
        });
      }
      work(target_.crew);
    }
    if (isInterrupted()) results_.stoppedBecause = "interrupted";
    for (; tallied_ < blocks_.size(); ++tallied_) {
      // What an interrupt finds finished is kept. After any other stop it would make the results depend on timing.
      if (isInterrupted() && waiting_.contains(tallied_)) add(waiting_[tallied_]);
      if (isInterrupted() || options_.failFast) continue;
      for (const Case& c : blocks_[tallied_].cases())
        tally_.add(blocks_[tallied_].table->name,
                   blankResult(c.name, rules_, Verdict::NotRun, "the run stopped early"));
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // Whether shaders run is only found out when a case needs to know, since that takes a process of its own.
  Settings settingsFor(const std::vector<Case>& cases) {
    Settings settings = target_.settings;
    const auto readsBack = [&](const Case& c) { return wantsReadBack(c, settings); };
    const auto isSelected = [&](const Rule& rule) { return (rules_ & rulesMatching(rule.id)) != 0; };
    if (std::ranges::none_of(cases, readsBack) || std::ranges::none_of(contentRules(), isSelected)) return settings;
    const std::lock_guard lock(shaderMutex_);
    if (!noShaders_) noShaders_ = whyShadersCannotRun(target_);
    settings.noShaders = *noShaders_;
    return settings;
  }

  void work(Crew& crew) {
    try {
      for (size_t index = 0; !target_.cancel && (index = next_++) < blocks_.size();) {
        std::vector<Case> cases = blocks_[index].cases();
        const Settings settings = settingsFor(cases);
        finish(index, runBlock(crew, settings, std::move(cases), rules_));
      }
    } catch (const Cancelled&) {
      target_.cancel = true;
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      stop(error.what());
    }
  }

  void stop(const std::string& reason) {
    if (results_.stoppedBecause.empty()) results_.stoppedBecause = reason;
    target_.cancel = true;
  }

  void add(const BlockResult& block) {
    for (const CaseResult& result : block.cases)
      if (!tally_.add(blocks_[tallied_].table->name, result).expected && options_.failFast) stop("--fail-fast");
    for (const Finding& incident : block.incidents) cost_ += expectations_.find(incident) ? 0 : costOf(incident);
    if (cost_ >= kCostOfOneDevice && tallied_ + 1 < blocks_.size())
      stop("too many new crashes or time-outs. Record them in an expectation file to have the rest run.");
  }

  void finish(size_t index, BlockResult block) {
    const std::lock_guard lock(mutex_);
    waiting_.emplace(index, std::move(block));
    for (; results_.stoppedBecause.empty() && waiting_.contains(tallied_); ++tallied_)
      add(waiting_.extract(tallied_).mapped());
    events_.progress(target_.info, ++finished_, blocks_.size());
  }

  const RunOptions& options_;
  const RunEvents& events_;
  Target& target_;
  const std::vector<Block>& blocks_;
  const RuleMask rules_;
  const Expectations& expectations_;
  DeviceResults& results_;
  Tally tally_;

  std::atomic<size_t> next_ = 0;
  std::mutex shaderMutex_;
  std::optional<std::string> noShaders_;
  std::mutex mutex_;
  std::map<size_t, BlockResult> waiting_;
  size_t tallied_ = 0;
  size_t finished_ = 0;
  uint32_t cost_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

Results run(const RunOptions& options, const RunEvents& events) {
  using Clock = std::chrono::steady_clock;
  const RuleMask rules = selectRules(options.rules);
  const Catalog catalog = options.files.empty() ? builtInCatalog() : loadCatalog(options.files);
  const std::vector<Block> blocks = selectBlocks(catalog, options.selection);
  const std::vector<ExpectationFile> files = loadExpectations(options.expectations);

  Results results{.strictness = options.strictness};
  Clock::time_point start = Clock::now();
  results.untestable = forEachTarget(options.target, [&](Target& target) {
    const Expectations expectations(files, target.info);
    target.settings.costly = target.settings.deep = options.thorough || !catalog.builtIn;
    target.settings.readBack = !catalog.builtIn;
    target.settings.avoid = expectations.skips();
    DeviceResults& device = results.devices.emplace_back(DeviceResults{.info = target.info, .driver = target.driver});
    events.progress(target.info, 0, blocks.size());
    DeviceRun(options, events, target, blocks, rules, expectations, device).run();
    device.seconds = std::chrono::duration<double>(Clock::now() - start).count();
    start = Clock::now();
    events.finished(device);
  });
  results.interrupted = isInterrupted();
  return results;
}

}  // namespace descry
