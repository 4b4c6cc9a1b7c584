// Records, checks and signatures, and the messages that carry them between processes.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bugs/reduce.hpp"
#include "helpers.hpp"
#include "model/program/calls.hpp"
#include "model/program/terms.hpp"
#include "rules/probe/signature.hpp"
#include "worker/channel.hpp"

namespace descry {
namespace {

std::string anyText() { return *rc::gen::arbitrary<std::string>(); }
bool anyFlag() { return below(2) == 1; }
Place anyPlace() { return {{below(9), below(9)}, below(9), below(9)}; }

SetSlot anySlot() { return {below(9), below(9), below(64), static_cast<Spelling>(below(4))}; }
std::vector<Write> anyWrites() {
  return {{anyPlace(), {{Type::StorageImage, 7, 2, static_cast<Filling>(below(3))}}, below(9)}};
}
Reading anyReading() {
  return {anySlot(), below(9), below(9), Type::StorageBuffer, below(9), anyFlag(), static_cast<Access>(below(4)),
          below(4)};
}

Operation anyOperation() {
  const auto placement = static_cast<Placement>(below(3));
  const decltype(Operation::what) kinds[] = {
      op::Query{anyLayout(), placement, {below(9), below(9)}},
      op::QueryInThreads{{below(9), below(9)}},
      op::CreateLayout{anyLayout(), placement, below(9)},
      op::Locate{below(9), below(9)},
      op::CreatePool{{below(9), below(9), below(9), {{Type::Mutable, below(9), {Type::Sampler}}}, anyFlag()}},
      op::Allocate{below(9), anyCase().batch, anyFlag(), anyFlag()},
      op::Reserve{anyCase().batch},
      op::Free{below(9), {anyPlace().set}},
      op::Reset{below(9)},
      op::Update{anyWrites(), {{anyPlace(), anyPlace(), below(9), below(9)}}, anyFlag()},
      op::CreateTemplate{below(9), anySlot(), anyWrites(), {below(9), below(9), anyFlag(), anyFlag(), anyFlag()}},
      op::UpdateWithTemplate{below(9), anyPlace().set, anyWrites()},
      op::CreatePipelineLayout{{below(9), below(9)}, anyFlag(), static_cast<DestroyEarly>(below(3))},
      op::CreatePipeline{anyReading()},
      op::Begin{},
      op::Bind{anySlot(), static_cast<Verb>(below(3)), {anyPlace().set}, {below(9)}, below(9)},
      op::BindBuffers{below(9), below(3), {anyPlace().set}, below(9)},
      op::Push{anySlot(), anyWrites(), below(9), below(9)},
      op::BindPipeline{below(9), below(9)},
      op::Read{anyReading(), below(9), below(9)},
      op::End{below(9)},
      op::Submit{below(9), below(9)},
      op::Destroy{below(9)},
      op::Open{anyFlag()},
      op::Close{}};
  return {kinds[below(std::size(kinds))], static_cast<Host>(below(3)),
          anyFlag() ? std::optional(below(9)) : std::nullopt};
}

Program anyProgram() {
  Program program{anyCase().profile,
                  std::vector<Operation>(below(6)),
                  {{Token::Kind::Value, below(9), below(9)}},
                  {below(999)},
                  below(5),
                  anyFlag(),
                  below(99)};
  std::ranges::generate(program.operations, anyOperation);
  return program;
}

Finding anyFinding() {
  return {below(36),
          static_cast<Level>(below(2)),
          static_cast<Blame>(below(3)),
          static_cast<Outcome>(below(4)),
          anyText(),
          anyText(),
          anyCase(),
          TraitSet(below(999)) << below(100),
          anyText(),
          anyText(),
          anyText(),
          anyText(),
          {{anyText(), below(99)}},
          anyProgram(),
          anyFlag(),
          anyFlag(),
          anyProgram(),
          anyFlag(),
          below(99)};
}

KnownCrash anyCrash() {
  return {{below(200)},
          {anyText()},
          {{{TraitSet(below(99)), TraitSet(below(99))}}},
          below(999),
          static_cast<Verdict>(below(7)),
          anyText(),
          anyFinding()};
}

// Every member is named, so that one which is added later does not compile until it is compared here too.
bool same(const Finding& a, const Finding& b) {
  const auto tied = [](const Finding& f) {
    const auto& [rule, level, blame, outcome, symptom, call, subject, traits, expected, seen, note, output, frames,
                 program, unsteady, heap, aftermath, derived, madeFor] = f;
    return std::tie(rule, level, blame, outcome, symptom, call, subject, traits, expected, seen, note, output, frames,
                    program, unsteady, heap, aftermath, derived, madeFor);
  };
  return tied(a) == tied(b);
}

bool same(const KnownCrash& a, const KnownCrash& b) {
  const auto& [rules, calls, traits, key, verdict, reason, finding] = a;
  return std::tie(rules, calls, key, verdict, reason) == std::tie(b.rules, b.calls, b.key, b.verdict, b.reason) &&
         traits.clauses.at(0).present == b.traits.clauses.at(0).present &&
         traits.clauses[0].absent == b.traits.clauses[0].absent && same(*finding, b.finding.value());
}

TEST(Wire, AJobComesBackWhole) {
  EXPECT_TRUE(rc::check([] {
    const Job job{static_cast<Job::Kind>(below(7)),
                  {below(9),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   below(999),
                   anyText(),
                   anyFlag(),
                   anyFinding(),
                   {anyCrash()},
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   anyFlag(),
                   static_cast<AsWritten>(below(3))},
                  {{anyCase(), {below(200)}, {anyCrash()}}},
                  anyProgram(),
                  anyFlag(),
                  anyFlag(),
                  anyFlag(),
                  {anyText()}};
    const auto [kind, settings, tasks, program, trace, strict, patient, environment] = fromBytes<Job>(toBytes(job));
    RC_ASSERT(patient == job.patient && environment == job.environment);
    RC_ASSERT(kind == job.kind && program == job.program && trace == job.trace && strict == job.strict);
    const auto& [c, rules, own] = tasks.at(0);
    RC_ASSERT(c == job.tasks[0].c && rules == job.tasks[0].rules && same(own.at(0), job.tasks[0].crashes[0]));
    const auto& [device, layer, costly, deep, readBack, alone, whole, budget, noShaders, idle, fatal, crashes, notes,
                 drops, fuzzing, everyShare, inProcess, asWritten] = settings;
    const Settings& s = job.settings;
    RC_ASSERT(std::tie(device, layer, costly, deep, readBack, alone, whole, budget, idle, noShaders, notes, drops) ==
              std::tie(s.device, s.layer, s.costly, s.deep, s.readBack, s.layerRulesAlone, s.wholeRecord,
                       s.memoryBudget, s.idleDispatch, s.noShaders, s.notesSurvivors, s.dropsCommands));
    RC_ASSERT(std::tie(fuzzing, everyShare, inProcess, asWritten) ==
              std::tie(s.fuzzing, s.everyShare, s.inProcess, s.asWritten));
    RC_ASSERT(same(fatal.value(), *s.fatalDispatch) && same(crashes.at(0), s.crashes[0]));
  }));
}

TEST(Wire, AResultComesBackWhole) {
  EXPECT_TRUE(rc::check([] {
    CaseResult result{anyText(),
                      anyText(),
                      std::vector<RuleResult>(below(80)),
                      below(9),
                      TraitSet(below(99)),
                      {anyFinding()},
                      {anyText()},
                      {{anyLayout(), anyFlag(), below(9), below(9), {}, anyFlag()}},
                      {{anyText(), below(99), TraitSet(below(99))}},
                      {{below(99)},
                       anyFlag(),
                       {{static_cast<Note::Kind>(below(3)), anyText(), anyText(), below(9), below(9), anyText()}}}};
    for (RuleResult& rule : result.rules)
      rule = {static_cast<Verdict>(below(7)), anyFlag() ? anyText() : "", anyFlag()};
    const auto [name, skip, rules, refusals, traits, findings, reported, measurements, survivors, account] =
        fromBytes<CaseResult>(toBytes(result));
    RC_ASSERT(name == result.name && skip == result.skip && refusals == result.refusals && traits == result.traits &&
              reported == result.reported && survivors == result.survivors);
    const auto& [layouts, bare, notes] = account;
    RC_ASSERT(layouts == result.account.layouts && bare == result.account.bare && notes == result.account.notes);
    RC_ASSERT(same(findings.at(0), result.findings[0]));
    const auto verdict = [](const RuleResult& rule) { return std::tuple(rule.verdict, rule.reason, rule.checked); };
    RC_ASSERT(std::ranges::equal(rules, result.rules, {}, verdict, verdict));
    const auto tied = [](const Measurement& m) {
      return std::tie(m.layout, m.supported, m.binding, m.max, m.largest, m.unbounded);
    };
    RC_ASSERT(tied(measurements.at(0)) == tied(result.measurements[0]));
  }));
}

TEST(Wire, AReplyAndATraceComeBackWhole) {
  EXPECT_TRUE(rc::check([] {
    const Traced traced{anyOperation(), anyCase(), below(99), anyFlag()};
    const auto [operation, subject, maxPerSet, derived] = fromBytes<Traced>(toBytes(traced));
    RC_ASSERT(operation == traced.operation && subject == traced.subject && maxPerSet == traced.maxPerSetDescriptors &&
              derived == traced.derived);

    Reply reply{anyText(),
                anyFlag(),
                anyText(),
                anyFlag(),
                {{.name = anyText(), .driverId = below(99), .pretendedBy = anyText()}},
                richestDevice(traced.subject.profile),
                anyFlag()};
    reply.capabilities.offer.sources = below(999);
    const auto [error, unavailable, noShaders, unguarded, devices, capabilities, broken] =
        fromBytes<Reply>(toBytes(reply));
    RC_ASSERT(error == reply.error && unavailable == reply.unavailable && noShaders == reply.noShaders &&
              broken == reply.broken && unguarded == reply.unguarded &&
              devices.at(0).pretendedBy == reply.devices[0].pretendedBy);
    RC_ASSERT(devices.at(0).name == reply.devices[0].name && devices[0].driverId == reply.devices[0].driverId);
    RC_ASSERT(capabilities.features == reply.capabilities.features &&
              capabilities.limits.values == reply.capabilities.limits.values &&
              capabilities.offer.sources == reply.capabilities.offer.sources);
  }));
}

TEST(Check, HasTheSameValueWhenItIsKept) {
  EXPECT_TRUE(rc::check([] {
    const uint32_t maxima[] = {below(4), below(4)};
    const Asked asked[] = {{{below(3), &maxima[0]}, 0, anyFlag()}, {{below(3), &maxima[1]}, 1, anyFlag()}};
    const auto check = (anyFlag() || agree(asked[0], asked[1])) &&
                       implies(isSupported(asked[0]), smallerOf(maxOf(asked[0]) * 3 + 1, 6) % 4 >= maxOf(asked[1]));
    RC_ASSERT(check.value == evaluate(check.check(), [&](const Token& token) {
                return valueOf(token, {.answer = asked[token.operation]});
              }));
  }));
}

// Two queries, a layout, two pools, and an allocation from the second after it has been used and reset.
Program poolHistory() {
  const op::Allocate allocate{4, {.sets = {{2}}}};
  return {.operations = {{op::Query{{.flags = 2}}},
                         {op::Query{}},
                         {op::CreateLayout{.query = 1}},
                         {op::CreatePool{}},
                         {op::CreatePool{}},
                         {allocate},
                         {op::Reset{3}},
                         {op::Reset{4}},
                         {allocate}},
          .check = {{Token::Kind::Result, 8}}};
}

TEST(Program, ASliceHoldsWhatTheCheckDependsOn) {
  const op::Allocate allocate{2, {.sets = {{1}}}};
  const Program expected{
      .operations =
          {{op::Query{}}, {op::CreateLayout{.query = 0}}, {op::CreatePool{}}, {allocate}, {op::Reset{2}}, {allocate}},
      .check = {{Token::Kind::Result, 5}}};
  EXPECT_TRUE(slice(poolHistory()) == expected);
}

TEST(Program, ReductionFindsTheEarlierCallThatMatters) {
  const Program whole = poolHistory();
  const Program reduced =
      reduceProgram(whole, [&](const Program& program) { return program.operations[0] == whole.operations[0]; });
  EXPECT_EQ(reduced.operations.size(), slice(whole).operations.size() + 1);
  EXPECT_TRUE(reduced.operations[0] == whole.operations[0]);
}

TEST(Program, OnlyACrashMayLoseItsPoolsHistory) {
  Program whole = poolHistory();
  EXPECT_EQ(reduceProgram(whole, [](const Program&) { return true; }).operations.size(), 6);
  whole.check.clear();
  EXPECT_EQ(reduceProgram(whole, [](const Program&) { return true; }).operations.size(), 4);
}

TEST(Program, ACallIsAvoidedByTheOperationThatLeadsToIt) {
  using Calls = std::vector<std::string>;
  EXPECT_EQ(callsLeadingTo({"vkDestroyDescriptorSetLayout"}), Calls{"vkCreateDescriptorSetLayout"});
  EXPECT_EQ(callsLeadingTo({"vkGetDescriptorSetLayoutSupport*"}).size(), 2);
  EXPECT_EQ(callsLeadingTo({"vkCmdDispatch"}), (Calls{"vkBeginCommandBuffer", "vkCmdDispatch"}));
  EXPECT_EQ(callsLeadingTo({"vkFreeDescriptorSets", "vkCreateDevice"}), Calls{});
}

TEST(RuleSet, HasNoLimit) {
  const RuleSet rules{3, 64, 1000};
  EXPECT_EQ(rules.indices(), (std::vector<uint32_t>{3, 64, 1000}));
  EXPECT_TRUE((rules - RuleSet{1000}) == (RuleSet{3} | RuleSet{64}));
  EXPECT_FALSE(rules.overlaps({0, 936}));
}

Finding crashAt(uint64_t offset) {
  return {.outcome = Outcome::Crash,
          .symptom = "SIGABRT",
          .call = "vkCreateDescriptorSetLayout",
          .frames = {{"/lib/libc.so.6", 0xd3}, {"/a (b)/libdriver.so", offset}, {"/lib/liblayer.so", 9}}};
}

TEST(Signature, ACrashIsToldByItsFramesAndNotByItsRule) {
  EXPECT_EQ(siteOf(crashAt(0x10)), "libdriver.so+0x10");
  Finding other = crashAt(0x10);
  other.rule = 5;
  EXPECT_TRUE(repeats(other, crashAt(0x10)));
  EXPECT_FALSE(repeats(other, crashAt(0x20)));
  EXPECT_TRUE(repeats(other, crashAt(0x20), Frames::Ignore));
  EXPECT_FALSE(repeats({.rule = 5, .symptom = "zero"}, {.rule = 6, .symptom = "zero"}));
}

}  // namespace
}  // namespace descry
