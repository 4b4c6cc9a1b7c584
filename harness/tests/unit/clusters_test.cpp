#include "bugs/clusters.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>

#include "base/text.hpp"
#include "helpers.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

Cluster clusterOf(const Finding& finding, const std::string& type, int count) {
  const Case c = caseOf(sprint("bindings = [{{ type = '{}', count = {} }}]", type, count));
  Cluster cluster{.reduction = {.c = c, .finding = finding, .repeats = true}};
  cluster.reduction.finding.subject = c;
  return cluster;
}

Cluster crashIn(const std::string& call, std::initializer_list<int> frames, int count) {
  Finding finding{.outcome = Outcome::Crash, .symptom = "SIGSEGV", .call = call};
  for (const int offset : frames) finding.frames.push_back({"libdriver.so", static_cast<uint64_t>(offset)});
  return clusterOf(finding, "sampler", count);
}

Cluster refusalOf(const std::string& type, int count) {
  return clusterOf({.rule = *findRule("support.guaranteed"), .symptom = "refused"}, type, count);
}

size_t bugsIn(const Cluster& a, const Cluster& b) { return joinIntoBugs({a, b}, {}).size(); }

TEST(Clusters, TwoCallsThatCrashInOneFunctionOnOneLayoutAreOneBug) {
  const Cluster push = crashIn("vkCmdPushDescriptorSet", {1, 2, 3}, 17);
  const std::string other = "vkCmdPushDescriptorSetWithTemplate";
  EXPECT_EQ(bugsIn(push, crashIn(other, {1, 2, 4}, 17)), 1U);
  EXPECT_EQ(bugsIn(push, crashIn(other, {1, 2, 4}, 33)), 2U);
  EXPECT_EQ(bugsIn(push, crashIn(other, {5, 2, 3}, 17)), 2U);
}

TEST(Clusters, CrashesWithNoFramesAreOneBugOnlyWithOneTrigger) {
  const auto inShader = [](const char* trait) {
    Cluster cluster = crashIn("vkQueueWaitIdle", {}, 1);
    cluster.common.set(findTrait(trait).value_or(0));
    return cluster;
  };
  EXPECT_EQ(bugsIn(inShader("ycbcr"), inShader("ycbcr")), 1U);
  EXPECT_EQ(bugsIn(inShader("ycbcr"), inShader("flag:descriptor_buffer")), 2U);
}

TEST(Clusters, TypesThatAreRefusedAtOneCountAreOneBug) {
  EXPECT_EQ(bugsIn(refusalOf("sampler", 257), refusalOf("sampled_image", 257)), 1U);
  EXPECT_EQ(bugsIn(refusalOf("sampler", 257), refusalOf("sampled_image", 1025)), 2U);
  EXPECT_EQ(bugsIn(refusalOf("sampler", 1), refusalOf("sampled_image", 1)), 2U);
}

}  // namespace
}  // namespace descry
