// Descriptors in a descriptor buffer, and embedded samplers.
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "model/usage/operation_usage.hpp"
#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

void descriptorSize(FilledSets& sets) {
  TypeMask tried = maskOf(Type::InlineUniformBlock);
  for (size_t binding = 0; binding < sets.bindings().size(); ++binding) {
    for (const Type type :
         TypeList::fromMask(sets.size(0, binding) == 0 ? 0 : sets.writableTypes(binding).mask() & ~tried)) {
      tried |= maskOf(type);
      for (const Filling filling : {Filling::Resource, Filling::Null}) {
        if (filling == Filling::Null &&
            (!isIn(type, kNullableTypes) || !sets.capabilities().has(Feature::nullDescriptor)))
          continue;
        const uint32_t count = sets.size(0, binding) > 1 ? 2 : 1;
        const Done done = sets.perform(sets.collect([&] { sets.write({0, binding}, count, type, filling); })).value();
        if (sets.probe().holds(done.term(Token::Kind::Damaged) == 0)) continue;
        sets.allocations().fail(std::string(nameOf(type)),
                                sprint("only the {} bytes of a{} descriptor to be written",
                                       sets.capabilities().descriptorSizes[static_cast<size_t>(type)],
                                       filling == Filling::Null ? " null" : ""),
                                done.damage);
        return;
      }
    }
  }
}

void descriptors(FilledSets& sets) {
  checkCapacity(sets);
  checkAfterBind(sets);
  if (!sets.brief || sets.probe().isAmong(kOwnPipelines)) checkRoundTrip(sets);
}

// The same offsets, and the same set, have to be taken again once the other kind has replaced them.
void inTurnWithSets(FilledSets& sets) {
  const uint32_t plain = sets.addLayout(neighbourOf({}));
  const size_t set = sets.addSets(plain, {0})[0];
  sets.fill(set);
  Series series = sets.series();
  const uint32_t stages = series.stages;
  for (int round = 0; round < 2; ++round) {
    series.use({sets.layout()});
    series.stages = stages;
    series.bind(0, {0});
    series.read(0, sets.watched().back());
    series.use({plain});
    series.stages = kComputeStage;
    series.bind(0, {set});
    series.read(0, 1);
  }
  series.verify("in_turn_with_sets", "offsets and sets were bound in turn");
}

void byIndexAlone(FilledSets& sets) {
  Series series = sets.series();
  series.bindBuffers({0, 1});
  for (const size_t set : {0U, 1U, 0U}) {
    series.bind(0, {set});
    series.read(0, sets.watched().back());
  }
  series.verify("same_offset", "sets were bound that have one offset in two buffers");
}

void readsAtOffsets(FilledSets& sets) {
  byIndexAlone(sets);
  checkSetNumbers(sets);
  checkBindingAgain(sets);
  inTurnWithSets(sets);
}

void embeddedIn(Scene& scene, Depth depth) {
  const Layout sorted = scene.layoutAt(0).sorted();
  const std::vector<size_t> watched = bindingsToRead(sorted, depth);
  const uint32_t other = scene.addLayout(neighbourOf(sorted));
  const std::vector<size_t> sets = scene.addSets(other, {0, 0});
  for (const size_t set : sets) scene.fill(set);
  const auto check = [&](bool afterBuffers, uint32_t number, Spelling spelling) {
    Series series(scene);
    if (!series.use(number == 0 ? Slots{0, other} : Slots{other, 0})) return;
    series.spelling = spelling;
    for (const size_t binding : watched) series.stages |= usualStageOf(sorted.bindings[binding]);
    if (afterBuffers) series.bindBuffers();
    series.bindSamplers(number);
    // They stay while the offset beside them changes.
    for (const size_t set : sets) {
      series.bind(1 - number, {set});
      for (const size_t binding : watched) series.read(number, binding);
      series.read(1 - number, 1);
    }
    series.verify(spelled(afterBuffers ? "after_buffers" : "before_buffers", spelling),
                  "embedded samplers were bound beside a set in a buffer");
    scene.probe().endAsWritten();
  };
  for (const bool afterBuffers : {false, true})
    for (const Spelling spelling : spellingsOf(scene.capabilities(), Verb::BindSamplers))
      for (const uint32_t number : {0U, 1U}) check(afterBuffers, number, spelling);
}

void embeddedSamplers(Probe& probe, const Case& c) {
  const Depth depth = depthFor(probe, c, kEveryCase);
  for (const Layout& layout : c.layouts) {
    if (depth == Depth::None || !layout.has(kEmbeddedImmutableSamplers) || !isReadable(layout) ||
        layout.highestBindingNumber() >= kLargeRequest || !fitBesideReader({layout}, probe.capabilities()) ||
        !mayRead(probe))
      continue;
    probe.attempt([&] {
      probe.beginAsWritten();
      Scene scene(probe, probe.subjectOf(layout));
      embeddedIn(scene, depth);
    });
  }
}

constexpr Rule kBufferUseRules[] = {
    {"buffer.descriptor_size", Level::Fail, "vkGetDescriptorEXT writes beyond a {symptom} descriptor",
     "vkGetDescriptorEXT changes nothing outside the bytes that it is given.", "vkGetDescriptorEXT",
     onFilledSets<descriptorSize, inBuffers, kSamePipelines>, Feature::descriptorBuffer, Rule::kShaders},
    {"buffer.descriptors", Level::Fail, "A shader reads the wrong descriptor from a descriptor buffer",
     "A shader reads the descriptor at the buffer's address, plus the set's and the binding's offsets, plus the "
     "element times its size. That holds for mutable and variable bindings, inline blocks and split combined samplers, "
     "and for what is written after binding.",
     "vkGetDescriptorSetLayoutBindingOffsetEXT", onFilledSets<descriptors, inBuffers, kEveryCase>,
     Feature::descriptorBuffer, Rule::kShaders | Rule::kAsWritten},
    {"buffer.binding", Level::Fail, "A shader reads the wrong set from a descriptor buffer",
     "Each set number has the buffer and the offset that were set last, also after the buffers were bound anew, or "
     "sets in between.",
     "vkCmdSetDescriptorBufferOffsetsEXT", onFilledSets<readsAtOffsets, inBuffers, kOwnPipelines>,
     Feature::descriptorBuffer, Rule::kShaders},
    {"buffer.embedded_samplers", Level::Fail, "A shader does not get the embedded samplers",
     "Embedded samplers are bound by their own command, at any set number, and need no offset.",
     "vkCmdBindDescriptorBufferEmbeddedSamplersEXT", embeddedSamplers, Feature::descriptorBuffer,
     Rule::kShaders | Rule::kAsWritten},
};

}  // namespace

std::span<const Rule> bufferUseRules() { return kBufferUseRules; }

}  // namespace descry
