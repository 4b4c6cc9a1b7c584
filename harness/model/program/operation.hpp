// The calls that the suite makes of a driver, as plain values.
//
// Each kind of operation is there to make one Vulkan command, and states:
//   kCalls    the names of that command. With more than one, `choice` picks among them.
//   kBesides  if it has any, the other commands that it makes, or that must follow. To avoid one, it is left out.
//   refs      its references to earlier operations.
// Its members are its fields on the wire. One with a `commandBuffer` is a part of that command buffer's life.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "model/program/answer.hpp"
#include "model/program/arguments.hpp"

namespace descry {

struct Operation;

// What the name of a call may depend on.
struct Context {
  std::span<const Operation> earlier;
  uint32_t apiMinor = 0;
};

namespace op {

void visitSets(auto& sets, auto visit) {
  for (auto& set : sets) visit(set.allocation);
}

void visitPlaces(auto& update, auto visit) {
  for (auto& write : update.writes) visit(write.first.set.allocation);
  for (auto& copy : update.copies) visit(copy.from.set.allocation), visit(copy.to.set.allocation);
}

struct Query {
  static constexpr std::array kCalls{"vkGetDescriptorSetLayoutSupport", "vkGetDescriptorSetLayoutSupportKHR"};
  Layout layout;
  Placement placement = Placement::Plain;
  Prefill prefill;

  size_t choice(Context context) const { return layout.encoding.khr || context.apiMinor == 0 ? 1 : 0; }
  static void refs(auto&, auto) {}
  bool operator==(const Query&) const = default;
};

// Each of these is repeated over and over, in a thread of its own.
struct QueryInThreads {
  static constexpr std::array kCalls = Query::kCalls;
  std::vector<Ref> queries;

  size_t choice(Context context) const;
  static void refs(auto& self, auto visit) {
    for (auto& query : self.queries) visit(query);
  }
  bool operator==(const QueryInThreads&) const = default;
};

struct CreateLayout {
  static constexpr std::array kCalls{"vkCreateDescriptorSetLayout"};
  static constexpr std::array kBesides{"vkDestroyDescriptorSetLayout"};
  Layout layout;
  Placement placement = Placement::Plain;
  Ref query = kNoRef;  // That found it supported (VUID 09582).

  static void refs(auto& self, auto visit) { visit(self.query); }
  bool operator==(const CreateLayout&) const = default;
};

// The size of a descriptor-buffer layout, or the offset of one of its bindings.
struct Locate {
  static constexpr std::array kCalls{"vkGetDescriptorSetLayoutSizeEXT", "vkGetDescriptorSetLayoutBindingOffsetEXT"};
  Ref layout = kNoRef;
  std::optional<uint32_t> binding;

  size_t choice(Context) const { return binding ? 1 : 0; }
  static void refs(auto& self, auto visit) { visit(self.layout); }
  bool operator==(const Locate&) const = default;
};

struct CreatePool {
  static constexpr std::array kCalls{"vkCreateDescriptorPool"};
  static constexpr std::array kBesides{"vkDestroyDescriptorPool"};
  Pool pool;

  static void refs(auto&, auto) {}
  bool operator==(const CreatePool&) const = default;
};

struct Allocate {
  static constexpr std::array kCalls{"vkAllocateDescriptorSets"};
  static constexpr std::array kBesides = CreatePool::kBesides;
  Ref pool = kNoRef;
  Batch batch;  // The layout of each set is a Ref.
  bool withCounts = false;
  bool required = false;  // What follows means nothing if it fails.

  static void refs(auto& self, auto visit) {
    visit(self.pool);
    for (auto& set : self.batch.sets) visit(set.layout);
  }
  bool operator==(const Allocate&) const = default;
};

// Room for sets in the device's descriptor buffer. Commands take them like any others.
struct Reserve {
  static constexpr std::array kCalls{Locate::kCalls[0]};
  static constexpr std::array kBesides{Locate::kCalls[1]};
  Batch batch;  // The layout of each set is a Ref.

  static void refs(auto& self, auto visit) {
    for (auto& set : self.batch.sets) visit(set.layout);
  }
  bool operator==(const Reserve&) const = default;
};

struct Free {
  static constexpr std::array kCalls{"vkFreeDescriptorSets"};
  Ref pool = kNoRef;
  std::vector<SetRef> sets;

  static void refs(auto& self, auto visit) { visit(self.pool), visitSets(self.sets, visit); }
  bool operator==(const Free&) const = default;
};

struct Reset {
  static constexpr std::array kCalls{"vkResetDescriptorPool"};
  Ref pool = kNoRef;

  static void refs(auto& self, auto visit) { visit(self.pool); }
  bool operator==(const Reset&) const = default;
};

// For sets in the descriptor buffer, each descriptor that is written takes a call, and a copy takes none.
struct Update {
  static constexpr std::array kCalls{"vkUpdateDescriptorSets", "vkGetDescriptorEXT"};
  std::vector<Write> writes;
  std::vector<Copy> copies;
  bool inBuffer = false;

  size_t choice(Context) const { return inBuffer ? 1 : 0; }
  static void refs(auto& self, auto visit) { visitPlaces(self, visit); }
  bool operator==(const Update&) const = default;
};

struct CreateTemplate {
  static constexpr std::array kCalls{"vkCreateDescriptorUpdateTemplate", "vkCreateDescriptorUpdateTemplateKHR"};
  static constexpr std::array kBesides{"vkDestroyDescriptorUpdateTemplate", "vkDestroyDescriptorUpdateTemplateKHR"};
  Ref setLayout = kNoRef;  // With none, it is for pushes.
  SetSlot pushesTo;
  std::vector<Write> entries;  // Only their places within a set, types and counts matter.
  Packing packing;

  size_t choice(Context) const { return packing.alias ? 1 : 0; }
  static void refs(auto& self, auto visit) { visit(self.setLayout), visit(self.pushesTo.layout); }
  bool operator==(const CreateTemplate&) const = default;
};

struct UpdateWithTemplate {
  static constexpr std::array kCalls{"vkUpdateDescriptorSetWithTemplate", "vkUpdateDescriptorSetWithTemplateKHR"};
  Ref updateTemplate = kNoRef;
  SetRef set;
  std::vector<Write> writes;  // One for each entry. They name no set.

  size_t choice(Context context) const;
  static void refs(auto& self, auto visit) { visit(self.updateTemplate), visit(self.set.allocation); }
  bool operator==(const UpdateWithTemplate&) const = default;
};

// One for reading ends with the reader's set, and is made from set layouts of its own that are defined like those
// named. So the device can keep it, with its pipelines, for later rules and cases. The call is then not made again.
struct CreatePipelineLayout {
  static constexpr std::array kCalls{"vkCreatePipelineLayout"};
  static constexpr std::array kBesides{"vkDestroyPipelineLayout"};
  std::vector<Ref> setLayouts;  // For reading, kNoRef stands for an empty one.
  bool forReading = false;
  DestroyEarly destroyEarly = DestroyEarly::None;

  static void refs(auto& self, auto visit) {
    for (auto& layout : self.setLayouts) visit(layout);
  }
  bool operator==(const CreatePipelineLayout&) const = default;
};

struct CreatePipeline {
  static constexpr std::array kCalls{"vkCreateComputePipelines", "vkCreateGraphicsPipelines"};
  static constexpr std::array kBesides{"vkCreateShaderModule", "vkDestroyShaderModule", "vkDestroyPipeline"};
  Reading reading;

  size_t choice(Context) const { return reading.to.draws() ? 1 : 0; }
  static void refs(auto& self, auto visit) { visit(self.reading.to.layout); }
  bool operator==(const CreatePipeline&) const = default;
};

// A device has one command buffer, so this abandons any that was begun before.
struct Begin {
  static constexpr std::array kCalls{"vkBeginCommandBuffer"};
  // An expectation that names the dispatch keeps every command from the driver, draws and binds too.
  static constexpr std::array kBesides{"vkResetCommandPool", "vkCmdDispatch"};

  static void refs(auto&, auto) {}
  bool operator==(const Begin&) const = default;
};

struct Bind {
  // By Verb, and then by Spelling.
  static constexpr std::array kCalls{"vkCmdBindDescriptorSets",
                                     "vkCmdBindDescriptorSets",
                                     "vkCmdBindDescriptorSets2KHR",
                                     "vkCmdBindDescriptorSets2",
                                     "vkCmdSetDescriptorBufferOffsetsEXT",
                                     "vkCmdSetDescriptorBufferOffsetsEXT",
                                     "vkCmdSetDescriptorBufferOffsets2EXT",
                                     "vkCmdSetDescriptorBufferOffsets2EXT",
                                     "vkCmdBindDescriptorBufferEmbeddedSamplersEXT",
                                     "vkCmdBindDescriptorBufferEmbeddedSamplersEXT",
                                     "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT",
                                     "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT"};
  SetSlot to;
  Verb verb = Verb::BindSets;
  std::vector<SetRef> sets;  // A null one is the reader's own.
  std::vector<uint32_t> dynamicOffsets;
  Ref commandBuffer = kNoRef;

  size_t choice(Context) const {
    return static_cast<size_t>(verb) * std::size(kSpellings) + static_cast<size_t>(to.spelling);
  }
  static void refs(auto& self, auto visit) {
    visit(self.commandBuffer), visit(self.to.layout), visitSets(self.sets, visit);
  }
  bool operator==(const Bind&) const = default;
};

// The descriptor buffer, twice where the device allows that. Each turn has other addresses and indices.
struct BindBuffers {
  static constexpr std::array kCalls{"vkCmdBindDescriptorBuffersEXT"};
  static constexpr uint32_t kTurns = 3;
  Ref layout = kNoRef;  // The pipeline layout that it is meant for.
  uint32_t turn = 0;
  std::vector<SetRef> sets;  // None, or two in the order of their places, which then differ only in their index.
  Ref commandBuffer = kNoRef;

  static void refs(auto& self, auto visit) {
    visit(self.commandBuffer), visit(self.layout), visitSets(self.sets, visit);
  }
  bool operator==(const BindBuffers&) const = default;
};

struct Push {
  // By Spelling, without a template and then with one.
  static constexpr std::array kCalls{"vkCmdPushDescriptorSetKHR",
                                     "vkCmdPushDescriptorSet",
                                     "vkCmdPushDescriptorSet2KHR",
                                     "vkCmdPushDescriptorSet2",
                                     "vkCmdPushDescriptorSetWithTemplateKHR",
                                     "vkCmdPushDescriptorSetWithTemplate",
                                     "vkCmdPushDescriptorSetWithTemplate2KHR",
                                     "vkCmdPushDescriptorSetWithTemplate2"};
  SetSlot to;
  std::vector<Write> writes;  // They name no set.
  Ref updateTemplate = kNoRef;
  Ref commandBuffer = kNoRef;

  Verb verb() const { return updateTemplate == kNoRef ? Verb::Push : Verb::PushWithTemplate; }
  size_t choice(Context) const {
    return (updateTemplate == kNoRef ? 0 : std::size(kSpellings)) + static_cast<size_t>(to.spelling);
  }
  static void refs(auto& self, auto visit) {
    visit(self.commandBuffer), visit(self.to.layout), visit(self.updateTemplate);
  }
  bool operator==(const Push&) const = default;
};

struct BindPipeline {
  static constexpr std::array kCalls{"vkCmdBindPipeline"};
  Ref pipeline = kNoRef;
  Ref commandBuffer = kNoRef;

  static void refs(auto& self, auto visit) { visit(self.commandBuffer), visit(self.pipeline); }
  bool operator==(const BindPipeline&) const = default;
};

// It has its value once the command buffer has been submitted.
struct Read {
  static constexpr std::array kCalls{"vkCmdDispatch", "vkCmdDraw"};
  static constexpr std::array kBesides{"vkCmdPushConstants", "vkCmdBeginRenderPass"};
  Reading reading;
  Ref bindPipeline = kNoRef;
  Ref commandBuffer = kNoRef;

  size_t choice(Context) const { return reading.to.draws() ? 1 : 0; }
  static void refs(auto& self, auto visit) {
    visit(self.commandBuffer), visit(self.reading.to.layout), visit(self.bindPipeline);
  }
  bool operator==(const Read&) const = default;
};

struct End {
  static constexpr std::array kCalls{"vkEndCommandBuffer"};
  Ref commandBuffer = kNoRef;

  static void refs(auto& self, auto visit) { visit(self.commandBuffer); }
  bool operator==(const End&) const = default;
};

struct Submit {
  static constexpr std::array kCalls{"vkQueueSubmit"};
  static constexpr std::array kBesides{"vkQueueWaitIdle"};
  Ref end = kNoRef;
  Ref commandBuffer = kNoRef;

  static void refs(auto& self, auto visit) { visit(self.commandBuffer), visit(self.end); }
  bool operator==(const Submit&) const = default;
};

// What an earlier operation made, if it succeeded. The call is the one in that operation's kBesides.
struct Destroy {
  Ref object = kNoRef;

  static void refs(auto& self, auto visit) { visit(self.object); }
  bool operator==(const Destroy&) const = default;
};

// The first operation on a host other than the main one. An isolated device is opened only to be destroyed.
struct Open {
  static constexpr std::array kCalls{"", "vkDestroyDevice"};
  bool isolated = false;

  size_t choice(Context) const { return isolated ? 1 : 0; }
  static void refs(auto&, auto) {}
  bool operator==(const Open&) const = default;
};

// The last. What a driver does as it shuts down is not under test.
struct Close {
  static constexpr std::array kCalls{""};

  static void refs(auto&, auto) {}
  bool operator==(const Close&) const = default;
};

template <typename Kind>
concept Command = requires(Kind kind) { kind.commandBuffer; };

}  // namespace op

// The device that takes an operation.
enum class Host : uint8_t {
  Main,
  Fallible,  // A second one, whose host memory comes from an allocator that can be made to fail.
  Isolated,  // The same, in an instance of its own, which ends with op::Close.
};

struct Operation {
  std::variant<op::Query, op::QueryInThreads, op::CreateLayout, op::Locate, op::CreatePool, op::Allocate, op::Reserve,
               op::Free, op::Reset, op::Update, op::CreateTemplate, op::UpdateWithTemplate, op::CreatePipelineLayout,
               op::CreatePipeline, op::Begin, op::Bind, op::BindBuffers, op::Push, op::BindPipeline, op::Read, op::End,
               op::Submit, op::Destroy, op::Open, op::Close>
      what;
  Host host = Host::Main;
  std::optional<uint32_t> allocationsLeft;  // After this many, its host allocations fail.

  template <typename Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&what);
  }
  // Whether the driver's compiler may run. That may take long, and allocates more blocks than the heap can guard.
  bool compiles() const { return as<op::CreatePipeline>() || as<op::Submit>(); }
  bool operator==(const Operation&) const = default;
};

// What an operation gave.
struct Effect {
  int32_t result = 0;  // A VkResult.
  Answer answer{0, nullptr};
  const char* damage = nullptr;  // What the driver changed and should not have.
  // Of handles that are not null, bytes, blocks of host memory or changed answers; or what a shader read.
  uint64_t number = 0;
  std::vector<uint32_t> values;                // For each set, whether it is not null.
  std::vector<std::optional<Answer>> changed;  // For each thread.
  bool starved = false;                        // It came as far as the allocation that fails.
  bool wroteAfterFree = false;
  bool keptCommandMemory = false;
};

}  // namespace descry
