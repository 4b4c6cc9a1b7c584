#include "rules/signature.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"
#include "program/calls.hpp"
#include "rules/rule.hpp"

namespace descry {

std::string Signature::text() const { return sprint("{}/{}/{}", rule ? allRules()[*rule].id : "", symptom, call); }

Signature signatureOf(const Finding& finding) {
  const bool ofTheCall = finding.outcome != Outcome::WrongAnswer || finding.symptom == kCallFailed ||
                         finding.symptom == kOutOfMemory || finding.symptom == kNothingRuns;
  return {ofTheCall ? std::nullopt : std::optional(finding.rule), finding.blame, finding.outcome, finding.symptom,
          finding.call};
}

std::string Frame::text() const { return sprint("{}+{:#x}", module.substr(module.rfind('/') + 1), offset); }

std::vector<Frame> framesOf(const Finding& finding) {
  static const std::vector<std::string> system = {"libc.so*",      "libc-*",      "libm.so*",    "libpthread*",
                                                  "libstdc++*",    "libgcc_s*",   "ld-*",        "linux-vdso*",
                                                  "libclang_rt.*", "libasan.so*", "libubsan.so*"};
  std::vector<Frame> frames;
  // A hang is caught at any point of its loop, and damage shows wherever it happens to.
  if (finding.outcome != Outcome::Crash || finding.aftermath) return frames;
  // Each line reads "path(+offset)[address]".
  for (const std::string_view line : split(finding.backtrace, '\n')) {
    const size_t open = line.rfind('(');
    const size_t plus = line.find('+', open);
    if (plus == std::string_view::npos) continue;
    const Frame frame{std::string(line.substr(0, open)),
                      parseNumber(line.substr(plus + 1, line.find(')', plus) - plus - 1)).value_or(0)};
    if (frames.empty() && anyGlobMatches(system, frame.text())) continue;
    if (!frames.empty() && frame.module != frames[0].module) break;
    frames.push_back(frame);
  }
  return frames;
}

bool crashedInShader(const Finding& finding) {
  return isQueueCall(finding.call) && finding.symptom.starts_with("SIG") && framesOf(finding).empty();
}

std::string siteOf(const Finding& finding) {
  std::vector<std::string> texts;
  for (const Frame& frame : framesOf(finding))
    if (texts.size() < kSiteFrames) texts.push_back(frame.text());
  return join(texts, " ");
}

std::string placeOf(const Finding& death) {
  const std::string site = siteOf(death);
  return site.empty() ? sprint("{} {}", withoutAlias(death.call), death.symptom) : site;
}

bool repeats(const Finding& finding, const Finding& like, Frames where) {
  const auto plain = [](Signature signature) {
    signature.call = withoutAlias(signature.call);
    return signature;
  };
  if (plain(signatureOf(finding)) != plain(signatureOf(like))) return false;
  if (finding.level == Level::Warn && like.level == Level::Fail) return false;
  if (where == Frames::Ignore) return true;
  const std::string site = siteOf(finding);
  const std::string earlier = siteOf(like);
  return site.empty() || earlier.empty() || site == earlier;
}

}  // namespace descry
