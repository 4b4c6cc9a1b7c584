// The terminal, and the files that commands write.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/json_writer.hpp"
#include "base/stopwatch.hpp"

namespace descry {

// It never throws, so that a console that is closed or full costs no report.
void print(std::string_view text, std::FILE* stream = stdout);
// Throws InputError if standard output has run out of room.
void requireOutputWritten();
bool isTerminal(std::FILE* stream);
bool wantsColour(std::FILE* stream);
// `text` in lines of at most 100 columns, each indented.
std::string wrapped(std::string_view text, size_t indent);

// Columns as wide as their widest cell. If `leftAligned` names any, the others are aligned to the right.
std::string tabulated(const std::vector<std::vector<std::string>>& rows, std::initializer_list<size_t> leftAligned);

// To a file, atomically, or with "-" to standard output.
void writeTo(const std::string& path, const std::function<void(const JsonWriter::Sink&)>& write);
void writeText(const std::string& path, std::string_view text);
void writeJson(const std::string& path, const std::function<void(JsonWriter&)>& write);
// An object with the format's version and whatever `write` adds.
void writeJsonObject(const std::string& path, const std::function<void(JsonWriter&)>& write);

// On standard error: a bar on a terminal, and a plain line now and then in a log.
class Progress {
 public:
  void start(const std::string& device);
  void update(std::string_view stage, size_t done, size_t total);
  // From any thread.
  static void interject(const std::string& news);
  void clear();

 private:
  std::string device_;
  Stopwatch sinceShown_;
  bool visible_ = false;
};

// No output replaces an input, or a file of another kind.
struct Output {
  enum class Kind : uint8_t { Results, Listing, Page, Junit, Csv, List, Cases, Program };

  Kind kind;
  std::string option;
  std::string path;
};

// Before any work, so that none of it is lost. An input may be a folder. Throws InputError.
void guardOutputs(const std::vector<Output>& outputs, const std::vector<std::string>& inputs);

}  // namespace descry
