// Finding the validation layer that the user means.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace descry {

// The folder of the manifest that --layer names: by itself, by its folder, or by its install prefix.
// Throws SetupError.
std::filesystem::path layerFolder(const std::string& layer);

// A manifest often names its library without a path, and the dynamic linker would then load whichever it finds first.
struct PinnedLayer {
  std::string manifest;   // Its text, with the library's whole path.
  std::string libraries;  // The folder that has what the library depends on, if that should be searched.
};

// For the first such manifest in `layerPath`. Its library is looked for beside it, in its prefix, and in `libraryPath`.
// Nothing when there is no manifest, or it has a path already. Throws SetupError when there is no library.
std::optional<PinnedLayer> pinLayer(const std::string& layerPath, const std::string& libraryPath);

}  // namespace descry
