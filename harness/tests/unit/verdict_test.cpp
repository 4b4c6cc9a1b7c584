// What decides a run's verdict, apart from the rules.
#include <gtest/gtest.h>

#include <string>

#include "results/results.hpp"
#include "worker/precedents.hpp"

namespace descry {
namespace {

TEST(ExitStatus, IsThreeWhenTheSuiteItselfFails) {
  Results results;
  DeviceResults& device = results.devices.emplace_back();
  device.groups.push_back({.blame = Blame::Layer});
  EXPECT_EQ(results.exitStatus(), 0);
  device.groups.push_back({.blame = Blame::Suite});
  EXPECT_EQ(results.exitStatus(), 3);
}

TEST(Precedents, CutShortOnlyTheCallThatHasHungAndOnlyBeyondItsLongestReturn) {
  Precedents precedents;
  EXPECT_EQ(precedents.patienceFor("vkQueueWaitIdle", false, 30), 30);
  EXPECT_TRUE(precedents.noteTimeout("vkQueueWaitIdle", false));
  EXPECT_FALSE(precedents.noteTimeout("vkQueueWaitIdle", false));
  EXPECT_LT(precedents.patienceFor("vkQueueWaitIdle", false, 30), 1);
  EXPECT_EQ(precedents.patienceFor("vkQueueWaitIdle", true, 30), 30);
  EXPECT_EQ(precedents.patienceFor("vkQueueSubmit", false, 30), 30);
  precedents.noteReturn("vkQueueWaitIdle", 5);
  EXPECT_GE(precedents.patienceFor("vkQueueWaitIdle", false, 30), 10);
}

TEST(Precedents, AKnownHangIsNoProofOfANewOne) {
  Precedents precedents;
  precedents.entryFor = [](const Finding& finding) { return finding.subject.name == "known" ? "known.toml:3" : ""; };
  const auto hangIn = [](const std::string& name) {
    return Finding{.outcome = Outcome::Timeout, .call = "vkQueueWaitIdle", .subject = {.name = name}};
  };
  precedents.add(hangIn("known"));
  EXPECT_TRUE(precedents.has(hangIn("known")));
  EXPECT_FALSE(precedents.has(hangIn("new")));
}

}  // namespace
}  // namespace descry
