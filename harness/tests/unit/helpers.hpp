#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "model/case/case_file.hpp"

namespace descry {

inline std::vector<Case> casesIn(const std::string& text) {
  std::vector<Case> cases;
  for (const Matrix& matrix : parseCaseFile(std::string(text), "test.toml"))
    for (size_t i = 0; i < matrix.size(); ++i)
      if (!matrix.excludes(i)) cases.push_back(matrix.build(i));
  return cases;
}

// `body` is what follows the name of a [[case]], so it starts on line 3.
inline Case caseOf(const std::string& body) { return casesIn("[[case]]\nname = \"test\"\n" + body).at(0); }
inline Layout layoutOf(const std::string& bindings, const std::string& flags = "") {
  return caseOf("flags = \"" + flags + "\"\nbindings = [" + bindings + "]").layouts[0];
}

template <typename Action>
std::string errorOf(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

inline uint32_t below(size_t bound) {
  return *rc::gen::resize(100, rc::gen::inRange<uint32_t>(0, static_cast<uint32_t>(bound)));
}

inline Layout anyLayout() {
  Layout layout{.flags = below(8), .encoding = {.listsFirst = below(2) == 1, .khr = below(2) == 1}};
  layout.bindings.resize(below(6));
  for (Binding& b : layout.bindings) {
    b = {below(1000), below(5000), below(64), below(16), static_cast<Type>(below(kTypeCount))};
    if (b.type == Type::Mutable) b.mutableTypes = TypeList::fromMask(below(256));
    if (isIn(b.type, kSamplerTypes)) b.samplers = static_cast<Samplers>(below(3));
  }
  return layout;
}

// Well formed, though seldom valid usage.
inline Case anyCase() {
  Case c{.name = "any", .profile = {.apiMinor = static_cast<uint8_t>(below(5)), .robust = below(2) == 1}};
  c.layouts.resize(1 + below(3));
  std::ranges::generate(c.layouts, anyLayout);
  if (!c.layouts.back().bindings.empty())
    c.symbols.push_back({static_cast<uint32_t>(c.layouts.size() - 1), below(c.layouts.back().bindings.size()),
                         Count{.base = Count::Base::Max}});
  c.batch.sets.resize(below(5));
  for (SetRequest& set : c.batch.sets) set = {below(c.layouts.size()), below(100)};
  for (uint32_t i = c.batch.sets.empty() ? 0 : below(4); i > 0; --i)
    c.steps.push_back({Step::Kind::Allocate, below(3), {below(c.batch.sets.size()), below(c.batch.sets.size())}});
  if (below(3) == 0) c.pool = Pool{below(8), 1 + below(9), below(3), {{Type::Sampler, 1 + below(99)}}};
  return c;
}

// The text with a few stretches cut out, repeated, or replaced by characters that mean something in TOML.
inline std::string damaged(std::string text) {
  const std::string special = "[]{}=\"',.$|#\n-0x^*/\\\xff";
  for (uint32_t edits = 1 + below(4); edits > 0 && !text.empty(); --edits) {
    const size_t at = below(text.size());
    const uint32_t kind = below(3);
    text.replace(at, below(6),
                 kind == 0   ? ""
                 : kind == 1 ? special.substr(below(special.size()), 1)
                             : text.substr(below(text.size()), 12));
  }
  return text;
}

}  // namespace descry
