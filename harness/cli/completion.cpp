#include "cli/completion.hpp"

#include <string>
#include <string_view>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr std::string_view kListRules = "descry list --rules | cut -d' ' -f1";

std::string forBash(const std::vector<CommandSummary>& commands) {
  std::vector<std::string> names;
  std::string cases;
  for (const CommandSummary& command : commands) {
    const std::vector<std::string> options = mapped(command.options, &CommandSummary::Option::name);
    cases += sprint("      {}) words='{}' ;;\n", names.emplace_back(command.name), join(options, " "));
  }
  return sprint(R"(_descry() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} words=
  if ((COMP_CWORD == 1)); then
    words='{} --help --help-all --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  elif [[ $before == --rule || $before == explain ]]; then
    words=$({})
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _descry descry
)",
                join(names, " "), cases, kListRules);
}

// Both shells give meanings to punctuation in a description.
std::string described(const std::string& help) {
  std::string text = help.substr(0, help.find_first_of(";:(["));
  std::erase(text, '\'');
  return std::string(trim(text));
}

std::string forZsh(const std::vector<CommandSummary>& commands) {
  std::string names;
  std::string cases;
  for (const CommandSummary& command : commands) {
    names += sprint("    '{}:{}'\n", command.name, described(command.help));
    cases += sprint("  {}) _arguments \\\n", command.name);
    for (const CommandSummary::Option& option : command.options) {
      const std::string_view value = !option.takesValue        ? ""
                                     : option.name == "--rule" ? ":rule:_descry_rules"
                                                               : ":value:_files";
      cases += sprint("    '*{}[{}]{}' \\\n", option.name, described(option.help), value);
    }
    cases += sprint("    '*:argument:{}' ;;\n", command.name == "explain" ? "_descry_rules" : "_files");
  }
  return sprint(R"(#compdef descry
_descry_rules() {{ compadd -- $({}) }}
if ((CURRENT == 2)); then
  local -a names=(
{}  )
  _describe command names
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                kListRules, names, cases);
}

std::string forFish(const std::vector<CommandSummary>& commands) {
  std::string text;
  for (const CommandSummary& command : commands) {
    text +=
        sprint("complete -c descry -f -n __fish_use_subcommand -a {} -d '{}'\n", command.name, described(command.help));
    for (const CommandSummary::Option& option : command.options) {
      const std::string value = !option.takesValue        ? ""
                                : option.name == "--rule" ? sprint(R"-( -x -a "({})")-", kListRules)
                                                          : " -r";
      text += sprint("complete -c descry -n '__fish_seen_subcommand_from {}' -l {}{} -d '{}'\n", command.name,
                     option.name.substr(2), value, described(option.help));
    }
  }
  return text;
}

}  // namespace

std::string completionFor(const std::string& shell, const std::vector<CommandSummary>& commands) {
  if (shell == "bash") return forBash(commands);
  if (shell == "zsh") return forZsh(commands);
  if (shell == "fish") return forFish(commands);
  throw InputError(unknownName("shell", shell, {"bash", "zsh", "fish"}));
}

}  // namespace descry
