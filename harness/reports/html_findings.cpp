#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "model/case/case_file.hpp"
#include "reports/console.hpp"
#include "reports/html_parts.hpp"

namespace descry {
namespace {

constexpr std::string_view kStateNames[] = {"new", "warning", "fixed", "known"};
constexpr std::string_view kStateSigns[] = {"✖", "▲", "★", "◆"};
constexpr size_t kMostRows = 24;

std::string clipped(std::string_view text) {
  constexpr size_t kLongest = 4000;
  return markupEscaped(text.substr(0, kLongest)) + (text.size() > kLongest ? "…" : "");
}

std::string definition(std::string_view label, const std::string& html) {
  return html.empty() ? "" : sprint("<dt>{}</dt><dd>{}</dd>", label, html);
}

// Anything else could be a script.
std::string link(const std::string& address) {
  if (!address.starts_with("https://") && !address.starts_with("http://")) return clipped(address);
  return sprint(R"(<a rel="noreferrer" href="{0}">{0}</a>)", clipped(address));
}

std::string code(std::string_view text, bool whole = false) {
  if (text.empty()) return {};
  return sprint(R"(<div class="code"><pre>{}</pre></div>)", whole ? markupEscaped(text) : clipped(text));
}

std::string folded(std::string_view label, const std::string& html) {
  return html.empty() ? "" : sprint("<details><summary>{}</summary>{}</details>", label, html);
}

std::string tableOf(const Case& c, size_t index) {
  const Layout& layout = c.layouts[index];
  std::string caption = c.layouts.size() > 1 ? sprint("Layout {}", index) : "Layout";
  if (layout.flags != 0) caption += ": " + join(kLayoutFlagNames.namesOfBits(layout.flags), ", ");
  std::string rows;
  size_t shown = 0;
  for (size_t i = 0; i < layout.bindings.size(); ++i) {
    const Binding& b = layout.bindings[i];
    if (i >= kMostRows && !b.isVariable()) continue;
    std::vector<std::string> listed;
    for (const Type type : b.mutableTypes) listed.emplace_back(nameOf(type));
    std::vector<std::string> flags = kBindingFlagNames.namesOfBits(b.flags);
    if (b.samplers != Samplers::None)
      flags.push_back(sprint("{} immutable samplers", kSamplerNames.nameOf(static_cast<uint32_t>(b.samplers))));
    std::string count = grouped(b.count);
    for (const Symbol& symbol : c.symbols)
      if (symbol.layout == index && symbol.index == i) count = markupEscaped(symbol.count.text());
    rows += sprint(R"(<tr><td class="n">{}<td class="n">{}<td>{}{}<td class="n">{}<td>{}<td>{})", i, b.binding,
                   nameOf(b.type), listed.empty() ? "" : sprint(" ({})", join(listed, ", ")), count,
                   b.stages == 0 ? "none" : join(kStageNames.namesOfBits(b.stages), ", "), join(flags, ", "));
    ++shown;
  }
  if (shown < layout.bindings.size() || shown == 0)
    rows += sprint(R"(<tr><td colspan="6">{})",
                   shown == 0 ? "No bindings" : "and " + counted(layout.bindings.size() - shown, "more binding"));
  return sprint(R"(<div class="scroll"><table class="layout"><caption>{}</caption><thead><tr><th class="n">Index)"
                R"(<th class="n">Binding<th>Type<th class="n">Count<th>Stages<th>Flags<tbody>{}</table></div>)",
                caption, rows);
}

std::string layoutsOf(const Example& example) {
  constexpr size_t kMostLayouts = 4;
  try {
    const Case c = parseCaseFile(example.caseFile, "example").front().build(0);
    std::string html;
    for (size_t i = 0; i < std::min(c.layouts.size(), kMostLayouts); ++i) html += tableOf(c, i);
    return html;
  } catch (const InputError&) {
    // Results of a later release may name what this one does not know. The line of text still says it all.
    return {};
  }
}

std::string bodyOf(const Bug& bug) {
  const Group& group = bug.summary;
  const Example& e = group.example;
  const std::string fields =
      definition("Expected", clipped(e.expected)) + definition("Seen", clipped(e.seen)) +
      definition("Note", clipped(e.note)) + definition("In short", clipped(e.layout)) +
      definition("Passes", clipped(bug.passes)) + definition("Trigger", clipped(join(bug.trigger, ", "))) +
      definition("Repeats", clipped(bug.reproduced())) + definition("Frames", code(join(bug.frames, "\n"))) +
      definition("Case", clipped(e.caseName)) + definition("Rules", clipped(join(group.rules, ", "))) +
      definition("Known from", clipped(group.expectation)) + definition("Reason", clipped(group.reason)) +
      definition("Bug", link(group.bug)) + definition("Specification", link(group.link)) +
      definition("Rerun", code(e.rerun));
  return sprint("{}<dl>{}</dl>{}{}", layoutsOf(e), fields,
                folded("Output and backtrace", code(e.output) + code(e.backtrace)),
                folded("Case file", code(e.caseFile)));
}

std::string bodyOf(const EntryTally& entry) {
  return sprint("<p>This expectation is stale: {}. {}</p><dl>{}{}{}{}</dl>", clipped(whyStale(entry)),
                entry.builtIn ? "It is built in, so it does not fail the run."
                              : "Remove it, or run with <code>--update-expectations</code>.",
                definition("Entry", clipped(entry.where)), definition("Covers", clipped(entry.summary)),
                definition("Reason", clipped(entry.reason)), definition("Bug", link(entry.bug)));
}

std::string headingOf(const Card& card) {
  if (!card.bug) return sprint("<b>{}</b>", clipped(card.entry->summary));
  const Group& group = card.bug->summary;
  return sprint("<b>{}</b> {}{}{}{}{}{}", clipped(card.bug->title), group.flaky ? "flaky " : "", nounFor(group),
                group.blame == Blame::Driver ? "" : sprint(" of the {}", nameOf(group.blame)),
                group.symptom.empty() ? "" : sprint(" ({})", clipped(group.symptom)),
                group.cases == 0 ? "" : ", in " + counted(group.cases, "case"),
                card.origin.empty() ? "" : sprint(", {}", card.origin));
}

}  // namespace

Card::State stateOf(const Group& group, Strictness strictness) {
  return group.expected ? Card::State::Known : strictness.counts(group) ? Card::State::New : Card::State::Warning;
}

std::string badgeOf(Card::State state) {
  const auto index = static_cast<size_t>(state);
  return sprint(R"(<span class="badge {0}">{1} {0}</span>)", kStateNames[index], kStateSigns[index]);
}

std::string htmlOf(const std::vector<Card>& cards, size_t budget) {
  const auto afford = [&](const std::string& html) {
    if (html.size() > budget) return false;
    budget -= html.size();
    return true;
  };
  std::vector<std::string> parts;
  for (const Card& card : cards) {
    std::string html = sprint(
        R"(<details class="card {0}" id="f{1}" data-state="{0}" data-device="{2}"{3}><summary>{4} {5}<small>{6}</small></summary>{7})",
        kStateNames[static_cast<size_t>(card.state)], parts.size(), card.deviceIndex,
        card.state == Card::State::New && parts.size() < 3 ? " open" : "", badgeOf(card.state), headingOf(card),
        clipped(card.device), card.bug ? bodyOf(*card.bug) : bodyOf(*card.entry));
    if (!afford(html)) break;
    parts.push_back(std::move(html));
  }
  for (size_t i = 0; i < parts.size(); ++i) {
    if (const std::optional<Bug>& bug = cards[i].bug; bug && !bug->summary.example.reproducer.empty()) {
      const std::string status = bug->reproducerStatus.empty() ? "not yet run" : clipped(bug->reproducerStatus);
      const std::string html =
          folded(sprint("Reproducer in C ({})", status), code(bug->summary.example.reproducer, true));
      parts[i] +=
          afford(html) ? html : "<p>For a reproducer in C, give the case file to <code>descry repro</code>.</p>";
    }
    parts[i] += "</details>\n";
  }
  if (parts.size() < cards.size())
    parts.push_back(sprint("<p>{} more are in the JSON results.</p>", grouped(cards.size() - parts.size())));
  return join(parts, "");
}

}  // namespace descry
