// Edits to the text of an expectation file, which leave the rest of it as its author wrote it.
#pragma once

#include <string>
#include <vector>

#include "results/expectations.hpp"

namespace descry {

// The start of a new file, for this driver from this version on.
std::string headerFor(const DeviceInfo& device);

// These change no line before the entry or the record. They throw InputError for one that is no table of its own.
// The entry stands once for each audience. With none it goes, and the comments around it stay.
std::string withAudiences(const std::string& text, const Entry& entry, const std::vector<Audience>& audiences);
std::string withExample(const std::string& text, const Entry& entry);
// In the place of the one at its line, or else at the end.
std::string withRecord(std::string text, const std::string& path, const Tested& record);
std::string withEntries(std::string text, const std::string& path, const std::vector<Entry>& entries);

}  // namespace descry
