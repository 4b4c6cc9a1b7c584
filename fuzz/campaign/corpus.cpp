#include "campaign/corpus.hpp"

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "base/embedded.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/resolve.hpp"
#include "mutator/input.hpp"

namespace descry::fuzz {

namespace fs = std::filesystem;

std::vector<fs::path> filesIn(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator it(folder, error), end; !error && it != end; it.increment(error))
    if (std::error_code gone; it->is_regular_file(gone)) files.push_back(it->path());
  return files;
}

size_t writeSeeds(Kind kind, const fs::path& folder) {
  makeFolder(folder);
  Catalog corpus;
  for (const EmbeddedFile& file : embeddedFiles())
    if (file.path.starts_with("corpus/"))
      corpus.tables.push_back({{}, parseCaseFile(std::string(file.text), std::string(file.path))});
  const auto unknown = [](const Layout&, size_t) { return std::optional<uint32_t>(); };
  std::set<std::string> seeds;
  forEachCase(corpus, [&](const Table&, Case c) {
    if (resolveCounts(c, poorestDevice(), {unknown, unknown}) || (kind == Kind::Sequence && c.batch.sets.empty()) ||
        (kind == Kind::Program) != c.usesSets())
      return;
    if (std::string bytes = encode(c); decode(bytes)) seeds.insert(std::move(bytes));
  });
  for (const std::string& bytes : seeds)
    if (const fs::path path = folder / sprint("seed_{:016x}", hashOf(bytes)); !fs::exists(path))
      writeFile(path.string(), bytes);
  return seeds.size();
}

void removeInput(const fs::path& folder, std::string_view bytes) {
  for (const fs::path& file : filesIn(folder)) {
    std::error_code error;
    try {
      if (fs::file_size(file, error) == bytes.size() && readFile(file.string(), kMaxInputBytes) == bytes)
        fs::remove(file, error);
    } catch (const InputError&) {
      // Another job has removed it first.
      continue;
    }
  }
}

void replaceCorpus(const fs::path& folder, const fs::path& merged) {
  std::set<fs::path> kept;
  for (const fs::path& file : filesIn(merged)) fs::rename(file, *kept.insert(folder / file.filename()).first);
  for (const fs::path& file : filesIn(folder)) {
    // libFuzzer names an input by its SHA-1, so any other name is the user's.
    const bool own = anyGlobMatches({std::string(40, '?'), "seed_" + std::string(16, '?')}, file.filename().string());
    // What this release cannot read may be a later release's.
    if (!own || kept.contains(file) || fs::file_size(file) > kMaxInputBytes) continue;
    if (decode(readFile(file.string(), kMaxInputBytes))) fs::remove(file);
  }
}

}  // namespace descry::fuzz
