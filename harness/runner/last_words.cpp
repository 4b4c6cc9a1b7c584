#include "runner/last_words.hpp"

#include <dlfcn.h>
#include <execinfo.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <bit>
#include <cinttypes>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <iterator>

#include "runner/guarded_heap.hpp"
#include "runner/sanitizers.hpp"

namespace descry {
namespace {

// Signal handlers take no argument of their own.
WorkerStatus* lastStatus;
bool keepsCore;
bool framesWritten;

// As the C library writes it, but always with the offset in the module, which is what a symboliser takes.
void writeFrame(const void* address) {
  Dl_info own{};
  Dl_info info{};
  dladdr(static_cast<const void*>(&lastStatus), &own);
  if (dladdr(address, &info) == 0 || info.dli_fbase == own.dli_fbase) return;
  char line[4200];
  const int length =
      std::snprintf(line, sizeof line, "%.4096s(+%#" PRIxPTR ")[%p]\n", info.dli_fname,
                    std::bit_cast<uintptr_t>(address) - std::bit_cast<uintptr_t>(info.dli_fbase), address);
  framesWritten |= write(kBacktraceFile, line, static_cast<size_t>(length)) > 0;
}

[[gnu::noinline]] void writeFrames(int skipped) {
  heap::setStrict(false);
  heap::leave();
  void* frames[48];
  const int count = framesWritten ? 0 : backtrace(frames, std::size(frames));
  for (int i = 1 + skipped; i < count; ++i) writeFrame(frames[i]);
}

void onReport(const char* symptom) {
  std::strncpy(lastStatus->report, symptom, sizeof lastStatus->report - 1);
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

}  // namespace

void noteIfCramped() {
  // More than a thread or a small request takes.
  constexpr rlim_t kElbowRoom = rlim_t{256} << 20;
  rlimit space{};
  rlimit stack{};
  if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY || getrlimit(RLIMIT_STACK, &stack) != 0)
    return;
  lastStatus->cramped = !heap::canReserve(kElbowRoom + (stack.rlim_cur == RLIM_INFINITY ? 0 : stack.rlim_cur));
}

void prepareForCrashes(WorkerStatus& shared, bool keepCore) {
  lastStatus = &shared;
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
  listenToSanitizers(onReport);
}

}  // namespace descry
