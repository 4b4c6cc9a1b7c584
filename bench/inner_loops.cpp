// What every probe pays for, and the bare loop, under Google Benchmark.
#include <benchmark/benchmark.h>

#include <cstdint>
#include <vector>

#include "bare_loop.hpp"
#include "bench.hpp"
#include "device/arguments.hpp"
#include "device/device.hpp"
#include "model/usage/usage.hpp"
#include "mutator/mutator.hpp"
#include "rules/probe/probe.hpp"

namespace descry::bench {
namespace {

Layout fourBindings() {
  return {.bindings = {{.binding = 0, .type = Type::UniformBuffer},
                       {.binding = 1, .count = 8, .type = Type::CombinedImageSampler},
                       {.binding = 2, .type = Type::StorageBuffer},
                       {.binding = 3, .count = 64, .type = Type::SampledImage}}};
}

void validUsage(benchmark::State& state) {
  const Layout layout = fourBindings();
  const Capabilities device = richestDevice({});
  while (state.KeepRunning()) benchmark::DoNotOptimize(violationsOf(layout, device));
}

void mutation(benchmark::State& state) {
  fuzz::Knowledge knowledge;
  knowledge.variants = {{{}, richestDevice({})}};
  const Case parent{.layouts = {fourBindings()}};
  for (uint64_t seed = 0; state.KeepRunning(); ++seed)
    benchmark::DoNotOptimize(fuzz::Mutator{fuzz::Kind::Query, knowledge}.mutate(parent, seed));
}

template <bool Bare>
void query(benchmark::State& state) {
  Monitor monitor;
  Instance instance(Profile::kNewest, true, monitor);
  Device device(instance, 0, {});
  const Layout layout = fourBindings();
  Caller& caller = device.caller();
  const VkDescriptorSetLayoutCreateInfo* info = infoOf(caller, layout).value;
  const auto ask =
      reinterpret_cast<PFN_vkGetDescriptorSetLayoutSupport>(caller.dispatch()->addressOf(op::Query::kCalls[0], true));
  VkDescriptorSetLayoutSupport support{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
  const Settings settings;
  const Case c;
  CaseResult result{.rules = std::vector<RuleResult>(1)};
  Record record;
  Probe probe(device, record, settings, monitor, c, {}, result);
  while (state.KeepRunning()) {
    if constexpr (Bare)
      ask(caller.device().value, info, &support);
    else
      probe.runAs(0, [&] { benchmark::DoNotOptimize(probe.tryAsk(layout)); });
  }
}

void timeOnly(benchmark::State& state, double (*seconds)()) {
  while (state.KeepRunning()) state.SetIterationTime(seconds());
}

}  // namespace

int runInnerLoops(int argc, char** argv) {
  benchmark::RegisterBenchmark("valid usage of four bindings", validUsage);
  benchmark::RegisterBenchmark("one mutation", mutation);
  benchmark::RegisterBenchmark("one bare query", query<true>);
  benchmark::RegisterBenchmark("one query by a rule", query<false>);
  benchmark::RegisterBenchmark(kBareLoop, timeOnly, replayQueryRules)->UseManualTime()->Iterations(1);
  benchmark::RegisterBenchmark(kCallsOfAllRules, timeOnly, timeCallsOfAllRules)->UseManualTime()->Iterations(1);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}

}  // namespace descry::bench
