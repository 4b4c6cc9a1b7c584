#include "runner/own_program.hpp"

#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "runner/environment.hpp"
#include "runner/posix.hpp"

namespace descry {
namespace {

// As the kernel has it, so with a dynamic linker that was run by name.
std::vector<std::string> commandLine() {
  std::vector<std::string> words;
  std::ifstream file("/proc/self/cmdline");
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);
  return words;
}

std::string executable() { return std::filesystem::read_symlink("/proc/self/exe").string(); }

}  // namespace

std::string ownLauncher() {
  std::vector<std::string> words = commandLine();
  const auto program = std::ranges::find(words, program_invocation_name);
  if (program == words.begin() || program == words.end()) return {};
  words.erase(program, words.end());
  words[0] = executable();
  for (std::string& word : words) word = shellQuoted(word);
  return join(words, " ");
}

std::string programPath() {
  static const std::string path =
      ownLauncher().empty() ? executable() : std::filesystem::absolute(program_invocation_name).string();
  return path;
}

void restartWith(const std::vector<std::string>& settings) {
  Variables variables;
  for (const std::string& setting : settings)
    variables[setting.substr(0, setting.find('='))] = setting.substr(setting.find('=') + 1);
  if (std::ranges::all_of(variables, [](const auto& v) { return isInForce(v.first + "=" + v.second); })) return;
  if (getauxval(AT_SECURE) != 0) throw SetupError("a privileged process cannot take --env");
  std::vector<std::string> words = commandLine();
  std::vector<std::string> environment = environmentWith(variables);
  execve(executable().c_str(), pointersTo(words).data(), pointersTo(environment).data());
  throw SetupError(sprint("cannot start descry again with the variables of --env ({}). Set them before it starts.",
                          std::strerror(errno)));
}

}  // namespace descry
