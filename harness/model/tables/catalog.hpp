// The cases of a run: loaded, checked, selected and cut into blocks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/case/case.hpp"
#include "model/case/case_file.hpp"

namespace descry {

struct Table {
  std::string name;  // The file's stem.
  std::vector<Matrix> matrices;
};

struct Catalog {
  std::vector<Table> tables;
  bool builtIn = false;
};

Catalog builtInCatalog();
// Files and folders of case files, or with none the built-in tables. Every case is checked before this returns.
Catalog loadCatalog(const std::vector<std::string>& paths);
// Throws for a repeated name, a wrong `cases` count, or a case whose validity is not what it claims.
void checkCatalog(const Catalog& catalog);

// Nothing for a combination that the matrix excludes or drops.
std::optional<Case> caseAt(const Matrix& matrix, size_t combination);
void forEachCase(const Catalog& catalog, const std::function<void(const Table&, const Case&)>& visit);

std::optional<Case> findCase(const Catalog& catalog, std::string_view name);

constexpr size_t kMaxShards = 10000;

struct Shard {
  size_t index = 1;  // From 1.
  size_t count = 1;
};

struct Selection {
  std::vector<std::string> filters;  // Globs on case names; none selects all.
  std::string table;                 // Empty selects all.
  Shard shard;
};

// The unit of work. Its bounds depend on the files alone, never on filters, shards or jobs.
struct Block {
  const Table* table = nullptr;
  const Matrix* matrix = nullptr;
  std::vector<uint32_t> combinations;

  std::vector<Case> cases() const;
};

// Whether the selection, with all of its shards, leaves no case out.
bool selectsAll(const Catalog& catalog, const Selection& selection);

// Throws when the filters select nothing.
std::vector<Block> selectBlocks(const Catalog& catalog, const Selection& selection);

// What is wrong with a case on every device: it is invalid without saying so, or its `invalid` claim is false.
std::optional<std::string> faultInClaim(const Case& c);

}  // namespace descry
