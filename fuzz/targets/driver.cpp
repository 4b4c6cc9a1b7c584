// libFuzzer's entry points for the targets that run on a device.
#include "targets/driver.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "engine/campaign_link.hpp"
#include "model/case/case_text.hpp"
#include "mutator/input.hpp"
#include "mutator/mutator.hpp"
#include "os/crashes.hpp"
#include "os/guarded_heap.hpp"
#include "os/process.hpp"
#include "worker/environment.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;

[[gnu::used, gnu::section("__libfuzzer_extra_counters")]] alignas(64) uint8_t counters[kCounters];

// Alone, a target sets up what a campaign would. A build for OSS-Fuzz has its driver and layer beside it.
void prepareEnvironment() {
  const fs::path bundle = fs::path(os::programPath()).replace_filename("vulkan");
  const bool bundled = fs::exists(bundle / "driver.json");
  const Variables variables =
      bundled ? variablesFor({(bundle / "driver.json").string()}, bundle.string()) : variablesFor({}, "");
  for (const auto& [name, value] : variables) os::setVariable(name, value);
}

// To merge, libFuzzer starts its own program again, and knows nothing of the launcher.
void relaunchIfMerging(EngineOptions options, const std::vector<std::string>& arguments) {
  if (options.mergeLauncher.empty() || std::ranges::count(arguments, "-merge_inner=1") == 0) return;
  const std::vector<std::string> words = launched(std::exchange(options.mergeLauncher, {}), arguments);
  os::replaceProgram(words, options.toEnvironment());
}

struct State {
  explicit State(const EngineOptions& options)
      : status(options.status.empty()
                   ? std::make_shared<TargetStatus>()
                   : std::static_pointer_cast<TargetStatus>(mapShared(options.status, sizeof(TargetStatus)))),
        engine(kThisTarget, options, counters, *status),
        maxBindings(options.bindings) {
    if (!options.folder.empty()) link.emplace(options, engine);
  }

  std::shared_ptr<TargetStatus> status;
  Engine engine;
  size_t maxBindings;
  bool guarded = false;
  std::optional<CampaignLink> link;
  // libFuzzer does not say which inputs it keeps, be it for an edge of the driver or for the suite's own feedback. It
  // shows by handing one to the mutator, which passes it on unchanged for a thorough run.
  std::unordered_set<uint64_t> examined;
  uint64_t lastChild = 0;
  bool examining = false;
};

State* state = nullptr;

// libFuzzer leaves through exit(), where the layer aborts on devices that are still alive. Only a thread's own objects
// are sure to go before the layer's and the driver's.
struct Farewell {
  ~Farewell() {
    if (state->status->inputSize == 0) delete std::exchange(state, nullptr);
  }
};

// Such an error is no finding, so libFuzzer must not save the input for it.
template <typename Body>
auto orQuit(Body body) {
  try {
    return body();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "descry: %s\n", printable(error.what(), true).c_str());
    if (state) state->status->inputSize = 0;
    std::_Exit(dynamic_cast<const InputError*>(&error) ? 2 : 3);
  }
}

std::string_view bytesOf(const uint8_t* data, size_t size) { return {reinterpret_cast<const char*>(data), size}; }
std::optional<Case> caseIn(const uint8_t* data, size_t size) { return decode(bytesOf(data, size)); }
uint64_t digestOf(std::string_view bytes) { return std::hash<std::string_view>()(bytes); }

Mutator mutatorFor(size_t room) {
  return {kThisTarget, state->engine.knowledge(), std::min(room, kMaxInputBytes), state->maxBindings};
}

size_t store(const Case& c, uint8_t* data, size_t room) {
  state->status->mutating = true;
  std::string bytes = encode(c);
  // libFuzzer wants at least one byte. What is cut short does not decode, and so is passed over.
  bytes.resize(std::min(bytes.size(), room));
  std::ranges::copy(bytes, data);
  state->lastChild = digestOf(bytes);
  return bytes.size();
}

size_t mutate(uint8_t* data, size_t size, size_t room, unsigned seed) {
  const uint64_t parent = digestOf(bytesOf(data, size));
  const std::optional<Case> c = caseIn(data, size);
  state->examining =
      c && parent != state->lastChild && state->engine.canAffordThorough() && state->examined.insert(parent).second;
  return state->examining ? store(*c, data, room)
                          : store(mutatorFor(room).mutate(c.value_or(Case{}), seed), data, room);
}

void onDamage(const char* what, const void*) {
  heap::leave();
  std::fprintf(stderr, "The guarded heap found %s.\n", what);
  std::abort();
}

// In a signal handler, so with neither the heap nor a stream.
void saveInput() {
  constexpr std::string_view kNote = "descry: libFuzzer's crash handler is stuck. The input is in ./crash-last-input\n";
  os::writeWhileCrashing("crash-last-input", {state->status->input, state->status->inputSize}, kNote);
}

int test(const uint8_t* data, size_t size) {
  constexpr int kRejected = -1;
  std::optional<Case> c = caseIn(data, size);
  if (!c || !state->engine.admit(*c)) return kRejected;
  std::optional<CampaignLink>& link = state->link;
  if (link) link->keepUp();
  // Not before, since libFuzzer sets its handlers up after LLVMFuzzerInitialize.
  if (!std::exchange(state->guarded, true))
    os::boundCrashHandlers(state->link ? 3 : 20, state->link ? nullptr : saveInput);
  TargetStatus& status = *state->status;
  // libFuzzer saves no input after a stack overflow or the kernel's out-of-memory killer.
  std::copy_n(data, size, status.input);
  status.inputSize = static_cast<uint32_t>(size);
  // Alone, a target is given a file so as to show what is wrong with it.
  const bool thorough = std::exchange(state->examining, false) || (!link && !status.mutating);
  const std::vector<Finding> findings = state->engine.run(*c, thorough, [&](const Finding& finding) {
    return link ? link->wants(finding) : finding.blame == Blame::Driver || kThisTarget == Kind::Layer;
  });
  status.inputSize = 0;
  for (const Finding& finding : findings) {
    if (link) {
      link->report(*c, finding);
    } else {
      const std::string text =
          sprint("descry: {}: {}\n\n{}", allRules()[finding.rule].id, messageOf(finding), toCaseFile(*c));
      std::fputs(printable(text, true).c_str(), stderr);
      std::abort();
    }
  }
  return 0;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const char* __asan_default_options() { return os::kAddressSanitizerOptions; }

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  return orQuit([&] {
    const EngineOptions options = EngineOptions::fromEnvironment();
    relaunchIfMerging(options, {*arguments, *arguments + *count});
    if (options.folder.empty()) prepareEnvironment();
    heap::start(onDamage);
    state = new State(options);
    static thread_local const Farewell farewell;
    return 0;
  });
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  return orQuit([&] { return test(data, size); });
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  return mutate(data, size, room, seed);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* first, size_t firstSize, const uint8_t* second,
                                            size_t secondSize, uint8_t* out, size_t room, unsigned seed) {
  const Case child = mutatorFor(room).crossOver(caseIn(first, firstSize).value_or(Case{}),
                                                caseIn(second, secondSize).value_or(Case{}), seed);
  return store(child, out, room);
}

}  // namespace descry::fuzz
