#include <unistd.h>

#include <csignal>
#include <ctime>

#include "os/crashes.hpp"

namespace descry::os {

namespace {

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
