// Edits to the text of an expectation file, which leave the rest of it as its author wrote it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "results/expectations.hpp"

namespace descry {

// The start of a new file, for this driver from this version on.
std::string headerFor(const DeviceInfo& device);
// Comments around the entry stay.
std::string withoutEntry(std::string_view text, const Entry& entry);
std::string withEntries(std::string text, const std::string& path, const std::vector<Entry>& entries);

}  // namespace descry
