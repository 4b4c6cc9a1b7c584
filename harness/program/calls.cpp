#include "program/calls.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "program/program.hpp"

namespace descry {
namespace {

constexpr const char* kQuery = "vkGetDescriptorSetLayoutSupport";
constexpr const char* kQueryKhr = "vkGetDescriptorSetLayoutSupportKHR";
constexpr const char* kSize = "vkGetDescriptorSetLayoutSizeEXT";
constexpr const char* kOffset = "vkGetDescriptorSetLayoutBindingOffsetEXT";
constexpr const char* kCreateLayout = "vkCreateDescriptorSetLayout";
constexpr const char* kCreatePool = "vkCreateDescriptorPool";
constexpr const char* kAllocate = "vkAllocateDescriptorSets";
constexpr const char* kFree = "vkFreeDescriptorSets";
constexpr const char* kReset = "vkResetDescriptorPool";
constexpr const char* kUpdate = "vkUpdateDescriptorSets";
constexpr const char* kUpdateWithTemplate = "vkUpdateDescriptorSetWithTemplate";
constexpr const char* kGetDescriptor = "vkGetDescriptorEXT";
constexpr const char* kCreatePipelineLayout = "vkCreatePipelineLayout";
constexpr const char* kDispatch = "vkCmdDispatch";
constexpr const char* kDestroyLayout = "vkDestroyDescriptorSetLayout";
constexpr const char* kDestroyDevice = "vkDestroyDevice";
constexpr const char* kDestroyPool = "vkDestroyDescriptorPool";

// By Verb, and then by Spelling.
constexpr std::array<const char*, 4> kCommandNames[] = {
    {"vkCmdBindDescriptorSets", "vkCmdBindDescriptorSets", "vkCmdBindDescriptorSets2KHR", "vkCmdBindDescriptorSets2"},
    {"vkCmdSetDescriptorBufferOffsetsEXT", "vkCmdSetDescriptorBufferOffsetsEXT", "vkCmdSetDescriptorBufferOffsets2EXT",
     "vkCmdSetDescriptorBufferOffsets2EXT"},
    {"vkCmdBindDescriptorBufferEmbeddedSamplersEXT", "vkCmdBindDescriptorBufferEmbeddedSamplersEXT",
     "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT", "vkCmdBindDescriptorBufferEmbeddedSamplers2EXT"},
    {"vkCmdPushDescriptorSetKHR", "vkCmdPushDescriptorSet", "vkCmdPushDescriptorSet2KHR", "vkCmdPushDescriptorSet2"},
    {"vkCmdPushDescriptorSetWithTemplateKHR", "vkCmdPushDescriptorSetWithTemplate",
     "vkCmdPushDescriptorSetWithTemplate2KHR", "vkCmdPushDescriptorSetWithTemplate2"}};

}  // namespace

const char* callOf(Verb verb, Spelling spelling) {
  return kCommandNames[static_cast<size_t>(verb)].at(static_cast<size_t>(spelling));
}

Verb verbOf(const op::Bind& bind, bool inBuffers) {
  return bind.sets.empty() ? Verb::BindSamplers : inBuffers ? Verb::SetOffsets : Verb::BindSets;
}

const char* queryCall(const Layout& layout, uint32_t apiMinor) {
  return queriesByAlias(layout, apiMinor) ? kQueryKhr : kQuery;
}

const char* callOf(std::span<const Operation> earlier, const Operation& operation, uint32_t apiMinor) {
  if (const auto* query = operation.as<op::Query>()) return queryCall(query->layout, apiMinor);
  if (const auto* threads = operation.as<op::QueryInThreads>())
    return callOf(earlier, earlier[threads->queries[0]], apiMinor);
  if (const auto* locate = operation.as<op::Locate>()) return locate->binding ? kOffset : kSize;
  if (const auto* update = operation.as<op::Update>())
    return update->packing ? kUpdateWithTemplate : isInBuffer(earlier, *update) ? kGetDescriptor : kUpdate;
  if (const auto* destroy = operation.as<op::Destroy>())
    return earlier[destroy->object].as<op::CreatePool>() ? kDestroyPool : kDestroyLayout;
  // A device of its own is opened only to be destroyed.
  if (operation.as<op::Open>() && operation.host == Host::Isolated) return kDestroyDevice;
  // In the order of Operation::what.
  constexpr const char* kCalls[] = {
      "", "",    kCreateLayout,        "", kCreatePool, kAllocate, kFree, kReset, "", kDispatch, "", "",
      "", kSize, kCreatePipelineLayout};
  static_assert(std::size(kCalls) == std::variant_size_v<decltype(operation.what)>);
  return kCalls[operation.what.index()];
}

std::string withoutAlias(std::string call) { return call == kQueryKhr ? kQuery : std::move(call); }
std::string withAliases(const std::string& call) { return withoutAlias(call) == kQuery ? sprint("{}*", kQuery) : call; }

std::vector<std::string> callsLeadingTo(const std::vector<std::string>& globs) {
  // What is not created is not destroyed either.
  constexpr std::pair<const char*, const char*> kOthers[] = {
      {kDestroyLayout, kCreateLayout},
      {kDestroyPool, kCreatePool},
      {kDestroyPool, kAllocate},
      {kCreatePipelineLayout, kDispatch},
      {"vkCreateDescriptorUpdateTemplate", kUpdateWithTemplate},
      {"vkCreateDescriptorUpdateTemplateKHR", kUpdateWithTemplate},
      {"vkUpdateDescriptorSetWithTemplateKHR", kUpdateWithTemplate}};
  std::vector<std::string> ofReads = {"vkCreateComputePipelines",
                                      "vkCreateGraphicsPipelines",
                                      "vkCreateDescriptorUpdateTemplate",
                                      "vkCmdBindDescriptorBuffersEXT",
                                      "vkCmdBindPipeline",
                                      "vkCmdDraw",
                                      "vkQueueSubmit",
                                      "vkQueueWaitIdle"};
  for (const auto& row : kCommandNames) ofReads.insert(ofReads.end(), row.begin(), row.end());
  std::vector<std::string> calls;
  for (const std::string& glob : globs) {
    const size_t before = calls.size();
    for (const char* call :
         {kQuery, kQueryKhr, kSize, kOffset, kCreateLayout, kCreatePool, kAllocate, kFree, kReset, kUpdate,
          kUpdateWithTemplate, kGetDescriptor, kCreatePipelineLayout, kDispatch, kDestroyDevice})
      if (globMatches(glob, call)) calls.emplace_back(call);
    for (const auto& [other, call] : kOthers)
      if (globMatches(glob, other)) calls.emplace_back(call);
    if (std::ranges::any_of(ofReads, [&](const std::string& call) { return globMatches(glob, call); }))
      calls.emplace_back(kDispatch);
    if (calls.size() == before) return {};
  }
  return calls;
}

}  // namespace descry
