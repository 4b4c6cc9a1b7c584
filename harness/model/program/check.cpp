#include "model/program/check.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace descry {

using enum Token::Kind;

Check combined(Token::Kind kind, Check a, Check b) {
  const auto constant = [](const Check& check) {
    return check.size() == 1 && check[0].isConstant() ? std::optional(check[0].number != 0) : std::nullopt;
  };
  const std::optional<bool> left = constant(a);
  const std::optional<bool> right = constant(b);
  if (kind == And || kind == Or) {
    if (left) return *left == (kind == And) ? b : a;
    if (right) return *right == (kind == And) ? a : b;
  }
  if (kind == Implies && left) return *left ? b : Check{{Boolean, kNoRef, 1}};
  a.insert(a.end(), b.begin(), b.end());
  a.push_back({kind});
  return a;
}

uint64_t valueOf(const Token& token, const Effect& effect) {
  // clang-format off
  switch (token.kind) {
    case Result: return static_cast<uint64_t>(effect.result);
    case Supported: return effect.answer.supportedAsWritten();
    case Maximum: return effect.answer.maxAsWritten().value_or(0);
    case Damaged: return effect.damage != nullptr;
    case Starved: return effect.starved;
    case WroteAfterFree: return effect.wroteAfterFree;
    case KeptCommandMemory: return effect.keptCommandMemory;
    default: return effect.number;
  }
  // clang-format on
}

uint64_t evaluate(std::span<const Token> check, const std::function<uint64_t(const Token&)>& variable) {
  std::vector<uint64_t> stack;
  for (const Token& token : check) {
    if (!token.isOperator()) {
      stack.push_back(token.isConstant() ? token.number : variable(token));
      continue;
    }
    const uint64_t right = stack.back();
    stack.pop_back();
    stack.back() = applied(token.kind, stack.back(), right);
  }
  return stack.back();
}

}  // namespace descry
