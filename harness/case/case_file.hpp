// A case file: [[case]] entries, each of which may cross axes into many cases. Cases are built on demand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "case/case.hpp"
#include "case/scope.hpp"

namespace descry {

constexpr uint32_t kCaseFormat = 1;
constexpr size_t kMaxCasesInMatrix = 1'000'000;

// One [[case]] entry. Its combinations are numbered with the last axis moving fastest.
class Matrix {
 public:
  Matrix(std::shared_ptr<const Node> root, const Node& entry);

  size_t size() const { return size_; }
  const Node& entry() const { return *entry_; }
  const std::string& stem() const { return stem_; }
  bool dropsInvalid() const { return dropInvalid_; }
  // What the entry's `cases` key promises is left after exclusions and drops.
  std::optional<size_t> declaredCases() const { return declared_; }

  bool excludes(size_t combination) const;
  std::string name(size_t combination) const;
  Case build(size_t combination) const;

 private:
  struct Axis {
    std::string_view name;
    std::vector<const Node*> values;
    std::vector<std::string> labels;
    size_t stride = 1;

    size_t position(size_t combination) const { return combination / stride % values.size(); }
  };
  // An axis, and which of its positions match.
  using Condition = std::pair<size_t, std::vector<bool>>;

  void addAxis(const Node& node, const Scope& scope);
  void addExclusion(const Node& table, const Scope& scope);

  std::shared_ptr<const Node> root_;
  const Node* entry_;
  std::string stem_;
  std::vector<Axis> axes_;
  std::vector<std::vector<Condition>> exclusions_;
  size_t size_ = 1;
  size_t oneIn_ = 1;
  bool dropInvalid_ = false;
  std::optional<size_t> declared_;
};

std::vector<Matrix> parseCaseFile(std::string_view text, const std::string& file);

}  // namespace descry
