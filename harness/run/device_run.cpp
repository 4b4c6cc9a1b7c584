#include "run/device_run.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "bugs/bugs.hpp"
#include "bugs/scouting.hpp"
#include "device/feature_table.hpp"
#include "os/signals.hpp"
#include "results/tally.hpp"
#include "rules/probe/filled_sets.hpp"
#include "rules/probe/session.hpp"
#include "run/examples.hpp"
#include "run/own_cases.hpp"
#include "worker/parallel.hpp"
#include "worker/target.hpp"

namespace descry {
namespace {

// Lists of blocks, each for one thread. With `together`, those with device profiles make two lists, so that each of
// their devices is created by one worker: one list for the workers of valid cases, and one for those of invalid ones.
std::vector<std::deque<size_t>> dealOut(const std::vector<Block>& blocks, bool together) {
  std::vector<std::deque<size_t>> lists(2);
  for (size_t i = 0; i < blocks.size(); ++i) {
    const auto has = [&](const char* key) { return blocks[i].matrix->entry()->find(key) != nullptr; };
    (together && has("device") ? lists[has("invalid") ? 1 : 0] : lists.emplace_back()).push_back(i);
  }
  std::erase_if(lists, [](const std::deque<size_t>& list) { return list.empty(); });
  return lists;
}

// Blocks run on several threads, but are tallied in order, so that no result depends on how many there are.
class DeviceRun {
 public:
  DeviceRun(const Assignment& assignment, Target& target, const Expectations& expectations, Examples& examples,
            DeviceResults& results)
      : assignment_(assignment),
        options_(assignment.options),
        events_(assignment.events),
        target_(target),
        blocks_(assignment.blocks),
        rules_(assignment.rules),
        expectations_(expectations),
        examples_(examples),
        results_(results),
        tally_(results, rules_, expectations, options_.strictness, assignment.judged) {}

  void run() {
    unsigned jobs = 1;
    guarded([&] {
      prepare();
      jobs = chooseJobs();
      if (!target_.cancel) jobs -= runBlocks(jobs);
      if (!target_.cancel && !scouted_.lessons.empty()) spareHiddenEntries();
      if (!target_.cancel && options_.updates && !options_.target.inProcess) exemplify();
    });
    if (os::isInterrupted()) results_.stoppedBecause = "interrupted";
    for (; tallied_ < blocks_.size(); ++tallied_) {
      // What an interrupt finds finished is kept. After any other stop it would make the results depend on timing.
      if (os::isInterrupted() && waiting_.contains(tallied_)) add(std::move(waiting_.extract(tallied_).mapped()));
      if (os::isInterrupted() || options_.failFast) continue;
      for (const Case& c : blocks_[tallied_].cases()) tallyAsNotRun(blocks_[tallied_], c);
    }
    tallyWhatIsLeftOfTheSample();
    concludeEntries();
    if (strayLosses_ > 0)
      results_.notices.push_back(
          sprint("the device was lost or stuck {}, but not again with no other worker running, so nobody is blamed",
                 counted(strayLosses_, "time")));
    const bool fit = !failure_ && !os::isInterrupted() && strayLosses_ < kMostStrayLosses && !options_.target.inProcess;
    conclude(fit && options_.experiments ? jobs : 0);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  template <typename Body>
  void guarded(Body body) {
    try {
      body();
    } catch (const Cancelled&) {
      target_.cancel = true;
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      stop(error.what());
    }
  }

  unsigned chooseJobs() {
    if (options_.target.inProcess) return 1;
    Machine machine = thisMachine();
    // A GPU that runs no shaders is a pretended one.
    machine.testsGpu = target_.info.isGpu && target_.settings.noShaders.empty();
    const unsigned jobs = options_.jobs != 0 ? options_.jobs : machine.jobs();
    if (auto notice = machine.notice(jobs, options_.target.memoryBudget, options_.target.timeout))
      results_.notices.push_back(std::move(*notice));
    return jobs;
  }

  // Returns how many workers the device had no room for.
  unsigned runBlocks(unsigned jobs) {
    std::vector<std::deque<size_t>> lists = dealOut(blocks_, assignment_.catalog.builtIn && jobs > 1);
    const std::thread::id first = std::this_thread::get_id();
    const unsigned refused = inParallel(lists.size(), jobs, [&](const NextItem& next) {
      Workers own(target_.workers.valid.options(), &target_.cancel);
      Workers& workers = std::this_thread::get_id() == first ? target_.workers : own;
      try {
        for (size_t list = 0; !target_.cancel && next(list);) work(workers, lists[list]);
      } catch (const DeviceUnavailable&) {
        workers.retire();
        throw;
      } catch (...) {
        guarded([] { throw; });
      }
    });
    if (refused > 0)
      results_.notices.push_back(
          sprint("the device could not be created for every worker, so the run went on with {}", jobs - refused));
    return refused;
  }

  const Entry& entryOf(const EntryTally& tally) const {
    return *std::ranges::find(expectations_.entries(), tally.where, &Entry::where);
  }

  // Before any case, since a skip whose example passes leaves nothing out.
  void tryExamples() {
    for (const EntryTally& tally : results_.entries)
      if (tally.judged && tally.example == ExampleState::Untried) examples_.of(entryOf(tally));
    target_.settings.crashes =
        expectations_.skips([&](const Entry& skip) { return examples_.stateSoFar(skip) == ExampleState::Passes; });
  }

  void exemplify() {
    for (const EntryTally& tally : results_.entries)
      if (tally.judged && !tally.builtIn && tally.example == ExampleState::NoExample && tally.findings > 0)
        if (std::optional<Entry> entry = examples_.withExample(entryOf(tally)))
          results_.exemplified.push_back(std::move(*entry));
  }

  void concludeEntries() {
    for (EntryTally& tally : results_.entries) {
      for (const Tested& record : expectations_.records())
        if (record.where == tally.where && tally.rules.empty()) tally.lost = results_.abilities.lostSince(record);
      if (tally.example == ExampleState::NoExample) continue;
      tally.example = examples_.stateSoFar(entryOf(tally));
      if (tally.example != ExampleState::CannotRun) continue;
      const std::string& reason = examples_.of(entryOf(tally)).reason;
      results_.notices.push_back(sprint("{} is not judged, since its example cannot run{}{}", tally.where,
                                        reason.empty() ? "" : ": ", reason));
    }
  }

  // An entry's case may have passed only because the calls of another crash were left out of it.
  void spareHiddenEntries() {
    for (EntryTally& tally : results_.entries) {
      if (!tally.casePassed || tally.findings > 0) continue;
      const Entry& entry = entryOf(tally);
      if (!(entry.rules - rules_).empty()) continue;
      if (std::ranges::none_of(examples_.of(entry).findings, [](const Finding& f) { return f.level == Level::Fail; }))
        continue;
      tally.casePassed = false;
      ++tally.untried;
    }
  }

  void tallyAsNotRun(const Block& block, const Case& c) {
    constexpr const char* kReason = "the run stopped early";
    CaseResult result = blankResult(c.name, rules_, Verdict::CutShort, kReason);
    addScouted(result);
    if (!assignment_.catalog.builtIn) accountAsUntried(result, c, *block.matrix, kReason);
    tally_.add(block.table->name, result);
  }

  void tallyWhatIsLeftOfTheSample() {
    while (!scouted_.seen.empty()) {
      const Scouted::Seen seen = scouted_.seen.begin()->second;
      const auto& [block, combination, c] = seen.in;
      const auto holdsIt = [&, &in = seen.in](const Block& own) {
        return own.matrix == in.block->matrix && std::ranges::count(own.combinations, in.combination) != 0;
      };
      if (std::ranges::any_of(blocks_, holdsIt))
        tallyAsNotRun(*block, c);
      else
        tally_.addAlsoSeen(block->table->name, c.name, seen.findings);
      scouted_.seen.erase(c.name);
    }
  }

  template <typename Predicate>
  bool selectsAny(const RuleSet& rules, Predicate predicate) const {
    return rules_.overlaps(rules) && std::ranges::any_of(assignment_.selected, [&](const Block& block) {
             return std::ranges::any_of(block.cases(), predicate);
           });
  }

  void runTrial() {
    Settings& settings = target_.settings;
    try {
      tryShaders(target_, settings);
    } catch (const Cancelled&) {
      if (std::optional<Finding> hang = settings.fatalDispatch; hang && hang->outcome == Outcome::Timeout) {
        hang->rule = rules_.indices()[0];
        tally_.addAlsoSeen(assignment_.selected[0].table->name, hang->subject.name, {*hang});
      }
      throw;
    }
  }

  // Whether shaders run is only found out when a case needs to know, since that takes a process of its own.
  void findOutAboutShaders() {
    const auto readsBack = [&](const Case& c) { return mayBeRead(c, target_.settings); };
    const bool reads = options_.strictness.readBack || selectsAny(rulesWith(Rule::kShaders), readsBack);
    // An invalid step may be a command.
    const bool recorded = options_.auditsAll && std::ranges::any_of(expectations_.records(), &Tested::readBack);
    if (reads || recorded || selectsAny(rulesMatching(kReportsInvalid), &Case::usesSets)) {
      runTrial();
      results_.abilities.readBack = whyNoReadBack(target_.settings).empty();
    }
    if (!reads) return;
    results_.noReadBack = whyNoReadBack(target_.settings);
    if (target_.noShaders && results_.noReadBack.empty())
      results_.notices.emplace_back("the device was said to run no shaders, but it does, so read-back ran");
  }

  void prepare() {
    if (target_.unguarded)
      results_.notices.emplace_back("the driver's heap is not guarded, for lack of address space; see 'ulimit -v'");
    results_.abilities.offers =
        offersOf(target_.capabilities.offer, parseVersion(target_.info.layerVersion).value_or(Version{}).parts[2]);
    findOutAboutShaders();
    // With no workers, the first crash would end the run.
    if (options_.target.inProcess) return;
    tryExamples();
    const auto isEnough = [&](const Finding& finding) {
      if (options_.failFast && tally_.isUnexpected(finding)) stop("--fail-fast");
      return target_.cancel.load();
    };
    scout(target_, sampleOf(assignment_.selected), rules_, expectations_,
          {[&](size_t done, size_t total) { events_.progress("sampling", done, total); }, isEnough}, scouted_);
  }

  void work(Workers& workers, std::deque<size_t>& indices) {
    Settings settings = target_.settings;
    const bool builtIn = assignment_.catalog.builtIn;
    std::vector<KnownCrash> learned;
    for (const Lesson& lesson : scouted_.lessons) {
      // A user's own call is worth a quick crash, but not a hang or a lost device for each case.
      const Finding* death = lesson.reduction ? &lesson.reduction->finding : nullptr;
      const bool quick = death && costOf(*death) == 1 && death->symptom != kDeviceLost;
      (!builtIn && quick ? learned : settings.crashes).push_back(lesson.crash);
    }
    for (; !target_.cancel && !indices.empty(); indices.pop_front()) {
      const size_t index = indices.front();
      const Stopwatch stopwatch;
      BlockResult result;
      try {
        result = builtIn ? runBlock(workers, settings, blocks_[index].cases(), rules_)
                         : runOwnBlock(workers, settings, learned, blocks_[index], rules_);
      } catch (Cancelled& cancelled) {
        if (!os::isInterrupted()) throw;
        result.cases = std::move(cancelled.cases);
        target_.cancel = true;
      }
      result.seconds = stopwatch.seconds();
      finish(index, std::move(result));
    }
  }

  void stop(const std::string& reason) {
    if (results_.stoppedBecause.empty()) results_.stoppedBecause = reason;
    target_.cancel = true;
  }

  void addScouted(CaseResult& result) {
    const auto found = scouted_.seen.extract(result.name);
    if (!found) return;
    for (const Finding& finding : found.mapped().findings) {
      if (hasRepeatOf(result, finding)) continue;
      result.findings.push_back(finding);
      result.rules[finding.rule] = {Verdict::Checked, {}, true};
    }
  }

  void add(BlockResult block) {
    const std::string& table = blocks_[tallied_].table->name;
    for (CaseResult& result : block.cases) {
      addScouted(result);
      if (!tally_.add(table, result) && options_.failFast) stop("--fail-fast");
    }
    results_.table(table).seconds += block.seconds;
    strayLosses_ += block.strayLosses;
    if (strayLosses_ >= kMostStrayLosses) stop(kKeepsBeingLost);
  }

  void finish(size_t index, BlockResult block) {
    const std::lock_guard lock(mutex_);
    waiting_.emplace(index, std::move(block));
    for (; results_.stoppedBecause.empty() && waiting_.contains(tallied_); ++tallied_)
      add(std::move(waiting_.extract(tallied_).mapped()));
    events_.progress("running", tallied_ + waiting_.size(), blocks_.size());
  }

  void conclude(unsigned threads) {
    std::vector<Bug> bugs =
        findBugs({target_, assignment_.catalog, expectations_, scouted_.lessons, tally_.sightings(), tally_.passes()},
                 threads, [&](size_t done, size_t total) { events_.progress("reducing", done, total); });
    const auto complete = [&](Group& group, const Finding& finding) {
      group.example.rerun = rerunCommand(options_, target_, group.example.caseName, finding);
      group.example.reproducer = events_.reproducer(finding, target_);
    };
    tally_.finish(std::move(bugs), complete);
    for (Bug& bug : results_.bugs) {
      complete(bug.summary, bug.example);
      if (!bug.summary.expected) events_.newBug(bug, target_);
    }
  }

  const Assignment& assignment_;
  const RunOptions& options_;
  const RunEvents& events_;
  Target& target_;
  const std::vector<Block>& blocks_;
  const RuleSet rules_;
  const Expectations& expectations_;
  Examples& examples_;
  DeviceResults& results_;
  Tally tally_;

  Scouted scouted_;
  std::mutex mutex_;
  std::map<size_t, BlockResult> waiting_;
  size_t tallied_ = 0;
  uint32_t strayLosses_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void runDevice(const Assignment& assignment, Target& target, Expectations expectations, DeviceResults& results) {
  Examples examples(target, assignment.catalog, expectations);
  if (!assignment.options.target.inProcess)
    expectations.use([&](const Entry& entry) -> const Shown& { return examples.of(entry); });
  DeviceRun(assignment, target, expectations, examples, results).run();
}

}  // namespace descry
