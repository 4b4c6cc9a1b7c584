#include "model/case/case_file.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"
#include "model/case/case_text.hpp"

namespace descry {
namespace {

// These bound the time that checking a file takes.
constexpr size_t kMaxCasesInFile = 10'000'000;
constexpr size_t kMaxNamedValues = 10'000;
constexpr size_t kMaxExclusions = 1000;

// Names travel through CSV files and command lines.
void requireNameCharacters(const std::string& name, const Node& node) {
  if (name.empty() || name.size() > kMaxNameLength)
    node.fail(sprint("a name has from 1 to {} characters", kMaxNameLength));
  if (name.find_first_of(", ") != std::string::npos || printable(name) != name)
    node.fail(sprint("the name '{}' holds a comma, space or control character", name));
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

// Null when the piece holds more than one entry, or anything else.
std::shared_ptr<const Node> entryIn(const Matrix::File& file, Matrix::Piece piece) {
  Node root = parseDocument(std::string_view(file.text).substr(piece.offset, piece.length), file.name, piece.line);
  if (root.children.size() != 1 || root.children[0].children.size() != 1) return nullptr;
  return std::make_shared<const Node>(std::move(root.children[0].children[0]));
}

// The first piece is what comes before any entry.
std::vector<Matrix::Piece> piecesOf(std::string_view text) {
  std::vector<Matrix::Piece> pieces(1);
  for (uint32_t at = 0, line = 1; at < text.size(); ++line) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("[[case]]")) pieces.push_back({at, 0, line});
    const auto length = static_cast<uint32_t>(std::min(rest.find('\n'), rest.size() - 1) + 1);
    pieces.back().length += length;
    at += length;
  }
  return pieces;
}

void checkRoot(const Node& root) {
  requireFormat(root, kCaseFormat);
  root.allowKeys({"case", "values", "format"});
  const Node* values = root.find("values");
  if (values && !values->is(Node::Kind::Table)) values->fail("'values' must be a table");
  if (values && values->children.size() > kMaxNamedValues)
    values->fail(sprint("more values than the limit of {}", grouped(kMaxNamedValues)));
}

// Nothing for a file whose pieces do not stand alone.
std::vector<Matrix> pieceByPiece(const std::shared_ptr<Matrix::File>& file) {
  // Only a string of several lines can hold a line that looks like a header.
  for (const std::string_view quotes : {R"(""")", "'''"})
    if (file->text.find(quotes) != std::string::npos) return {};
  const std::vector<Matrix::Piece> pieces = piecesOf(file->text);
  file->root = parseDocument(std::string_view(file->text).substr(0, pieces[0].length), file->name);
  if (file->root.find("case")) return {};
  checkRoot(file->root);
  // An entry may use values that come after it, so none is read before all are known to stand alone.
  const auto entries = std::span(pieces).subspan(1);
  if (!std::ranges::all_of(entries, [&](Matrix::Piece piece) { return entryIn(*file, piece) != nullptr; })) return {};
  return mapped(entries, [&](Matrix::Piece piece) { return Matrix(file, entryIn(*file, piece), piece); });
}

std::vector<Matrix> allAtOnce(const std::shared_ptr<Matrix::File>& file) {
  file->root = parseDocument(file->text, file->name);
  checkRoot(file->root);
  std::vector<Matrix> matrices;
  if (const Node* entries = file->root.find("case"))
    for (const Node* entry : entries->elements())
      matrices.emplace_back(file, std::shared_ptr<const Node>(file, entry), Matrix::Piece{});
  if (matrices.empty()) file->root.fail("the file holds no [[case]]");
  return matrices;
}

}  // namespace

struct Matrix::Crossing {
  struct Axis {
    std::string_view name;
    std::vector<const Node*> values;
    std::vector<std::string> labels;
    size_t stride = 1;

    size_t position(size_t combination) const { return combination / stride % values.size(); }
  };
  // An axis, and which of its positions match.
  using Condition = std::pair<size_t, std::vector<bool>>;

  Crossing(std::shared_ptr<const Node> given, const Scope& scope);
  void addAxis(const Node& node, const Scope& scope);
  void addExclusion(const Node& table, const Scope& scope);

  std::shared_ptr<const Node> entry;
  std::vector<Axis> axes;
  std::vector<std::vector<Condition>> exclusions;
  size_t size = 1;
  size_t oneIn = 1;
  bool dropInvalid = false;
  std::optional<size_t> declared;
};

Matrix::Crossing::Crossing(std::shared_ptr<const Node> given, const Scope& scope) : entry(std::move(given)) {
  if (const Node* matrix = scope.find(*entry, "matrix")) {
    if (!matrix->is(Node::Kind::Table)) matrix->fail("'matrix' must be a table of axes");
    for (const Node& axis : matrix->children) addAxis(axis, scope);
  }
  size_t stride = size;
  for (Axis& axis : axes) axis.stride = stride /= axis.values.size();
  if (const Node* exclude = entry->find("exclude"))
    for (const Node* table : scope.list(*exclude)) addExclusion(*table, scope);
  if (const Node* drop = entry->find("drop_invalid")) dropInvalid = drop->boolean();
  const Node* share = entry->find("one_in");
  if (share) oneIn = share->number();
  if (share && oneIn == 0) share->fail("'one_in' must be at least 1");
  if (const Node* cases = entry->find("cases")) declared = cases->number();
}

void Matrix::Crossing::addAxis(const Node& node, const Scope& scope) {
  Axis& axis = axes.emplace_back(Axis{.name = node.key});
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
  size *= axis.values.size();
  if (size > kMaxCasesInMatrix)
    node.fail(sprint("the matrix makes more cases than the limit of {}", grouped(kMaxCasesInMatrix)));
  std::set<std::string_view> seen;
  for (const std::string& label : axis.labels) {
    requireNameCharacters(label, node);
    if (!seen.insert(label).second) node.fail(sprint("the axis '{}' has '{}' twice", node.key, label));
  }
}

void Matrix::Crossing::addExclusion(const Node& table, const Scope& scope) {
  if (!table.is(Node::Kind::Table)) table.fail("'exclude' lists tables, as in { axis = \"label\" }");
  const auto names = mapped(axes, [](const Axis& axis) { return std::string(axis.name); });
  if (exclusions.size() == kMaxExclusions) table.fail(sprint("more exclusions than the limit of {}", kMaxExclusions));
  std::vector<Condition>& conditions = exclusions.emplace_back();
  for (const Node& wanted : table.children) {
    const auto index = static_cast<size_t>(std::ranges::find(names, wanted.key) - names.begin());
    if (index == names.size()) wanted.fail(unknownName("axis", wanted.key, names));
    const std::vector<std::string>& labels = axes[index].labels;
    std::vector<bool>& matches = conditions.emplace_back(index, std::vector<bool>(labels.size())).second;
    for (const Node* value : scope.list(wanted)) {
      const std::string label = labelOf(*value, scope);
      const auto found = std::ranges::find(labels, label);
      if (found == labels.end()) wanted.fail(unknownName("label", label, labels));
      matches[static_cast<size_t>(found - labels.begin())] = true;
    }
  }
}

Matrix::Matrix(std::shared_ptr<const File> file, std::shared_ptr<const Node> entry, Piece piece)
    : file_(std::move(file)), piece_(piece) {
  if (!entry->is(Node::Kind::Table)) entry->fail("a case is a table: start it with [[case]]");
  const Scope scope(file_->root.find("values"));
  const Node* name = entry->find("name");
  if (!name) {
    readCase(*entry, scope);  // A misspelt key says more than a missing one.
    entry->fail("'name' is missing");
  }
  stem_ = name->string();
  requireNameCharacters(stem_, *name);
  Crossing crossing(std::move(entry), scope);
  const bool single =
      crossing.axes.empty() && crossing.exclusions.empty() && !crossing.dropInvalid && !crossing.declared;
  if (!single || piece.length == 0) crossing_ = std::make_shared<const Crossing>(std::move(crossing));
}

size_t Matrix::size() const { return crossing_ ? crossing_->size : 1; }
std::shared_ptr<const Node> Matrix::entry() const { return crossing_ ? crossing_->entry : entryIn(*file_, piece_); }
bool Matrix::dropsInvalid() const { return crossing_ && crossing_->dropInvalid; }
std::optional<size_t> Matrix::declaredCases() const { return crossing_ ? crossing_->declared : std::nullopt; }

bool Matrix::excludes(size_t combination) const {
  if (!crossing_) return false;
  const std::vector<Crossing::Axis>& axes = crossing_->axes;
  // Whatever two axes stand at, the others still reach every remainder, so each pair of values is met.
  size_t sum = 0;
  for (size_t i = 0; crossing_->oneIn > 1 && i < axes.size(); ++i) sum += axes[i].position(combination) * (2 * i + 1);
  const auto holds = [&](const Crossing::Condition& c) { return c.second[axes[c.first].position(combination)]; };
  return sum % crossing_->oneIn != 0 ||
         std::ranges::any_of(crossing_->exclusions, [&](const auto& all) { return std::ranges::all_of(all, holds); });
}

std::string Matrix::name(size_t combination) const {
  std::string result = stem_;
  if (crossing_)
    for (const Crossing::Axis& axis : crossing_->axes) (result += '/') += axis.labels[axis.position(combination)];
  return result;
}

Case Matrix::build(size_t combination) const {
  Scope scope(file_->root.find("values"));
  if (crossing_)
    for (const Crossing::Axis& axis : crossing_->axes) scope.bind(axis.name, *axis.values[axis.position(combination)]);
  Case result = readCase(*entry(), scope);
  result.name = name(combination);
  return result;
}

std::vector<Matrix> parseCaseFile(std::string text, const std::string& file) {
  text.erase(0, text.size() - asUtf8(text, file).size());
  const auto shared = std::make_shared<Matrix::File>(Matrix::File{file, std::move(text)});
  std::vector<Matrix> matrices = pieceByPiece(shared);
  if (matrices.empty()) matrices = allAtOnce(shared);
  size_t cases = 0;
  for (const Matrix& matrix : matrices) {
    cases += matrix.size();
    if (cases > kMaxCasesInFile)
      matrix.entry()->fail(sprint("the file makes more cases than the limit of {}", grouped(kMaxCasesInFile)));
  }
  return matrices;
}

}  // namespace descry
