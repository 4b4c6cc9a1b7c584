#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/c_program.hpp"
#include "device/vulkan.hpp"

namespace descry {
namespace {

using Kind = Token::Kind;

// From the loosest. C's own order has the two logical operators apart, but compilers ask for brackets between them.
enum Strength : uint8_t { Logic, Comparison, Sum, Product, Atom };

struct Text {
  std::string code;
  Strength strength = Atom;
  Kind kind = Kind::Number;
};

struct Operator {
  Kind kind;
  std::string_view sign;
  Strength strength;
};

constexpr Operator kOperators[] = {{Kind::Equal, "==", Comparison},
                                   {Kind::NotEqual, "!=", Comparison},
                                   {Kind::AtLeast, ">=", Comparison},
                                   {Kind::AtMost, "<=", Comparison},
                                   {Kind::Plus, "+", Sum},
                                   {Kind::Times, "*", Product},
                                   {Kind::Remainder, "%", Product},
                                   {Kind::And, "&&", Logic},
                                   {Kind::Or, "||", Logic}};

Text joined(Kind kind, const Text& a, const Text& b) {
  if (kind == Kind::After) return b;
  if (kind == Kind::Min) return {sprint("smaller({}, {})", a.code, b.code)};
  if (kind == Kind::Implies) return joined(Kind::Or, {sprint("!({})", a.code)}, b);
  const Operator& op = *std::ranges::find(kOperators, kind, &Operator::kind);
  const auto operand = [&](const Text& text) {
    return text.strength > op.strength || (op.strength == Logic && text.kind == kind) ? text.code
                                                                                      : "(" + text.code + ")";
  };
  return {sprint("{} {} {}", operand(a), op.sign, operand(b)), op.strength, kind};
}

std::string constantText(const Token& token, bool hexadecimal) {
  if (token.kind == Kind::Boolean) return token.number != 0 ? "VK_TRUE" : "VK_FALSE";
  if (token.kind == Kind::ResultCode) return nameOf(static_cast<VkResult>(token.number));
  return hexadecimal && token.number > 9 ? sprint("{:#x}", token.number) : std::to_string(token.number);
}

}  // namespace

void addCheck(Body& body, const Check& check, const std::function<std::string(const Token&)>& variable) {
  // What a shader reads says more in hexadecimal.
  const bool hexadecimal = std::ranges::count(check, Kind::Value, &Token::kind) != 0;
  std::vector<Text> stack;
  std::vector<std::string> names;
  for (const Token& token : check) {
    if (token.isOperator()) {
      const Text right = std::move(stack.back());
      stack.pop_back();
      stack.back() = joined(token.kind, stack.back(), right);
    } else if (token.isConstant()) {
      stack.push_back({constantText(token, hexadecimal)});
    } else if (const std::string& name = stack.emplace_back(Text{variable(token)}).code;
               !name.empty() && std::ranges::count(names, name) == 0) {
      names.push_back(name);
    }
  }
  body.add(sprint("const int holds = EXPECT({});", stack.back().code));
  for (const std::string& name : names) body.add(sprint("{}({});", hexadecimal ? "SEEN_IN_HEX" : "SEEN", name));
}

}  // namespace descry
