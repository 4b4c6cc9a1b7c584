#include "model/program/calls.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

template <typename Kind>
size_t choiceOf(const Kind& kind, Context context) {
  if constexpr (Kind::kCalls.size() > 1) return kind.choice(context);
  return 0;
}

template <typename Kind>
const char* nameIn(const Kind& kind, Context context) {
  return Kind::kCalls.at(choiceOf(kind, context));
}

const char* nameIn(const op::Destroy& destroy, Context context) {
  const auto undoing = [&]<typename Kind>(const Kind& creation) -> const char* {
    if constexpr (requires { Kind::kBesides; }) return Kind::kBesides.at(choiceOf(creation, context));
    throw std::logic_error("that operation has made nothing to destroy");
  };
  return std::visit(undoing, context.earlier[destroy.object].what);
}

template <typename Kind>
void addCallsLeadingTo(const std::string& glob, std::vector<std::string>& calls) {
  // A core command stands for its KHR form too.
  const auto matches = [&](std::string_view call) {
    return !call.empty() && (globMatches(glob, call) || globMatches(glob + "KHR", call));
  };
  bool all = false;
  if constexpr (requires { Kind::kBesides; }) all = std::ranges::any_of(Kind::kBesides, matches);
  if constexpr (requires { Kind::kCalls; })
    for (const char* call : Kind::kCalls)
      if ((all || matches(call)) && std::ranges::count(calls, call) == 0) calls.emplace_back(call);
}

template <typename... Kinds>
std::vector<std::string> callsAmong(const std::variant<Kinds...>&, const std::string& glob) {
  std::vector<std::string> calls;
  (addCallsLeadingTo<Kinds>(glob, calls), ...);
  return calls;
}

}  // namespace

size_t op::QueryInThreads::choice(Context context) const {
  return std::get<Query>(context.earlier[queries.at(0)].what).choice(context);
}

size_t op::UpdateWithTemplate::choice(Context context) const {
  return std::get<CreateTemplate>(context.earlier[updateTemplate].what).choice(context);
}

const char* callOf(std::span<const Operation> earlier, const Operation& operation, uint32_t apiMinor) {
  return std::visit([&](const auto& kind) { return nameIn(kind, {earlier, apiMinor}); }, operation.what);
}

std::string withoutAlias(std::string call) {
  return call == op::Query::kCalls[1] ? op::Query::kCalls[0] : std::move(call);
}

std::string withAliases(const std::string& call) {
  return withoutAlias(call) == op::Query::kCalls[0] ? withoutAlias(call) + "*" : call;
}

std::vector<std::string> callsLeadingTo(const std::vector<std::string>& globs) {
  std::vector<std::string> calls;
  for (const std::string& glob : globs) {
    const std::vector<std::string> more = callsAmong(Operation().what, glob);
    if (more.empty()) return {};
    calls.insert(calls.end(), more.begin(), more.end());
  }
  return calls;
}

}  // namespace descry
