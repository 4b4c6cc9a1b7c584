// Files through which processes keep out of each other's way, or watch each other. All throw InputError.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "runner/posix.hpp"

namespace descry {

// Held until the descriptor is closed or the process ends in any way. Nothing when another process holds it.
std::optional<Descriptor> tryLock(const std::string& path);

// Waits for a lock on the folder that the file is in. A file that is replaced by renaming cannot hold one itself.
Descriptor lockFolderOf(const std::string& path);

// The first `size` bytes of an existing file, as memory that every process mapping it shares.
std::shared_ptr<void> mapShared(const std::string& path, size_t size);

}  // namespace descry
