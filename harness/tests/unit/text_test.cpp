#include "case/text.hpp"

#include "helpers.hpp"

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

}  // namespace
}  // namespace descry
