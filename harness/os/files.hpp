// Files that processes share or lock, and what the standard library cannot do with one.
#pragma once

#include <cstddef>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace descry::os {

constexpr const char* kNullDevice = "/dev/null";

// An open file, pipe or socket. What makes one throws std::system_error.
class File {
 public:
  File() = default;
  // Takes over what a call of the system has returned.
  explicit File(int handle);
  File(File&& other) noexcept { std::swap(handle_, other.handle_); }
  File& operator=(File other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~File();

  // These two have no name, and go when they are closed.
  static File inMemory();
  static File temporary();
  static File forWriting(const std::string& path, bool create);
  // Waits for the lock. Some network file systems cannot lock a folder, which is no error.
  static File lockedFolder(const std::string& path);

  explicit operator bool() const { return handle_ >= 0; }
  int handle() const { return handle_; }
  // It stops short at the end, or at an error.
  std::string read(size_t offset = 0, size_t most = SIZE_MAX) const;
  bool write(std::string_view bytes) const;
  void resize(size_t size) const;
  // The first bytes, as memory that every process mapping them shares.
  std::shared_ptr<void> map(size_t size) const;
  // Held until the file is closed or the process ends in any way. False when another process holds it.
  bool tryLock() const;

 private:
  int handle_ = -1;
};

// Waits until what was written is on the disk.
bool synchronise(std::FILE* file);
bool isTerminal(std::FILE* stream);
// Empty when none can be made.
std::string makeTemporaryFolder();
// With neither the heap nor a stream, as in a signal handler. `note` goes to stderr once the file is written.
void writeWhileCrashing(const char* path, std::string_view bytes, std::string_view note);

}  // namespace descry::os
