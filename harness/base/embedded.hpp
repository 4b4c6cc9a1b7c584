// The files of cases/, corpus/ and expectations/, compiled into the program so that it runs alone.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>

namespace descry {

struct EmbeddedFile {
  std::string_view path;  // From the top of the repository.
  std::string_view text;
};

std::span<const EmbeddedFile> embeddedFiles();

inline std::string_view embeddedText(std::string_view path) {
  return std::ranges::find(embeddedFiles(), path, &EmbeddedFile::path)->text;
}

}  // namespace descry
