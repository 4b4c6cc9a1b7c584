#include "repro/c_descriptors.hpp"

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "program/program.hpp"
#include "repro/c_values.hpp"

namespace descry {
namespace {

std::string argumentsOf(const DescriptorCode& code, const op::Write& write) {
  const auto text = [](Content c) {
    return sprint("{{{},{},{}}}", c.resource, c.sampler,
                  c.isNull()                        ? "NULL_DESCRIPTOR"
                  : c.filling == Filling::WholeSize ? "WHOLE_SIZE"
                                                    : "0");
  };
  return sprint("{}, /* binding */ {}, /* element */ {}, {}, {}, (Content[]){{{}}}", code.setOf(write.first.set),
                write.first.binding, write.first.element, typeText(write.contents[0].type), write.contents.size(),
                listOf(write.contents, text));
}

std::string placeOf(const DescriptorCode& code, Place at, uint32_t unit) {
  return sprint("{}, {}, {}", code.setOf(at.set), at.binding, at.element * unit);
}

void addTemplate(const DescriptorCode& code, const op::Update& update) {
  const SetRef set = update.writes[0].first.set;
  const op::Packing packing = update.packing.value();
  std::string layout = code.handleOf(requestOf(code.operations, set).layout);
  if (packing.destroysLayout) {
    const std::string info = code.infoOf(layoutOf(code.operations, set));
    code.body.add(sprint("VkDescriptorSetLayout {};", layout = code.body.fresh("layout")));
    code.body.add(sprint("MUST(vkCreateDescriptorSetLayout(device, {}, NULL, &{}));", info, layout));
  }
  const std::string made = code.templateOf(update.writes, packing, layout + ", 0, VK_NULL_HANDLE, 0");
  if (packing.destroysLayout) code.body.add(sprint("vkDestroyDescriptorSetLayout(device, {}, NULL);", layout));
  const auto spelled = [&](const char* call) { return packing.alias ? sprint("DEVICE_FUNCTION({}KHR)", call) : call; };
  code.body.add(sprint("{0}(device, {1}, {2}.handle, {2}.data);", spelled("vkUpdateDescriptorSetWithTemplate"),
                       code.setOf(set), made));
  code.body.add(sprint("{}(device, {}.handle, NULL);", spelled("vkDestroyDescriptorUpdateTemplate"), made));
}

}  // namespace

std::string DescriptorCode::setOf(SetRef set) const {
  return set ? sprint("{}[{}]", handleOf(set.allocation), set.index) : "VK_NULL_HANDLE";
}

std::string DescriptorCode::infoOf(const Layout& layout) const {
  return Inputs(body, false).layout(layout, device.ycbcrDescriptorCount);
}

std::string DescriptorCode::writesOf(std::span<const op::Write> writes) const {
  if (writes.empty()) return "NULL";
  const auto text = [&](const op::Write& write) { return sprint("write_of({})", argumentsOf(*this, write)); };
  return body.declare("const VkWriteDescriptorSet", "writes", sprint("[] = {{\n{}}}", listOf(writes, text, ",\n")));
}

std::string DescriptorCode::templateOf(std::span<const op::Write> writes, op::Packing packing,
                                       const std::string& purpose) const {
  const std::string array = writesOf(writes);
  std::string name = body.fresh("template");
  body.add(sprint(
      "const Template {} = template_of({}, {}, /* offset */ {}, /* padding */ {}, /* repeats */ {:d}, {}, {});", name,
      writes.size(), array, packing.offset, packing.padding, packing.repeats,
      packing.alias ? "DEVICE_FUNCTION(vkCreateDescriptorUpdateTemplateKHR)" : "vkCreateDescriptorUpdateTemplate",
      purpose));
  return name;
}

std::string DescriptorCode::add(const op::Reserve& reserve) const {
  std::string name = body.fresh("sets");
  body.add(sprint("BufferSet {}[{}];", name, reserve.batch.sets.size()));
  for (uint32_t index = 0; const SetRequest& set : reserve.batch.sets) {
    Layout layout = *layoutOf(operations, operations[set.layout]);
    const bool variable = layout.variable() != nullptr;
    std::erase_if(layout.bindings, [](const Binding& b) { return b.count == 0; });
    const auto extent = [&](const Binding& b) {
      std::string stride;
      for (const Type type : TypeList::fromMask(b.types())) {
        const std::string size = sprint("size_of({})", typeText(type));
        stride = stride.empty() ? size : sprint("larger({}, {})", stride, size);
      }
      return sprint("{{/* binding */ {}, {}, {}, {}, {}, {}, 0}}", b.binding, b.count, b.length(set.count),
                    b.converts() ? device.ycbcrDescriptorCount : 1, typeText(b.type), stride);
    };
    const std::string extents = layout.bindings.empty() ? "{0}" : listOf(layout.bindings, extent, ",\n");
    body.add(sprint("{}[{}] = reserve_set({}, /* variable */ {:d}, {}, (Extent[]){{\n{}}});", name, index++,
                    handleOf(set.layout), variable, layout.bindings.size(), extents));
  }
  return name;
}

void DescriptorCode::add(const op::Update& update) const {
  if (update.packing) return addTemplate(*this, update);
  if (isInBuffer(operations, update)) {
    for (const op::Write& write : update.writes) body.add(sprint("put_descriptors({});", argumentsOf(*this, write)));
    for (const op::Copy& copy : update.copies)
      body.add(sprint("copy_descriptors({}, {}, {});", placeOf(*this, copy.from, 1), placeOf(*this, copy.to, 1),
                      copy.count));
    return;
  }
  const auto text = [&](const op::Copy& copy) {
    return sprint("{{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, {}, {}, {}}}", placeOf(*this, copy.from, copy.unit),
                  placeOf(*this, copy.to, copy.unit), copy.count * copy.unit);
  };
  const std::string writes = writesOf(update.writes);
  const std::string copies = update.copies.empty()
                                 ? "NULL"
                                 : body.declare("const VkCopyDescriptorSet", "copies",
                                                sprint("[] = {{\n{}}}", listOf(update.copies, text, ",\n")));
  body.add(sprint("vkUpdateDescriptorSets(device, {}, {}, {}, {});", update.writes.size(), writes, update.copies.size(),
                  copies));
}

}  // namespace descry
