// The model that predicts what each descriptor holds. A mistake in it would accuse a correct driver.
#include "model/usage/contents.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "helpers.hpp"

namespace descry {
namespace {

using Elements = std::vector<uint32_t>;

// The elements of one binding that hold something.
Elements definedIn(const Contents& contents, size_t set, size_t binding) {
  Elements defined;
  for (uint32_t element = 0; element < contents.size(set, binding); ++element)
    if (contents.at({set, binding, element}).isDefined()) defined.push_back(element);
  return defined;
}

TEST(Contents, RanksBindingsByNumberAndSizesThemAsAllocated) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"(
    { binding = 9, type = "sampled_image", count = 100, flags = "variable_descriptor_count" },
    { binding = 2, type = "inline_uniform_block", count = 12 })"),
                                     7, "set");
  EXPECT_EQ(contents.rankOf(set, 9), 1U);
  EXPECT_EQ(contents.size(set, 0), 3U);
  EXPECT_EQ(contents.size(set, 1), 7U);
  EXPECT_EQ(contents.describe({set, 0, 2}), "set, binding 2, word 2");
}

TEST(Contents, AWriteRollsOverAndSkipsEmptyBindings) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"({ type = "sampled_image", count = 3 },
    { type = "sampled_image", count = 0 }, { binding = 7, type = "sampled_image", count = 4 })"),
                                     0, "set");
  const std::vector<Content> written = contents.write({set, 0, 2}, 3, Type::SampledImage, Filling::Resource);
  EXPECT_EQ(definedIn(contents, set, 0), Elements({2}));
  EXPECT_EQ(definedIn(contents, set, 2), Elements({0, 1}));
  EXPECT_EQ(written, std::vector({contents.at({set, 0, 2}), contents.at({set, 2, 0}), contents.at({set, 2, 1})}));
}

TEST(Contents, EveryWriteChangesWhatAShaderWouldRead) {
  for (const std::string type : {"sampler", "combined_image_sampler", "storage_buffer", "inline_uniform_block"})
    EXPECT_TRUE(rc::check([&] {
      Contents contents;
      const size_t set = contents.addSet(layoutOf("{ type = \"" + type + "\", count = 256 }"), 0, "set");
      const uint32_t size = contents.size(set, 0);
      for (int turn = 0; turn < 4; ++turn) {
        const size_t before = contents.clone(set);
        const uint32_t first = below(size);
        const uint32_t count = 1 + below(size - first);
        contents.write({set, 0, first}, count, contents.bindingAt({set, 0}).type, Filling::Resource);
        for (uint32_t element = 0; element < size; ++element) {
          const bool changed = contents.at({set, 0, element}).value() != contents.at({before, 0, element}).value();
          if (contents.at({before, 0, element}).isDefined())
            RC_ASSERT(changed == (element >= first && element < first + count));
        }
      }
    })) << type;
}

TEST(Contents, AnImmutableSamplerOutlivesWritesAndCopies) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"({ type = "combined_image_sampler", count = 6 },
    { type = "combined_image_sampler", count = 6, immutable_samplers = true })"),
                                     0, "set");
  const std::vector<Content> written = contents.write({set, 1}, 6, Type::CombinedImageSampler, Filling::Resource);
  for (uint32_t element = 0; element < 6; ++element) {
    EXPECT_EQ(contents.at({set, 1, element}).sampler, immutableSamplerOf(1, element));
    // Only then does a driver that takes the written sampler read differently.
    EXPECT_NE(written[element].sampler, immutableSamplerOf(1, element));
  }
  contents.write({set, 0}, 6, Type::CombinedImageSampler, Filling::Resource);
  contents.copy({set, 0}, {set, 1}, 6);
  for (uint32_t element = 0; element < 6; ++element) {
    EXPECT_EQ(contents.at({set, 1, element}).resource, contents.at({set, 0, element}).resource);
    EXPECT_EQ(contents.at({set, 1, element}).sampler, immutableSamplerOf(1, element));
  }
}

TEST(Contents, ImmutableSamplersNeedNoWriteUnlessPushedOrInABuffer) {
  const std::string binding = R"({ type = "sampler", count = 2, immutable_samplers = true })";
  Contents contents;
  EXPECT_EQ(definedIn(contents, contents.addSet(layoutOf(binding), 0, ""), 0), Elements({0, 1}));
  EXPECT_EQ(definedIn(contents, contents.addSet(layoutOf(binding, "push_descriptor"), 0, ""), 0), Elements());
  const size_t buffered = contents.addSet(layoutOf(binding, "descriptor_buffer"), 0, "");
  EXPECT_EQ(definedIn(contents, buffered, 0), Elements());
  EXPECT_EQ(contents.write({buffered, 0, 1}, 1, Type::Sampler, Filling::Resource)[0].sampler, immutableSamplerOf(0, 1));
}

TEST(Contents, ACopyRollsOverAtBothEndsAndCarriesWhatIsUndefined) {
  Contents contents;
  const Layout layout = layoutOf(R"({ type = "storage_buffer", count = 2 }, { type = "storage_buffer", count = 3 })");
  const size_t from = contents.addSet(layout, 0, "from");
  const size_t to = contents.addSet(layout, 0, "to");
  contents.write({from, 0}, 2, Type::StorageBuffer, Filling::Resource);
  contents.write({to, 0}, 5, Type::StorageBuffer, Filling::Resource);
  contents.copy({from, 0}, {to, 0, 1}, 3);
  EXPECT_EQ(contents.at({to, 0, 1}), contents.at({from, 0, 0}));
  EXPECT_EQ(contents.at({to, 1, 0}), contents.at({from, 0, 1}));
  EXPECT_EQ(definedIn(contents, to, 1), Elements({0, 2}));
  EXPECT_EQ(contents.whose(contents.at({to, 1, 2}).value(), Type::StorageBuffer), "to, binding 1, element 2");
  EXPECT_EQ(contents.whose(contents.at({to, 1, 0}).value(), Type::StorageBuffer), "");
}

TEST(Contents, AMutableDescriptorIsCopiedOnlyToItsActiveType) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"({ type = "mutable", mutable = ["sampled_image", "storage_buffer"] },
    { type = "sampled_image" }, { type = "storage_buffer" })"),
                                     0, "set");
  EXPECT_FALSE(contents.canCopy({set, 0}, {set, 1}, 1));
  contents.write({set, 0}, 1, Type::SampledImage, Filling::Resource);
  EXPECT_TRUE(contents.canCopy({set, 0}, {set, 1}, 1));
  EXPECT_FALSE(contents.canCopy({set, 0}, {set, 2}, 1));
  EXPECT_TRUE(contents.canCopy({set, 2}, {set, 0}, 1));
}

TEST(Contents, APartlyWrittenArrayIsReadOnlyIfPartiallyBound) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"({ type = "sampled_image", count = 20 },
    { type = "sampled_image", count = 20, flags = "partially_bound" })"),
                                     0, "set");
  for (const size_t binding : {0U, 1U}) contents.write({set, binding, 5}, 4, Type::SampledImage, Filling::Resource);
  EXPECT_EQ(contents.sample(set, 0, false), Elements());
  EXPECT_EQ(contents.sample(set, 1, false), Elements({5, 8}));
}

TEST(Contents, TheSampleHasTheEndsAndBothSidesOfEachEdge) {
  Contents contents;
  const size_t set = contents.addSet(layoutOf(R"({ type = "sampled_image", count = 300 })"), 0, "set");
  contents.write({set, 0}, 300, Type::SampledImage, Filling::Resource);
  contents.write({set, 0, 40}, 10, Type::SampledImage, Filling::Resource);
  EXPECT_EQ(contents.sample(set, 0, false), Elements({0, 39, 40, 49, 50, 299}));
  contents.forgetEdges();
  EXPECT_EQ(contents.sample(set, 0, false), Elements({0, 299}));
  EXPECT_EQ(contents.sample(set, 0, true), Elements({0, 1, 2, 3, 150, 255, 256, 299}));
}

TEST(Contents, NoTwoResourcesReadAlikeAndNoneReadsAsNothing) {
  for (const Type type : {Type::SampledImage, Type::InlineUniformBlock}) {
    std::set<uint32_t> values = {0, kNothingRead, kScribble};
    for (uint32_t resource = 0; resource < Content::kResources; ++resource)
      EXPECT_TRUE(values.insert(Content{type, static_cast<uint8_t>(resource)}.value()).second) << resource;
  }
}

}  // namespace
}  // namespace descry
