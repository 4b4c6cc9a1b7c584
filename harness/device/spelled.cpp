#include "device/spelled.hpp"

#include <cstdint>
#include <span>

#include "program/calls.hpp"

namespace descry {
namespace {

template <typename Function, typename... Args>
void record(const Spelled& command, Verb verb, Args... arguments) {
  const char* name = callOf(verb, command.to.spelling);
  command.device.call(name, command.device.lookUp<Function>(name), command.commands, arguments...);
}

uint32_t countOf(const auto& values) { return static_cast<uint32_t>(values.size()); }

// Without these in the headers, no device has the feature that they need.
#ifdef VK_KHR_maintenance6
#define IF_TAKES_STAGES(verb, Info, TYPE, ...)                                         \
  if (takesStages(to.spelling)) {                                                      \
    const Info info{VK_STRUCTURE_TYPE_##TYPE, nullptr, __VA_ARGS__};                   \
    return record<void(VKAPI_PTR*)(VkCommandBuffer, const Info*)>(*this, verb, &info); \
  }
#else
#define IF_TAKES_STAGES(...)
#endif

}  // namespace

void Spelled::bindSets(std::span<const VkDescriptorSet> sets, std::span<const uint32_t> offsets) const {
  IF_TAKES_STAGES(Verb::BindSets, VkBindDescriptorSetsInfoKHR, BIND_DESCRIPTOR_SETS_INFO_KHR, to.stages, layout,
                  to.setNumber, countOf(sets), sets.data(), countOf(offsets), offsets.data())
  record<PFN_vkCmdBindDescriptorSets>(*this, Verb::BindSets, point(), layout, to.setNumber, countOf(sets), sets.data(),
                                      countOf(offsets), offsets.data());
}

void Spelled::setOffsets(std::span<const uint32_t> indices, std::span<const VkDeviceSize> offsets) const {
  IF_TAKES_STAGES(Verb::SetOffsets, VkSetDescriptorBufferOffsetsInfoEXT, SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                  to.stages, layout, to.setNumber, countOf(indices), indices.data(), offsets.data())
  record<PFN_vkCmdSetDescriptorBufferOffsetsEXT>(*this, Verb::SetOffsets, point(), layout, to.setNumber,
                                                 countOf(indices), indices.data(), offsets.data());
}

void Spelled::bindSamplers() const {
  IF_TAKES_STAGES(Verb::BindSamplers, VkBindDescriptorBufferEmbeddedSamplersInfoEXT,
                  BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT, to.stages, layout, to.setNumber)
  record<PFN_vkCmdBindDescriptorBufferEmbeddedSamplersEXT>(*this, Verb::BindSamplers, point(), layout, to.setNumber);
}

void Spelled::push(std::span<const VkWriteDescriptorSet> writes) const {
  IF_TAKES_STAGES(Verb::Push, VkPushDescriptorSetInfoKHR, PUSH_DESCRIPTOR_SET_INFO_KHR, to.stages, layout, to.setNumber,
                  countOf(writes), writes.data())
  record<PFN_vkCmdPushDescriptorSetKHR>(*this, Verb::Push, point(), layout, to.setNumber, countOf(writes),
                                        writes.data());
}

void Spelled::push(VkDescriptorUpdateTemplate with, const void* data) const {
  IF_TAKES_STAGES(Verb::PushWithTemplate, VkPushDescriptorSetWithTemplateInfoKHR,
                  PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO_KHR, with, layout, to.setNumber, data)
  record<PFN_vkCmdPushDescriptorSetWithTemplateKHR>(*this, Verb::PushWithTemplate, with, layout, to.setNumber, data);
}

}  // namespace descry
