#include "device/reader.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "device/spelled.hpp"
#include "program/program.hpp"
#include "validity/pool_sizing.hpp"

namespace descry {
namespace {

constexpr VkDeviceSize kResultsBytes = kMostReadings * sizeof(uint32_t);

// For a sampler to sample.
op::Write firstImage() { return {{.binding = 1}, {{.type = Type::SampledImage}}}; }

}  // namespace

Reader::Reader(Device& device)
    : device_(device),
      resources_(device),
      forPushes_(device),
      results_(device, kResultsBytes, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT),
      ownLayout_(device.mustCreateLayout(readerLayout())) {
  // With room to spare: whether an exact pool serves is for the rules to say.
  const Pool roomy = exactPool(needsOf({readerLayout()}, {.sets = {{}, {}}}, device.capabilities()), {});
  ownPool_ = required(device.createPool(roomy), "vkCreateDescriptorPool");
  const Allocated allocated = device.allocate(ownPool_.handle, {&ownLayout_.handle, 1}, {.sets = {{}}}, false);
  requireSuccess(allocated.result, "vkAllocateDescriptorSets");
  ownSet_ = allocated.sets[0];
  const VkDescriptorBufferInfo results{results_.buffer.handle, 0, kResultsBytes};
  const VkWriteDescriptorSet output{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                    .dstSet = ownSet_,
                                    .descriptorCount = 1,
                                    .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                    .pBufferInfo = &results};
  DESCRY_CALL(device, vkUpdateDescriptorSets, device.handle(), 1U, &output, 0U, nullptr);
  update(device, resources_, {.writes = {firstImage()}}, [&](SetRef) { return ownSet_; });
}

DescriptorBuffer& Reader::descriptorBuffer() {
  if (descriptorBuffer_) return *descriptorBuffer_;
  auto made = std::make_unique<DescriptorBuffer>(device_, resources_);
  const Layout layout = readerLayout(kDescriptorBuffer);
  const std::optional<BufferSet> own = made->reserve(layout, device_.mustCreateLayout(layout).handle, 0);
  if (!own) throw CallFailed("vkGetDescriptorSetLayoutSizeEXT", VK_SUCCESS, "two descriptors that fit no buffer");
  ownPlace_ = *own;
  made->write(ownPlace_, 0, results_.address, kResultsBytes);
  made->write(ownPlace_, firstImage());
  made->keep();
  return *(descriptorBuffer_ = std::move(made));
}

std::shared_ptr<Pipelines> Reader::pipelinesFor(const SetLayouts& layouts, DestroyEarly destroyEarly) {
  const auto known = std::find_if(recent_.rbegin(), recent_.rend(),
                                  [&](const auto& made) { return made->isFor(layouts, destroyEarly); });
  if (known != recent_.rend()) {
    std::rotate(recent_.rbegin(), known, known + 1);
    return recent_.back();
  }
  if (recent_.size() == device_.pipelineLayoutsKept) recent_.erase(recent_.begin());
  return recent_.emplace_back(std::make_shared<Pipelines>(device_, resources_, setLayouts_, layouts, destroyEarly));
}

struct Reader::Recording {
  Spelled spelled(const op::Target& to) const { return {device, commands, pipelines.at(to.layout)->handle(), to}; }

  void operator()(const op::Bind& bind) const {
    if (bind.sets.empty()) return spelled(bind.to).bindSamplers();
    std::vector<VkDescriptorSet> sets;
    std::vector<uint32_t> indices;
    std::vector<VkDeviceSize> offsets;
    for (uint32_t number = bind.to.setNumber; const SetRef set : bind.sets) {
      if (!isForBuffers(earlier.layouts[bind.to.layout])) {
        sets.push_back(set ? earlier.handleOf(set) : reader.ownSet_);
        continue;
      }
      const auto [index, offset] =
          reader.descriptorBuffer().locate(set ? earlier.placeOf(set) : reader.ownPlace_, number++);
      indices.push_back(index);
      offsets.push_back(offset);
    }
    sets.empty() ? spelled(bind.to).setOffsets(indices, offsets) : spelled(bind.to).bindSets(sets, bind.dynamicOffsets);
  }

  void operator()(const op::BindBuffers& bind) const {
    std::vector<VkDeviceSize> pair;
    pair.reserve(bind.sets.size());
    for (const SetRef set : bind.sets) pair.push_back(earlier.placeOf(set).offset);
    reader.descriptorBuffer().bind(commands, bind.turn, std::move(pair));
  }

  void operator()(const op::Push& push) {
    const Writes writes(reader.resources_, push.writes, earlier.handleOf);
    const Spelled command = spelled(push.to);
    if (!push.packing) return command.push(writes.all());
    const VkDescriptorUpdateTemplateCreateInfo info{
        .templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
        .pipelineBindPoint = command.point(),
        .pipelineLayout = command.layout,
        .set = push.to.setNumber};
    Template made(device, info, writes, *push.packing);
    if (latestPush && sharesTemplate(push, *latestPush))
      std::ranges::copy(made.data, templates.back().data.begin());
    else
      templates.push_back(std::move(made));
    latestPush = &push;
    command.push(templates.back().object.handle, templates.back().data.data());
    std::ranges::fill(templates.back().data, std::byte{});
  }

  void operator()(const op::Reading& reading) {
    const Spelled command = spelled(reading.to);
    const uint32_t request[] = {reading.element, static_cast<uint32_t>(drawn.size())};
    reader.results_.words()[drawn.size()] = kNothingRead;
    enterOrLeavePass(drawn.emplace_back(reading.to.draws()));
    // Binding a pipeline again may hide that a driver has missed a change.
    VkPipeline pipeline = pipelines[reading.to.layout]->pipelineFor(reading);
    if (std::exchange(bound[inPass ? 1 : 0], pipeline) != pipeline)
      DESCRY_CALL(device, vkCmdBindPipeline, commands, command.point(), pipeline);
    DESCRY_CALL(device, vkCmdPushConstants, commands, command.layout, kReadingStages, 0U, uint32_t{sizeof request},
                request);
    inPass ? DESCRY_CALL(device, vkCmdDraw, commands, 1U, 1U, 0U, 0U)
           : DESCRY_CALL(device, vkCmdDispatch, commands, 1U, 1U, 1U);
  }

  void enterOrLeavePass(bool draws) {
    if (std::exchange(inPass, draws) == draws) return;
    if (!draws) DESCRY_CALL(device, vkCmdEndRenderPass, commands);
    owner->barrier();
    if (draws) canvas->begin(commands);
  }

  Reader& reader;
  const Earlier& earlier;
  Commands* owner;
  Device& device = reader.device_;
  std::vector<std::shared_ptr<Pipelines>> pipelines;
  Canvas* canvas = nullptr;
  VkCommandBuffer commands = VK_NULL_HANDLE;
  bool inPass = false;
  VkPipeline bound[2] = {};
  std::vector<bool> drawn;  // For each reading.
  std::vector<Template> templates;
  const op::Push* latestPush = nullptr;  // With a template.
};

std::vector<uint32_t> Reader::read(const op::Read& read, const Earlier& earlier) {
  Recording recording{*this, earlier, &resources_.commands()};
  for (const SetLayouts& layouts : earlier.layouts)
    recording.pipelines.push_back(pipelinesFor(layouts, read.destroyEarly));
  for (const op::Update& late : read.beforeSubmit) resources_.prepare(late.writes);
  for (const op::Command& command : read.commands) {
    if (const auto* push = std::get_if<op::Push>(&command)) {
      resources_.prepare(push->writes);
      recording.owner = &forPushes_;
    }
    if (const auto* reading = std::get_if<op::Reading>(&command); reading && reading->to.draws())
      recording.canvas = &resources_.canvas();
  }
  recording.owner->record([&](VkCommandBuffer commands) {
    recording.commands = commands;
    if (recording.canvas) recording.canvas->clear(commands);
    for (const op::Command& command : read.commands) std::visit(recording, command);
    recording.enterOrLeavePass(false);
    if (recording.canvas) recording.canvas->fetch(commands);
  });
  for (const op::Update& late : read.beforeSubmit) earlier.update(late);
  recording.owner->submit();
  std::vector<uint32_t> values(recording.drawn.size());
  for (uint32_t i = 0; i < values.size(); ++i)
    values[i] = recording.drawn[i] ? recording.canvas->pixel(i) : results_.words()[i];
  return values;
}

void recordTrivialCommands(Device& device) {
  Commands commands(device);
  commands.record([](VkCommandBuffer) {});
}

}  // namespace descry
