// What a rule demands, as an expression over what operations gave. A rule writes it once, with C++ operators. It has
// its value at once, and costs nothing more unless it is broken: only then is it kept, to be replayed or printed as C.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include "model/program/operation.hpp"

namespace descry {

struct Token {
  // clang-format off
  enum class Kind : uint32_t {
    Number, Boolean, ResultCode,
    // Of the device. The number is a set of limits to add up, or a set of types to take the largest of.
    Limits, OfferedLimits, DescriptorSize, Stages,
    // Of an operation.
    Result, Supported, Maximum, Damaged, Handles, Bytes, Blocks, Changed, Value, Starved, WroteAfterFree, KeptCommandMemory,
    Equal, NotEqual, AtLeast, AtMost, Plus, Times, Remainder, Min, And, Or, Implies,
    After,  // Its right side. The left only names an operation that must come first.
  };
  // clang-format on

  Kind kind = Kind::Number;
  Ref operation = kNoRef;
  uint64_t number = 0;  // Of a constant, its value.

  bool isConstant() const { return kind <= Kind::ResultCode; }
  bool isOperator() const { return kind >= Kind::Equal; }
  bool operator==(const Token&) const = default;
};

// Each operator follows its two operands.
using Check = std::vector<Token>;

constexpr uint64_t applied(Token::Kind kind, uint64_t a, uint64_t b) {
  using enum Token::Kind;
  // clang-format off
  switch (kind) {
    case Equal: return a == b;
    case NotEqual: return a != b;
    case AtLeast: return a >= b;
    case AtMost: return a <= b;
    case Plus: return a + b;
    case Times: return a * b;
    case Remainder: return a % b;
    case Min: return a < b ? a : b;
    case And: return a != 0 && b != 0;
    case Or: return a != 0 || b != 0;
    case Implies: return a == 0 || b != 0;
    default: return b;
  }
  // clang-format on
}

// Leaves out what a constant has already decided.
Check combined(Token::Kind kind, Check a, Check b);
// The value of a token that is about the operation with this effect.
uint64_t valueOf(const Token& token, const Effect& effect);
uint64_t evaluate(std::span<const Token> check, const std::function<uint64_t(const Token&)>& variable);

struct Term {
  uint64_t value;
  Token token;

  Check check() const { return {token}; }
};

template <Token::Kind Operator, typename A, typename B>
struct Compound {
  uint64_t value;
  A a;
  B b;

  Check check() const { return combined(Operator, a.check(), b.check()); }
};

template <typename T>
concept Expression = requires(const T& expression) { expression.check(); };

// A plain value is a constant of the check, so it must not come from the driver. An enumerator is a VkResult.
template <typename T>
auto asExpression(const T& value) {
  if constexpr (Expression<T>) {
    return value;
  } else {
    const auto number = static_cast<uint64_t>(value);
    using enum Token::Kind;
    return Term{number, {std::is_enum_v<T> ? ResultCode : std::is_same_v<T, bool> ? Boolean : Number, kNoRef, number}};
  }
}

#define DESCRY_OPERATOR(name, Operator)                                                       \
  template <typename A, typename B>                                                           \
    requires Expression<A> || Expression<B>                                                   \
  auto name(const A& left, const B& right) {                                                  \
    auto a = asExpression(left);                                                              \
    auto b = asExpression(right);                                                             \
    constexpr Token::Kind kKind = Token::Kind::Operator;                                      \
    return Compound<kKind, decltype(a), decltype(b)>{applied(kKind, a.value, b.value), a, b}; \
  }
DESCRY_OPERATOR(operator==, Equal)
DESCRY_OPERATOR(operator!=, NotEqual)
DESCRY_OPERATOR(operator>=, AtLeast)
DESCRY_OPERATOR(operator<=, AtMost)
DESCRY_OPERATOR(operator+, Plus)
DESCRY_OPERATOR(operator*, Times)
DESCRY_OPERATOR(operator%, Remainder)
DESCRY_OPERATOR(smallerOf, Min)
DESCRY_OPERATOR(operator&&, And)
DESCRY_OPERATOR(operator||, Or)
DESCRY_OPERATOR(implies, Implies)
DESCRY_OPERATOR(after, After)
#undef DESCRY_OPERATOR

}  // namespace descry
