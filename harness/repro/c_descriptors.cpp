#include "repro/c_descriptors.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "base/text.hpp"
#include "device/shader_code.hpp"
#include "program/program.hpp"
#include "repro/c_values.hpp"

namespace descry {
namespace {

template <typename Range, typename Text>
std::string listOf(const Range& values, Text text, const char* separator = ", ") {
  std::vector<std::string> texts;
  texts.reserve(values.size());
  for (const auto& value : values) texts.push_back(text(value));
  return join(texts, separator);
}

}  // namespace

std::string DescriptorCode::setOf(SetRef set) const {
  return set ? sprint("{}[{}]", handleOf_(set.allocation), set.index) : "VK_NULL_HANDLE";
}

std::string DescriptorCode::writesOf(std::span<const op::Write> writes) {
  if (writes.empty()) return "NULL";
  const auto text = [&](const op::Write& write) {
    return sprint("write_of({}, /* binding */ {}, /* element */ {}, {}, {}, (Content[]){{{}}})", setOf(write.first.set),
                  write.first.binding, write.first.element, typeText(write.contents[0].type), write.contents.size(),
                  listOf(write.contents, [](Content c) { return sprint("{{{},{}}}", c.resource, c.sampler); }));
  };
  return body_.declare("const VkWriteDescriptorSet", "writes", sprint("[] = {{\n{}}}", listOf(writes, text, ",\n")));
}

std::string DescriptorCode::templateOf(std::span<const op::Write> writes, op::Packing packing,
                                       const std::string& purpose) {
  const std::string array = writesOf(writes);
  std::string name = body_.fresh("template");
  body_.add(sprint("const Template {} = template_of({}, {}, /* offset */ {}, /* padding */ {}, {});", name,
                   writes.size(), array, packing.offset, packing.padding, purpose));
  return name;
}

void DescriptorCode::add(const op::Update& update) {
  if (update.packing) {
    const SetRef set = update.writes[0].first.set;
    const std::string made = templateOf(update.writes, *update.packing,
                                        handleOf_(requestOf(operations_, set).layout) + ", VK_NULL_HANDLE, 0");
    body_.add(sprint("vkUpdateDescriptorSetWithTemplate(device, {0}, {1}.handle, {1}.data);", setOf(set), made));
    body_.add(sprint("vkDestroyDescriptorUpdateTemplate(device, {}.handle, NULL);", made));
    return;
  }
  const auto text = [&](const op::Copy& copy) {
    const auto place = [&](Place at) {
      return sprint("{}, {}, {}", setOf(at.set), at.binding, at.element * copy.unit);
    };
    return sprint("{{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, {}, {}, {}}}", place(copy.from), place(copy.to),
                  copy.count * copy.unit);
  };
  const std::string writes = writesOf(update.writes);
  const std::string copies = update.copies.empty()
                                 ? "NULL"
                                 : body_.declare("const VkCopyDescriptorSet", "copies",
                                                 sprint("[] = {{\n{}}}", listOf(update.copies, text, ",\n")));
  body_.add(sprint("vkUpdateDescriptorSets(device, {}, {}, {}, {});", update.writes.size(), writes,
                   update.copies.size(), copies));
}

void DescriptorCode::add(const op::Bind& bind, const std::string& layout) {
  const std::string offsets = listOf(bind.dynamicOffsets, [](uint32_t offset) { return std::to_string(offset); });
  body_.add(
      sprint("vkCmdBindDescriptorSets(recording, VK_PIPELINE_BIND_POINT_COMPUTE, {}, /* first */ {}, {}, "
             "(VkDescriptorSet[]){{{}}}, {}, {});",
             layout, bind.firstSet, bind.sets.size(), listOf(bind.sets, [&](SetRef set) { return setOf(set); }),
             bind.dynamicOffsets.size(), offsets.empty() ? "NULL" : sprint("(uint32_t[]){{{}}}", offsets)));
}

void DescriptorCode::add(const op::Push& push, const std::string& layout) {
  if (!push.packing) {
    const std::string writes = writesOf(push.writes);
    body_.add(
        sprint("DEVICE_FUNCTION(vkCmdPushDescriptorSetKHR)(recording, VK_PIPELINE_BIND_POINT_COMPUTE, {}, /* set */ "
               "{}, {}, {});",
               layout, push.setNumber, push.writes.size(), writes));
    return;
  }
  const std::string made =
      templateOf(push.writes, *push.packing, sprint("VK_NULL_HANDLE, {}, {}", layout, push.setNumber));
  body_.add(
      sprint("DEVICE_FUNCTION(vkCmdPushDescriptorSetWithTemplateKHR)(recording, keep_template({0}.handle), {1}, /* set "
             "*/ {2}, {0}.data);",
             made, layout, push.setNumber));
}

std::string DescriptorCode::add(const op::Read& read) {
  const auto count = static_cast<uint32_t>(read.setLayouts.size());
  const std::string layout = body_.fresh("pipeline_layout");
  body_.add(
      sprint("const VkPipelineLayout {} = begin_reading({}, (VkDescriptorSetLayout[]){{{}}});", layout, count,
             listOf(read.setLayouts, [&](Ref ref) { return ref == kNoRef ? "VK_NULL_HANDLE" : handleOf_(ref); })));
  for (const op::Command& command : read.commands) {
    if (const auto* bind = std::get_if<op::Bind>(&command)) add(*bind, layout);
    if (const auto* push = std::get_if<op::Push>(&command)) add(*push, layout);
    if (const auto* reading = std::get_if<op::Reading>(&command))
      body_.add(sprint("read_descriptor({}, /* element */ {}, /* of */ {}, {}, /* counts */ {:d});", layout,
                       reading->element, reading->type == Type::InlineUniformBlock ? 1 : reading->arraySize,
                       shaderFor(*reading, count), &command == &read.commands.back()));
  }
  body_.add("end_commands();");
  if (!read.beforeSubmit.empty()) add(read.beforeSubmit);
  return sprint("finish_reading({})", layout);
}

// Gives the arguments that pass it.
std::string DescriptorCode::shaderFor(const op::Reading& reading, uint32_t readerSet) {
  constexpr size_t kInOneLine = 9;
  std::string words;
  size_t count = 0;
  for (const uint32_t word : shaderCode(reading, readerSet))
    words += sprint("{}{:#010x},", count++ % kInOneLine == 0 ? "\n    " : " ", word);
  const auto [shader, added] = shaders_.try_emplace(words, sprint("shader{}", shaders_.size()));
  if (added)
    pieces_.define(shader->second,
                   sprint("/* SPIR-V that reads one element of set {}, binding {}, as {}, and stores "
                          "it in set {}, binding 0. */\nstatic const uint32_t {}[] = {{{}\n}};",
                          reading.setNumber, reading.binding, nameOf(reading.type), readerSet, shader->second, words));
  return sprint("{0}, sizeof {0}", shader->second);
}

}  // namespace descry
