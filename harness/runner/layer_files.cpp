#include "runner/layer_files.hpp"

#include <elf.h>

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <ios>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "device/layer_names.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

// Zeros for what is no ELF file. Both fields lie at the same place for 32 and 64 bits.
std::pair<int, int> architectureOf(const fs::path& file) {
  Elf32_Ehdr header{};
  std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(&header), sizeof header);
  return {header.e_ident[EI_CLASS], header.e_machine};
}

std::vector<fs::path> libraryFolders(const fs::path& manifestFolder, const std::string& libraryPath) {
  const fs::path prefix = manifestFolder / "../../..";
  std::vector<fs::path> folders = {manifestFolder, prefix / "lib", prefix / "lib64", prefix / "lib32"};
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(prefix / "lib", error))
    if (globMatches("*-linux-*", entry.path().filename().string())) folders.push_back(entry.path());
  for (const std::string_view folder : split(libraryPath, ':'))
    if (!folder.empty()) folders.emplace_back(folder);
  return folders;
}

}  // namespace

fs::path layerFolder(const std::string& layer) {
  std::error_code error;
  const fs::path given = fs::absolute(layer);
  if (fs::is_regular_file(given, error)) return given.parent_path();
  for (const fs::path& folder :
       {given, given / "share/vulkan/explicit_layer.d", given / "usr/share/vulkan/explicit_layer.d"})
    if (fs::exists(folder / kLayerManifest, error)) return folder;
  throw SetupError(sprint("--layer {}: there is no {} there", layer, kLayerManifest));
}

std::optional<PinnedLayer> pinLayer(const std::string& layerPath, const std::string& libraryPath) {
  std::error_code error;
  for (const fs::path folder : split(layerPath, ':')) {
    const fs::path manifest = folder / kLayerManifest;
    if (folder.empty() || !fs::exists(manifest, error)) continue;
    std::string text = readFile(manifest.string(), kMaxDocumentBytes);
    const std::string bare = tomlQuoted(kLayerLibrary);
    const size_t at = text.find(bare);
    if (at == std::string::npos) return std::nullopt;
    for (const fs::path& candidate : libraryFolders(folder, libraryPath)) {
      if (architectureOf(candidate / kLayerLibrary) != architectureOf("/proc/self/exe")) continue;
      const fs::path found = fs::canonical(candidate);
      // A folder with a C library is a whole system's, and only that system's dynamic linker can use it.
      return PinnedLayer{text.replace(at, bare.size(), tomlQuoted((found / kLayerLibrary).string())),
                         fs::exists(found / "libc.so.6", error) ? "" : found.string()};
    }
    throw SetupError(sprint("{}: its {} is neither beside it, nor in its prefix, nor in LD_LIBRARY_PATH",
                            manifest.string(), kLayerLibrary));
  }
  return std::nullopt;
}

}  // namespace descry
