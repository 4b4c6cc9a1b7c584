#include "reduce/c_read_back.hpp"

#include <algorithm>

#include "case/text.hpp"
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

std::string shaderOf(const Binding& binding, const ReadBack& readBack) {
  constexpr size_t kInOneLine = 9;
  std::string words;
  size_t count = 0;
  for (const uint32_t word : shaderCode(readBack.type, binding.binding, readBack.spot.element, readBack.dynamic))
    words += sprint("{}{:#010x},", count++ % kInOneLine == 0 ? "\n    " : " ", word);
  return sprint(
      "/* SPIR-V that reads one element of set 0, binding {}, as {}, and stores it in set 1, binding 0. */\n"
      "static const uint32_t shader_code[] = {{{}\n}};",
      binding.binding, nameOf(readBack.type), words);
}

}  // namespace

std::optional<ReadBack> readBackOfDeath(const Finding& finding) {
  const Case& subject = finding.subject;
  const auto isItsRule = [&](const Rule& rule) { return rule.id == allRules()[finding.rule].id; };
  if (finding.outcome == Outcome::WrongAnswer || std::ranges::none_of(contentRules(), isItsRule) || !subject.pool ||
      subject.layouts.size() != 1)
    return std::nullopt;
  const Layout sorted = subject.layouts[0].sorted();
  ReadBack readBack;
  bool readable = false;
  for (uint32_t index = 0; index < sorted.bindings.size(); ++index) {
    const Binding& b = sorted.bindings[index];
    const TypeList types = FilledSets::writableTypes(b);
    for (uint32_t set = 0; set < subject.batch.sets.size(); ++set) {
      const uint32_t size = sizeOf(b, subject.batch.sets[set]);
      if (size == 0 || types.empty()) continue;
      readBack.updates.push_back({{set, index, 0}, size, *types.begin()});
      if ((b.stages & kComputeStage) == 0) continue;
      readBack.spot = {set, index, size - 1};
      readBack.type = *types.begin();
      readable = true;
    }
  }
  return readable ? std::optional(readBack) : std::nullopt;
}

void defineReadBack(Pieces& pieces, const Case& subject, const ReadBack& readBack) {
  const Layout sorted = subject.layouts[0].sorted();
  const Binding& binding = sorted.bindings.at(readBack.spot.binding);
  const uint32_t size = binding.unit() == 1 ? sizeOf(binding, subject.batch.sets.at(readBack.spot.set)) : 1;
  uint64_t dynamicBuffers = 0;
  for (const Binding& b : sorted.bindings) dynamicBuffers += isIn(b.type, kDynamicTypes) ? b.count : 0;
  pieces.option("shader");
  pieces.define("DYNAMIC_BUFFERS", sprint("#define DYNAMIC_BUFFERS {}", dynamicBuffers));
  pieces.define("shapes", shapesOf(sorted, subject.batch));
  pieces.define("shader_code", shaderOf(binding, readBack));
  pieces.define("shader_constants",
                sprint("/* The array's size, whether the index is a push constant, and the index if it is not. */\n"
                       "static const uint32_t shader_constants[] = {{{}, {}, {}}};",
                       size, readBack.dynamic ? "VK_TRUE" : "VK_FALSE", readBack.dynamic ? 0 : readBack.spot.element));
  std::string updates;
  for (const ReadBack::Update& u : readBack.updates)
    updates += u.isCopy ? sprint("  copy_descriptors({}, {}, {});\n", spotText(u.from), spotText(u.to), u.count)
                        : sprint("  write_descriptors({}, {}, {});\n", spotText(u.to), u.count, typeText(u.type));
  pieces.define("use_for_read_back",
                sprint("/* A Spot is a set, a row of `shapes`, and an element. */\n"
                       "static void use_for_read_back(VkDescriptorPool pool) {{\n"
                       "  need_success(allocate(pool, 0, SET_COUNT), \"the allocation\");\n"
                       "  create_resources();\n{}  expect_content({}, {});\n  destroy_resources();\n}}",
                       updates, spotText(readBack.spot), typeText(readBack.type)));
}

}  // namespace descry
