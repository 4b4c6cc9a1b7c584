#include "reports/ledger.hpp"

#include <algorithm>
#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {
namespace {

constexpr const char* kScope[] = {"vkGetDescriptorSetLayoutSupport",
                                  "VkDescriptorSetLayoutSupport",
                                  "VkDescriptorSetVariableDescriptorCountLayoutSupport",
                                  "vkCreateDescriptorSetLayout",
                                  "VkDescriptorSetLayoutCreateInfo",
                                  "VkDescriptorSetLayoutBinding",
                                  "VkDescriptorSetLayoutBindingFlagsCreateInfo",
                                  "VkMutableDescriptorTypeCreateInfoEXT",
                                  "VkMutableDescriptorTypeListEXT",
                                  "vkCreateDescriptorPool",
                                  "VkDescriptorPoolCreateInfo",
                                  "VkDescriptorPoolSize",
                                  "VkDescriptorPoolInlineUniformBlockCreateInfo",
                                  "vkAllocateDescriptorSets",
                                  "VkDescriptorSetAllocateInfo",
                                  "VkDescriptorSetVariableDescriptorCountAllocateInfo"};

constexpr std::pair<std::string_view, const char*> kUntestable[] = {
    {"VUID-vkCreateDescriptorSetLayout-support-09582",
     "it is about what the application asked before, not about the call; the suite never creates a refused layout"},
    {"VUID-VkDescriptorPoolCreateInfo-pNext-09946", "it needs VK_ARM_data_graph, which no available driver offers"},
};

bool isExplicit(std::string_view vuid) {
  const std::string_view last = vuid.substr(vuid.rfind('-') + 1);
  return !last.empty() && last.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace

std::string_view nameOf(LedgerRow::State state) {
  constexpr std::string_view kNames[] = {"untested", "untestable", "not_run", "tested", "confirmed"};
  return kNames[static_cast<size_t>(state)];
}

Ledger::Ledger(const std::string& registry) {
  constexpr size_t kMaxBytes = size_t{256} << 20;
  std::set<std::string> vuids;
  const Node root = parseJson(readFile(registry, kMaxBytes), registry);
  const Node* validation = root.find("validation");
  if (!validation) root.fail("not a validusage.json: 'validation' is missing");
  version_ = root.require("version info").require("api version").string();
  // Of the calls that use a layout, most VUIDs are about resources and command buffers.
  const std::vector<std::string_view> ofUses = useVuids();
  for (const Node& subject : validation->children) {
    const bool whole = std::ranges::find(kScope, subject.key) != std::end(kScope);
    // Older files list a VUID under each combination of extensions that it holds for.
    for (const Node& statements : subject.children)
      for (const Node& statement : statements.children)
        if (const std::string vuid = statement.require("vuid").string();
            whole || std::ranges::count(ofUses, currentVuid(vuid)) != 0)
          vuids.insert(vuid);
  }
  for (const std::string& vuid : vuids)
    if (isExplicit(vuid)) rows_.push_back({vuid, LedgerRow::State::Untested, "the suite has no case for it"});
  if (rows_.empty()) throw InputError(sprint("{}: holds no VUID about descriptor sets", registry));
  for (const auto& [vuid, reason] : kUntestable) raise(vuid, LedgerRow::State::Untestable, reason);
}

void Ledger::raise(std::string_view vuid, LedgerRow::State state, const std::string& detail) {
  for (LedgerRow& row : rows_)
    if (state > row.state && currentVuid(row.vuid) == currentVuid(vuid)) row = {row.vuid, state, detail};
}

}  // namespace descry
