#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/serialization.hpp"
#include "worker/channel.hpp"

namespace descry {
namespace op {
using descry::serialize;
}
namespace os {
using descry::serialize;
}

// Nearly all reasons are empty, and there is a result for every rule of every case.
template <typename Archive>
void serialize(Archive& archive, CaseResult& v) {
  constexpr uint8_t kHasReason = 0x80;
  constexpr uint8_t kChecked = 0x40;
  std::vector<uint8_t> marks;
  marks.reserve(v.rules.size());
  for (const RuleResult& rule : v.rules)
    marks.push_back(static_cast<uint8_t>(rule.verdict) | (rule.reason.empty() ? 0 : kHasReason) |
                    (rule.checked ? kChecked : 0));
  auto& [name, skip, rules, refusals, traits, findings, reported, measurements, survivors, account] = v;
  archive(name, skip, refusals, findings, reported, measurements, survivors, account, marks);
  transfer(archive, traits);
  v.rules.resize(marks.size());
  for (size_t i = 0; i < marks.size(); ++i) {
    v.rules[i].verdict = static_cast<Verdict>(marks[i] & ~(kHasReason | kChecked));
    v.rules[i].checked = (marks[i] & kChecked) != 0;
    if ((marks[i] & kHasReason) != 0) archive(v.rules[i].reason);
  }
}

#define ON_THE_WIRE(Type)                    \
  template std::string toBytes(const Type&); \
  template Type fromBytes<Type>(std::string_view);
ON_THE_WIRE(Job)
ON_THE_WIRE(Reply)
ON_THE_WIRE(CaseResult)
ON_THE_WIRE(Traced)

bool sendMessage(const os::File& file, std::string_view bytes) {
  std::string message;
  appendMessage(message, bytes);
  return file.write(message);
}

}  // namespace descry
