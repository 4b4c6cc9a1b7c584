// A folder that Descry shares with its user. A ledger in it holds a hash of each file as Descry wrote it, and any other
// file, or one that has changed since, is never touched.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace descry {

// Whatever writes throws InputError.
class OwnFolder {
 public:
  explicit OwnFolder(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  // Whether the file is absent, or as Descry wrote it.
  bool mayWrite(const std::string& name) const;
  // Returns whether the file now holds the text.
  bool write(const std::string& name, std::string_view text);
  // For a file that another program has written for Descry.
  void adopt(const std::string& name);
  void remove(const std::string& name);
  // Removes the folder if all that it holds is Descry's, and returns whether it did.
  bool removeWhole();

  // Kept in the ledger, from the next write on.
  std::map<std::string, std::string> labels;

 private:
  void save() const;

  std::filesystem::path path_;
  std::multimap<std::string, std::string> hashes_;  // By the file's name.
};

}  // namespace descry
