#include "os/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>
#include <tuple>

namespace descry::os {

namespace {

void require(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

size_t sizeOf(int handle) {
  struct stat status{};
  return fstat(handle, &status) == 0 ? static_cast<size_t>(status.st_size) : 0;
}

}  // namespace

// It is moved clear of the numbers at which a child gets its files.
File::File(int handle) {
  constexpr int kFirstFree = 16;
  require(handle >= 0);
  handle_ = fcntl(handle, F_DUPFD_CLOEXEC, kFirstFree);
  const int error = errno;
  close(handle);
  errno = error;
  require(handle_ >= 0);
}

File::~File() {
  if (handle_ >= 0) close(handle_);
}

File File::inMemory() { return File(memfd_create("descry", MFD_CLOEXEC)); }

File File::temporary() {
  std::FILE* file = std::tmpfile();
  require(file != nullptr);
  const int copy = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
  std::fclose(file);
  return File(copy);
}

File File::forWriting(const std::string& path, bool create) {
  return File(open(path.c_str(), O_RDWR | O_CLOEXEC | (create ? O_CREAT : 0), 0666));
}

File File::lockedFolder(const std::string& path) {
  File folder(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  flock(folder.handle_, LOCK_EX);
  return folder;
}

std::string File::read(size_t offset, size_t most) const {
  std::string bytes(std::min(most, sizeOf(handle_) - offset), '\0');
  size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t got = pread(handle_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (got <= 0) break;
    done += static_cast<size_t>(got);
  }
  bytes.resize(done);
  return bytes;
}

bool File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(handle_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    bytes.remove_prefix(static_cast<size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

void File::resize(size_t size) const {
  require(ftruncate(handle_, static_cast<off_t>(size)) == 0 && lseek(handle_, 0, SEEK_SET) == 0);
}

std::shared_ptr<void> File::map(size_t size) const {
  if (sizeOf(handle_) < size) throw std::system_error(std::make_error_code(std::errc::invalid_argument), "too short");
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, handle_, 0);
  require(memory != MAP_FAILED);
  return {memory, [size](void* mapped) { munmap(mapped, size); }};
}

bool File::tryLock() const {
  const bool locked = flock(handle_, LOCK_EX | LOCK_NB) == 0;
  require(locked || errno == EWOULDBLOCK);
  return locked;
}

bool synchronise(std::FILE* file) { return fsync(fileno(file)) == 0; }
bool isTerminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

std::string makeTemporaryFolder() {
  std::error_code ignored;
  std::string path = (std::filesystem::temp_directory_path(ignored) / "descry-XXXXXX").string();
  return mkdtemp(path.data()) ? path : "";
}

void writeWhileCrashing(const char* path, std::string_view bytes, std::string_view note) {
  const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (write(file, bytes.data(), bytes.size()) >= 0) std::ignore = write(STDERR_FILENO, note.data(), note.size());
}

}  // namespace descry::os
