// Shared libraries: loading them, finding them, and telling whose they are.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace descry::os {

extern const char* const kVulkanLoader;
extern const char* const kLayerLibrary;
extern const char* const kLibraryPathVariable;
extern const char kPathSeparator;

// The library is never unloaded: drivers leave threads and exit handlers behind. Throws std::runtime_error.
void* loadSymbol(const char* library, const char* name);
// Null unless this process has the library already.
void* symbolIfLoaded(const char* library, const char* name);
bool hasLoaded(std::string_view partOfFileName);

enum class Library : uint8_t { System, Loader, Layer, Other };
Library kindOfLibrary(std::string_view path);
// Empty when the file does not say.
std::string buildIdOf(const std::string& path);
bool isForThisProgram(const std::filesystem::path& library);
// Where an install prefix may have its libraries.
std::vector<std::filesystem::path> libraryFoldersOf(const std::filesystem::path& prefix);
// Only the dynamic linker of that system can use such a folder.
bool holdsWholeSystem(const std::filesystem::path& folder);

}  // namespace descry::os
