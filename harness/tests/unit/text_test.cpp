#include "base/text.hpp"

#include <string>
#include <vector>

#include "helpers.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

TEST(Text, GlobsKnowOnlyStarAndQuestionMark) {
  EXPECT_TRUE(globMatches("a/*/c?", "a/b/b/cd"));
  EXPECT_TRUE(globMatches("x[1]", "x[1]"));
  EXPECT_FALSE(globMatches("a*b", "abc"));
}

TEST(Text, StaysText) {
  EXPECT_EQ(printable("é\x1b[2J\xff\xc2\x9b\n"), R"(é\x1b[2J\xff\xc2\x9b\x0a)");
  EXPECT_EQ(shellQuoted("it's $(x)"), R"('it'\''s $(x)')");
  EXPECT_TRUE(rc::check([](const std::string& text) {
    RC_ASSERT(parseDocument("a = " + tomlQuoted(text), "t").require("a").string() == printable(text, true));
  }));
}

TEST(Text, LettersOutsideAsciiAreNoWhiteSpace) {
  EXPECT_EQ(parseDocument("a = \"\"\"\\\n  Ħé\"\"\"", "t").require("a").string(), "Ħé");
  EXPECT_TRUE(errorOf([] { parseDocument("\nDSĦ", "t"); }).starts_with("t:2: "));
}

TEST(Text, ALauncherKeepsItsWords) {
  EXPECT_TRUE(rc::check([](std::vector<std::string> words) {
    words.insert(words.begin(), "env");
    std::vector<std::string> quoted;
    for (std::string& word : words) {
      std::erase(word, '\0');
      quoted.push_back(shellQuoted(word));
    }
    std::string launcher;
    addLauncher(launcher, join(quoted, " "));
    RC_ASSERT(launched(launcher, {}) == words);
  }));
}

}  // namespace
}  // namespace descry
