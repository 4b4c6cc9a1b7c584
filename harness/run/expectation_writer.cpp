#include "run/expectation_writer.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

// A lone value is not put in a list, and a long list gets several lines.
std::string lineOf(std::string_view key, const std::vector<std::string>& values, bool alwaysAList = false) {
  constexpr size_t kWidth = 116;
  if (values.empty()) return {};
  if (values.size() == 1 && !alwaysAList) return sprint("{} = {}\n", key, tomlQuoted(values[0]));
  std::vector<std::string> lines(1);
  for (const std::string& value : values) {
    if (!lines.back().empty() && lines.back().size() + value.size() + key.size() + 6 > kWidth) lines.emplace_back();
    lines.back() += (lines.back().empty() ? "" : ", ") + tomlQuoted(value);
  }
  return lines.size() == 1 ? sprint("{} = [{}]\n", key, lines[0])
                           : sprint("{} = [\n  {},\n]\n", key, join(lines, ",\n  "));
}

std::string textOf(const Entry& entry) {
  return lineOf("rule", entry.rules == everyRule() ? std::vector<std::string>{"*"} : ruleIds(entry.rules)) +
         lineOf("traits", clauseNames(entry.traits), true) + lineOf("outcome", entry.outcomeNames()) +
         lineOf("symptom", entry.symptoms) + lineOf("call", entry.calls) +
         (entry.exampleCase.empty() ? "" : lineOf("case", {entry.exampleCase})) +
         (entry.sameSite ? "same_site = true\n" : "") + (entry.thorough ? "thorough = true\n" : "") +
         (entry.flaky ? "flaky = true\n" : "") + lineOf("reason", {entry.reason});
}

bool startsAnEntry(std::string_view line) { return trim(line).starts_with("[["); }

[[noreturn]] void refuseInlineEntries(const std::string& where) {
  throw InputError(sprint("{}: entries can only be updated when each is an [[expect]] table of its own", where));
}

}  // namespace

std::string headerFor(const DeviceInfo& device) {
  std::string text = sprint("# Known defects of {}.\nformat = {}\n\n[driver]\nvendor_id = {:#x}\ndriver_id = {}\n",
                            printable(device.driver), kExpectationFormat, device.vendorId, device.driverId);
  // Without an id of its own, only its name tells a driver from another.
  if (device.driverId == 0) {
    std::string glob = device.name.substr(0, device.name.find(" ("));
    if (printable(glob) == glob) text += lineOf("device", {sprint("*{}*", trim(glob))});
  }
  return text + (parseVersion(device.driverVersion) ? lineOf("versions", {">= " + device.driverVersion}) : "");
}

std::string withoutEntry(std::string_view text, const Entry& entry) {
  const std::vector<std::string_view> lines = split(text, '\n');
  if (!startsAnEntry(asUtf8(lines.at(entry.firstLine - 1), entry.where))) refuseInlineEntries(entry.where);
  size_t first = entry.firstLine - 1;
  if (first > 0 && trim(lines[first - 1]).empty()) --first;
  std::vector<std::string> kept;
  for (size_t i = 0; i < lines.size(); ++i)
    if (i < first || i >= entry.lastLine) kept.emplace_back(lines[i]);
  return join(kept, "\n");
}

std::string withEntries(std::string text, const std::string& path, const std::vector<Entry>& entries) {
  if (entries.empty()) return text;
  const Node root = parseDocument(text, path);
  // TOML itself tells letter cases apart.
  const Node* existing = root.find("expect");
  if (existing && !startsAnEntry(asUtf8(split(text, '\n').at(existing->line - 1), path)))
    refuseInlineEntries(existing->where());
  std::string added = text.empty() || text.ends_with('\n') ? "" : "\n";
  for (const Entry& entry : entries)
    added += sprint("\n[[{}]]\n{}", existing ? existing->key : "expect", textOf(entry));
  const bool crlf = text.find("\r\n") != std::string::npos;
  for (const char c : added) text += c == '\n' && crlf ? std::string_view("\r\n") : std::string_view(&c, 1);
  return text;
}

}  // namespace descry
