#include "os/signals.hpp"

#include <atomic>
#include <csignal>
#include <ctime>
#include <string>
#include <utility>

namespace descry::os {

namespace {

// One request can arrive twice: `timeout` signals its child and then its group, and a wrapper may pass Ctrl-C on.
constexpr time_t kSecondsOfOneRequest = 3;
constexpr time_t kNever = -1;

std::atomic<time_t> firstRequest = kNever;
std::atomic<bool> byUser = false;

void onInterrupt(int number) {
  if (number == SIGINT) byUser = true;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  time_t first = kNever;
  if (firstRequest.compare_exchange_strong(first, now.tv_sec) || now.tv_sec - first < kSecondsOfOneRequest) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void handleUnlessIgnored(int number, void (*handler)(int)) {
  struct sigaction action{};
  if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) return;
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

void catchInterrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) handleUnlessIgnored(number, onInterrupt);
}

bool isInterrupted() { return firstRequest != kNever; }
bool isInterruptedByUser() { return byUser; }

// Not SIG_IGN, which every child would inherit.
void surviveClosedPipes() {
  handleUnlessIgnored(SIGPIPE, [](int) {});
}

std::string nameOfSignal(int number) {
#define NAMED(name) \
  std::pair { name, #name }
  for (const auto& [value, name] : {NAMED(SIGSEGV), NAMED(SIGABRT), NAMED(SIGBUS), NAMED(SIGILL), NAMED(SIGFPE),
                                    NAMED(SIGTRAP), NAMED(SIGSYS), NAMED(SIGKILL)})
    if (value == number) return name;
#undef NAMED
  return "signal " + std::to_string(number);
}

bool isAlarm(int number) { return number == SIGALRM; }
bool isKill(int number) { return number == SIGKILL; }

}  // namespace descry::os
