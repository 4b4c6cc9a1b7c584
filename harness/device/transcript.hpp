// The C that a Caller writes in place of making its calls, and what the author of a reproducer tells it.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "device/c_body.hpp"
#include "model/case/names.hpp"
#include "model/program/check.hpp"

namespace descry {

struct Transcript {
  // The text lasts as long as this does.
  std::string_view keep(std::string text) { return texts.emplace_back(std::move(text)); }
  std::string_view flags(const Vocabulary& names, uint32_t bits);
  std::string_view type(Type type);
  // Gives the name of a constant array outside `main`.
  std::string_view spirv(std::span<const uint32_t> words, std::string_view purpose);
  bool checks(Ref operation, Token::Kind kind) const;

  Body body;
  Check check;
  bool guardsInputs = false;  // A guard page may be what turned a stray read into a crash.
  bool loops = false;         // The operations are repeated, and `round` counts that.
  bool needed = false;        // What follows the current operation means nothing if it fails.
  // Writes the current operation's call, and what its result leads to. Gives a condition that says whether it
  // succeeded, if asked to and unless it must have.
  std::function<std::string(std::string_view call, bool withCondition)> result;

  std::map<std::pair<Ref, Token::Kind>, std::string> terms;  // An expression for each.
  std::map<std::string, std::string> definitions;            // By name.
  std::map<std::vector<uint32_t>, std::string> shaders;
  std::deque<std::string> texts;
};

}  // namespace descry
