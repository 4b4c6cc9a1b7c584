// This process, and the children that it starts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "os/files.hpp"

namespace descry::os {

using Variables = std::map<std::string, std::string>;

void setVariable(const std::string& name, const std::string& value);
void unsetVariable(const std::string& name);
// Whether this process has that value, as the loader and the dynamic linker see it.
bool isInForce(const std::string& name, const std::string& value);
// Adds what makes a worker quicker on this system. The user's own settings prevail.
void tuneForWorker(Variables& variables);

// As a shell would split and expand it. Throws std::invalid_argument with the cause.
std::vector<std::string> wordsOf(const std::string& command);
std::string programPath();
// The dynamic linker with its options, if that was run by name to start this program.
std::vector<std::string> ownLauncher();
// Starts a program in the place of this one; with no words, this one again. Throws std::system_error.
[[noreturn]] void replaceProgram(std::vector<std::string> words, const Variables& variables);

struct Ending {
  bool exited = true;  // If not, `status` is a signal.
  int status = 0;      // 127 when the program could not be started.
};

// The kernel kills it when the thread that made it ends, so nothing is left behind, even after `kill -9`. It has a
// group of its own: Ctrl-C must not look like a crash, and whatever it starts is killed with it.
class Child {
 public:
  // How often a child is looked at.
  static constexpr int kPollMilliseconds = 20;

  // `words[0]` is looked for in PATH. A Parent gives the child `files`. Throws std::system_error.
  Child(std::vector<std::string> words, const Variables& variables, const std::vector<const File*>& files = {});
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  enum class News : uint8_t { None, Rang, HungUp };
  // Waits for at most that long, and meanwhile collects the output.
  News listen(int milliseconds = kPollMilliseconds);
  void ring() const;
  void hangUp() const;
  bool hasEnded() const;
  // Kills whatever is left of it.
  Ending collect();

  // These are about the process that the child says it is, which differs if a launcher forks.
  void identify(int claimed);
  uint64_t residentBytes() const;
  // Makes it write where it is, and end.
  void askToQuit() const;
  // How much of the `elapsed` seconds since the last call it has had, less what it spent waiting for a core. A busy
  // machine does not make this clock run faster.
  double ownTime(double elapsed);
  void restartOwnTime() { computed_.reset(); }

  std::error_code startError;  // It has then ended with status 127.
  std::string output;          // The tail of both streams.

 private:
  void readOutput();

  File bell_;
  File streams_;
  int id_ = 0;
  int worker_ = 0;
  std::optional<double> computed_;
};

// A Child's view of the process that started it.
class Parent {
 public:
  explicit Parent(size_t count);

  // False once the parent has hung up.
  bool awaitRing() const;
  bool ring() const { return bell_.write("!"); }
  static int ownId();

  std::vector<File> files;

 private:
  File bell_;
};

}  // namespace descry::os
