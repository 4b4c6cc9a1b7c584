// The JSON Lines of gfxrecon-convert: one call to a line.
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/errors.hpp"
#include "base/json_document.hpp"
#include "base/text.hpp"
#include "import/formats.hpp"

namespace descry {
namespace {

constexpr std::string_view kCreateLayout = "vkCreateDescriptorSetLayout";
constexpr std::string_view kCreateSampler = "vkCreateSampler";

// Keeps no more than the limit of a line: those that upload a texture are far longer.
struct Line {
  bool readFrom(Source& source) {
    text.clear();
    whole = true;
    ended = false;
    for (std::string_view next; !ended && !(next = source.peek()).empty();) {
      const size_t end = next.find('\n');
      ended = end != std::string_view::npos;
      next = next.substr(0, end);
      whole &= text.size() + next.size() <= kMaxRecordBytes;
      if (whole) text += next;
      source.consume(next.size() + (ended ? 1 : 0));
    }
    ++number;
    return ended || !text.empty();
  }

  std::string text;
  uint32_t number = 0;
  bool whole = true;
  bool ended = true;
};

void readCall(const Node& root, Collector& collector) {
  const Node* call = root.find("function") ? root.find("function") : root.find("vkFunc");
  if (!call) return;
  const std::string& name = call->require("name").string();
  const Node* result = call->find("return");
  if ((name != kCreateLayout && name != kCreateSampler) ||
      (result && result->text != "VK_SUCCESS" && result->text != "0"))
    return;
  const Node& arguments = call->require("args");
  if (name == kCreateLayout) return collector.addLayout(arguments.require("pCreateInfo"));
  collector.addSampler(arguments.require("pSampler").text, arguments.require("pCreateInfo"));
}

}  // namespace

void readGfxreconstruct(Source& source, Collector& collector) {
  for (Line line; line.readFrom(source);) {
    const std::string_view text = trim(line.text);
    const auto where = [&] { return sprint("{}:{}", source.path(), line.number); };
    if (!line.ended && line.whole && !text.empty() && !text.ends_with('}'))
      return collector.warn(where(), "the capture is truncated here; what comes before is imported");
    // Only these lines are worth parsing. A sampler matters only if it has a conversion.
    const bool sampler =
        text.find(kCreateSampler) != std::string_view::npos && text.find("YCBCR") != std::string_view::npos;
    if (!sampler && text.find(kCreateLayout) == std::string_view::npos) continue;
    if (!line.whole) {
      collector.warn(where(),
                     sprint("a line is left out: it is longer than the limit of {} MiB", kMaxRecordBytes >> 20));
      continue;
    }
    try {
      readCall(parseJson(text, source.path(), line.number), collector);
    } catch (const InputError& error) {
      collector.warn(where(), sprint("{}{}", line.ended ? "a line is left out" : "the capture is truncated here",
                                     std::string(error.what()).substr(where().size())));
    }
  }
}

}  // namespace descry
