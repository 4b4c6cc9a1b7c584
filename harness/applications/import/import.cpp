#include "applications/import/import.hpp"

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "applications/import/collector.hpp"
#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

void read(Source& source, Collector& collector) {
  const std::string& path = source.path();
  collector.begin(path);
  const std::string_view start = source.peek(kTellingBytes);
  if (kindOf(start, path) == FileKind::Fossilize) return readFossilize(source, collector);
  refuseOtherKind(FileKind::JsonCapture, start, path);
  const std::string_view text = trim(asUtf8(start, path));
  if (!text.starts_with('{') && !text.starts_with('['))
    throw InputError(sprint("{}:1: this is neither a Fossilize archive nor the JSON of gfxrecon-convert", path));
  readGfxreconstruct(source, text.starts_with('['), collector);
}

struct CaptureFile {
  std::string path;
  bool named = true;  // One that was only found in a folder may turn out to be something else.
};

std::vector<CaptureFile> capturesAt(const std::vector<std::string>& paths, std::vector<std::string>& passedOver) {
  namespace fs = std::filesystem;
  std::vector<CaptureFile> captures;
  for (const std::string& path : paths) {
    std::error_code error;
    if (!fs::is_directory(path, error)) {
      captures.push_back({path});
      continue;
    }
    const size_t before = captures.size();
    const auto passOver = [&](const std::string& why) { passedOver.push_back(why); };
    for (const char* extension : {".foz", ".jsonl", ".json"})
      for (const std::string& file : filesAt(path, extension, passOver)) captures.push_back({file, false});
    // One that is not converted yet gets the command for that.
    for (const std::string& file : filesAt(path, ".gfxr", passOver))
      if (!fs::exists(fs::path(file).replace_extension(".jsonl")) &&
          !fs::exists(fs::path(file).replace_extension(".json")))
        captures.push_back({file, false});
    if (captures.size() == before) throw InputError(sprint("{}: the folder holds no .foz, .jsonl or .json file", path));
  }
  return captures;
}

}  // namespace

ImportSummary importCaptures(const std::vector<std::string>& paths, const CaseSink& write) {
  Collector collector(write);
  std::vector<std::string> passedOver;
  for (const auto& [path, named] : capturesAt(paths, passedOver)) {
    try {
      Source source(path);
      read(source, collector);
    } catch (const InputError& error) {
      if (named) throw;
      passedOver.emplace_back(error.what());
    }
  }
  ImportSummary summary = collector.finish();
  summary.warnings.insert(summary.warnings.begin(), passedOver.begin(), passedOver.end());
  return summary;
}

ImportSummary importCapture(Source& source, const CaseSink& write) {
  Collector collector(write);
  read(source, collector);
  return collector.finish();
}

}  // namespace descry
