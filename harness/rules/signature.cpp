#include "rules/signature.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "rules/rule.hpp"

namespace descry {

std::string Signature::text() const { return sprint("{}/{}/{}", rule ? allRules()[*rule].id : "", symptom, call); }

Signature signatureOf(const Finding& finding) {
  const bool ofTheCall =
      finding.outcome != Outcome::WrongAnswer || finding.symptom == kCallFailed || finding.symptom == kOutOfMemory;
  return {ofTheCall ? std::nullopt : std::optional(finding.rule), finding.blame, finding.outcome, finding.symptom,
          finding.call};
}

std::vector<std::string> framesOf(const Finding& finding) {
  constexpr size_t kFrames = 3;
  static const std::vector<std::string> system = {"libc.so*",   "libc-*",    "libm.so*", "libpthread*",
                                                  "libstdc++*", "libgcc_s*", "ld-*",     "linux-vdso*"};
  std::vector<std::string> frames;
  // A hang is caught at any point of its loop.
  if (finding.outcome != Outcome::Crash) return frames;
  std::string_view culprit;
  // Each line reads "path(symbol+offset)[address]".
  for (const std::string_view line : split(finding.backtrace, '\n')) {
    const size_t open = line.rfind('(');
    if (open == std::string_view::npos) continue;
    const size_t start = line.rfind('/', open) + 1;
    const std::string_view module = line.substr(start, open - start);
    if (culprit.empty() && anyGlobMatches(system, module)) continue;
    if (frames.size() == kFrames || (!culprit.empty() && module != culprit)) break;
    culprit = module;
    frames.emplace_back(line.substr(start, line.rfind(')') + 1 - start));
  }
  return frames;
}

bool repeats(const Finding& finding, const Finding& like, Frames where) {
  const auto withoutAlias = [](Signature signature) {
    if (signature.call.ends_with("KHR")) signature.call.resize(signature.call.size() - 3);
    return signature;
  };
  if (withoutAlias(signatureOf(finding)) != withoutAlias(signatureOf(like))) return false;
  if (finding.level == Level::Warn && like.level == Level::Fail) return false;
  if (where == Frames::Ignore) return true;
  const std::vector<std::string> frames = framesOf(finding);
  const std::vector<std::string> earlier = framesOf(like);
  return frames.empty() || earlier.empty() || frames == earlier;
}

}  // namespace descry
