// Shell completion, made from the command line's own description so that it cannot fall behind.
#pragma once

#include <string>
#include <vector>

namespace descry {

struct CommandSummary {
  struct Option {
    std::string name;  // With its dashes.
    std::string help;
    bool takesValue = false;
  };

  std::string name;
  std::string help;
  std::vector<Option> options;
};

// For bash, zsh or fish. Throws InputError for any other.
std::string completionFor(const std::string& shell, const std::vector<CommandSummary>& commands);

}  // namespace descry
