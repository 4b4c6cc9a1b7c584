#include "run/expectation_writer.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"
#include "model/case/case_text.hpp"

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

std::string linesOf(const Audience& audience) {
  return lineOf("device", audience.devices) +
         (audience.pointerBits ? sprint("pointer_bits = {}\n", *audience.pointerBits) : "");
}

// As dotted keys, so that a key which someone adds below them is still the entry's.
std::string linesOfExample(const Entry& entry) {
  std::string lines = entry.shownBy == entry.rules ? "" : lineOf("shown_by", ruleIds(entry.shownBy));
  for (const std::string& member : tomlMembersOf(*entry.example)) lines += sprint("example.{}\n", member);
  return lines;
}

std::string textOf(const Entry& entry) {
  return linesOf(entry.audience) +
         lineOf("rule", entry.rules == everyRule() ? std::vector<std::string>{"*"} : ruleIds(entry.rules)) +
         lineOf("traits", clauseNames(entry.traits), true) + lineOf("outcome", entry.outcomeNames()) +
         lineOf("symptom", entry.symptoms) + lineOf("call", entry.calls) +
         (entry.example || entry.exampleCase.empty() ? "" : lineOf("case", {entry.exampleCase})) +
         (entry.sameSite ? "same_site = true\n" : "") + (entry.thorough ? "thorough = true\n" : "") +
         (entry.flaky ? "flaky = true\n" : "") + lineOf("reason", {entry.reason}) +
         (entry.example ? linesOfExample(entry) : "");
}

// With the line ends that `text` has.
std::string endedLike(std::string_view text, const std::string& lines) {
  const bool crlf = text.find("\r\n") != std::string_view::npos;
  std::string ended;
  for (const char c : lines) ended += c == '\n' && crlf ? std::string_view("\r\n") : std::string_view(&c, 1);
  return ended;
}

void requireHeader(std::string_view line, const std::string& where, std::string_view key) {
  if (!trim(asUtf8(line, where)).starts_with("[["))
    throw InputError(
        sprint("{}: the file can only be updated when each '{}' is a [[{}]] table of its own", where, key, key));
}

// One table of a file, such as an entry, as lines that can be changed key by key.
class TableText {
 public:
  TableText(const std::string& text, const std::string& where, std::string_view key, uint32_t firstLine) : text_(text) {
    const std::vector<const Node*> tables = (root_ = parseDocument(text, where)).require(key).elements();
    table_ = *std::ranges::find(tables, firstLine, &Node::line);
    for (size_t start = 0; start < text.size(); start += lines_.back().size())
      lines_.push_back(text.substr(start, std::min(text.find('\n', start), text.size()) + 1 - start));
    requireHeader(lines_.at(firstLine - 1), where, key);
  }

  std::string before() const { return between(1, table_->line); }
  std::string after() const { return between(table_->lastLine + 1, lines_.size() + 1); }
  // Before the blank line that sets it off.
  std::string wellBefore() const {
    return between(1, table_->line - (table_->line > 1 && trim(lines_[table_->line - 2]).empty() ? 1 : 0));
  }

  // Without these keys, whose comments stay. `top` follows its header, and `bottom` its last line.
  std::string edited(std::initializer_list<std::string_view> keys, const std::string& top,
                     const std::string& bottom = "") const {
    std::string lines = lines_[table_->line - 1] + endedLike(text_, top);
    for (uint32_t line = table_->line + 1; line <= table_->lastLine; ++line) {
      const std::string& old = lines_[line - 1];
      const bool goes = std::ranges::any_of(keys, [&](std::string_view key) {
        const Node* node = table_->find(key);
        return node && line >= node->line && line <= node->lastLine;
      });
      lines += goes ? commentIn(old) : old;
    }
    return lines + endedLike(text_, (lines.ends_with('\n') ? "" : "\n") + bottom);
  }

 private:
  static std::string commentIn(const std::string& line) {
    char quote = 0;
    for (size_t i = 0; i < line.size(); ++i) {
      if (quote == 0 && line[i] == '#') return line.substr(i);
      if (quote == '"' && line[i] == '\\')
        ++i;
      else if (line[i] == quote || (quote == 0 && (line[i] == '"' || line[i] == '\'')))
        quote = quote == 0 ? line[i] : '\0';
    }
    return {};
  }

  std::string between(size_t first, size_t end) const {
    std::string lines;
    for (size_t line = first; line < end; ++line) lines += lines_[line - 1];
    return lines;
  }

  const std::string& text_;
  Node root_;
  const Node* table_ = nullptr;
  std::vector<std::string> lines_;
};

// Adds a table of this kind for each of the bodies.
std::string withTables(std::string text, const std::string& path, std::string_view key,
                       const std::vector<std::string>& bodies) {
  if (bodies.empty()) return text;
  const Node root = parseDocument(text, path);
  // TOML itself tells letter cases apart.
  const Node* existing = root.find(key);
  if (existing) requireHeader(split(text, '\n').at(existing->line - 1), existing->where(), key);
  std::string added = text.empty() || text.ends_with('\n') ? "" : "\n";
  for (const std::string& body : bodies) added += sprint("\n[[{}]]\n{}", existing ? existing->key : key, body);
  return text + endedLike(text, added);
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

std::string withAudiences(const std::string& text, const Entry& entry, const std::vector<Audience>& audiences) {
  const TableText table(text, entry.where, "expect", entry.firstLine);
  if (audiences.empty()) return table.wellBefore() + table.after();
  const auto copyFor = [&](const Audience& audience) {
    return table.edited({"device", "pointer_bits"}, linesOf(audience));
  };
  return table.before() + join(mapped(audiences, copyFor), endedLike(text, "\n")) + table.after();
}

std::string withExample(const std::string& text, const Entry& entry) {
  const TableText table(text, entry.where, "expect", entry.firstLine);
  return table.before() + table.edited({"case", "shown_by"}, "", linesOfExample(entry)) + table.after();
}

std::string withRecord(std::string text, const std::string& path, const Tested& record) {
  const std::string abilities = sprint("read_back = {}\n{}", record.readBack, lineOf("offers", record.offers, true));
  if (record.firstLine == 0)
    return withTables(std::move(text), path, "tested", {linesOf({{record.device}, record.pointerBits}) + abilities});
  const TableText table(text, record.where, "tested", record.firstLine);
  return table.before() + table.edited({"read_back", "offers"}, "", abilities) + table.after();
}

std::string withEntries(std::string text, const std::string& path, const std::vector<Entry>& entries) {
  return withTables(std::move(text), path, "expect", mapped(entries, [](const Entry& entry) { return textOf(entry); }));
}

}  // namespace descry
