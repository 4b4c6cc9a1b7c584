// The files that users have at hand, so that one given to the wrong command is named for what it is.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "base/files.hpp"

namespace descry {

enum class FileKind : uint8_t {
  Cases,
  Expectations,
  Results,
  Fossilize,
  BinaryCapture,
  JsonCapture,
  Profile,
  DriverManifest,
  LayerManifest,
  Library,
  DeqpList,
};

// So much of a file tells its kind.
constexpr size_t kTellingBytes = 16384;

std::optional<FileKind> kindOf(std::string_view start, const std::string& path);
std::string_view nameOf(FileKind kind);
// The command that takes such a file, in a sentence.
std::string useOf(FileKind kind, const std::string& path);
// As much of the file as tells its kind.
std::string startOf(const std::string& path);
// Throws InputError if the file is known to be of another kind.
void refuseOtherKind(FileKind wanted, std::string_view start, const std::string& path);

// Gives parse(text, path). A file's looks only count once that has failed.
template <typename Parse>
auto readAs(FileKind wanted, const std::string& path, size_t maxBytes, Parse parse) {
  std::string text = readFile(path, maxBytes);
  const std::string start = text.substr(0, kTellingBytes);
  try {
    return parse(std::move(text), path);
  } catch (const InputError&) {
    refuseOtherKind(wanted, start, path);
    throw;
  }
}

}  // namespace descry
