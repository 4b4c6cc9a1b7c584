#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reports/html_parts.hpp"

namespace descry {
namespace {

// Counts run from a handful to 2^32, so a bar's length is the number of bits.
std::string bar(std::string_view kind, std::optional<uint32_t> value, std::string_view suffix = "") {
  if (!value) return sprint(R"(<div class="bar"><span>no {}</span></div>)", kind == "max" ? "maximum" : "value");
  return sprint(R"(<div class="bar"><i class="{}" style="width:{:.1f}%"></i><span>{}{}</span></div>)", kind,
                std::log2(*value + 1.0) / 32 * 58, grouped(*value), suffix);
}

std::string lineChart(const CampaignResults& campaign, std::string_view title, uint64_t CampaignStatus::* measure) {
  const auto& samples = campaign.progress;
  const uint64_t top = std::ranges::max(samples, {}, measure).*measure;
  const double end = std::max(samples.back().seconds, 1.0);
  std::string points;
  std::string turns;
  for (size_t i = 0; i < samples.size(); ++i) {
    const double x = samples[i].seconds / end * 100;
    points += sprint("{:.1f},{:.1f} ", x,
                     99 - static_cast<double>(samples[i].*measure) / std::max(1.0, static_cast<double>(top)) * 98);
    if (i > 0 && samples[i].device != samples[i - 1].device) turns += sprint("M{:.1f} 0V100", x);
  }
  return sprint(
      R"(<figure><figcaption><b>{0}</b>, up to {1}</figcaption>)"
      R"(<svg role="img" aria-label="{0} over time" viewBox="0 0 100 100" preserveAspectRatio="none">)"
      R"(<path d="{2}"/><polyline points="{3}"/></svg><div class="axis"><span>0</span><span>{4}</span></div></figure>)",
      title, grouped(top), turns, points, clockTime(end));
}

}  // namespace

std::string chartOf(const Survey& survey) {
  constexpr size_t kMostTypes = 32;
  std::string html = sprint(
      R"(<p class="legend"><span><i class="limit"></i> advertised limit for a set</span> <span><i class="max"></i> reported maximum</span> )"
      R"(<span><i class="largest"></i> largest count accepted</span> <span>maxPerSetDescriptors is {}</span></p><div class="bars">)",
      grouped(survey.maxPerSetDescriptors));
  for (const TypeSurvey& type : std::span(survey.types).first(std::min(survey.types.size(), kMostTypes)))
    html +=
        sprint("<div><b>{}</b>{}{}{}</div>", markupEscaped(type.type.substr(0, 100)), bar("limit", type.plain.perSet),
               bar("max", type.plain.reportedMax), bar("largest", type.plain.largest, type.plain.unbounded ? "+" : ""));
  return html + "</div>";
}

std::string chartOf(const CampaignResults& campaign) {
  if (campaign.progress.empty()) return {};
  std::vector<std::string> devices;
  for (const CampaignStatus& sample : campaign.progress)
    if (devices.empty() || devices.back() != sample.device) devices.push_back(sample.device);
  return sprint(R"(<div class="lines">{}{}{}</div><p>{}: {}.</p>)",
                lineChart(campaign, "Executions", &CampaignStatus::executions),
                lineChart(campaign, "Corpus", &CampaignStatus::corpus),
                lineChart(campaign, "Findings", &CampaignStatus::findings),
                devices.size() > 1 ? "Devices in turn, between the dashed lines" : "Device",
                markupEscaped(join(devices, "; ").substr(0, 4000)));
}

}  // namespace descry
