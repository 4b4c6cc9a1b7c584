#include "program/calls.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"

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
constexpr const char* kDispatch = "vkCmdDispatch";
constexpr const char* kDestroyLayout = "vkDestroyDescriptorSetLayout";
constexpr const char* kDestroyPool = "vkDestroyDescriptorPool";

}  // namespace

const char* queryCall(const Layout& layout, uint32_t apiMinor) {
  return queriesByAlias(layout, apiMinor) ? kQueryKhr : kQuery;
}

const char* callOf(std::span<const Operation> earlier, const Operation& operation, uint32_t apiMinor) {
  if (const auto* query = operation.as<op::Query>()) return queryCall(query->layout, apiMinor);
  if (const auto* threads = operation.as<op::QueryInThreads>())
    return callOf(earlier, earlier[threads->queries[0]], apiMinor);
  if (const auto* locate = operation.as<op::Locate>()) return locate->binding ? kOffset : kSize;
  if (const auto* update = operation.as<op::Update>()) return update->packing ? kUpdateWithTemplate : kUpdate;
  if (const auto* destroy = operation.as<op::Destroy>())
    return earlier[destroy->object].as<op::CreatePool>() ? kDestroyPool : kDestroyLayout;
  // In the order of Operation::what.
  constexpr const char* kCalls[] = {"",     "", kCreateLayout, "", kCreatePool, kAllocate, kFree,
                                    kReset, "", kDispatch,     "", "",          ""};
  static_assert(std::size(kCalls) == std::variant_size_v<decltype(operation.what)>);
  return kCalls[operation.what.index()];
}

std::string withoutAlias(std::string call) { return call == kQueryKhr ? kQuery : std::move(call); }
std::string withAliases(const std::string& call) { return withoutAlias(call) == kQuery ? sprint("{}*", kQuery) : call; }

std::vector<std::string> callsLeadingTo(const std::vector<std::string>& globs) {
  // What is not created is not destroyed either.
  constexpr std::pair<const char*, const char*> kOthers[] = {{kDestroyLayout, kCreateLayout},
                                                             {kDestroyPool, kCreatePool},
                                                             {kDestroyPool, kAllocate},
                                                             {"vkCreatePipelineLayout", kDispatch},
                                                             {"vkCreateComputePipelines", kDispatch},
                                                             {"vkCmdBindDescriptorSets", kDispatch},
                                                             {"vkCmdPushDescriptorSetKHR", kDispatch},
                                                             {"vkCmdPushDescriptorSetWithTemplateKHR", kDispatch},
                                                             {"vkCreateDescriptorUpdateTemplate", kUpdateWithTemplate},
                                                             {"vkCreateDescriptorUpdateTemplate", kDispatch},
                                                             {"vkQueueSubmit", kDispatch},
                                                             {"vkQueueWaitIdle", kDispatch}};
  std::vector<std::string> calls;
  for (const std::string& glob : globs) {
    const size_t before = calls.size();
    for (const char* call : {kQuery, kQueryKhr, kSize, kOffset, kCreateLayout, kCreatePool, kAllocate, kFree, kReset,
                             kUpdate, kUpdateWithTemplate, kDispatch})
      if (globMatches(glob, call)) calls.emplace_back(call);
    for (const auto& [other, call] : kOthers)
      if (globMatches(glob, other)) calls.emplace_back(call);
    if (calls.size() == before) return {};
  }
  return calls;
}

}  // namespace descry
