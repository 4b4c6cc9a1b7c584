#include "os/libraries.hpp"

#include <dlfcn.h>
#include <elf.h>
#include <link.h>

#include <cstddef>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace descry::os {

namespace {

namespace fs = std::filesystem;

// Zeros for what is no ELF file. Both fields lie at the same place for 32 and 64 bits.
std::pair<int, int> architectureOf(const fs::path& file) {
  Elf32_Ehdr header{};
  std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(&header), sizeof header);
  return {header.e_ident[EI_CLASS], header.e_machine};
}

}  // namespace

const char* const kVulkanLoader = "libvulkan.so.1";
const char* const kLayerLibrary = "libVkLayer_khronos_validation.so";
const char* const kLibraryPathVariable = "LD_LIBRARY_PATH";
const char kPathSeparator = ':';

void* loadSymbol(const char* library, const char* name) {
  void* handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
  void* symbol = handle ? dlsym(handle, name) : nullptr;
  return symbol ? symbol : throw std::runtime_error(dlerror());
}

void* symbolIfLoaded(const char* library, const char* name) {
  void* handle = dlopen(library, RTLD_NOW | RTLD_NOLOAD);
  void* symbol = handle ? dlsym(handle, name) : nullptr;
  if (handle) dlclose(handle);
  return symbol;
}

bool hasLoaded(std::string_view partOfFileName) {
  const auto has = [](dl_phdr_info* library, size_t, void* part) {
    return fs::path(library->dlpi_name).filename().string().find(*static_cast<std::string_view*>(part)) !=
                   std::string::npos
               ? 1
               : 0;
  };
  return dl_iterate_phdr(has, &partOfFileName) != 0;
}

Library kindOfLibrary(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  for (const char* start : {"libc.so", "libc-", "libm.so", "libpthread", "libstdc++", "libgcc_s", "ld-", "linux-vdso",
                            "libclang_rt.", "libasan.so", "libubsan.so"})
    if (name.starts_with(start)) return Library::System;
  return name.starts_with("libvulkan.so")  ? Library::Loader
         : name.starts_with("libVkLayer_") ? Library::Layer
                                           : Library::Other;
}

// Linkers put the note into the first page, so that a core file has it.
std::string buildIdOf(const std::string& path) {
  std::string head(4096, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), static_cast<std::streamsize>(head.size()));
  constexpr std::string_view kOwner(ELF_NOTE_GNU, sizeof ELF_NOTE_GNU);
  constexpr std::string_view kDigits = "0123456789abcdef";
  Elf32_Nhdr note{};
  for (size_t at = sizeof note; (at = head.find(kOwner, at)) != std::string::npos; ++at) {
    std::memcpy(&note, &head[at - sizeof note], sizeof note);
    if (note.n_type != NT_GNU_BUILD_ID || note.n_namesz != kOwner.size()) continue;
    std::string id;
    for (const char byte : head.substr(at + kOwner.size(), note.n_descsz))
      id += {kDigits[byte >> 4 & 0xf], kDigits[byte & 0xf]};
    return id;
  }
  return {};
}

bool isForThisProgram(const fs::path& library) { return architectureOf(library) == architectureOf("/proc/self/exe"); }

std::vector<fs::path> libraryFoldersOf(const fs::path& prefix) {
  std::vector<fs::path> folders = {prefix / "lib", prefix / "lib64", prefix / "lib32"};
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(prefix / "lib", error))
    if (entry.path().filename().string().find("-linux-") != std::string::npos) folders.push_back(entry.path());
  return folders;
}

bool holdsWholeSystem(const fs::path& folder) {
  std::error_code error;
  return fs::exists(folder / "libc.so.6", error);
}

}  // namespace descry::os
