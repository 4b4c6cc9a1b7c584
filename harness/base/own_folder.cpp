#include "base/own_folder.hpp"

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr const char* kLedger = ".descry";

std::string hashText(std::string_view text) { return sprint("{:016x}", hashOf(text)); }

// Empty for what Descry cannot have written, such as a link.
std::string hashOfFile(const std::filesystem::path& file) {
  std::error_code absent;
  const bool plain = is_regular_file(symlink_status(file, absent)) && file_size(file, absent) <= kMaxDocumentBytes;
  return plain ? hashText(readFile(file.string(), kMaxDocumentBytes)) : "";
}

}  // namespace

OwnFolder::OwnFolder(std::filesystem::path path) : path_(std::move(path)) {
  const std::string ledger = (path_ / kLedger).string();
  if (std::error_code absent; !std::filesystem::is_regular_file(ledger, absent)) return;
  try {
    const Node root = parseDocument(readFile(ledger, kMaxDocumentBytes), ledger);
    for (const Node& label : root.require("labels").children) labels[label.key] = label.string();
    for (const Node* file : root.require("files").elements())
      hashes_.emplace(file->require("name").string(), file->require("hash").string());
  } catch (const InputError&) {
    // Every file then counts as the user's.
    labels.clear();
    hashes_.clear();
  }
}

void OwnFolder::save() const {
  std::string text =
      "# The files that Descry has written here. It leaves alone whatever differs.\nformat = 1\nfiles = [\n";
  for (const auto& [name, hash] : hashes_)
    text += sprint("  {{ name = {}, hash = \"{}\" }},\n", tomlQuoted(name), hash);
  text += "]\n\n[labels]\n";
  for (const auto& [name, value] : labels) text += sprint("{} = {}\n", name, tomlQuoted(value));
  writeFile((path_ / kLedger).string(), text);
}

bool OwnFolder::mayWrite(const std::string& name) const {
  if (std::error_code absent; !exists(symlink_status(path_ / name, absent))) return true;
  const auto [first, last] = hashes_.equal_range(name);
  return std::any_of(first, last, [hash = hashOfFile(path_ / name)](const auto& file) { return file.second == hash; });
}

bool OwnFolder::write(const std::string& name, std::string_view text) {
  const std::string hash = hashText(text);
  if (!mayWrite(name) && hashOfFile(path_ / name) != hash) return false;
  makeFolder(path_.string());
  // The ledger holds both versions until the file is in place, since the process may be killed in between.
  hashes_.emplace(name, hash);
  save();
  writeFile((path_ / name).string(), text);
  adopt(name);
  return true;
}

void OwnFolder::adopt(const std::string& name) {
  hashes_.erase(name);
  if (const std::string hash = hashOfFile(path_ / name); !hash.empty()) hashes_.emplace(name, hash);
  save();
}

void OwnFolder::remove(const std::string& name) {
  if (std::error_code absent;
      !hashes_.contains(name) || !mayWrite(name) || !std::filesystem::remove(path_ / name, absent))
    return;
  adopt(name);
}

bool OwnFolder::removeWhole() {
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(path_, error))
    if (const std::string name = entry.path().filename().string(); name != kLedger && !mayWrite(name)) return false;
  return !error && remove_all(path_, error) > 0;
}

}  // namespace descry
