#include "model/case/count.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr std::pair<Count::Base, std::string_view> kWords[] = {
    {Count::Base::Max, "max"},           {Count::Base::Largest, "largest"},        {Count::Base::Rest, "rest"},
    {Count::Base::Bound, "upper_bound"}, {Count::Base::StageLimit, "stage_limit"}, {Count::Base::SetLimit, "set_limit"},
};

std::optional<uint64_t> numberOrUnit(std::string_view text, uint32_t unit) {
  return equalIgnoringCase(text, "unit") ? unit : parseNumber(text);
}

void setBase(Count& count, std::string_view word) {
  for (const auto& [base, name] : kWords) {
    count.base = base;
    if (equalIgnoringCase(word, name)) return;
  }
  count.base = Count::Base::Limit;
  std::vector<std::string> names = {"unit"};
  for (size_t i = 0; i < kLimitCount; ++i) {
    count.limit = static_cast<Limit>(i);
    if (equalIgnoringCase(word, nameOf(count.limit))) return;
    names.emplace_back(nameOf(count.limit));
  }
  for (const auto& [base, name] : kWords) names.emplace_back(name);
  throw std::invalid_argument(unknownName("count", word, names));
}

}  // namespace

std::optional<uint32_t> Count::apply(uint64_t baseValue, uint32_t unit) const {
  uint64_t value = 0;
  bool overflow = false;
  if (operation == '+') overflow = __builtin_add_overflow(baseValue, operand, &value);
  if (operation == '-') overflow = __builtin_sub_overflow(baseValue, operand, &value);
  if (operation == '*') overflow = __builtin_mul_overflow(baseValue, operand, &value);
  if (operation == '/') value = baseValue / operand / unit * unit;
  return overflow || value > UINT32_MAX ? std::nullopt : std::optional(static_cast<uint32_t>(value));
}

std::string Count::text() const {
  if (base == Base::Number) return std::to_string(operand);
  std::string word(nameOf(limit));
  for (const auto& [candidate, name] : kWords)
    if (candidate == base) word = name;
  return operation == '+' && operand == 0 ? word : sprint("{} {} {}", word, operation, operand);
}

Count parseCount(std::string_view text, uint32_t unit) {
  const auto notACount = [&] {
    return std::invalid_argument(sprint("'{}' is not a count from 0 to 4294967295", text.substr(0, 200)));
  };
  const size_t split = text.find_first_of("+-*/");
  const std::string_view word = trim(text.substr(0, split));
  if (word.empty()) throw notACount();
  Count count;
  if (split != std::string_view::npos) {
    const std::optional<uint64_t> operand = numberOrUnit(trim(text.substr(split + 1)), unit);
    if (!operand || *operand > uint64_t{1} << 32) throw notACount();
    count.operation = text[split];
    count.operand = *operand;
    if (count.operation == '/' && count.operand == 0) throw std::invalid_argument("a count is divided by zero");
  }
  if (const std::optional<uint64_t> number = numberOrUnit(word, unit)) {
    const std::optional<uint32_t> value = count.apply(*number, unit);
    if (!value) throw notACount();
    return {.operand = *value};
  }
  if (word[0] >= '0' && word[0] <= '9') throw notACount();
  setBase(count, word);
  return count;
}

}  // namespace descry
