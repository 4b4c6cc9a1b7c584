#include "rules/probe/finding.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string>

#include "base/text.hpp"
#include "model/case/case_text.hpp"

namespace descry {

bool isShortage(const Finding& finding) { return finding.symptom == kOutOfMemory && finding.level == Level::Fail; }

uint64_t sizeOf(const Finding& finding) {
  uint64_t bindings = finding.subject.batch.sets.size() + finding.subject.steps.size();
  uint64_t digits = 0;
  for (const Layout& layout : finding.subject.layouts) {
    bindings += layout.bindings.size();
    for (const Binding& b : layout.bindings)
      digits += static_cast<uint64_t>(std::bit_width(b.count) + std::bit_width(b.binding)) + b.mutableTypes.size();
  }
  return bindings << 32 | (finding.traits & plainTraits()).count() << 24 | std::min<uint64_t>(digits, 0xffffff);
}

std::string messageOf(const Finding& finding) {
  return sprint("{}: expected {}; seen: {}{}", describe(finding.subject), finding.expected, finding.seen,
                finding.note.empty() ? "" : ". " + finding.note);
}

}  // namespace descry
