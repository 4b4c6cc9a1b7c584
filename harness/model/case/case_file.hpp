// A case file: [[case]] entries, each of which may cross axes into many cases. Cases are built on demand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/case/case.hpp"
#include "model/case/scope.hpp"

namespace descry {

constexpr uint32_t kCaseFormat = 1;
constexpr size_t kMaxCasesInMatrix = 1'000'000;

// One [[case]] entry. Its combinations are numbered with the last axis moving fastest.
class Matrix {
 public:
  struct File {
    std::string name;
    std::string text;
    Node root;  // Of the whole text, or of what comes before the first entry.
  };
  // The lines of a file from one [[case]] up to the next.
  struct Piece {
    uint32_t offset = 0;
    uint32_t length = 0;
    uint32_t line = 1;
  };

  // A tree takes 25 times the room of its text, so an entry with a piece and a single case is parsed anew each time.
  Matrix(std::shared_ptr<const File> file, std::shared_ptr<const Node> entry, Piece piece);

  size_t size() const;
  std::shared_ptr<const Node> entry() const;
  const std::string& stem() const { return stem_; }
  bool dropsInvalid() const;
  // What the entry's `cases` key promises is left after exclusions and drops.
  std::optional<size_t> declaredCases() const;

  bool excludes(size_t combination) const;
  std::string name(size_t combination) const;
  Case build(size_t combination) const;

 private:
  struct Crossing;

  std::shared_ptr<const File> file_;
  std::shared_ptr<const Crossing> crossing_;
  Piece piece_;
  std::string stem_;
};

std::vector<Matrix> parseCaseFile(std::string text, const std::string& file);

}  // namespace descry
