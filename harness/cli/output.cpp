#include "cli/output.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "os/files.hpp"

namespace descry {
namespace {

std::atomic<bool> outputIsFull = false;

}  // namespace

bool isTerminal(std::FILE* stream) {
  const char* kind = std::getenv("TERM");
  return os::isTerminal(stream) && (!kind || std::string_view(kind) != "dumb");
}

void print(std::string_view text, std::FILE* stream) {
  if (text.empty()) return;
  if ((std::fwrite(text.data(), 1, text.size(), stream) != text.size() || std::fflush(stream) != 0) &&
      errno == ENOSPC && stream == stdout)
    outputIsFull = true;
}

void requireOutputWritten() {
  if (outputIsFull) throw InputError(sprint("standard output: cannot write: {}", std::strerror(ENOSPC)));
}

bool wantsColour(std::FILE* stream) { return isTerminal(stream) && !std::getenv("NO_COLOR"); }

std::string wrapped(std::string_view text, size_t indent) {
  constexpr size_t kWidth = 100;
  std::string lines;
  std::string line;
  for (const std::string_view word : split(text, ' ')) {
    if (!line.empty() && line.size() + word.size() >= kWidth) {
      lines += line + "\n";
      line.clear();
    }
    line.append(line.empty() ? indent : 1, ' ').append(word);
  }
  return lines + line + "\n";
}

std::string tabulated(const std::vector<std::vector<std::string>>& rows, std::initializer_list<size_t> leftAligned) {
  std::vector<size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i)
      line += leftAligned.size() == 0 || std::ranges::count(leftAligned, i) != 0
                  ? sprint("  {:<{}}", row[i], widths[i])
                  : sprint("  {:>{}}", row[i], widths[i]);
    text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

void writeTo(const std::string& path, const std::function<void(const JsonWriter::Sink&)>& write) {
  if (path == "-") return write([](std::string_view text) { print(text); });
  AtomicFile file(path);
  write([&](std::string_view text) { file.write(text); });
  file.commit();
}

void writeText(const std::string& path, std::string_view text) {
  writeTo(path, [&](const JsonWriter::Sink& sink) { sink(text); });
}

void writeJson(const std::string& path, const std::function<void(JsonWriter&)>& write) {
  writeTo(path, [&](const JsonWriter::Sink& sink) {
    JsonWriter json(sink);
    write(json);
  });
}

void writeJsonObject(const std::string& path, const std::function<void(JsonWriter&)>& write) {
  writeJson(path, [&](JsonWriter& json) {
    json.object([&] {
      json.field("format", 1);
      write(json);
    });
  });
}

void Progress::start(const std::string& device) {
  device_ = printable(device.substr(0, 32));
  sinceShown_ = {};
  if (!isTerminal(stderr)) print(sprint("Testing {}\n", printable(device)), stderr);
}

void Progress::update(std::string_view stage, size_t done, size_t total) {
  constexpr size_t kBarWidth = 20;
  const bool terminal = isTerminal(stderr);
  if (sinceShown_.seconds() < (terminal ? 0.1 : 10)) return;
  sinceShown_ = {};
  total = std::max<size_t>(total, 1);
  if (!terminal) return print(sprint("  {} {}%\n", stage, done * 100 / total), stderr);
  visible_ = true;
  print(sprint("\r\x1b[K[{:<{}}] {:3}%  {}: {}", std::string(done * kBarWidth / total, '#'), kBarWidth,
               done * 100 / total, device_, stage),
        stderr);
}

void Progress::interject(const std::string& news) {
  print(sprint("{}  {}\n", isTerminal(stderr) ? "\r\x1b[K" : "", printable(news)), stderr);
}

void Progress::clear() {
  if (visible_) print("\r\x1b[K", stderr);
  visible_ = false;
}

}  // namespace descry
