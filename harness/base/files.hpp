// Reading and writing whole files, with errors that name the file and the cause.
#pragma once

#include <cstddef>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "os/files.hpp"

namespace descry {

std::string readFile(const std::string& path, size_t maxBytes);

// `path` itself if it is not a folder; else the files below it that end in `extension`, sorted. A pipe or a device
// among those might never end, so it is an InputError, or `passOver` is told why it is left out.
std::vector<std::string> filesAt(const std::string& path, std::string_view extension,
                                 const std::function<void(const std::string&)>& passOver = {});

// Written beside its destination and renamed over it, so a reader sees the old file or the whole new one.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view text);
  void commit();
  // Whether the name is that of one that was never committed.
  static bool isLeftOver(const std::string& path);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_;  // Empty for a device or pipe, which is written directly.
  std::FILE* file_ = nullptr;
};

void writeFile(const std::string& path, std::string_view text);
void requireWritable(const std::string& path);

// With those above it. Throws InputError.
void makeFolder(const std::string& path);

// For processes that keep out of each other's way, or watch each other. These throw InputError too.
// Nothing when another process holds the lock.
std::optional<os::File> tryLock(const std::string& path);
// Waits for a lock on the folder that the file is in. A file that is replaced by renaming cannot hold one itself.
os::File lockFolderOf(const std::string& path);
std::shared_ptr<void> mapShared(const std::string& path, size_t size);

}  // namespace descry
