// Turns plain values into Vulkan's structures, and has the runtime make what those name.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "device/caller.hpp"

namespace descry {

Value<const VkDescriptorSetLayoutCreateInfo*> infoOf(Caller& c, const Layout& layout);
Value<const VkDescriptorPoolCreateInfo*> infoOf(Caller& c, const Pool& pool);
Value<const VkDescriptorSetAllocateInfo*> infoOf(Caller& c, const op::Allocate& allocate);
// For a layout that only sets the scene.
Owned<VkDescriptorSetLayout> mustCreateLayout(Caller& c, const Layout& layout);

// A null one is VK_NULL_HANDLE.
Value<VkDescriptorSet> handleOf(Caller& c, SetRef set);
Value<Runtime::BufferSet> bufferSetOf(Caller& c, SetRef set);
// In a descriptor buffer; for an inline block, of a word.
Value<size_t> sizeOf(Caller& c, Type type);

Value<const Runtime::Pick*> picksOf(Caller& c, const Write& write);
Value<const VkWriteDescriptorSet*> writesOf(Caller& c, std::span<const Write> writes);

struct Template {
  Owned<VkDescriptorUpdateTemplate> handle;
  Value<void*> data;
  size_t size = 0;
};
// `size` gets that of the data.
Value<const VkDescriptorUpdateTemplateEntry*> entriesOf(Caller& c, const op::CreateTemplate& create, size_t& size);
// The template that the operation made, with its data holding the writes.
const Template& packed(Caller& c, Ref creation, std::span<const Write> writes);

// Of a query that is repeated in a thread.
inline uint32_t roundsFor(const Layout& layout) { return std::max(400 / (countOf(layout.bindings) + 2), 4U); }

void prepareSamplers(Caller& c);
void prepareYcbcr(Caller& c);
void prepareCommands(Caller& c);
void prepareResources(Caller& c);
void prepareCanvas(Caller& c);
void prepareHeap(Caller& c);
// What the shader needs, beyond what a write has made.
void prepareFor(Caller& c, const Reading& reading);

inline Value<VkPipelineBindPoint> pointOf(const SetSlot& to) {
  return to.draws() ? NAMED(VK_PIPELINE_BIND_POINT_GRAPHICS) : NAMED(VK_PIPELINE_BIND_POINT_COMPUTE);
}
inline PipelineLayout& pipelineLayoutAt(const Caller& c, Ref creation) {
  return *c.kept<std::shared_ptr<PipelineLayout>>(creation);
}

}  // namespace descry
