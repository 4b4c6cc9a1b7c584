#include "model/tables/catalog.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/embedded.hpp"
#include "base/errors.hpp"
#include "base/file_kinds.hpp"
#include "base/files.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr size_t kBlockSize = 128;
constexpr size_t kMaxBindingsInMatrix = 1'000'000'000;

Table tableOf(std::string text, const std::string& path) {
  return {std::filesystem::path(path).stem().string(), parseCaseFile(std::move(text), path)};
}

// Whether a name that starts with `stem` can match, so that most matrices are passed over without naming a case.
bool mayMatch(const std::vector<std::string>& filters, std::string_view stem) {
  return filters.empty() || std::ranges::any_of(filters, [&](std::string_view filter) {
           const std::string_view literal = filter.substr(0, filter.find_first_of("*?"));
           return literal.starts_with(stem) || stem.starts_with(literal);
         });
}

void refuseRepeatedName(const Catalog& catalog, uint64_t hash) {
  std::unordered_map<std::string, const Matrix*> names;
  for (const Table& table : catalog.tables) {
    for (const Matrix& matrix : table.matrices) {
      for (size_t i = 0; i < matrix.size(); ++i) {
        if (hashOf(matrix.name(i)) != hash || !caseAt(matrix, i)) continue;
        if (const auto [first, added] = names.emplace(matrix.name(i), &matrix); !added)
          matrix.entry()->fail(
              sprint("the name '{}' is already used at {}", first->first, first->second->entry()->where()));
      }
    }
  }
}

}  // namespace

Catalog builtInCatalog() {
  Catalog catalog{.builtIn = true};
  for (const EmbeddedFile& file : embeddedFiles())
    if (file.path.starts_with("cases/") || file.path.starts_with("corpus/"))
      catalog.tables.push_back(tableOf(std::string(file.text), std::string(file.path)));
  return catalog;
}

Catalog loadCatalog(const std::vector<std::string>& paths) {
  if (paths.empty()) return builtInCatalog();
  Catalog catalog;
  std::set<std::filesystem::path> seen;
  for (const std::string& path : paths) {
    const std::vector<std::string> files = filesAt(path, ".toml");
    if (files.empty()) throw InputError(sprint("{}: the folder holds no .toml file", path));
    for (const std::string& file : files)
      if (seen.insert(std::filesystem::absolute(file).lexically_normal()).second)
        catalog.tables.push_back(readAs(FileKind::Cases, file, kMaxDocumentBytes, tableOf));
  }
  checkCatalog(catalog);
  return catalog;
}

void checkCatalog(const Catalog& catalog) {
  // By hash, since the names themselves would be most of a long run's memory.
  std::vector<uint64_t> names;
  for (const Table& table : catalog.tables) {
    for (const Matrix& matrix : table.matrices) {
      size_t count = 0;
      for (size_t i = 0; i < matrix.size(); ++i) {
        const std::optional<Case> c = caseAt(matrix, i);
        if (!c) continue;
        ++count;
        size_t bindings = 0;
        for (const Layout& layout : c->layouts) bindings += layout.bindings.size();
        // As if the cases still to come were all like this one, which a matrix of a few sizes stays well below.
        if (bindings * (matrix.size() - i) > kMaxBindingsInMatrix)
          matrix.entry()->fail(
              sprint("the matrix makes more bindings than the limit of {}", grouped(kMaxBindingsInMatrix)));
        if (const std::optional<std::string> fault = faultInClaim(*c))
          matrix.entry()->fail(sprint("case '{}' {}", c->name, *fault));
        names.push_back(hashOf(c->name));
      }
      if (count == 0) matrix.entry()->fail(sprint("no case is left of the matrix '{}'", matrix.stem()));
      if (count != matrix.declaredCases().value_or(count))
        matrix.entry()->require("cases").fail(
            sprint("the matrix makes {} cases, not {}", count, *matrix.declaredCases()));
    }
  }
  std::ranges::sort(names);
  for (auto twin = names.begin(); (twin = std::adjacent_find(twin, names.end())) != names.end(); ++twin)
    refuseRepeatedName(catalog, *twin);
}

std::optional<Case> caseAt(const Matrix& matrix, size_t combination) {
  if (matrix.excludes(combination)) return std::nullopt;
  Case c = matrix.build(combination);
  if (matrix.dropsInvalid() && faultInClaim(c)) return std::nullopt;
  return c;
}

void forEachCase(const Catalog& catalog, const std::function<void(const Table&, const Case&)>& visit) {
  for (const Block& block : selectBlocks(catalog, {}))
    for (const Case& c : block.cases()) visit(*block.table, c);
}

std::optional<Case> findCase(const Catalog& catalog, std::string_view name) {
  for (const Table& table : catalog.tables)
    for (const Matrix& matrix : table.matrices)
      for (size_t i = 0; name.starts_with(matrix.stem()) && i < matrix.size(); ++i)
        if (matrix.name(i) == name) return caseAt(matrix, i);
  return std::nullopt;
}

bool selectsAll(const Catalog& catalog, const Selection& selection) {
  for (const Table& table : catalog.tables) {
    if (!selection.table.empty() && table.name != selection.table) return false;
    for (const Matrix& matrix : table.matrices)
      for (size_t i = 0; !selection.filters.empty() && i < matrix.size(); ++i)
        if (!anyGlobMatches(selection.filters, matrix.name(i)) && caseAt(matrix, i)) return false;
  }
  return true;
}

std::vector<Case> Block::cases() const {
  std::vector<Case> result;
  for (const uint32_t combination : combinations)
    if (std::optional<Case> c = caseAt(*matrix, combination)) result.push_back(std::move(*c));
  return result;
}

std::vector<Block> selectBlocks(const Catalog& catalog, const Selection& selection) {
  std::vector<Block> blocks;
  std::vector<size_t> loads(selection.shard.count);
  bool anySelected = false;
  for (const Table& table : catalog.tables) {
    if (!selection.table.empty() && table.name != selection.table) continue;
    for (const Matrix& matrix : table.matrices) {
      const bool candidate = mayMatch(selection.filters, matrix.stem());
      for (size_t begin = 0; begin < matrix.size(); begin += kBlockSize) {
        const size_t end = std::min(begin + kBlockSize, matrix.size());
        const auto lightest = std::ranges::min_element(loads);
        for (size_t i = begin; loads.size() > 1 && i < end; ++i) *lightest += matrix.excludes(i) ? 0 : 1;
        Block block{&table, &matrix, {}};
        for (size_t i = begin; candidate && i < end; ++i)
          if (selection.filters.empty() || anyGlobMatches(selection.filters, matrix.name(i)))
            block.combinations.push_back(static_cast<uint32_t>(i));
        anySelected = anySelected || !block.cases().empty();
        if (!block.combinations.empty() &&
            lightest == loads.begin() + static_cast<std::ptrdiff_t>(selection.shard.index - 1))
          blocks.push_back(std::move(block));
      }
    }
  }
  if (!anySelected)
    throw InputError(sprint("no case matches '{}'; 'descry list' shows the names", join(selection.filters, "' or '")));
  return blocks;
}

}  // namespace descry
