#include "repro/c_calls.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "base/text.hpp"
#include "program/calls.hpp"
#include "repro/c_check.hpp"
#include "repro/c_commands.hpp"
#include "repro/c_values.hpp"
#include "validity/operation_usage.hpp"

namespace descry {
namespace {

using Kind = Token::Kind;

std::string prefillText(uint32_t value) { return value == Prefill::kUnlikely ? "UNWRITTEN" : std::to_string(value); }

// What a device lacks when a call that only prepares the check fails. These pools are promised to nobody.
std::string needOf(const Operation& operation, std::string_view call) {
  if (const auto* create = operation.as<op::CreatePool>()) {
    if (isLarge(create->pool)) return "room for a pool this large";
    if ((create->pool.flags & kPoolUpdateAfterBind) != 0) return "room for an update-after-bind pool";
  }
  return sprint("{} to succeed", call);
}

class Calls {
 public:
  Calls(Body& body, Pieces& pieces, DeviceCode& device, const Finding& finding, const Program& program)
      : body_(body),
        device_(device),
        finding_(finding),
        program_(program),
        operations_(program.operations),
        names_(operations_.size()),
        descriptors_{body, operations_, device.least(), [this](Ref ref) { return names_[ref].handle; }},
        commands_(descriptors_, pieces) {}

  void run() {
    if (repeats()) {
      body_.gap();
      body_.add(sprint("puts(\"calling:  {}\");", finding_.call));
      if (resources_ = std::ranges::any_of(operations_, needsResources); resources_) createResources();
      body_.open(sprint("for (int round = 0; round < {}; ++round)", std::max(program_.rounds, 50U)));
    }
    for (ref_ = 0; ref_ < operations_.size(); ++ref_) {
      const Operation& operation = operations_[ref_];
      call_ = callOf(operations_, operation, device_.least().apiMinor);
      body_.gap();
      if (program_.check.empty() && isLast() && !repeats()) body_.add(sprint("puts(\"calling:  {}\");", finding_.call));
      if (needsResources(operation) && !std::exchange(resources_, true)) createResources();
      std::visit(*this, operation.what);
    }
    if (repeats()) {
      destroyAll();
      body_.close();
    }
    body_.gap();
    if (!program_.check.empty())
      addCheck(body_, program_.check, [&](const Token& token) {
        return token.operation == kNoRef ? device_.expressionFor(token) : names_[token.operation].terms.at(token.kind);
      });
    if (finding_.heap) body_.add("check_heap();");
    if (!closed_) close();
    body_.add(program_.check.empty() ? "return verdict(1);" : "return verdict(holds);");
  }

  void operator()(const op::Query& query) {
    Names& names = names_[ref_];
    names.info = inputs(query.placement).layout(query.layout, device_.least().ycbcrDescriptorCount);
    const bool chained = chainsMax(query.layout, device_.least());
    std::string variable;
    if (isNamed(Kind::Damaged)) {
      names.handle = body_.fresh("output");
      body_.add(sprint("Output {};", names.handle));
      body_.add(sprint("mark_output(&{}, /* chained */ {:d});", names.handle, chained));
    } else {
      names.handle = body_.fresh("support");
      if (chained)
        body_.add(
            sprint("VkDescriptorSetVariableDescriptorCountLayoutSupport {} = "
                   "{{\nVK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, {}}};",
                   variable = body_.fresh("variable"), prefillText(query.prefill.max)));
      body_.add(sprint("VkDescriptorSetLayoutSupport {} = {{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, {}, {}}};",
                       names.handle, chained ? "&" + variable : "NULL", prefillText(query.prefill.supported)));
    }
    const std::string support = isNamed(Kind::Damaged) ? names.handle + ".support" : names.handle;
    body_.add(sprint("{}(device, {}, &{});", deviceFunction(call_), names.info, support));
    names.terms[Kind::Supported] = support + ".supported";
    names.answer = sprint("{}, {}", support, chained ? variable + ".maxVariableDescriptorCount" : "0");
    define(Kind::Maximum, "uint32_t", "max",
           sprint("{}.supported == VK_TRUE ? {}.maxVariableDescriptorCount : 0", support, variable));
    define(Kind::Damaged, "int", "damaged", sprint("inputs_changed() || output_changed(&{})", names.handle));
  }

  void operator()(const op::QueryInThreads& threads) {
    std::vector<std::string> rows;
    rows.reserve(threads.queries.size());
    for (const Ref query : threads.queries)
      rows.push_back(sprint("{{{}, {}, {}, 0}}",
                            deviceFunction(callOf(operations_, operations_[query], device_.least().apiMinor)),
                            names_[query].info, names_[query].answer));
    const std::string askers = body_.declare("Asker", "askers", sprint("[] = {{\n{}}}", join(rows, ",\n")));
    compute(Kind::Changed, "int", "changed", sprint("ask_in_threads({}, {})", askers, rows.size()));
  }

  void operator()(const op::CreateLayout& create) {
    body_.add(sprint("if ({} != VK_TRUE) return refused();", names_[create.query].terms[Kind::Supported]));
    const bool revokes = create.placement == Placement::Revocable && finding_.outcome == Outcome::Crash && !repeats();
    this->create("VkDescriptorSetLayout", "layout",
                 inputs(create.placement).layout(create.layout, device_.least().ycbcrDescriptorCount));
    define(Kind::Damaged, "int", "damaged", "inputs_changed()");
    if (!revokes || isLast()) return;
    body_.add("revoke_inputs();");
    body_.forget();
  }

  void operator()(const op::Locate& locate) {
    const std::string name = names_[ref_].terms[Kind::Bytes] = body_.fresh(locate.binding ? "offset" : "size");
    body_.add(sprint("VkDeviceSize {} = {};", name, locate.binding ? "UINT64_MAX / 2" : "0"));
    body_.add(sprint("{}(device, {}, {}&{});", deviceFunction(call_), names_[locate.layout].handle,
                     locate.binding ? sprint("{}, ", *locate.binding) : "", name));
  }

  void operator()(const op::CreatePool& create) {
    this->create("VkDescriptorPool", "pool", inputs(Placement::Guarded).pool(create.pool));
    if (isNamed(Kind::Result) && (create.pool.flags & kPoolUpdateAfterBind) != 0 && excusesMemory())
      body_.add(sprint("NEED({} != VK_ERROR_FRAGMENTATION, \"more memory\");", names_[ref_].terms[Kind::Result]));
  }

  void operator()(const op::Allocate& allocate) {
    std::vector<std::string> layouts;
    layouts.reserve(allocate.batch.sets.size());
    for (const SetRequest& set : allocate.batch.sets) layouts.push_back(names_[set.layout].handle);
    const std::string info =
        inputs(Placement::Guarded)
            .allocation(names_[allocate.pool].handle, layouts, allocate.batch, allocate.withCounts);
    const std::string sets = names_[ref_].handle = body_.fresh("sets");
    body_.add(sprint("VkDescriptorSet {}[{}];", sets, layouts.size()));
    if (isNamed(Kind::Handles)) body_.add(sprint("memset({0}, 0xab, sizeof {0});", sets));
    call(sprint("{}, {}", info, sets), allocate.required || isUsed(operations_, ref_));
    define(Kind::Handles, "int", "not_null", sprint("count_handles({}, {})", sets, layouts.size()));
  }

  void operator()(const op::Free& free) {
    std::vector<std::string> sets;
    sets.reserve(free.sets.size());
    for (const SetRef set : free.sets) sets.push_back(descriptors_.setOf(set));
    call(sprint("{}, {}, (VkDescriptorSet[]){{{}}}", names_[free.pool].handle, sets.size(), join(sets, ", ")), false);
  }

  void operator()(const op::Reset& reset) { call(names_[reset.pool].handle + ", 0", false); }

  void operator()(const op::Update& update) {
    if (isNamed(Kind::Damaged)) body_.add("overran = 0;");
    descriptors_.add(update);
    define(Kind::Damaged, "int", "damaged", "overran");
  }

  void operator()(const op::Reserve& reserve) { names_[ref_].handle = descriptors_.add(reserve); }

  void operator()(const op::CreatePipelineLayout& create) {
    const std::string info =
        body_.declare("const VkPipelineLayoutCreateInfo", "pipeline_info",
                      sprint(" = {{\nVK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, {}, "
                             "(VkDescriptorSetLayout[]){{{}}}, 1, &request_range}}",
                             create.setLayouts.size(), listOf(create.setLayouts, descriptors_.handleOf)));
    const std::string layout = body_.fresh("pipeline_layout");
    body_.add(sprint("VkPipelineLayout {} = VK_NULL_HANDLE;", layout));
    call(sprint("&{}, NULL, &{}", info, layout), false, true);
    body_.add(sprint("if ({} == VK_SUCCESS) vkDestroyPipelineLayout(device, {}, NULL);",
                     names_[ref_].terms[Kind::Result], layout));
  }

  void operator()(const op::Read& read) { compute(Kind::Value, "uint32_t", "value", commands_.add(read)); }
  void operator()(const op::Destroy& destroy) { this->destroy(destroy.object); }
  void operator()(const op::Open&) const {}

  void operator()(const op::Close&) {
    if (!isLast() || repeats()) return;
    close();
    names_[ref_].terms[Kind::Blocks] = "count_blocks(0)";
  }

 private:
  struct Names {
    std::string handle;
    std::string info;
    std::string answer;
    std::map<Kind, std::string> terms;
    bool toDestroy = false;
  };

  bool died() const { return finding_.outcome != Outcome::WrongAnswer; }
  // The damage added up over many cases, and this one only came last.
  bool repeats() const { return (died() && finding_.unsteady) || program_.rounds > 1; }
  bool isLast() const { return ref_ + 1 == operations_.size(); }
  bool isNamed(Kind kind) const {
    return std::ranges::any_of(program_.check,
                               [&](const Token& token) { return token.kind == kind && token.operation == ref_; });
  }
  // Running out of memory is no failure, unless that is the finding, or the suite has brought it about.
  bool excusesMemory() const {
    return finding_.level == Level::Fail && !isShortage(finding_) && !operations_[ref_].allocationsLeft;
  }

  void createResources() {
    const Needed needed = neededBy(program_);
    body_.add("create_resources();");
    if (needed.canvas) body_.add("create_canvas();");
    if (needed.planarImages)
      body_.add(sprint("ycbcr_sampler({}), create_planar_images();", device_.least().ycbcrDescriptorCount));
    if (needed.descriptorBuffer)
      body_.add(sprint("create_descriptor_buffer(/* pushes */ {:d});",
                       device_.least().has(Feature::descriptorBufferPushDescriptors)));
  }

  // A guard page may be what turned a stray read into a crash.
  Inputs inputs(Placement placement) const {
    return {body_, (finding_.outcome == Outcome::Crash && !repeats()) ||
                       (placement == Placement::Guarded && isNamed(Kind::Damaged))};
  }

  // Gives a term of the current operation a variable, if the check has a use for it.
  bool define(Kind kind, std::string_view type, const std::string& stem, std::string_view value) {
    if (isNamed(kind))
      body_.add(sprint("const {} {} = {};", type, names_[ref_].terms[kind] = body_.fresh(stem), value));
    return isNamed(kind);
  }

  // The same for a call that must be made in any case.
  void compute(Kind kind, std::string_view type, const std::string& stem, const std::string& call) {
    if (!define(kind, type, stem, call)) body_.add(call + ";");
  }

  // Makes a call that has a result. With `needed`, what follows means nothing if it fails.
  void call(std::string_view arguments, bool needed, bool keepResult = false) {
    const std::string text = sprint("{}(device, {})", call_, arguments);
    const bool watchesLoss = isLast() && finding_.symptom == kDeviceLost;
    const std::optional<uint32_t>& allocationsLeft = operations_[ref_].allocationsLeft;
    needed = needed && !isLast();
    const bool starves = allocationsLeft && !needed;
    if (starves) body_.add(sprint("starve(/* allocations that still succeed */ {});", *allocationsLeft));
    std::string result = text;
    if (isNamed(Kind::Result) || (keepResult && !needed) || watchesLoss)
      body_.add(
          sprint("const VkResult {} = {};", names_[ref_].terms[Kind::Result] = result = body_.fresh("result"), text));
    else if (!needed)
      body_.add(text + ";");
    if (needed) body_.add(sprint("NEED({} == VK_SUCCESS, \"{}\");", result, needOf(operations_[ref_], call_)));
    if (starves) body_.add("stop_starving();");
    if (watchesLoss) body_.add(sprint("if (!EXPECT({} != VK_ERROR_DEVICE_LOST)) return verdict(0);", result));
    if (isNamed(Kind::Result) && excusesMemory()) body_.add(sprint("NEED_MEMORY({});", result));
    define(Kind::Starved, "int", "starved", "was_refused");
    define(Kind::WroteAfterFree, "int", "wrote_after_free", "freed_block_changed()");
    define(Kind::KeptCommandMemory, "int", "kept_command_memory", "count_blocks(1) > command_blocks");
  }

  void create(std::string_view type, const std::string& stem, const std::string& info) {
    Names& names = names_[ref_];
    body_.add(sprint("{} {} = VK_NULL_HANDLE;", type, names.handle = body_.fresh(stem)));
    call(sprint("{}, {}, &{}", info, allocatorOf(program_), names.handle), isUsed(operations_, ref_), true);
    define(Kind::Handles, "int", "not_null", names.handle + " != VK_NULL_HANDLE");
    names.toDestroy = true;
  }

  void destroy(Ref object) {
    Names& names = names_[object];
    if (!std::exchange(names.toDestroy, false)) return;
    const auto result = names.terms.find(Kind::Result);
    body_.add(sprint("{}{}(device, {}, {});",
                     result == names.terms.end() ? "" : sprint("if ({} == VK_SUCCESS) ", result->second),
                     callOf(operations_, {op::Destroy{object}}, 0), names.handle, allocatorOf(program_)));
  }

  void destroyAll() {
    for (auto object = static_cast<Ref>(names_.size()); object-- > 0;) destroy(object);
  }

  void close() {
    closed_ = true;
    destroyAll();
    const auto uses = [&](std::string_view helper) { return body_.code().find(helper) != std::string::npos; };
    if (uses("create_canvas(")) body_.add("destroy_canvas();");
    if (resources_) body_.add("destroy_resources();");
    if (uses("plain_sampler(") || uses("write_of(") || uses("put_descriptors(")) body_.add("destroy_plain_samplers();");
    if (uses("ycbcr_sampler(")) body_.add("destroy_ycbcr_sampler();");
    body_.add(sprint("vkDestroyDevice(device, {});", allocatorOf(program_)));
    body_.add("vkDestroyInstance(instance, NULL);");
  }

  Body& body_;
  DeviceCode& device_;
  const Finding& finding_;
  const Program& program_;
  const std::vector<Operation>& operations_;
  std::vector<Names> names_;
  const DescriptorCode descriptors_;
  CommandCode commands_;
  Ref ref_ = 0;            // The operation that is being written,
  const char* call_ = "";  // and its call.
  bool resources_ = false;
  bool closed_ = false;
};

}  // namespace

Needed neededBy(const Program& program) {
  Needed needed;
  const auto note = [&](const std::vector<op::Write>& writes) {
    for (const op::Write& write : writes) {
      needed.canvas |= write.contents[0].type == Type::InputAttachment;
      needed.planarImages |= write.contents[0].sampler == Content::kConverting;
    }
  };
  for (const Operation& operation : program.operations) {
    needed.descriptorBuffer |= operation.as<op::Reserve>() != nullptr;
    if (const auto* update = operation.as<op::Update>()) note(update->writes);
    const auto* read = operation.as<op::Read>();
    if (!read) continue;
    for (const op::Update& late : read->beforeSubmit) note(late.writes);
    for (const op::Command& command : read->commands) {
      needed.descriptorBuffer |= std::holds_alternative<op::BindBuffers>(command);
      if (const auto* push = std::get_if<op::Push>(&command)) note(push->writes);
      if (const auto* reading = std::get_if<op::Reading>(&command)) needed.canvas |= reading->to.draws();
    }
  }
  return needed;
}

void addCalls(Body& body, Pieces& pieces, DeviceCode& device, const Finding& finding, const Program& program) {
  Calls(body, pieces, device, finding, program).run();
}

}  // namespace descry
