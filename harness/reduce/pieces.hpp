// Puts a C program together from named pieces, leaving out those that nothing uses.
//
// In the files of c/, a line `//@ NAME...` starts the piece that defines those names. Lines between `// #if OPTION`
// (or `!OPTION`), `// #else` and `// #endif` depend on an option.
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
  void option(std::string name, bool on = true);
  void define(const std::string& name, std::string code);
  // The pieces of c/ call `actual` where they say `name`.
  void alias(std::string name, std::string actual);

  // The pieces that `roots` lead to, each after those that it uses.
  std::string assemble(const std::vector<std::string>& roots);

 private:
  void read(std::string_view file);
  void emit(std::string_view name, std::string& program);

  std::set<std::string, std::less<>> options_;
  std::map<std::string, std::string, std::less<>> aliases_;
  std::map<std::string, size_t, std::less<>> index_;
  std::vector<std::string> code_;
};

// Any text as the inside of a C comment: ASCII, with no comment marks or trigraphs, in lines that start with " * ".
std::string commentLines(std::string_view label, std::string_view text);

}  // namespace descry
