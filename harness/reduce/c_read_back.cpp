#include "reduce/c_read_back.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "device/shader_code.hpp"
#include "reduce/c_values.hpp"
#include "rules/filled_sets.hpp"

namespace descry {
namespace {

uint32_t sizeOf(const Binding& b, const SetRequest& set) { return (b.isVariable() ? set.count : b.count) / b.unit(); }

std::string spotText(const ReadBack::Spot& spot) {
  return sprint("(Spot){{{}, {}, {}}}", spot.set, spot.binding, spot.element);
}

std::string shapesOf(const Layout& sorted, const Batch& batch) {
  std::string rows;
  for (const Binding& b : sorted.bindings) {
    std::vector<std::string> sizes;
    sizes.reserve(batch.sets.size());
    for (const SetRequest& set : batch.sets) sizes.push_back(std::to_string(sizeOf(b, set)));
    rows += sprint("    {{{}, {}, {}, {{{}}}}},\n", b.binding, b.unit(), b.hasImmutableSamplers(), join(sizes, ", "));
  }
  return sprint("/* The bindings in the order of their numbers. */\nstatic const Shape shapes[] = {{\n{}}};", rows);
}

std::string shaderOf(const std::string& name, const Binding& binding, uint32_t size, const ReadBack& read) {
  constexpr size_t kInOneLine = 9;
  std::string words;
  size_t count = 0;
  for (const uint32_t word : shaderCode(read.type, binding.binding, read.spot.element, read.dynamic))
    words += sprint("{}{:#010x},", count++ % kInOneLine == 0 ? "\n    " : " ", word);
  return sprint(
      "/* SPIR-V that reads one element of set 0, binding {1}, as {2}, and stores it in set 1, binding 0. */\n"
      "static const uint32_t {0}_code[] = {{{3}\n}};\n"
      "static const Shader {0} = {{{0}_code, sizeof {0}_code, {{{4}, {5}}}}};",
      name, binding.binding, nameOf(read.type), words, size, read.dynamic ? 0 : read.spot.element);
}

}  // namespace

std::vector<ReadBack> readBacksOf(const Finding& finding) {
  constexpr size_t kMostReads = 4;
  if (finding.readBack) return {*finding.readBack};
  const Case& subject = finding.subject;
  const auto isItsRule = [&](const Rule& rule) { return rule.id == allRules()[finding.rule].id; };
  const bool aboutACall = finding.outcome != Outcome::WrongAnswer || !finding.call.empty();
  if (!aboutACall || std::ranges::none_of(contentRules(), isItsRule) || !subject.pool || subject.layouts.size() != 1)
    return {};
  const Layout sorted = subject.layouts[0].sorted();
  std::vector<ReadBack::Update> writes;
  std::vector<ReadBack> reads;
  for (uint32_t index = 0; index < sorted.bindings.size(); ++index) {
    const Binding& b = sorted.bindings[index];
    const TypeList types = FilledSets::writableTypes(b);
    const size_t before = writes.size();
    for (uint32_t set = 0; set < subject.batch.sets.size(); ++set)
      if (const uint32_t size = sizeOf(b, subject.batch.sets[set]); size > 0 && !types.empty())
        writes.push_back({{set, index, 0}, size, *types.begin()});
    if (writes.size() == before || (b.stages & kComputeStage) == 0) continue;
    if (reads.size() == kMostReads) reads.pop_back();
    reads.push_back({.spot = {writes.back().to.set, index, writes.back().count - 1}, .type = writes.back().type});
  }
  if (!reads.empty()) reads[0].updates = std::move(writes);
  return reads;
}

void defineReadBack(Pieces& pieces, const Case& subject, const std::vector<ReadBack>& readBacks) {
  const Layout sorted = subject.layouts[0].sorted();
  uint64_t dynamicBuffers = 0;
  for (const Binding& b : sorted.bindings) dynamicBuffers += isIn(b.type, kDynamicTypes) ? b.count : 0;
  pieces.option("shader");
  pieces.define("DYNAMIC_BUFFERS", sprint("#define DYNAMIC_BUFFERS {}", dynamicBuffers));
  pieces.define("shapes", shapesOf(sorted, subject.batch));
  std::string calls;
  for (const ReadBack& read : readBacks) {
    const Binding& binding = sorted.bindings.at(read.spot.binding);
    const uint32_t size = binding.unit() == 1 ? sizeOf(binding, subject.batch.sets.at(read.spot.set)) : 1;
    const std::string shader = sprint("shader{}", &read - readBacks.data());
    pieces.define(shader, shaderOf(shader, binding, size, read));
    for (const ReadBack::Update& u : read.updates)
      calls += u.isCopy ? sprint("  copy_descriptors({}, {}, {});\n", spotText(u.from), spotText(u.to), u.count)
                        : sprint("  write_descriptors({}, {}, {});\n", spotText(u.to), u.count, typeText(u.type));
    calls += sprint("  expect_content({}, {}, {});\n", spotText(read.spot), typeText(read.type), shader);
  }
  pieces.define("use_for_read_back", sprint("/* A Spot is a set, a row of `shapes`, and an element. */\n"
                                            "static void use_for_read_back(VkDescriptorPool pool) {{\n"
                                            "  MUST(allocate(pool, 0, SET_COUNT));\n"
                                            "  create_resources();\n{}  destroy_resources();\n}}",
                                            calls));
}

}  // namespace descry
