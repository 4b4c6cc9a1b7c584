#include "device/transcript.hpp"

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

std::string enumerant(const Vocabulary& names, const Name& name, uint32_t value) {
  if (name.suffix == kTooNew) return sprint("{} /* {} */", value, name.text);
  std::string text = sprint("{}{}{}", names.prefix, name.text, name.suffix);
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

}  // namespace

std::string_view Transcript::flags(const Vocabulary& names, uint32_t bits) {
  std::vector<std::string> parts = names.namesOfBits(bits);
  for (std::string& part : parts)
    if (const auto name = std::ranges::find(names.names, part, &Name::text); name != names.names.end())
      part = enumerant(names, *name, name->value);
  return keep(bits == 0 ? "0" : join(parts, " | "));
}

std::string_view Transcript::type(Type type) {
  return keep(enumerant(kTypeNames, kTypeNames.names[static_cast<size_t>(type)], factsOf(type).value));
}

std::string_view Transcript::spirv(std::span<const uint32_t> words, std::string_view purpose) {
  constexpr size_t kInOneLine = 9;
  const auto [shader, added] = shaders.try_emplace({words.begin(), words.end()}, sprint("shader{}", shaders.size()));
  std::string lines;
  for (size_t i = 0; added && i < words.size(); ++i)
    lines += sprint("{}{:#010x},", i % kInOneLine == 0 ? "\n    " : " ", words[i]);
  definitions.try_emplace(shader->second, sprint("/* SPIR-V that {}. */\nstatic const uint32_t {}[] = {{{}\n}};",
                                                 purpose, shader->second, lines));
  return shader->second;
}

bool Transcript::checks(Ref operation, Token::Kind kind) const {
  return std::ranges::any_of(check,
                             [&](const Token& token) { return token.kind == kind && token.operation == operation; });
}

}  // namespace descry
