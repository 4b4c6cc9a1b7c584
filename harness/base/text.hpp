// String helpers that every part shares.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace descry {

std::string vsprint(fmt::string_view pattern, fmt::format_args arguments);

// fmt::format, with fmt's implementation compiled once and linked in statically.
template <typename... Args>
std::string sprint(fmt::format_string<const Args&...> pattern, const Args&... arguments) {
#if FMT_VERSION >= 100000
  return vsprint(pattern.get(), fmt::make_format_args(arguments...));
#else
  return vsprint(pattern, fmt::make_format_args(arguments...));
#endif
}

std::string join(const std::vector<std::string>& parts, std::string_view separator);
// "a, b and c".
std::string listed(std::vector<std::string> parts);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string_view trim(std::string_view text);
// Of a C array, which a driver may have left without its terminator.
template <size_t N>
std::string textIn(const char (&characters)[N]) {
  return {characters, std::find(characters, characters + N, '\0')};
}
// Every character but ASCII letters and digits becomes an underscore.
std::string identifierFrom(std::string_view text);
std::string lowercase(std::string_view text);
bool equalIgnoringCase(std::string_view a, std::string_view b);

// `*` matches any run of characters and `?` any one; nothing else is special.
bool globMatches(std::string_view pattern, std::string_view text);
bool anyGlobMatches(const std::vector<std::string>& patterns, std::string_view text);

// The candidate that `word` is most likely a misspelling of.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);
std::string unknownName(std::string_view kind, std::string_view word, const std::vector<std::string>& candidates);

// "1 case", "12,345 cases".
std::string counted(uint64_t count, std::string_view noun);
std::string grouped(uint64_t number);
// "1:02:03".
std::string clockTime(double seconds);

// Valid UTF-8 in which control characters, except newlines when `lines` is set, are spelled out.
std::string printable(std::string_view text, bool lines = false);
// For XML and HTML, in text and in quoted attributes.
std::string markupEscaped(std::string_view text);
std::string shellQuoted(std::string_view word);
std::string tomlQuoted(std::string_view text);

// A variant of FNV-1a: the same on every machine and in every release.
constexpr uint64_t kHashSeed = 0xcbf29ce484222325;
constexpr uint64_t hashed(uint64_t hash, uint64_t value) { return (hash ^ value ^ (hash >> 29)) * 0x100000001b3; }
uint64_t hashOf(std::string_view text);

}  // namespace descry
