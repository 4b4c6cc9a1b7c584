#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "helpers.hpp"
#include "model/case/case_text.hpp"
#include "model/program/answer.hpp"
#include "model/usage/counting.hpp"
#include "model/usage/pool_sizing.hpp"
#include "model/usage/usage.hpp"
#include "rules/limit_rules.hpp"

namespace descry {
namespace {

Capabilities smallDevice() {
  Capabilities device = richestDevice({});
  device.limits.values.fill(16);
  device.limits[Limit::maxPerSetDescriptors] = 100;
  device.limits[Limit::maxPerStageResources] = 100;
  device.limits[Limit::maxDescriptorSetSampledImages] = 32;
  device.limits[Limit::maxInlineUniformTotalSize] = 256;
  device.ycbcrDescriptorCount = 3;
  return device;
}

LimitFit fit(const std::string& bindings) { return limitFitOf(layoutOf(bindings), smallDevice()); }

TEST(Counting, IsAsUngenerousAsTheSpecificationAllows) {
  EXPECT_EQ(fit(R"({ type = "sampler", count = 0, flags = "variable_descriptor_count" })").descriptors, 1U);
  EXPECT_EQ(fit(R"({ type = "inline_uniform_block", count = 0, flags = "variable_descriptor_count" })").descriptors,
            4U);
  EXPECT_EQ(fit(R"({ type = "combined_image_sampler", count = 5, immutable_samplers = "ycbcr" })").descriptors, 15U);
  const LimitFit block = fit(R"({ type = "inline_uniform_block", count = 104 })");
  EXPECT_FALSE(block.withinPerSet);
  EXPECT_TRUE(block.withinPerSetByBlocks);
  EXPECT_FALSE(fit(R"({ type = "sampler", count = "2^31", repeat = 2 })").withinPerSet);
}

TEST(Counting, GoesByStageAndByEveryListedType) {
  EXPECT_TRUE(
      fit(R"({ type = "sampled_image", count = 16, stages = "vertex" }, { type = "sampled_image", count = 16, stages = "compute" })")
          .guaranteed());
  EXPECT_FALSE(fit(R"({ type = "sampled_image", count = 16, stages = "vertex" }, { type = "uniform_texel_buffer" })")
                   .withinTypeLimits);
  EXPECT_FALSE(
      fit(R"({ type = "storage_buffer", count = 16 }, { type = "mutable", mutable = "sampled_image|storage_buffer" })")
          .withinTypeLimits);
  EXPECT_FALSE(fit(R"({ type = "mutable", mutable = "sampler" })").guaranteed());
}

TEST(Counting, TakesTheLargerOfThePlainAndTheUpdateAfterBindLimit) {
  Capabilities device = smallDevice();
  device.limits[Limit::maxPerStageDescriptorUpdateAfterBindInputAttachments] = 0;
  device.limits[Limit::maxPerStageDescriptorUpdateAfterBindSamplers] = 4;
  const Layout plain = layoutOf("{ type = 'input_attachment' }, { type = 'sampler', count = 8 }");
  const auto afterBind = [](uint32_t count) {
    return Layout{.flags = kUpdateAfterBindPool, .bindings = {{.count = count, .type = Type::Sampler}}};
  };
  EXPECT_EQ(exceededLimit(std::vector{plain, afterBind(8)}, device), std::nullopt);
  EXPECT_EQ(exceededLimit(std::vector{plain, afterBind(9)}, device), "maxPerStageDescriptorSamplers");
}

TEST(Counting, CountsSetsOfEmbeddedSamplersAndNotTheirBindings) {
  Capabilities device = smallDevice();
  device.limits[Limit::maxEmbeddedImmutableSamplerBindings] = 1;
  const Layout two = layoutOf("{ type = 'sampler', immutable_samplers = true, repeat = 2 }",
                              "descriptor_buffer|embedded_immutable_samplers");
  EXPECT_TRUE(limitFitOf(two, device).guaranteed());
  EXPECT_EQ(exceededLimit(std::vector{two}, device), std::nullopt);
  EXPECT_EQ(exceededLimit(std::vector{two, two}, device), "maxEmbeddedImmutableSamplerBindings");
}

TEST(Counting, DisputesPushedPlanesAndLargeBlocksInABuffer) {
  Capabilities device = smallDevice();
  device.limits[Limit::maxPushDescriptors] = 8;
  const auto pushed = [](const std::string& count) {
    return layoutOf("{ type = 'combined_image_sampler', immutable_samplers = 'ycbcr', count = " + count + " }",
                    "push_descriptor");
  };
  EXPECT_TRUE(limitFitOf(pushed("2"), device).withinDisputedLimits);
  EXPECT_FALSE(limitFitOf(pushed("3"), device).withinDisputedLimits);
  const auto block = [](const std::string& bytes) {
    return layoutOf("{ type = 'inline_uniform_block', count = " + bytes + " }", "descriptor_buffer");
  };
  EXPECT_TRUE(limitFitOf(block("16"), device).withinDisputedLimits);
  EXPECT_FALSE(limitFitOf(block("20"), device).withinDisputedLimits);
}

TEST(PoolSizing, IsExact) {
  const Case c = caseOf(R"(allocate = [0, 8]
    flags = "host_only_pool"
    bindings = [{ type = "combined_image_sampler", immutable_samplers = "ycbcr" }, { type = "sampler", count = 0 },
                { type = "mutable", mutable = "sampled_image|storage_image" }, { type = "mutable", mutable = "storage_image|storage_buffer" },
                { type = "inline_uniform_block", count = 64, flags = "variable_descriptor_count" }])");
  const Needs needs = needsOf(c.layouts, c.batch, smallDevice());
  EXPECT_EQ(describe(exactPool(needs, {})),
            "2 sets, combined_image_sampler*6, inline_uniform_block*8, "
            "mutable<sampled_image|storage_image|storage_buffer>*4, 2 inline bindings, host_only");
  Pool split = exactPool(needs, {.split = true});
  EXPECT_EQ(split.sizes.size(), 6U);
  EXPECT_TRUE(violationsOf(split, smallDevice()).empty());
  EXPECT_TRUE(serves(split, needs));
  --split.sizes.back().count;
  EXPECT_FALSE(serves(split, needs));
}

TEST(Usage, KnowsAVuidUnderItsOlderName) {
  const Violations found = violationsOf(layoutOf(R"({ type = "inline_uniform_block", count = 20 })"), smallDevice());
  EXPECT_TRUE(breaks(found, "VUID-VkDescriptorSetLayoutBinding-descriptorType-02210"));
  EXPECT_TRUE(breaks(found, "VUID-VkDescriptorSetLayoutBinding-descriptorType-08004"));
  EXPECT_FALSE(breaks(found, "VUID-VkDescriptorSetLayoutBinding-descriptorType-02209"));
}

TEST(Counting, GoesByVendorStagesToo) {
  EXPECT_FALSE(fit(R"({ type = "sampled_image", count = 17, stages = "cluster_culling" })").withinTypeLimits);
}

std::string verdictOn(Limit limit, uint32_t value, uint32_t apiMinor, std::initializer_list<Feature> features = {}) {
  Offer offer{.apiMinor = apiMinor};
  for (const Feature feature : features) offer.features.set(feature);
  offer.limits.values.fill(100);
  offer.limits[limit] = value;
  const Minimum* missed = missedMinimum(limit, {.offer = offer});
  return !missed ? "pass" : missed->disputed ? "warn" : "fail";
}

TEST(Minimums, ScaleWithTheStagesOnlyWhereTheTableSaysSo) {
  constexpr Limit kUniform = Limit::maxDescriptorSetUniformBuffers;
  EXPECT_EQ(verdictOn(kUniform, 36, 3), "pass");
  EXPECT_EQ(verdictOn(kUniform, 47, 3, {Feature::geometryShader}), "fail");
  EXPECT_EQ(verdictOn(kUniform, 44, 4), "fail");
  EXPECT_EQ(verdictOn(kUniform, 45, 4), "warn");
  EXPECT_EQ(verdictOn(kUniform, 89, 4, {Feature::geometryShader, Feature::tessellationShader}), "fail");
  EXPECT_EQ(verdictOn(kUniform, 90, 4), "pass");
  EXPECT_EQ(verdictOn(Limit::maxDescriptorSetStorageBuffers, 95, 4), "fail");
}

TEST(Minimums, FollowTheFootnotes) {
  EXPECT_EQ(verdictOn(Limit::maxPerStageResources, 127, 3), "fail");
  EXPECT_EQ(verdictOn(Limit::maxPerStageResources, 128, 3), "pass");
  constexpr Limit kImages = Limit::maxDescriptorSetUpdateAfterBindStorageImages;
  constexpr Feature kOwn = Feature::descriptorBindingStorageImageUpdateAfterBind;
  EXPECT_EQ(verdictOn(kImages, 0, 2, {Feature::descriptorIndexing}), "pass");
  EXPECT_EQ(verdictOn(kImages, 99, 2, {kOwn}), "fail");
  EXPECT_EQ(verdictOn(kImages, 100, 2, {kOwn}), "pass");
  EXPECT_EQ(verdictOn(kImages, 100, 2, {kOwn, Feature::descriptorIndexing}), "fail");
  constexpr Limit kDynamic = Limit::maxDescriptorSetUpdateAfterBindUniformBuffersDynamic;
  EXPECT_EQ(verdictOn(kDynamic, 0, 2, {Feature::descriptorIndexing}), "pass");
  EXPECT_EQ(verdictOn(kDynamic, 7, 2, {Feature::descriptorIndexing}), "fail");
}

TEST(Answer, HoldsNoMaximumAfterARefusal) {
  const uint32_t noise[] = {17, 4242};
  EXPECT_EQ(Answer(0, &noise[0]).maxAsWritten(), std::nullopt);
  EXPECT_EQ(Answer(0, &noise[0]).text(), "refused");
  EXPECT_TRUE(Answer(0, &noise[0]).agreesWith(Answer(0, &noise[1])));
  EXPECT_FALSE(Answer(1, &noise[0]).agreesWith(Answer(1, &noise[1])));
}

}  // namespace
}  // namespace descry
