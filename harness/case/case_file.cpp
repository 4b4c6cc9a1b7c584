#include "case/case_file.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "case/case_reader.hpp"

namespace descry {
namespace {

constexpr size_t kMaxNameLength = 1000;
// These bound the time that checking a file takes.
constexpr size_t kMaxCasesInFile = 10'000'000;
constexpr size_t kMaxNamedValues = 10'000;
constexpr size_t kMaxExclusions = 1000;

// Names travel through CSV files, gtest filters and command lines.
void requireNameCharacters(const std::string& name, const Node& node) {
  if (name.empty() || name.size() > kMaxNameLength)
    node.fail(sprint("a name has from 1 to {} characters", kMaxNameLength));
  if (name.find_first_of(",: ") != std::string::npos || printable(name) != name)
    node.fail(sprint("the name '{}' holds a comma, colon, space or control character", name));
}

std::string labelOf(const Node& value, const Scope& scope) {
  std::vector<std::string> parts;
  for (const Node* element : scope.list(value)) {
    if (element->is(Node::Kind::Table) || element->is(Node::Kind::Other))
      element->fail("a value like this needs a label: write the axis as a table, { label = value, ... }");
    std::string& part = parts.emplace_back();
    for (const char c : element->text) {
      if (c == ' ') continue;
      part += c == '/' ? "_div_" : c == '*' ? "_x_" : c == '|' ? "+" : std::string(1, c);
    }
  }
  return parts.empty() ? "none" : join(parts, "+");
}

}  // namespace

Matrix::Matrix(std::shared_ptr<const Node> root, const Node& entry) : root_(std::move(root)), entry_(&entry) {
  if (!entry.is(Node::Kind::Table)) entry.fail("a case is a table: start it with [[case]]");
  const Scope scope(root_->find("values"));
  const Node* name = entry.find("name");
  if (!name) {
    readCase(entry, scope);  // A misspelt key says more than a missing one.
    entry.fail("'name' is missing");
  }
  stem_ = name->string();
  requireNameCharacters(stem_, *name);
  if (const Node* matrix = scope.find(entry, "matrix")) {
    if (!matrix->is(Node::Kind::Table)) matrix->fail("'matrix' must be a table of axes");
    for (const Node& axis : matrix->children) addAxis(axis, scope);
  }
  size_t stride = size_;
  for (Axis& axis : axes_) axis.stride = stride /= axis.values.size();
  if (const Node* exclude = entry.find("exclude"))
    for (const Node* table : scope.list(*exclude)) addExclusion(*table, scope);
  if (const Node* drop = entry.find("drop_invalid")) dropInvalid_ = drop->boolean();
  const Node* share = entry.find("one_in");
  if (share) oneIn_ = share->number();
  if (share && oneIn_ == 0) share->fail("'one_in' must be at least 1");
  if (const Node* cases = entry.find("cases")) declared_ = cases->number();
}

void Matrix::addAxis(const Node& node, const Scope& scope) {
  Axis& axis = axes_.emplace_back(Axis{.name = node.key});
  const Node& source = scope.resolve(node);
  if (source.is(Node::Kind::Table)) {
    for (const Node& value : source.children) {
      axis.values.push_back(&value);
      axis.labels.push_back(value.key);
    }
  } else {
    // A reference to a list adds that list's values to the axis.
    for (const Node* element : source.elements())
      for (const Node* value :
           element->is(Node::Kind::Array) ? std::vector{element} : scope.resolve(*element).elements()) {
        if (axis.values.size() == kMaxCasesInMatrix) break;
        axis.values.push_back(value);
        axis.labels.push_back(labelOf(*value, scope));
      }
  }
  if (axis.values.empty()) node.fail(sprint("the axis '{}' has no values", node.key));
  size_ *= axis.values.size();
  if (size_ > kMaxCasesInMatrix)
    node.fail(sprint("the matrix makes more cases than the limit of {}", grouped(kMaxCasesInMatrix)));
  std::set<std::string_view> seen;
  for (const std::string& label : axis.labels) {
    requireNameCharacters(label, node);
    if (!seen.insert(label).second) node.fail(sprint("the axis '{}' has '{}' twice", node.key, label));
  }
}

void Matrix::addExclusion(const Node& table, const Scope& scope) {
  if (!table.is(Node::Kind::Table)) table.fail("'exclude' lists tables, as in { axis = \"label\" }");
  std::vector<std::string> names;
  names.reserve(axes_.size());
  for (const Axis& axis : axes_) names.emplace_back(axis.name);
  if (exclusions_.size() == kMaxExclusions) table.fail(sprint("more exclusions than the limit of {}", kMaxExclusions));
  std::vector<Condition>& conditions = exclusions_.emplace_back();
  for (const Node& wanted : table.children) {
    const auto index = static_cast<size_t>(std::ranges::find(names, wanted.key) - names.begin());
    if (index == names.size()) wanted.fail(unknownName("axis", wanted.key, names));
    const std::vector<std::string>& labels = axes_[index].labels;
    std::vector<bool>& matches = conditions.emplace_back(index, std::vector<bool>(labels.size())).second;
    for (const Node* value : scope.list(wanted)) {
      const std::string label = labelOf(*value, scope);
      const auto found = std::ranges::find(labels, label);
      if (found == labels.end()) wanted.fail(unknownName("label", label, labels));
      matches[static_cast<size_t>(found - labels.begin())] = true;
    }
  }
}

bool Matrix::excludes(size_t combination) const {
  // Whatever two axes stand at, the others still reach every remainder, so each pair of values is met.
  size_t sum = 0;
  for (size_t i = 0; oneIn_ > 1 && i < axes_.size(); ++i) sum += axes_[i].position(combination) * (2 * i + 1);
  return sum % oneIn_ != 0 || std::ranges::any_of(exclusions_, [&](const std::vector<Condition>& conditions) {
           return std::ranges::all_of(
               conditions, [&](const Condition& c) { return c.second[axes_[c.first].position(combination)]; });
         });
}

std::string Matrix::name(size_t combination) const {
  std::string result = stem_;
  for (const Axis& axis : axes_) (result += '/') += axis.labels[axis.position(combination)];
  return result;
}

Case Matrix::build(size_t combination) const {
  Scope scope(root_->find("values"));
  for (const Axis& axis : axes_) scope.bind(axis.name, *axis.values[axis.position(combination)]);
  Case result = readCase(*entry_, scope);
  result.name = name(combination);
  return result;
}

std::vector<Matrix> parseCaseFile(std::string_view text, const std::string& file) {
  const auto root = std::make_shared<const Node>(parseDocument(text, file));
  requireFormat(*root, kCaseFormat);
  root->allowKeys({"case", "values", "format"});
  if (const Node* values = root->find("values"); values && !values->is(Node::Kind::Table))
    values->fail("'values' must be a table");
  if (const Node* values = root->find("values"); values && values->children.size() > kMaxNamedValues)
    values->fail(sprint("more values than the limit of {}", grouped(kMaxNamedValues)));
  std::vector<Matrix> matrices;
  size_t cases = 0;
  const Node* entries = root->find("case");
  for (const Node* entry : entries ? entries->elements() : std::vector<const Node*>()) {
    cases += matrices.emplace_back(root, *entry).size();
    if (cases > kMaxCasesInFile)
      entry->fail(sprint("the file makes more cases than the limit of {}", grouped(kMaxCasesInFile)));
  }
  if (matrices.empty()) root->fail("the file holds no [[case]]");
  return matrices;
}

}  // namespace descry
