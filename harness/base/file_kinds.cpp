#include "base/file_kinds.hpp"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

struct Description {
  std::string_view name;
  std::string_view use;  // {0} is the file, and {1} the same with the ending .jsonl.
};

// In the order of FileKind.
constexpr Description kKinds[] = {
    {"a case file", "Run it with:\n  descry run {0}"},
    {"an expectation file", "Give it to a run:\n  descry run --expectations {0}"},
    {"a file of results", "Show it with:\n  descry report {0} --text"},
    {"a Fossilize archive", "Make a case file of it:\n  descry import {0} -o cases.toml"},
    {"a binary capture", "Convert it first:\n  gfxrecon-convert --output {1} {0}\n  descry import {1} -o cases.toml"},
    {"a capture in JSON", "Make a case file of it:\n  descry import {0} -o cases.toml"},
    {"a device profile", "Judge your layouts against it:\n  descry limits cases.toml --profile {0}"},
    {"a driver's manifest", "Test that driver with:\n  descry run --driver {0}"},
    {"a layer's manifest", "The validation layer is chosen with:\n  descry run --layer {0}"},
    {"a program or a library",
     "A driver is named by the JSON manifest that comes with it:\n  descry run --driver MANIFEST"},
    {"a list of deqp-runner's",
     "That program takes it, as --baseline, --skips or --flakes of 'gtest-runner run --gtest descry-gtest'. Descry "
     "keeps known defects in TOML, and writes them with:\n  descry run --expectations known-defects.toml "
     "--update-expectations"},
};

// A line of its results or its baseline is `name,Status`, perhaps with a time.
bool isDeqpLine(std::string_view line) {
  const std::vector<std::string_view> fields = split(line, ',');
  return fields.size() > 1 && fields[0].find_first_of("=\"") == std::string_view::npos &&
         anyGlobMatches(
             {"Pass", "Fail", "Crash", "Timeout", "Skip", "Warn", "Flake", "Missing", "Expected*", "Unexpected*"},
             trim(fields[1]));
}

}  // namespace

std::optional<FileKind> kindOf(std::string_view start, const std::string& path) {
  using enum FileKind;
  start = start.substr(0, kTellingBytes);
  if (start.starts_with("\201FOSSILIZEDB")) return Fossilize;
  if (start.starts_with("GFXR")) return BinaryCapture;
  if (start.starts_with("\177ELF")) return Library;
  const auto holds = [&](std::initializer_list<std::string_view> signs) {
    return std::ranges::any_of(signs, [&](std::string_view sign) { return start.find(sign) != start.npos; });
  };
  for (const std::string_view line : split(start, '\n')) {
    const std::string header = lowercase(trim(line));
    if (header.starts_with("[[case]]") || header.starts_with("[values]")) return Cases;
    if (header.starts_with("[[expect]]") || header.starts_with("[driver]") || header.starts_with("[layer]"))
      return Expectations;
    if (!header.starts_with('#') && isDeqpLine(line)) return DeqpList;
  }
  if (holds({R"("gfxrecon-version")", R"("vkFunc")", R"("function")"})) return JsonCapture;
  if (holds({R"("exit_status")", R"("executions")"})) return Results;
  if (holds({"vulkan/profiles", R"("capabilities")", R"("api-version")"})) return Profile;
  if (holds({R"("ICD")"})) return DriverManifest;
  if (holds({R"("file_format_version")"})) return LayerManifest;
  if (anyGlobMatches({"*fails.txt", "*skips.txt", "*flakes.txt"}, path)) return DeqpList;
  return std::nullopt;
}

std::string_view nameOf(FileKind kind) { return kKinds[static_cast<size_t>(kind)].name; }

std::string useOf(FileKind kind, const std::string& path) {
  // An absolute path cannot be taken for an option.
  std::filesystem::path whole = std::filesystem::absolute(path);
  const std::string file = shellQuoted(whole.string());
  const std::string converted = shellQuoted(whole.replace_extension(".jsonl").string());
  return vsprint(kKinds[static_cast<size_t>(kind)].use, fmt::make_format_args(file, converted));
}

std::string startOf(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(sprint("{}: cannot read: {}", path, std::strerror(errno)));
  std::string start(kTellingBytes, '\0');
  start.resize(static_cast<size_t>(file.read(start.data(), kTellingBytes).gcount()));
  return start;
}

void refuseOtherKind(FileKind wanted, std::string_view start, const std::string& path) {
  const FileKind kind = kindOf(start, path).value_or(wanted);
  if (kind != wanted)
    throw InputError(sprint("{}:1: this is {}, not {}. {}", path, nameOf(kind), nameOf(wanted), useOf(kind, path)));
}

}  // namespace descry
