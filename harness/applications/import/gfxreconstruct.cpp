// The calls in the JSON of gfxrecon-convert.
#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "applications/import/collector.hpp"
#include "applications/import/pools.hpp"
#include "applications/import/source.hpp"
#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

struct Handler {
  std::string_view call;
  void (*take)(const Node& arguments, Collector&, PoolFollower&);
};

std::string handleIn(const Node& arguments, std::string_view name) {
  const Node* handle = arguments.find(name);
  return handle ? handle->text : "";
}

#define ON(call, ...) \
  {#call,             \
   [](const Node& a, [[maybe_unused]] Collector& collector, [[maybe_unused]] PoolFollower& pools) { __VA_ARGS__; }}
// clang-format off
constexpr Handler kHandlers[] = {
    ON(vkCreateSampler, collector.addSampler(a.require("pSampler").text, a.require("pCreateInfo"))),
    ON(vkCreateDescriptorSetLayout, collector.addLayout(handleIn(a, "pSetLayout"), a.require("pCreateInfo"))),
    ON(vkDestroyDescriptorSetLayout, collector.dropLayout(handleIn(a, "descriptorSetLayout"))),
    ON(vkCreatePipelineLayout, collector.addPipelineLayout(a.require("pCreateInfo"))),
    ON(vkCreateDescriptorPool, pools.create(a)),
    ON(vkAllocateDescriptorSets, pools.allocate(a)),
    ON(vkFreeDescriptorSets, pools.free(a)),
    ON(vkResetDescriptorPool, pools.reset(a)),
    ON(vkDestroyDescriptorPool, pools.destroy(a)),
};
// clang-format on

const Handler* handlerFor(std::string_view name) {
  const Handler* found = std::ranges::find(kHandlers, name, &Handler::call);
  return found == std::end(kHandlers) ? nullptr : found;
}

// Only these are worth parsing.
bool namesAWantedCall(std::string_view text) {
  for (size_t at = 0; (at = text.find("\"vk", at)) != std::string_view::npos;) {
    const std::string_view rest = text.substr(++at);
    if (handlerFor(rest.substr(0, rest.find('"')))) return true;
  }
  return false;
}

void readCall(const Node& root, Collector& collector, PoolFollower& pools) {
  const Node* call = root.find("function") ? root.find("function") : root.find("vkFunc");
  const Handler* handler = call ? handlerFor(call->require("name").string()) : nullptr;
  if (!handler) return;
  const Node* result = call->find("return");
  if (result && !result->is(Node::Kind::Null) && result->text != "VK_SUCCESS" && result->text != "0") {
    if (handler->call == "vkAllocateDescriptorSets")
      collector.warn(root.where(), sprint("an allocation that gave {} is left out", result->text.substr(0, 200)));
    return;
  }
  const Node& arguments = call->require("args");
  try {
    handler->take(arguments, collector, pools);
  } catch (const InputError&) {
    pools.miss(arguments);
    throw;
  }
}

}  // namespace

void readGfxreconstruct(Source& source, bool isArray, Collector& collector) {
  PoolFollower pools(collector);
  for (Records record(source, isArray); record.next();) {
    const auto warn = [&](const std::string& cause) {
      collector.warn(sprint("{}:{}", source.path(), record.line), cause);
    };
    if (record.truncated) {
      warn("the capture is truncated here; what comes before is imported");
      break;
    }
    if (!namesAWantedCall(record.text)) continue;
    try {
      if (record.whole)
        readCall(parseJson(record.text, source.path(), record.line), collector, pools);
      else
        warn(sprint("a call is left out: it is longer than the limit of {} MiB", kMaxRecordBytes >> 20));
    } catch (const InputError& error) {
      warn("a call is left out: " + causeOf(error, source.path()));
    }
  }
  pools.finish();
}

}  // namespace descry
