#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "os/process.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

std::vector<std::string> wordsOf(const std::string& command) {
  try {
    return os::wordsOf(command);
  } catch (const std::invalid_argument& error) {
    throw InputError(sprint("--launcher {}: {}", shellQuoted(command), error.what()));
  }
}

}  // namespace

std::string commandOf(std::vector<std::string> words) {
  for (std::string& word : words) word = shellQuoted(word);
  return join(words, " ");
}

void addLauncher(std::string& launcher, const std::string& command) {
  std::vector<std::string> words = wordsOf(command);
  if (words.empty() || words[0].empty()) throw InputError("--launcher needs a command");
  if (words[0].find('/') != std::string::npos) words[0] = std::filesystem::absolute(words[0]).string();
  launcher += (launcher.empty() ? "" : " ") + commandOf(words);
}

std::vector<std::string> launched(const std::string& launcher, const std::vector<std::string>& program) {
  std::vector<std::string> words = wordsOf(launcher);
  words.insert(words.end(), program.begin(), program.end());
  return words;
}

}  // namespace descry
