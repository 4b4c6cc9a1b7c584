#include "runner/shared_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

[[noreturn]] void fail(const std::string& path, std::string_view action) {
  throw InputError(sprint("{}: cannot {}: {}", path, action, std::strerror(errno)));
}

Descriptor openForWriting(const std::string& path, int flags) {
  const int number = open(path.c_str(), O_RDWR | O_CLOEXEC | flags, 0666);
  if (number < 0) fail(path, "write");
  return Descriptor(number);
}

}  // namespace

std::optional<Descriptor> tryLock(const std::string& path) {
  Descriptor file = openForWriting(path, O_CREAT);
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return file;
  if (errno != EWOULDBLOCK) fail(path, "lock");
  return std::nullopt;
}

Descriptor lockFolderOf(const std::string& path) {
  std::error_code ignored;
  const std::string folder = std::filesystem::weakly_canonical(std::filesystem::absolute(path), ignored).parent_path();
  const int number = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (number < 0) fail(folder, "read");
  Descriptor lock(number);
  // Some network file systems cannot lock a folder. That leaves a race of microseconds, so it is no error.
  flock(lock, LOCK_EX);
  return lock;
}

std::shared_ptr<void> mapShared(const std::string& path, size_t size) {
  const Descriptor file = openForWriting(path, 0);
  if (lseek(file, 0, SEEK_END) < static_cast<off_t>(size)) throw InputError(sprint("{}: too short", path));
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) fail(path, "map");
  return {memory, [size](void* mapped) { munmap(mapped, size); }};
}

}  // namespace descry
