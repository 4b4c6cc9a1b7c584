#include "os/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wordexp.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace descry::os {

namespace {

constexpr size_t kTailBytes = 32768;
constexpr int kBell = 3;  // A child's other files follow it.

// Strings in the form that exec takes.
struct Strings {
  explicit Strings(std::vector<std::string> all) : strings(std::move(all)) {
    for (std::string& string : strings) pointers.push_back(string.data());
    pointers.push_back(nullptr);
  }

  std::vector<std::string> strings;
  std::vector<char*> pointers;
};

Strings environmentWith(const Variables& variables) {
  std::vector<std::string> settings;
  for (char** setting = environ; *setting; ++setting)
    if (!variables.contains(std::string(*setting, std::strcspn(*setting, "=")))) settings.emplace_back(*setting);
  for (const auto& [name, value] : variables) settings.emplace_back(name).append("=").append(value);
  return Strings(std::move(settings));
}

// As the kernel has it, so with a dynamic linker that was run by name.
std::vector<std::string> commandLine() {
  std::vector<std::string> words;
  std::ifstream file("/proc/self/cmdline");
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);
  return words;
}

std::string executable() { return std::filesystem::read_symlink("/proc/self/exe").string(); }

std::optional<double> secondsComputedBy(pid_t process) {
  clockid_t clock{};
  timespec time{};
  if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &time) != 0) return std::nullopt;
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

bool wantsACore(pid_t process) {
  std::error_code gone;
  for (std::filesystem::directory_iterator task("/proc/" + std::to_string(process) + "/task", gone), end;
       !gone && task != end; task.increment(gone)) {
    std::string line;
    std::getline(std::ifstream(task->path() / "stat"), line);
    // The state follows the thread's name, which is in brackets.
    if (line.compare(line.rfind(')') + 1, 2, " R") == 0) return true;
  }
  return false;
}

// It shares its parent's memory until the exec, so it may change nothing there but `error`.
[[noreturn]] void become(const char* program, const Strings& arguments, const Strings& environment,
                         const std::vector<int>& files, pid_t parent, volatile int& error) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  rlimit core{};
  getrlimit(RLIMIT_CORE, &core);
  core.rlim_cur = 0;
  setrlimit(RLIMIT_CORE, &core);
  for (size_t i = 0; i < files.size(); ++i) dup2(files[i], static_cast<int>(i));
  if (getppid() == parent) execvpe(program, arguments.pointers.data(), environment.pointers.data());
  error = errno;
  _exit(127);
}

}  // namespace

void setVariable(const std::string& name, const std::string& value) { setenv(name.c_str(), value.c_str(), 1); }
void unsetVariable(const std::string& name) { unsetenv(name.c_str()); }

bool isInForce(const std::string& name, const std::string& value) {
  const char* seen = secure_getenv(name.c_str());
  // A launcher such as valgrind adds libraries of its own.
  return seen &&
         (name.starts_with("LD_") ? std::string_view(seen).find(value) != std::string_view::npos : seen == value);
}

void tuneForWorker(Variables& variables) {
  const char* inherited = std::getenv("GLIBC_TUNABLES");
  std::string& tunables = variables.try_emplace("GLIBC_TUNABLES", inherited ? inherited : "").first->second;
  // The layer frees and allocates small blocks by the thousand.
  tunables = "glibc.malloc.tcache_count=1000" + (tunables.empty() ? "" : ":" + tunables);
}

std::vector<std::string> wordsOf(const std::string& command) {
  // wordexp is not safe on two threads at once.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  wordexp_t expansion{};
  if (const int error = wordexp(command.c_str(), &expansion, WRDE_NOCMD | WRDE_UNDEF); error != 0)
    throw std::invalid_argument(error == WRDE_BADVAL   ? "it names a variable that is not set"
                                : error == WRDE_SYNTAX ? "a quotation is not closed"
                                                       : "write one command with its arguments; no shell runs it");
  std::vector<std::string> words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  return words;
}

std::vector<std::string> ownLauncher() {
  std::vector<std::string> words = commandLine();
  const auto program = std::ranges::find(words, program_invocation_name);
  if (program == words.begin() || program == words.end()) return {};
  words.erase(program, words.end());
  words[0] = executable();
  return words;
}

std::string programPath() {
  static const std::string path =
      ownLauncher().empty() ? executable() : std::filesystem::absolute(program_invocation_name).string();
  return path;
}

void replaceProgram(std::vector<std::string> words, const Variables& variables) {
  // A privileged process would never see the variables, and start itself for ever.
  if (getauxval(AT_SECURE) != 0) throw std::system_error(std::make_error_code(std::errc::operation_not_permitted));
  const std::string program = words.empty() ? executable() : words[0];
  execvpe(program.c_str(), Strings(words.empty() ? commandLine() : std::move(words)).pointers.data(),
          environmentWith(variables).pointers.data());
  throw std::system_error(errno, std::generic_category());
}

Child::Child(std::vector<std::string> words, const Variables& variables, const std::vector<const File*>& files) {
  int sockets[2] = {-1, -1};
  int pipes[2] = {-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0 || pipe2(pipes, O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category());
  bell_ = File(sockets[0]);
  streams_ = File(pipes[0]);
  const File theirs[] = {File(open(kNullDevice, O_RDONLY | O_CLOEXEC)), File(pipes[1]), File(sockets[1])};
  fcntl(streams_.handle(), F_SETFL, O_NONBLOCK);
  std::vector<int> handed = {theirs[0].handle(), theirs[1].handle(), theirs[1].handle()};
  if (!files.empty()) handed.push_back(theirs[2].handle());
  for (const File* file : files) handed.push_back(file->handle());
  // Through /proc, which still works when the program is rebuilt during a run.
  const std::string program = words.at(0) == programPath() && ownLauncher().empty() ? "/proc/self/exe" : words[0];
  const Strings arguments(std::move(words));
  const Strings environment = environmentWith(variables);
  const pid_t parent = getpid();
  volatile int error = 0;
  // NOLINTNEXTLINE(bugprone-unsafe-functions): posix_spawn could not tie the child's life to its parent's.
  const pid_t id = vfork();
  if (id == 0) become(program.c_str(), arguments, environment, handed, parent, error);
  if (id < 0) throw std::system_error(errno, std::generic_category());
  setpgid(id, id);
  worker_ = id_ = id;
  startError = {error, std::generic_category()};
  if (files.empty()) bell_ = {};
}

Child::~Child() {
  if (id_ != 0) collect();
}

void Child::readOutput() {
  char buffer[16384];
  ssize_t size = 0;
  for (int round = 0; round < 8 && (size = read(streams_.handle(), buffer, sizeof buffer)) > 0; ++round)
    output.append(buffer, static_cast<size_t>(size));
  if (output.size() > 2 * kTailBytes) output.erase(0, output.size() - kTailBytes);
  if (size == 0) streams_ = {};
}

Child::News Child::listen(int milliseconds) {
  pollfd waiting[] = {{bell_.handle(), POLLIN}, {streams_.handle(), POLLIN}};
  // A child that has closed both is about to end.
  poll(waiting, 2, bell_ || streams_ ? milliseconds : 1);
  if (waiting[1].revents != 0) readOutput();
  if (waiting[0].revents == 0) return News::None;
  if (char ring = 0; read(bell_.handle(), &ring, 1) == 1) return News::Rang;
  bell_ = {};
  return News::HungUp;
}

void Child::ring() const { send(bell_.handle(), "!", 1, MSG_NOSIGNAL); }
void Child::hangUp() const { shutdown(bell_.handle(), SHUT_WR); }

// A child is not collected before its group is killed, so that its id cannot have passed to another.
bool Child::hasEnded() const {
  siginfo_t info{};
  return id_ == 0 || waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

Ending Child::collect() {
  const pid_t id = std::exchange(id_, 0);
  // A group of 0 would be this process's own.
  if (id == 0) return {};
  kill(-id, SIGKILL);
  int status = 0;
  while (waitpid(id, &status, 0) < 0 && errno == EINTR) continue;
  if (streams_) readOutput();
  return {WIFEXITED(status), WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status)};
}

// The id may be from another namespace, or from a stray write, so only one in the child's group is believed.
void Child::identify(int claimed) { worker_ = claimed > 0 && getpgid(claimed) == id_ ? claimed : id_; }

uint64_t Child::residentBytes() const {
  std::ifstream file("/proc/" + std::to_string(worker_) + "/statm");
  uint64_t pages = 0;
  file >> pages >> pages;
  return pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
}

void Child::askToQuit() const { kill(worker_, SIGQUIT); }

double Child::ownTime(double elapsed) {
  const std::optional<double> before = std::exchange(computed_, secondsComputedBy(worker_));
  if (!computed_ || !wantsACore(worker_)) return elapsed;
  return std::min(elapsed, *computed_ - before.value_or(*computed_));
}

Parent::Parent(size_t count) : bell_(kBell) {
  // A launcher may have forked.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (size_t i = 0; i < count; ++i) files.emplace_back(kBell + 1 + static_cast<int>(i));
}

bool Parent::awaitRing() const {
  char ring = 0;
  return read(bell_.handle(), &ring, 1) == 1;
}

int Parent::ownId() { return getpid(); }

}  // namespace descry::os
