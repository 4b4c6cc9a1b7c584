#include "import/import.hpp"

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "import/formats.hpp"

namespace descry {

ImportSummary importCapture(Source& source, const std::function<void(std::string_view)>& write) {
  constexpr size_t kEnoughToTell = 64;
  const std::string& path = source.path();
  Collector collector(path, write);
  const std::string_view start = source.peek(kEnoughToTell);
  if (start.starts_with(kFossilizeMagic)) {
    readFossilize(source, collector);
    return collector.finish();
  }
  // An absolute path cannot be taken for an option.
  const std::filesystem::path whole = std::filesystem::absolute(path);
  if (start.starts_with("GFXR")) {
    const std::string converted = shellQuoted(std::filesystem::path(whole).replace_extension(".jsonl").string());
    throw InputError(
        sprint("{0}: this is a binary capture. Convert it first:\n  gfxrecon-convert --output {1} {2}\n"
               "  descry import {1}\nNewer releases of gfxrecon-convert also need --format jsonl.",
               path, converted, shellQuoted(whole.string())));
  }
  const std::string_view text = trim(asUtf8(start, path));
  if (text.starts_with('['))
    throw InputError(
        sprint("{}:1: this is one JSON array, not JSON Lines; run gfxrecon-convert with --format jsonl", path));
  if (!text.starts_with('{'))
    throw InputError(sprint("{}:1: this is neither a Fossilize archive nor gfxreconstruct's JSON Lines", path));
  readGfxreconstruct(source, collector);
  return collector.finish();
}

}  // namespace descry
