// The body of a C function, as it is being written.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>

namespace descry {

class Body {
 public:
  // Adds a statement, broken after a comma where it is too long for a line. A single newline in it is a place to break.
  void add(std::string_view statement);
  // The next statement starts with this.
  void prefix(std::string text) { prefix_ = std::move(text); }
  void gap() { code_ += code_.ends_with("\n\n") || code_.ends_with("{\n") ? "" : "\n"; }
  void open(const std::string& head);
  void close();
  // `stem` with the next number that it has not had.
  std::string fresh(const std::string& stem) { return stem + std::to_string(uses_[stem]++); }
  // Declares `TYPE NAME` and `rest`, and gives the name. With `once`, the same declaration is not made again.
  std::string declare(std::string_view type, const std::string& stem, std::string_view rest, bool once = true);
  // Later declarations are made afresh.
  void forget() { declared_.clear(); }

  const std::string& code() const { return code_; }

 private:
  std::string code_;
  std::string prefix_;
  size_t margin_ = 2;
  std::map<std::string, int> uses_;
  std::map<std::string, std::string> declared_;
};

}  // namespace descry
