#include "bare_loop.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/stopwatch.hpp"
#include "bench.hpp"
#include "device/arguments.hpp"
#include "device/device.hpp"
#include "model/program/calls.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/operation_usage.hpp"
#include "model/usage/pool_sizing.hpp"
#include "results/expectations.hpp"
#include "rules/probe/session.hpp"

namespace descry::bench {
namespace {

struct Call {
  enum class Kind { Query, Threads, Create, Allocate };

  Kind kind;
  Case subject;
  std::vector<std::pair<Layout, Answer>> answers;  // For threads.
};

class Recorder final : public Monitor {
 public:
  void beginRule(uint32_t) override { answers_.clear(); }

  void beginOperation(const Operation& operation, const Subject& subject, const Capabilities&) override {
    if (operation.as<op::Query>() && *subject.call != 0) calls.push_back({Call::Kind::Query, subject.toCase()});
    if (operation.as<op::QueryInThreads>()) calls.push_back({Call::Kind::Threads, subject.toCase(), answers_});
    if (operation.as<op::CreateLayout>()) calls.push_back({Call::Kind::Create, subject.toCase()});
    if (operation.as<op::CreatePool>()) calls.push_back({Call::Kind::Allocate, subject.toCase()});
  }

  void answered(const Layout& layout, const Answer& answer) override {
    if (std::ranges::none_of(answers_, [&](const auto& known) { return known.first == layout; }) && answers_.size() < 3)
      answers_.emplace_back(layout, answer);
  }

  std::vector<Call> calls;

 private:
  std::vector<std::pair<Layout, Answer>> answers_;
};

class Replay {
 public:
  void run(std::span<const Call> calls) {
    for (const auto& [profile, device] : devices_) device->caller().beginOperation();
    std::vector<Prepared> prepared;
    prepared.reserve(calls.size());
    for (const Call& call : calls) prepared.push_back(prepare(call));
    timed([&] {
      for (size_t i = 0; i < prepared.size(); ++i)
        make(prepared[i],
             i + 1 < prepared.size() && calls[i + 1].kind == Call::Kind::Allocate ? &prepared[i + 1] : nullptr);
    });
  }

  double seconds = 0;

 private:
  struct Prepared {
    const Call* call;
    Device* device;
    PFN_vkGetDescriptorSetLayoutSupport query = nullptr;
    bool chained = false;
    const VkDescriptorSetLayoutCreateInfo* layout = nullptr;
    const VkDescriptorPoolCreateInfo* pool = nullptr;
    std::vector<Runtime::Asker> askers;
  };

  template <typename Body>
  void timed(Body body) {
    const Stopwatch stopwatch;
    body();
    seconds += stopwatch.seconds();
  }

  // The rules cannot do without these either.
  Device& deviceFor(const Profile& profile) {
    for (auto& [known, device] : devices_)
      if (known == profile) return *device;
    timed([&] {
      std::unique_ptr<Instance>& instance = instances_[profile.apiMinor];
      if (!instance) instance = std::make_unique<Instance>(profile.apiMinor, true, quiet_);
      devices_.emplace_back(profile, std::make_unique<Device>(*instance, 0, profile));
    });
    return *devices_.back().second;
  }

  Prepared prepare(const Call& call) {
    Device& device = deviceFor(call.subject.profile);
    Caller& c = device.caller();
    const Layout& layout = call.subject.layouts[0];
    if (call.kind == Call::Kind::Allocate)
      return {.call = &call, .device = &device, .pool = infoOf(c, poolOf(call.subject, c.capabilities)).value};
    Prepared p{&call, &device, queryOf(c, layout), chainsMax(layout, c.capabilities), infoOf(c, layout).value};
    for (const auto& [asked, answer] : call.answers)
      p.askers.push_back({queryOf(c, asked), c.device().value, infoOf(c, asked).value, roundsFor(asked),
                          chainsMax(asked, c.capabilities) ? 1 : 0, answer.supportedAsWritten(),
                          answer.maxAsWritten().value_or(0)});
    return p;
  }

  static PFN_vkGetDescriptorSetLayoutSupport queryOf(Caller& c, const Layout& layout) {
    const char* name = callOf({}, {op::Query{layout}}, c.capabilities.apiMinor);
    return reinterpret_cast<PFN_vkGetDescriptorSetLayoutSupport>(c.dispatch()->addressOf(name, true));
  }

  static void make(Prepared& p, const Prepared* allocation) {
    Caller& c = p.device->caller();
    VkDevice device = c.device().value;
    if (p.call->kind == Call::Kind::Query) {
      VkDescriptorSetVariableDescriptorCountLayoutSupport max{
          VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT};
      VkDescriptorSetLayoutSupport support{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, p.chained ? &max : nullptr};
      p.query(device, p.layout, &support);
    } else if (p.call->kind == Call::Kind::Threads) {
      Runtime::ask_in_threads(countOf(p.askers), p.askers.data());
    } else if (p.call->kind == Call::Kind::Create) {
      VkDescriptorSetLayout layout = VK_NULL_HANDLE;
      if (DESCRY_CALL(*c.dispatch(), vkCreateDescriptorSetLayout, device, p.layout, nullptr, &layout) != VK_SUCCESS)
        return;
      if (allocation) allocate(*allocation, layout);
      DESCRY_CALL(*c.dispatch(), vkDestroyDescriptorSetLayout, device, layout, nullptr);
    }
  }

  static void allocate(const Prepared& p, VkDescriptorSetLayout layout) {
    Caller& c = p.device->caller();
    VkDevice device = c.device().value;
    VkDescriptorPool pool = VK_NULL_HANDLE;
    if (DESCRY_CALL(*c.dispatch(), vkCreateDescriptorPool, device, p.pool, nullptr, &pool) != VK_SUCCESS) return;
    const VkDescriptorSetVariableDescriptorCountAllocateInfo counts{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1,
        &p.call->subject.batch.sets[0].count};
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                           p.call->subject.layouts[0].variable() ? &counts : nullptr, pool, 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    DESCRY_CALL(*c.dispatch(), vkAllocateDescriptorSets, device, &info, &set);
    DESCRY_CALL(*c.dispatch(), vkDestroyDescriptorPool, device, pool, nullptr);
  }

  Monitor quiet_;
  std::map<uint32_t, std::unique_ptr<Instance>> instances_;
  std::vector<std::pair<Profile, std::unique_ptr<Device>>> devices_;
};

class CallTimer final : public Monitor {
 public:
  void enter(const char*) override { stopwatch_ = {}; }
  void leave() override {
    seconds += stopwatch_.seconds();
    ++calls;
  }

  double seconds = 0;
  uint64_t calls = 0;

 private:
  Stopwatch stopwatch_;
};

// Nothing here would outlive a crash.
Settings withoutKnownCrashes(Session& session) {
  Settings settings;
  const Expectations expectations(loadExpectations(""), session.devices().at(0));
  for (const Entry& entry : expectations.entries())
    if (entry.outcomes != 1U << static_cast<unsigned>(Outcome::WrongAnswer))
      settings.crashes.push_back(entry.asCrash(Verdict::CutShort, {}));
  return settings;
}

}  // namespace

double timeCallsOfAllRules() {
  CallTimer timer;
  Session session({}, timer);
  Settings settings = withoutKnownCrashes(session);
  settings.noShaders = session.whyShadersCannotRun();
  settings.dropsCommands = !settings.noShaders.empty();
  session.use(settings);
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) {
    if (c.invalid.empty()) session.run(c, everyRule());
  });
  CallTimer clockAlone;
  while (clockAlone.calls < timer.calls) {
    clockAlone.enter("");
    clockAlone.leave();
  }
  return timer.seconds - clockAlone.seconds;
}

double replayQueryRules() {
  // Few enough that the prepared structures stay in the cache, as the rules' own do.
  constexpr size_t kCallsAtOnce = 64;
  Recorder recorder;
  Session session({}, recorder);
  session.use(withoutKnownCrashes(session));

  Replay replay;
  const RuleSet rules = selectRules(queryRules());
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) {
    if (!c.invalid.empty()) return;
    recorder.calls.clear();
    session.run(c, rules);
    for (std::span<const Call> rest = recorder.calls; !rest.empty();) {
      size_t count = std::min(rest.size(), kCallsAtOnce);
      if (count < rest.size() && rest[count].kind == Call::Kind::Allocate) ++count;
      replay.run(rest.first(count));
      rest = rest.subspan(count);
    }
  });
  return replay.seconds;
}

}  // namespace descry::bench
