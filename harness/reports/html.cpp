#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/embedded.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "reports/html_parts.hpp"

namespace descry {
namespace {

constexpr size_t kBytesForFindings = 1'500'000;
constexpr size_t kMostReasons = 25;

std::string text(std::string_view words) { return markupEscaped(words.substr(0, 600)); }

class Page {
 public:
  Page(const Results& results, std::span<const CampaignResults> campaigns) : results_(results), campaigns_(campaigns) {
    for (const DeviceResults& device : results.devices) addCards(device);
    for (const CampaignResults& campaign : campaigns) addCards(campaign);
    std::ranges::stable_sort(cards_, {}, [](const Card& card) {
      return std::tuple(card.origin == "derived", card.state, card.bug ? card.bug->summary.blame : Blame::Driver);
    });
  }

  std::string html() const {
    return sprint(
        R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Descry report</title><style>{}</style></head><body><main>
{}{}{}<h2 id="findings">Bugs</h2><p id="none"{}>Nothing to show.</p>
{}{}{}{}{}</main><script>{}</script></body></html>
)",
        embeddedText("harness/reports/page/style.css"), header(), notes(), filter(), cards_.empty() ? "" : " hidden",
        htmlOf(cards_, kBytesForFindings), grid(), campaigns(), limits(), gaps(),
        embeddedText("harness/reports/page/script.js"));
  }

 private:
  void addCards(const DeviceResults& device) {
    const std::string& name = devices_.emplace_back(sprint("{} {}", device.info.driver, device.info.driverVersion));
    for (const Bug& bug : device.bugs)
      cards_.push_back({stateOf(bug.summary, results_.strictness), name, devices_.size() - 1, bug.brokenRules(), bug,
                        nullptr, originOf(bug, device)});
    for (const EntryTally& entry : device.entries)
      if (entry.stale)
        cards_.push_back({entry.lost.empty() ? Card::State::Fixed : Card::State::New,
                          name,
                          devices_.size() - 1,
                          entry.rules,
                          {},
                          &entry});
  }

  void addCards(const CampaignResults& campaign) {
    for (const CampaignBug& found : campaign.bugs) {
      const Bug& bug = found.bug;
      const std::string name = "fuzzing " + found.device;
      auto device = std::ranges::find(devices_, name);
      if (device == devices_.end()) device = devices_.insert(device, name);
      cards_.push_back({stateOf(bug.summary, results_.strictness), name, static_cast<size_t>(device - devices_.begin()),
                        bug.brokenRules(), bug});
    }
  }

  std::string header() const {
    const bool ran = !results_.devices.empty() || !results_.untestable.empty();
    const bool good =
        (!ran || results_.exitStatus() == 0) && std::ranges::count(cards_, Card::State::New, &Card::state) == 0;
    std::vector<std::string> summaries;
    if (ran) summaries.emplace_back(trim(summaryOf(results_)));
    for (std::string& line : layoutSummariesOf(results_)) summaries.push_back(std::move(line));
    for (const CampaignResults& campaign : campaigns_)
      summaries.push_back(
          sprint("{} from {} of fuzzing", counted(campaign.bugs.size(), "finding"), clockTime(campaign.seconds)));
    if (results_.shard.count > 1)
      summaries.push_back(sprint("shard {}/{}", results_.shard.index, results_.shard.count));
    std::string html =
        sprint(R"(<h1>Descry <small>Vulkan descriptor set layouts</small></h1>)"
               R"(<p class="verdict {}"><b>{}</b> <a href="#findings">{}</a></p><div class="devices">)",
               good ? "pass" : "new", good ? "✔ All as expected." : "✖ Not as expected.", text(join(summaries, "; ")));
    for (size_t i = 0; i < results_.devices.size(); ++i) {
      const DeviceResults& device = results_.devices[i];
      const uint64_t skipped = device.cases.count(Status::Skip);
      html += sprint("<div><b>{}</b>{}<br>Vulkan {}, {}<br>{} run, {} skipped, {:.1f} s", text(devices_[i]),
                     text(device.info.name), text(device.info.apiVersion),
                     device.info.layerVersion.empty() ? "no layer" : "layer " + text(device.info.layerVersion),
                     counted(device.cases.size() - skipped, "case"), grouped(skipped), device.seconds);
      if (!device.stoppedBecause.empty()) html += "<p>✖ Stopped early: " + text(device.stoppedBecause) + "</p>";
      if (!device.noReadBack.empty())
        html += sprint("<p>{}Read-back did not run: {}</p>", results_.strictness.readBack ? "✖ " : "",
                       text(device.noReadBack));
      for (const std::string& notice : device.notices) html += "<p>Note: " + text(notice) + "</p>";
      html += "</div>";
    }
    for (const Untestable& driver : results_.untestable)
      html += sprint("<div><b>{}</b><p>✖ Could not be tested: {}</p></div>", text(nameOf(driver.driver)),
                     text(driver.error));
    return html + "</div>\n";
  }

  // The script shows it, since it does nothing without one.
  std::string filter() const {
    std::string html =
        R"(<form id="filter" hidden><input type="search" id="words" aria-label="Filter by words" )"
        R"(placeholder="Filter by rule, type, case or any word"><select id="device" aria-label="Device">)"
        R"(<option value="">Every device)";
    for (size_t i = 0; i < devices_.size(); ++i) html += sprint(R"(<option value="{}">{})", i, text(devices_[i]));
    html += "</select>";
    for (const Card::State state : {Card::State::New, Card::State::Warning, Card::State::Fixed, Card::State::Known})
      html += sprint(R"(<label><input type="checkbox" checked>{} {}</label>)", badgeOf(state),
                     std::ranges::count(cards_, state, &Card::state));
    return html + "</form>\n";
  }

  std::string cell(const std::string& rule, size_t index) const {
    std::string links;
    std::set<Card::State> states;
    for (size_t i = 0; i < cards_.size(); ++i) {
      const Card& card = cards_[i];
      if (card.deviceIndex == index && std::ranges::count(card.rules, rule) != 0 && states.insert(card.state).second)
        links += sprint(R"(<a href="#f{}">{}</a> )", i, badgeOf(card.state));
    }
    const std::vector<RuleTally>& rules = results_.devices[index].rules;
    const auto tally = std::ranges::find(rules, rule, &RuleTally::rule);
    if (tally == rules.end()) return "<td><small>not selected</small>";
    if (links.empty() && tally->checked == 0)
      return sprint("<td><small>{}</small>",
                    tally->inconclusive + tally->notRun > 0 ? "? left open" : "– does not apply");
    return sprint("<td>{}<small>{} checked{}</small>", links.empty() ? R"(<span class="pass">✔ holds</span> )" : links,
                  grouped(tally->checked), tally->lost == 0 ? "" : sprint(", {} lost", grouped(tally->lost)));
  }

  std::string grid() const {
    constexpr size_t kMostRules = 200;
    if (results_.devices.empty()) return {};
    std::vector<std::string> rules;
    std::string html =
        R"(<h2>Rules</h2><p>With the number of cases that each rule checked, and that it lost to crashes and skips.</p><div class="scroll">)"
        R"(<table id="grid"><thead><tr><th>Rule)";
    for (size_t i = 0; i < results_.devices.size(); ++i) {
      html += sprint(R"(<th scope="col">{})", text(devices_[i]));
      for (const RuleTally& rule : results_.devices[i].rules)
        if (rules.size() < kMostRules) addIfNew(rules, rule.rule);
    }
    std::ranges::stable_sort(rules, {}, [](const std::string& rule) { return findRule(rule).value_or(UINT32_MAX); });
    html += "<tbody>";
    for (const std::string& rule : rules) {
      const std::optional<uint32_t> known = findRule(rule);
      html +=
          sprint(R"(<tr><th scope="row" title="{}">{})", known ? text(allRules()[*known].holdsWhen) : "", text(rule));
      for (size_t i = 0; i < results_.devices.size(); ++i) html += cell(rule, i);
      html += "\n";
    }
    return html + "</table></div>\n";
  }

  std::string campaigns() const {
    std::string html;
    for (const CampaignResults& campaign : campaigns_)
      html += sprint("<h2>Campaign</h2><p>{} in {}, with seed {}.</p>{}", counted(campaign.executions, "execution"),
                     clockTime(campaign.seconds), campaign.seed, chartOf(campaign));
    return html;
  }

  // `body` gives what a device has to show, if anything.
  template <typename Body>
  std::string forEachDevice(std::string_view heading, Body body) const {
    std::string html;
    for (size_t i = 0; i < results_.devices.size(); ++i)
      if (const std::string part = body(results_.devices[i]); !part.empty())
        html += sprint(R"(<details class="part" data-device="{}"{}><summary>{}</summary>{}</details>)", i,
                       html.empty() ? " open" : "", text(devices_[i]), part);
    return html.empty() ? html : std::string(heading) + html;
  }

  std::string notes() const {
    return forEachDevice("<h2>Your cases, as written</h2>", [](const DeviceResults& device) {
      constexpr size_t kMostNotes = 200;
      const std::vector<SharedNote> notes = notesOf(device);
      std::string html;
      for (size_t i = 0; i < std::min(notes.size(), kMostNotes); ++i)
        html += sprint("<p>{}</p>", text(notes[i].text()));
      if (notes.size() > kMostNotes)
        html += sprint("<p>{} more are in the JSON results.</p>", grouped(notes.size() - kMostNotes));
      return html;
    });
  }

  std::string limits() const {
    return forEachDevice(
        "<h2>Limits</h2><p>For one binding of each type, on a logarithmic scale. An inline block counts bytes. "
        "With a + the driver refused no count that could be asked about.</p>",
        [](const DeviceResults& device) { return device.survey ? chartOf(*device.survey) : ""; });
  }

  static std::string reasons(std::string_view caption, const std::map<std::string, uint64_t>& counts) {
    const std::vector<std::pair<std::string, uint64_t>> rows = largestFirst(counts);
    std::string html;
    for (size_t i = 0; i < std::min(rows.size(), kMostReasons); ++i)
      html += sprint(R"(<tr><td class="n">{}<td>{})", grouped(rows[i].second), text(rows[i].first));
    if (rows.size() > kMostReasons) html += "<tr><td><td>and " + counted(rows.size() - kMostReasons, "more reason");
    return html.empty() ? html : sprint(R"(<table class="reasons"><caption>{}</caption>{}</table>)", caption, html);
  }

  std::string gaps() const {
    return forEachDevice("<h2>What was left out, and why</h2>", [](const DeviceResults& device) {
      return reasons("Cases skipped", device.cases.skipReasons()) +
             reasons("Cases that some rules left open", openReasons(device));
    });
  }

  const Results& results_;
  const std::span<const CampaignResults> campaigns_;
  std::vector<std::string> devices_;
  std::vector<Card> cards_;
};

}  // namespace

std::string htmlOf(const Results& results, std::span<const CampaignResults> campaigns) {
  return Page(results, campaigns).html();
}

}  // namespace descry
