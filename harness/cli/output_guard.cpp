#include <algorithm>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/output.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

bool mayReplace(Output::Kind kind, std::string_view start) {
  using enum Output::Kind;
  const std::optional<FileKind> known = kindOf(start, "");
  const bool ownJson = start.starts_with(R"({"format": )");
  switch (kind) {
    case Results:
      return ownJson || known == FileKind::Results;
    case Listing:
      return ownJson && known != FileKind::Results;
    case Page:
      return globMatches("<!doctype html>*<title>Descry report</title>*", start);
    case Junit:
      return globMatches("<?xml *<testsuites name=\"descry\"*", start);
    case Csv:
      return known == FileKind::DeqpList && split(split(start, '\n')[0], ',').size() == 3;
    case List:
      return start.starts_with("# Written by Descry for ");
    case Cases:
      return known == FileKind::Cases;
    case Program:
      return start.starts_with("/* A reproducer made by Descry.");
  }
  return false;
}

// The same for every way to spell it, whether or not it is there yet.
fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path whole = fs::weakly_canonical(fs::absolute(path), error);
  return error ? fs::absolute(path).lexically_normal() : whole;
}

bool isRead(const std::string& path, const std::string& input) {
  std::error_code absent;
  if (!fs::is_directory(input, absent)) return resolved(path) == resolved(input) || fs::equivalent(path, input, absent);
  const auto isIt = [&](const std::string& file) { return fs::equivalent(path, file, absent); };
  return std::ranges::any_of(filesAt(input, ".toml", [](const std::string&) {}), isIt);
}

void guard(const Output& output, const std::vector<std::string>& inputs) {
  const auto& [kind, option, path] = output;
  std::error_code absent;
  // A device or a pipe keeps nothing.
  if (fs::is_other(path, absent)) return;
  for (const std::string& input : inputs)
    if (!input.empty() && isRead(path, input))
      throw InputError(sprint("{}: {} would overwrite this input. Give it a name of its own.", path, option));
  if (!fs::is_regular_file(path, absent)) return;
  const std::string start = startOf(path);
  if (start.empty() || mayReplace(kind, start)) return;
  const std::optional<FileKind> known = kindOf(start, path);
  std::string remedy = "Give it another name, or remove the file first.";
  if (kind == Output::Kind::Listing) remedy += sprint(" If the file is to be read, put it before {}.", option);
  if (known) remedy += " " + useOf(*known, path);
  throw InputError(sprint("{}: {} would overwrite {}. {}", path, option,
                          known ? nameOf(*known) : "a file that it has not written", remedy));
}

}  // namespace

void guardOutputs(const std::vector<Output>& outputs, const std::vector<std::string>& inputs) {
  std::set<fs::path> taken;
  for (const Output& output : outputs) {
    if (output.path.empty())
      throw InputError(sprint("{} needs the path of a file, or - for standard output", output.option));
    if (output.path != os::kNullDevice && !taken.insert(resolved(output.path)).second)
      throw InputError(sprint("{}: two reports would be written there", output.path));
    if (output.path == "-") continue;
    guard(output, inputs);
    requireWritable(output.path);
  }
}

}  // namespace descry
