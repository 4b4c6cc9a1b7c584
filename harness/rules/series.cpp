#include "rules/series.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "validity/operation_usage.hpp"

namespace descry {

bool fits(const Slots& slots, const Layout& layout, const Capabilities& device) {
  std::vector<Layout> layouts;
  layouts.reserve(slots.size());
  for (const bool used : slots) layouts.push_back(used ? layout : Layout{});
  return fitBesideReader(layouts, device);
}

bool mayRead(Probe& probe) {
  const Settings& settings = probe.settings();
  if (!settings.noShaders.empty() && !settings.dropsCommands)
    throw RuleStop{Verdict::NotApplicable, "the device cannot run shaders: " + settings.noShaders};
  if (settings.fatalDispatch) probe.adopt(*settings.fatalDispatch);
  return !settings.fatalDispatch;
}

Series::Series(Probe& probe, Allocations& allocations, const Contents& contents, std::span<const SetRef> handles,
               const Slots& slots, Ref layout)
    : probe_(probe), allocations_(allocations), contents_(contents), handles_(handles), bound_(slots.size()) {
  for (const bool used : slots) read_.setLayouts.push_back(used ? layout : kNoRef);
  read_.series = slots.size() > 1;
}

void Series::bind(uint32_t firstSet, const std::vector<size_t>& sets, uint32_t shift) {
  op::Bind bind{firstSet};
  for (uint32_t number = firstSet; const size_t set : sets) {
    bind.sets.push_back(handles_[set]);
    Bound& bound = bound_.at(number++) = {set};
    for (size_t binding = 0; binding < contents_.bindings().size(); ++binding) {
      if (!isIn(contents_.bindings()[binding].type, kDynamicTypes)) continue;
      for (uint32_t element = 0; element < contents_.size(set, binding); ++element) {
        // Each lands on a later resource, and differs from those beside it.
        const uint32_t room = Content::kResources - contents_.at({set, binding, element}).resource;
        const auto steps = static_cast<uint32_t>(shift == 0 ? 0 : (shift + bind.dynamicOffsets.size()) % room);
        bound.offsets.push_back(bind.dynamicOffsets.emplace_back(steps * Content::kStride));
      }
    }
  }
  read_.series |= shift != 0;
  read_.commands.emplace_back(std::move(bind));
}

void Series::push(op::Push push) {
  read_.series = true;
  read_.commands.emplace_back(std::move(push));
}

void Series::read(uint32_t setNumber, size_t binding) {
  const std::vector<Binding>& bindings = contents_.bindings();
  const auto& [set, offsets] = bound_.at(setNumber);
  size_t firstOffset = 0;
  for (const Binding& b : std::span(bindings).first(binding)) firstOffset += isIn(b.type, kDynamicTypes) ? b.count : 0;
  const bool dynamic = indexesDynamically(bindings[binding], probe_.capabilities());
  for (const uint32_t element : contents_.sample(set, binding, dynamic)) {
    const Spot spot{set, binding, element};
    Content content = contents_.at(spot);
    const uint32_t offset = isIn(content.type, kDynamicTypes) ? offsets[firstOffset + element] : 0;
    content.resource = static_cast<uint8_t>(content.resource + offset / Content::kStride);
    expected_.push_back({setNumber, spot, content, offset});
    read_.commands.emplace_back(op::Reading{setNumber, bindings[binding].binding, element, content.type,
                                            contents_.size(set, binding), dynamic});
  }
}

void Series::updateBeforeSubmit(op::Update update) { read_.beforeSubmit = std::move(update); }

bool Series::verify(std::string_view symptom, std::string_view after) {
  if (expected_.empty()) return true;
  const Done done = allocations_.perform({read_});
  if (probe_.settings().dropsCommands) {
    probe_.settle(Verdict::NotApplicable, "called, not read: " + probe_.settings().noShaders);
    return true;
  }
  for (size_t i = 0; i < expected_.size(); ++i) {
    const auto& [setNumber, spot, content, offset] = expected_[i];
    if (probe_.holds(done.term(Token::Kind::Value, i) == content.value())) continue;
    const std::string owner = offset == 0 ? contents_.whose(done.values[i], content.type) : "";
    allocations_.fail(std::string(symptom),
                      sprint("{:#x} in {} ({}){}{}, after {}", content.value(), contents_.describe(spot),
                             nameOf(content.type), bound_.size() > 1 ? sprint(" at set number {}", setNumber) : "",
                             offset != 0 ? sprint(" with a dynamic offset of {}", offset) : "", after),
                      sprint("{:#x}{}", done.values[i], owner.empty() ? "" : ", which belongs to " + owner));
    return false;
  }
  return true;
}

}  // namespace descry
