#include "rules/probe/signature.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "model/program/calls.hpp"
#include "os/libraries.hpp"
#include "rules/probe/rule.hpp"

namespace descry {

std::string Signature::text() const { return sprint("{}/{}/{}", rule ? allRules()[*rule].id : "", symptom, call); }

Signature signatureOf(const Finding& finding) {
  const bool ofTheCall = finding.outcome != Outcome::WrongAnswer || finding.symptom == kCallFailed ||
                         finding.symptom == kOutOfMemory || finding.symptom == kNothingRuns;
  return {ofTheCall ? std::nullopt : std::optional(finding.rule), finding.blame, finding.outcome, finding.symptom,
          finding.call};
}

std::string textOf(const Frame& frame) {
  return sprint("{}+{:#x}", std::filesystem::path(frame.module).filename().string(), frame.offset);
}

std::string backtraceOf(const Finding& finding) {
  std::string lines;
  for (const Frame& frame : finding.frames) lines += sprint("{}(+{:#x})\n", frame.module, frame.offset);
  return lines;
}

std::vector<Frame> framesOf(const Finding& finding) {
  // A hang is caught at any point of its loop, and damage shows wherever it happens to.
  if (finding.outcome != Outcome::Crash || finding.aftermath) return {};
  const auto first = std::ranges::find_if(
      finding.frames, [](const Frame& f) { return os::kindOfLibrary(f.module) != os::Library::System; });
  return {first, std::find_if(first, finding.frames.end(), [&](const Frame& f) { return f.module != first->module; })};
}

bool crashedInShader(const Finding& finding) {
  return isQueueCall(finding.call) && finding.symptom.starts_with("SIG") && framesOf(finding).empty();
}

std::string siteOf(const Finding& finding) {
  std::vector<std::string> texts;
  for (const Frame& frame : framesOf(finding))
    if (texts.size() < kSiteFrames) texts.push_back(textOf(frame));
  return join(texts, " ");
}

std::string siteOrCallOf(const Finding& death) {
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
