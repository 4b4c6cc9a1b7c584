#include <string>
#include <string_view>

#include "base/text.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"

namespace descry {
namespace {

std::string prose(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    // Trackers also make links of @, # and !.
    if (std::string_view("\\`*_[]<>&~|$@#!").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::string item(std::string_view label, std::string_view text) {
  return text.empty() ? "" : sprint("- **{}:** {}\n", label, prose(text));
}

std::string block(std::string_view heading, std::string_view text, std::string_view language = "") {
  if (trim(text).empty()) return {};
  std::string fence = "```";
  while (text.find(fence) != std::string_view::npos) fence += '`';
  return sprint("\n## {}\n\n{}{}\n{}\n{}\n", heading, fence, language, printable(trim(text), true), fence);
}

std::string rulesOf(const Bug& bug) {
  std::string text = "\n## Rules\n\n";
  for (const std::string& id : bug.brokenRules()) {
    const Rule& rule = allRules()[*findRule(id)];
    text += sprint("- `{}`: {} ([specification]({}))\n", id, prose(rule.holdsWhen), rule.link());
  }
  return text;
}

}  // namespace

std::string markdownOf(const Bug& bug, const DeviceInfo& device) {
  const Group& summary = bug.summary;
  const Example& example = summary.example;
  std::string text = sprint("# {}\n\n", prose(bug.title));
  text += item("Device", titleOf(device));
  text += item("Finding", sprint("a {} of the {}, in {}", nounFor(summary), nameOf(summary.blame),
                                 counted(summary.cases, "case")));
  text += item("Expected", example.expected) + item("Seen", example.seen) + item("Repeats", bug.reproduced());
  text += item("Note", example.note) + item("Trigger", join(bug.trigger, ", "));
  text += block("A reduced case that shows it", example.layout) + block("The nearest case that passes", bug.passes);
  text += block("Frames", join(bug.frames, "\n")) + block("Output", example.output) + rulesOf(bug);
  text += block("Case file", example.caseFile, "toml");
  return text + block(sprint("Reproducer ({})", bug.reproducerStatus), example.reproducer, "c");
}

}  // namespace descry
