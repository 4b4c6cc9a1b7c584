// Puts a C program together from named pieces, leaving out those that nothing uses.
//
// In the runtime and in a reproducer's surroundings, a line `//@ NAME...` starts the piece that defines those names.
// Only comments in /* */ are quoted.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace descry {

class Pieces {
 public:
  void define(const std::string& name, std::string code);

  // `main`, and the pieces that it leads to, each after those that it uses.
  std::string assemble();
  // The lines of those pieces that must come first.
  std::string includes() const;

 private:
  void read(std::string_view file);
  void emit(std::string_view name, std::string& program);

  std::map<std::string, size_t, std::less<>> index_;
  std::vector<std::string> code_;
  std::set<std::string> includes_;
  bool lastWasShort_ = false;
};

// Any text as the inside of a C comment: ASCII, with no comment marks or trigraphs, in lines that start with " * ".
std::string commentLines(std::string_view label, std::string_view text);

}  // namespace descry
