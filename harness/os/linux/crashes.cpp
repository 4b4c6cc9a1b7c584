#include "os/crashes.hpp"

#include <dlfcn.h>
#include <execinfo.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <span>
#include <vector>

#include "os/guarded_heap.hpp"

namespace descry::os {
namespace {

// Signal handlers and the sanitizers' hooks take no argument of their own.
LastWords* lastStatus;
bool keepsCore;
bool framesWritten;
std::atomic<bool> heeded;

void writeFrame(const void* address) {
  Dl_info own{};
  Dl_info info{};
  dladdr(static_cast<const void*>(&lastStatus), &own);
  if (dladdr(address, &info) == 0 || info.dli_fbase == own.dli_fbase ||
      lastStatus->count >= std::size(lastStatus->places))
    return;
  LastWords::Place& place = lastStatus->places[lastStatus->count++];
  std::snprintf(place.module, sizeof place.module, "%s", info.dli_fname);
  place.offset = std::bit_cast<uintptr_t>(address) - std::bit_cast<uintptr_t>(info.dli_fbase);
}

[[gnu::noinline]] void writeFrames(int skipped) {
  heap::setStrict(false);
  heap::leave();
  void* frames[48];
  const int count = framesWritten || lastStatus->count > 0 ? 0 : backtrace(frames, std::size(frames));
  for (int i = 1 + skipped; i < count; ++i) writeFrame(frames[i]);
}

void onReport(const char* prefix, const char* kind) {
  if (!lastStatus) return;
  std::snprintf(lastStatus->report, sizeof lastStatus->report, "%s%s", prefix, kind);
  writeFrames(0);
}

void onFatalSignal(int number, siginfo_t* info, void*) {
  lastStatus->signal = number;
  noteIfCramped();
  lastStatus->heap |= (number == SIGSEGV || number == SIGBUS) && heap::guards(info->si_addr);
  // A corrupt heap can lock up the unwinder.
  alarm(2);
  // This handler, and the kernel's trampoline.
  writeFrames(2);
  // A core pattern that pipes to a program ignores the size limit.
  if (!keepsCore) prctl(PR_SET_DUMPABLE, 0);
  raise(number);
}

// The write is over by now, so the best frame is that of the code which allocated the block.
void onDamage(const char* what, const void* allocator) {
  lastStatus->heap = true;
  heap::setStrict(false);
  heap::leave();
  std::fprintf(stderr, "The guarded heap found %s.\n", what);
  writeFrame(allocator);
  framesWritten = true;
  std::abort();
}

// The runtime is preloaded, if it is there at all.
template <typename Function>
Function* inRuntime(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// Signal handlers take no argument of their own.
struct sigaction earlier[NSIG];
timer_t timer;
itimerspec patience;
void (*lastWords)();

void startDeadline(int number, siginfo_t* info, void* context) {
  timer_settime(timer, 0, &patience, nullptr);
  earlier[number].sa_sigaction(number, info, context);
}

void onDeadline(int) {
  if (lastWords) lastWords();
  _exit(77);
}

}  // namespace

std::vector<Frame> LastWords::frames() const {
  std::vector<Frame> all;
  for (const Place& place : std::span(places).first(std::min<size_t>(count, std::size(places))))
    all.push_back({{place.module, strnlen(place.module, sizeof place.module)}, place.offset});
  return all;
}

void noteIfCramped() {
  // More than a thread or a small request takes.
  constexpr rlim_t kElbowRoom = rlim_t{256} << 20;
  rlimit space{};
  rlimit stack{};
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY || getrlimit(RLIMIT_STACK, &stack) != 0)
    return;
  lastStatus->cramped = !heap::canReserve(kElbowRoom + (stack.rlim_cur == RLIM_INFINITY ? 0 : stack.rlim_cur));
}

void prepareForCrashes(LastWords& words, bool keepCore) {
  lastStatus = &words;
  std::atexit(noteIfCramped);
  keepsCore = keepCore;
  rlimit core{};
  getrlimit(RLIMIT_CORE, &core);
  core.rlim_cur = keepCore ? core.rlim_max : 0;
  setrlimit(RLIMIT_CORE, &core);

  // Loads the unwinder now, which a signal handler could not.
  void* frame = nullptr;
  backtrace(&frame, 1);
  static char room[1 << 17];
  const stack_t stack{.ss_sp = room, .ss_size = sizeof room};
  sigaltstack(&stack, nullptr);
  for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGSYS, SIGQUIT}) {
    struct sigaction action{};
    // A handler that the user has asked for says more than this one.
    if (sigaction(number, nullptr, &action) != 0 || (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN))
      continue;
    action.sa_sigaction = onFatalSignal;
    action.sa_flags = static_cast<int>(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND | SA_NODEFER);
    sigaction(number, &action, nullptr);
  }
  heap::start(onDamage);
}

void heedUndefinedBehaviour(bool heed) { heeded.store(heed, std::memory_order_relaxed); }

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the runtimes choose these names.
extern "C" void __asan_on_error() {
  const auto describe = inRuntime<const char*()>("__asan_get_report_description");
  onReport(kAddressReport, describe ? describe() : "error");
}

extern "C" void __ubsan_on_report() {
  using Text = const char*;
  const auto describe =
      inRuntime<void(Text*, Text*, Text*, unsigned*, unsigned*, Text*)>("__ubsan_get_current_report_data");
  if (!heeded || !describe) return;
  Text kind = "";
  Text message = "";
  Text file = "";
  Text address = nullptr;
  unsigned line = 0;
  unsigned column = 0;
  describe(&kind, &message, &file, &line, &column, &address);
  // Adding 0 to a null pointer is defined in C++ and in the next C, and every loop over an empty array does it.
  if (std::strcmp(kind, "nullptr-with-offset") == 0) return;
  // The runtime would only print it after this has returned.
  std::fprintf(stderr, "%s:%u:%u: runtime error: %s\n", file, line, column, message);
  onReport(kUndefinedReport, kind);
  std::abort();
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

void boundCrashHandlers(unsigned seconds, void (*farewell)()) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGRTMAX - 2;
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0) return;
  patience.it_value.tv_sec = seconds;
  lastWords = farewell;
  std::signal(event.sigev_signo, onDeadline);
  for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT}) {
    if (sigaction(number, nullptr, &earlier[number]) != 0 || (earlier[number].sa_flags & SA_SIGINFO) == 0) continue;
    struct sigaction action = earlier[number];
    action.sa_sigaction = startDeadline;
    sigaction(number, &action, nullptr);
  }
}

}  // namespace descry::os
