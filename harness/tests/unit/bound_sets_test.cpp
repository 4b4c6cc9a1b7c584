// The model that predicts which set a pipeline reads, by the rules of pipeline layout compatibility.
#include "model/usage/bound_sets.hpp"

#include <gtest/gtest.h>

#include <cstdint>
#include <optional>
#include <utility>

#include "helpers.hpp"

namespace descry {
namespace {

class BoundSetsTest : public testing::Test {
 protected:
  const Layout a = layoutOf(R"({ type = "sampler" })");
  const Layout b = layoutOf(R"({ type = "storage_buffer" })");
  BoundSets sets;
  uint32_t added = 0;

  uint32_t add(SetLayouts layouts) {
    layouts.push_back(readerLayoutBeside(layouts));
    sets.add(added, std::move(layouts));
    return added++;
  }

  // Each set is named by its number.
  void bindFirst(uint32_t count, uint32_t layout) {
    for (uint32_t number = 0; number < count; ++number) sets.bind({number, layout}, number);
  }
};

TEST_F(BoundSetsTest, ASetIsReadUnderAnyLayoutThatIsAlikeUpToItsNumber) {
  bindFirst(3, add({a, a, a}));
  const uint32_t other = add({a, b, a});
  EXPECT_EQ(sets.at({0, other}), 0U);
  EXPECT_EQ(sets.at({1, other}), std::nullopt);
  EXPECT_EQ(sets.at({2, other}), std::nullopt);
  EXPECT_EQ(sets.at({2, add({a, a, a, b})}), 2U);
}

TEST_F(BoundSetsTest, ACompatibleBindDisturbsNothing) {
  const uint32_t layout = add({a, a, a});
  bindFirst(3, layout);
  sets.bind({1, add({a, a, b})}, 7);
  EXPECT_EQ(sets.at({0, layout}), 0U);
  EXPECT_EQ(sets.at({1, layout}), 7U);
  EXPECT_EQ(sets.at({2, layout}), 2U);
}

TEST_F(BoundSetsTest, AnIncompatibleBindDisturbsLaterSetsAndNamesItsCommand) {
  const uint32_t layout = add({a, a, a});
  bindFirst(3, layout);
  sets.command = 5;
  sets.bind({1, add({a, b})}, 7);
  EXPECT_EQ(sets.at({0, layout}), 0U);
  EXPECT_EQ(sets.at({2, layout}), std::nullopt);
  const BoundSets::Loss loss = sets.lossAt({2, layout}).value_or(BoundSets::Loss{});
  EXPECT_TRUE(loss.disturbed);
  EXPECT_EQ(loss.command, 5U);
}

TEST_F(BoundSetsTest, AnIncompatibleBindDisturbsEarlierSetsFromWhereTheLayoutsDiffer) {
  const uint32_t layout = add({a, a, a});
  bindFirst(2, layout);
  sets.bind({2, add({a, b, a})}, 7);
  EXPECT_EQ(sets.at({0, layout}), 0U);
  EXPECT_EQ(sets.at({1, layout}), std::nullopt);
}

TEST_F(BoundSetsTest, BindPointsAreApartUnlessACommandNamesBoth) {
  const uint32_t layout = add({a});
  sets.bind({0, layout, kComputeStage}, 1);
  EXPECT_EQ(sets.at({0, layout, kFragmentStage}), std::nullopt);
  sets.bind({0, layout, kFragmentStage}, 2);
  EXPECT_EQ(sets.at({0, layout, kComputeStage}), 1U);
  sets.bind({0, layout, kComputeStage | kFragmentStage}, 3);
  EXPECT_EQ(sets.at({0, layout, kComputeStage}), 3U);
  EXPECT_EQ(sets.at({0, layout, kFragmentStage}), 3U);
}

TEST_F(BoundSetsTest, OffsetsIntoBuffersLastUntilTheNextBuffersOrSets) {
  const uint32_t pooled = add({a});
  const uint32_t buffered = add({layoutOf(R"({ type = "sampler" })", "descriptor_buffer")});
  sets.bindBuffers();
  sets.bind({0, buffered}, 1);
  EXPECT_EQ(sets.at({0, buffered}), 1U);
  sets.bindBuffers();
  EXPECT_EQ(sets.at({0, buffered}), std::nullopt);
  sets.bind({0, buffered}, 2);
  sets.bind({0, pooled, kFragmentStage}, 3);
  EXPECT_EQ(sets.at({0, buffered}), std::nullopt);
  EXPECT_FALSE(sets.hasBuffers());
}

}  // namespace
}  // namespace descry
