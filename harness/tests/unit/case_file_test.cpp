#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/files.hpp"
#include "bugs/reduce.hpp"
#include "helpers.hpp"
#include "model/case/case_text.hpp"
#include "model/case/names.hpp"

namespace descry {
namespace {

std::string sample() { return readFile(DESCRY_SOURCE_FOLDER "/harness/tests/samples/cases-1.toml", kMaxDocumentBytes); }
std::string steps() {
  return readFile(DESCRY_SOURCE_FOLDER "/harness/tests/samples/fuzz_input_v2.toml", kMaxDocumentBytes);
}

TEST(CaseFile, ReadsTheSampleOfFormat1) {
  const std::vector<Case> cases = casesIn(sample());
  ASSERT_EQ(cases.size(), 6U);
  const Case& heap = cases[0];
  EXPECT_EQ(heap.name, "bindless_heap");
  EXPECT_EQ(heap.layouts[0].flags, kUpdateAfterBindPool);
  EXPECT_EQ(heap.layouts[0].bindings[0],
            (Binding{.binding = 0, .count = 1, .stages = kAllStages, .type = Type::StorageBuffer}));
  EXPECT_EQ(heap.layouts[0].bindings[1], (Binding{4,
                                                  1,
                                                  kComputeStage,
                                                  kVariableCount | kPartiallyBound,
                                                  Type::Mutable,
                                                  Samplers::None,
                                                  {Type::SampledImage, Type::StorageImage}}));
  EXPECT_EQ(heap.symbols, (std::vector<Symbol>{{0, 1, {.base = Count::Base::Max}}}));
  EXPECT_EQ(heap.batch.sets, (std::vector<SetRequest>{{0, 64}, {0, 0}, {0, 1}}));
  EXPECT_EQ(cases[1].name, "grid/sampler/unit");
  EXPECT_EQ(cases[3].name, "grid/inline_uniform_block/unit");
  EXPECT_EQ(describe(cases[3]), "7:inline_uniform_block*4, 5:inline_uniform_block*4");
  EXPECT_EQ(describe(cases[4]),
            "layout 0 = 0:sampler*2 samplers=plain (khr = true); layout 1 = 0:storage_buffer*8 variable; allocate [{ "
            "layout = 0, count = 0 }, "
            "{ layout = 1, count = upper_bound }]; pool of 2 sets, sampler*2, storage_buffer*8, free_descriptor_set; 3 "
            "steps; "
            "device without = [pushDescriptor], api = 1.2");
  EXPECT_EQ(cases[5].invalid, "VUID-VkDescriptorSetLayoutBinding-descriptorType-02209");
}

TEST(CaseFile, TakesTheSpellingsThatPeopleUse) {
  EXPECT_EQ(
      casesIn(
          "\xef\xbb\xbf[[Case]]\r\n\tName = \"test\"\r\nFLAGS = "
          "\"VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_VALVE\"\r\n"
          "bindings = { binding = \"0x10\", type = \"VK_DESCRIPTOR_TYPE_MUTABLE_EXT\", count = \"1_000\", flags = 12, "
          "stages = \"Vertex | VK_SHADER_STAGE_FRAGMENT_BIT\", mutable = \"SAMPLED_IMAGE\" }\r\n")[0],
      caseOf("flags = [\"host_only_pool\"]\nbindings = [{ binding = 16, type = \"mutable\", count = 1000, stages = "
             "[\"vertex\", \"fragment\"], "
             "flags = [\"partially_bound\", \"variable_descriptor_count\"], mutable = [\"sampled_image\"] }]"));
}

TEST(CaseFile, NamesTheLineAndTheCause) {
  const std::pair<const char*, const char*> rows[] = {
      {"bindings = [\n{ type = \"sampled_imag\" }]",
       "test.toml:4: unknown descriptor type 'sampled_imag'; the nearest is 'sampled_image'"},
      {"bindings = [{ type = \"sampler\", cuont = 1 }]", "test.toml:3: unknown key 'cuont'; the nearest is 'count'"},
      {"bindings = [{ count = 1 }]", "test.toml:3: 'type' is missing"},
      {"bindings = [{ type = \"sampler\", count = -1 }]", "test.toml:3: '-1' is not a count"},
      {"bindings = [{ type = \"sampler\", count = 4294967296 }]", "test.toml:3: '4294967296' is not a count"},
      {"bindings = [{ type = \"sampler\", count = 1.5 }]", "test.toml:3: 'count' must be a string or a whole number"},
      {"bindings = [{ type = \"sampler\", count = \"max / 0\" }]", "test.toml:3: a count is divided by zero"},
      {"bindings = [{ type = \"sampler\", count = \"maxPerSetDescriptor\" }]", "the nearest is 'maxPerSetDescriptors'"},
      {"bindings = [{ type = \"sampler\", repeat = 4000000000 }]",
       "test.toml:3: a layout has more bindings than the limit"},
      {"bindings = [{ type = \"$typ\" }]\nmatrix = { type = [\"sampler\"] }",
       "test.toml:3: unknown axis or value 'typ'; the nearest is 'type'"},
      {"bindings = []\nmatrix = { a = [] }", "test.toml:4: the axis 'a' has no values"},
      {"bindings = \"$a\"\n[values]\na = [\"$a\"]", "nested deeper than the limit"},
      {"bindings = []\nallocate = [{ layout = 1 }]", "test.toml:4: there is no layout 1"},
      {"bindings = []\nallocate = [0]\nsteps = [{ copy = 0, to = 1 }]", "test.toml:5: there is no set 1"},
      {"bindings = []\nsteps = [{ use = [0, 1] }]", "test.toml:4: there is no layout 1"},
      {"bindings = []\nsteps = [{ read = 0, element = 1 }]", "test.toml:4: unknown key 'element'"},
      {"bindings = []\nsteps = [{ read = 0, stages = \"geometry\" }]", "test.toml:4: the stages of a step are"},
      {"bindings = []\nsteps = [{ draw = 0 }]", "test.toml:4: a step is a table with one of"},
      {"bindings = []\none_in = 0", "test.toml:4: 'one_in' must be at least 1"},
      {"bindings = [", "test.toml:3: "},
      {"", "test.toml:1: 'bindings' is missing"},
  };
  for (const auto& [body, message] : rows)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, message, errorOf([text = body] { caseOf(text); }));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "test.toml:2: the name 'a b'",
                      errorOf([] { casesIn("[[case]]\nname = \"a b\"\nbindings = []"); }));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "format 2 is not one", errorOf([] { casesIn("format = 2"); }));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "UTF-16", errorOf([] { casesIn("\xff\xfe["); }));
}

TEST(CaseFile, ReadsTheSameInPiecesAsAllAtOnce) {
  const std::string first = "[[case]]\nname = \"a\"\nbindings = \"$b\"\n";
  const std::string second = "[[case]]\nname = \"b\"\n[[case.layouts]]\nbindings = []\n";
  const std::string values = "[values]\nb = [{ type = \"sampler\" }]\n";
  const std::vector<Case> cases = casesIn(values + first + second);
  ASSERT_EQ(cases.size(), 2U);
  EXPECT_EQ(casesIn(first + second + values), cases);
  EXPECT_EQ(casesIn(values + first + " " + second), cases);
  EXPECT_EQ(casesIn(values + "text = '''\n[[case]]\n'''\n" + first + second), cases);
  const std::string whole = values + first + second;
  for (const char* mistake : {"flags = \"none\"", "flags = ="})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "test.toml:10: ", errorOf([&] { casesIn(whole + mistake); }));
}

TEST(Count, IsComputedWithoutWrapping) {
  EXPECT_EQ(parseCount("2^32 - unit", 4).operand, 0xfffffffcU);
  EXPECT_EQ(parseCount("max + unit", 4).apply(8, 4), 12U);
  EXPECT_EQ(parseCount("maxInlineUniformBlockSize / 3", 4).apply(256, 4), 84U);
  EXPECT_EQ(parseCount("max + 1", 1).apply(UINT32_MAX, 1), std::nullopt);
  EXPECT_EQ(parseCount("max - 1", 1).apply(0, 1), std::nullopt);
}

Case anyWritableCase() {
  Case c{.name = "any\"\\/é", .profile = {.apiMinor = static_cast<uint8_t>(below(5)), .valve = below(2) == 0}};
  c.profile.without.set(static_cast<Feature>(below(kFeatureCount)));
  c.layouts.resize(1 + below(3));
  for (Layout& layout : c.layouts) {
    layout.flags = below(128) & kLayoutFlagNames.allBits();
    layout.encoding = {static_cast<Encoding::Flags>(below(4)),
                       static_cast<Encoding::Lists>(below(5)),
                       below(2) == 0,
                       below(2) == 0,
                       below(2) == 0,
                       below(2) == 0};
    layout.bindings.resize(below(4));
    for (Binding& b : layout.bindings)
      b = {*rc::gen::arbitrary<uint32_t>(),      *rc::gen::arbitrary<uint32_t>(),
           *rc::gen::arbitrary<uint32_t>(),      below(16),
           static_cast<Type>(below(kTypeCount)), static_cast<Samplers>(below(6)),
           TypeList::fromMask(below(kAnyType))};
  }
  for (uint32_t i = below(3); i > 0; --i) c.batch.sets.push_back({below(c.layouts.size()), below(99)});
  if (!c.batch.sets.empty())
    c.steps = {{Step::Kind::Allocate, below(kMaxPools), {0}}, {Step::Kind::Free, 0, {0}}, {Step::Kind::Reset, 1, {}}};
  c.batch.counts = static_cast<Batch::Counts>(below(4));
  if (below(4) == 0) c.incomplete = "it lacks a \"$call\"";
  if (below(2) == 0)
    c.pool = Pool{below(32),
                  below(9),
                  below(3),
                  {{static_cast<Type>(below(kTypeCount)), below(9), TypeList::fromMask(below(256))}}};
  else
    c.poolStyle = {below(32), below(2) == 0, static_cast<PoolStyle::Lists>(below(3))};
  if (c.pool && below(2) == 0) {
    c.pool->sizes[0].count = unitOf(c.pool->sizes[0].type);
    c.symbols = {{Symbol::kInPool, 0, {.base = Count::Base::SetLimit}}};
  }
  return c;
}

TEST(CaseFile, ReadsBackWhatItWrites) {
  EXPECT_TRUE(rc::check([] {
    const Case c = anyWritableCase();
    RC_ASSERT(casesIn(toCaseFile(c)).at(0) == c);
  }));
  for (const std::string& text : {sample(), steps()})
    for (const Case& c : casesIn(text)) EXPECT_EQ(casesIn(toCaseFile(c)).at(0), c) << c.name;
}

TEST(CaseFile, ReadsBackAReducedCaseWhateverItsTrigger) {
  EXPECT_TRUE(rc::check([] {
    Reduction reduction{anyWritableCase(), {.rule = below(allRules().size()), .seen = damaged("what\nwas seen")}};
    for (uint32_t traits = below(allTraits().size()); traits > 0; --traits)
      reduction.trigger.set(below(allTraits().size()));
    reduction.finished = true;
    reduction.c.name = nameFor(reduction.finding.rule, reduction.trigger);
    RC_ASSERT(casesIn(caseFileOf(reduction)).at(0) == reduction.c);
  }));
}

TEST(CaseFile, AnswersDamageWithALineNumber) {
  EXPECT_TRUE(rc::check([] {
    for (int i = 0; i < 10; ++i) {
      const std::string error = errorOf([] { casesIn(damaged(below(2) == 0 ? sample() : steps())); });
      RC_ASSERT(error == "no error" || error.starts_with("test.toml:"));
    }
  }));
}

}  // namespace
}  // namespace descry
