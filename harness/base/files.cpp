#include "base/files.hpp"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace fs = std::filesystem;

namespace {

auto orSayThat(const std::string& path, std::string_view cannot, const auto& action) {
  try {
    return action();
  } catch (const std::system_error& error) {
    throw InputError(sprint("{}: cannot {}: {}", path, cannot, error.what()));
  }
}

}  // namespace

std::string readFile(const std::string& path, size_t maxBytes) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  if (!file) throw InputError(sprint("{}: cannot read: {}", path, std::strerror(errno)));
  const auto tooLarge = [&] { return InputError(sprint("{}: larger than the limit of {} MiB", path, maxBytes >> 20)); };
  std::error_code notRegular;
  const uintmax_t whole = fs::file_size(path, notRegular);
  if (!notRegular && whole > maxBytes) throw tooLarge();
  std::string text;
  if (!notRegular) text.reserve(static_cast<size_t>(whole));
  char buffer[65536];
  while (const size_t size = std::fread(buffer, 1, sizeof buffer, file.get())) {
    if (text.size() + size > maxBytes) throw tooLarge();
    text.append(buffer, size);
  }
  if (std::ferror(file.get())) throw InputError(sprint("{}: cannot read: {}", path, std::strerror(errno)));
  return text;
}

std::vector<std::string> filesAt(const std::string& path, std::string_view extension,
                                 const std::function<void(const std::string&)>& passOver) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {path};
  std::vector<std::string> files;
  for (fs::recursive_directory_iterator it(path, error), end; !error && it != end; it.increment(error))
    if (equalIgnoringCase(it->path().extension().string(), extension) && !it->is_directory(error))
      files.push_back(it->path().string());
  if (error) throw InputError(sprint("{}: cannot read: {}", path, error.message()));
  std::ranges::sort(files);
  std::erase_if(files, [&](const std::string& file) {
    if (!fs::is_other(file, error)) return false;
    const std::string why = sprint("{}: this is a pipe or a device, which is only read when it is named itself", file);
    passOver ? passOver(why) : throw InputError(why);
    return true;
  });
  return files;
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  std::error_code error;
  const fs::file_status status = fs::status(path_, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    file_ = std::fopen(path_.c_str(), "wb");
  } else {
    if (fs::exists(status) && fs::is_symlink(path_, error)) path_ = fs::canonical(path_, error).string();
    temporary_ = sprint("{}.{:08x}.tmp", path_, std::random_device()());
    file_ = std::fopen(temporary_.c_str(), "wbx");
    if (file_ && fs::exists(status)) fs::permissions(temporary_, status.permissions(), error);
  }
  if (!file_) fail();
}

AtomicFile::~AtomicFile() {
  if (file_) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void AtomicFile::write(std::string_view text) {
  if (!text.empty() && std::fwrite(text.data(), 1, text.size(), file_) != text.size()) fail();
}

void AtomicFile::commit() {
  if (std::fflush(file_) != 0 || (!temporary_.empty() && !os::synchronise(file_))) fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

bool AtomicFile::isLeftOver(const std::string& path) { return globMatches("*.????????.tmp", path); }

void AtomicFile::fail() const { throw InputError(sprint("{}: cannot write: {}", path_, std::strerror(errno))); }

void writeFile(const std::string& path, std::string_view text) {
  AtomicFile file(path);
  file.write(text);
  file.commit();
}

void requireWritable(const std::string& path) {
  std::error_code error;
  // Opening and closing a pipe would end its reader.
  if (!fs::is_fifo(path, error)) const AtomicFile trial(path);
}

void makeFolder(const std::string& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw InputError(sprint("{}: cannot make the folder: {}", path, error.message()));
}

std::optional<os::File> tryLock(const std::string& path) {
  os::File file = orSayThat(path, "write", [&] { return os::File::forWriting(path, true); });
  return orSayThat(path, "lock", [&] { return file.tryLock(); }) ? std::optional(std::move(file)) : std::nullopt;
}

os::File lockFolderOf(const std::string& path) {
  std::error_code ignored;
  const std::string folder = fs::weakly_canonical(fs::absolute(path), ignored).parent_path().string();
  return orSayThat(folder, "read", [&] { return os::File::lockedFolder(folder); });
}

std::shared_ptr<void> mapShared(const std::string& path, size_t size) {
  return orSayThat(path, "map", [&] { return os::File::forWriting(path, false).map(size); });
}

}  // namespace descry
