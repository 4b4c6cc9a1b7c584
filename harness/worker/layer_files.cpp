#include "worker/layer_files.hpp"

#include <cstddef>
#include <filesystem>
#include <ios>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "device/device_info.hpp"
#include "os/libraries.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> libraryFolders(const fs::path& manifestFolder, const std::string& libraryPath) {
  std::vector<fs::path> folders = os::libraryFoldersOf(manifestFolder / "../../..");
  folders.insert(folders.begin(), manifestFolder);
  for (const std::string_view folder : split(libraryPath, os::kPathSeparator))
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
  for (const fs::path folder : split(layerPath, os::kPathSeparator)) {
    const fs::path manifest = folder / kLayerManifest;
    if (folder.empty() || !fs::exists(manifest, error)) continue;
    std::string text = readFile(manifest.string(), kMaxDocumentBytes);
    const std::string bare = tomlQuoted(os::kLayerLibrary);
    const size_t at = text.find(bare);
    if (at == std::string::npos) return std::nullopt;
    for (const fs::path& candidate : libraryFolders(folder, libraryPath)) {
      if (!os::isForThisProgram(candidate / os::kLayerLibrary)) continue;
      const fs::path found = fs::canonical(candidate);
      return PinnedLayer{text.replace(at, bare.size(), tomlQuoted((found / os::kLayerLibrary).string())),
                         os::holdsWholeSystem(found) ? "" : found.string()};
    }
    throw SetupError(sprint("{}: its {} is neither beside it, nor in its prefix, nor in {}", manifest.string(),
                            os::kLayerLibrary, os::kLibraryPathVariable));
  }
  return std::nullopt;
}

}  // namespace descry
