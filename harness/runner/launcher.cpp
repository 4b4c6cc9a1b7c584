#include "runner/launcher.hpp"

#include <wordexp.h>

#include <filesystem>
#include <mutex>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

std::vector<std::string> wordsOf(const std::string& command) {
  // wordexp is not safe on two threads at once.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  wordexp_t expansion{};
  if (const int error = wordexp(command.c_str(), &expansion, WRDE_NOCMD | WRDE_UNDEF); error != 0)
    throw InputError(sprint("--launcher {}: {}", shellQuoted(command),
                            error == WRDE_BADVAL   ? "it names a variable that is not set"
                            : error == WRDE_SYNTAX ? "a quotation is not closed"
                                                   : "write one command with its arguments; no shell runs it"));
  std::vector<std::string> words(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  return words;
}

}  // namespace

void addLauncher(std::string& launcher, const std::string& command) {
  std::vector<std::string> words = wordsOf(command);
  if (words.empty() || words[0].empty()) throw InputError("--launcher needs a command");
  if (words[0].find('/') != std::string::npos) words[0] = std::filesystem::absolute(words[0]).string();
  for (const std::string& word : words) launcher += (launcher.empty() ? "" : " ") + shellQuoted(word);
}

std::vector<std::string> launched(const std::string& launcher, const std::vector<std::string>& program) {
  std::vector<std::string> words = wordsOf(launcher);
  words.insert(words.end(), program.begin(), program.end());
  return words;
}

}  // namespace descry
