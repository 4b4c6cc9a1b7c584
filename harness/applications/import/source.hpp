// A capture, read once from its start. It may be a pipe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace descry {

class Source {
 public:
  explicit Source(std::string path);
  // With these bytes in place of a file's.
  Source(std::string path, std::string_view bytes) : path_(std::move(path)), file_(nullptr, nullptr), buffer_(bytes) {}

  const std::string& path() const { return path_; }
  uint64_t offset() const { return offset_; }
  // The next bytes: at least `least` of them, unless the file ends first. Valid until the next call.
  std::string_view peek(size_t least = 1);
  void consume(size_t bytes);
  // These return false when the file ends first.
  bool read(size_t bytes, std::string& into);
  bool skip(uint64_t bytes);

 private:
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::string buffer_;
  size_t used_ = 0;
  uint64_t offset_ = 0;
};

// One call in the JSON of gfxrecon-convert: a line, or an element of the array.
// Only its start is kept beyond the limit: uploading a texture takes far more.
class Records {
 public:
  Records(Source& source, bool isArray) : source_(source), isArray_(isArray) {}

  // Returns false at the end.
  bool next();

  std::string text;
  uint32_t line = 0;  // Where it starts.
  bool whole = true;
  bool truncated = false;  // The file ends in it.

 private:
  void take(std::string_view part);
  bool nextLine();
  bool nextElement();

  Source& source_;
  const bool isArray_;
  uint32_t linesRead_ = 0;
};

}  // namespace descry
