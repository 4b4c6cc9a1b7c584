#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/c_program.hpp"
#include "device/caller.hpp"

namespace descry {
namespace {

// What a device lacks when a call that only prepares the check fails. These pools are promised to nobody.
std::string needOf(const Operation& operation, std::string_view call) {
  if (const auto* create = operation.as<op::CreatePool>()) {
    if (isLarge(create->pool)) return "room for a pool this large";
    if ((create->pool.flags & kPoolUpdateAfterBind) != 0) return "room for an update-after-bind pool";
  }
  return sprint("{} to succeed", call);
}

// Writes the call of an operation that has a result.
std::string addResult(Transcript& transcript, const Finding& finding, Ref ref, std::string_view call,
                      bool withCondition) {
  const Operation& operation = finding.program->operations[ref];
  Body& body = transcript.body;
  const bool checked = transcript.checks(ref, Token::Kind::Result);
  const bool watchesLoss = ref + 1 == finding.program->operations.size() && finding.symptom == kDeviceLost;
  std::string result(call);
  if (checked || watchesLoss || (withCondition && !transcript.needed))
    body.add(sprint("const VkResult {} = {};",
                    transcript.terms[{ref, Token::Kind::Result}] = result = body.fresh("result"), call));
  else if (!transcript.needed)
    body.add(result + ";");
  if (transcript.needed)
    body.add(sprint("NEED({} == VK_SUCCESS, \"{}\");", result, needOf(operation, call.substr(0, call.find('(')))));
  if (watchesLoss) body.add(sprint("if (!EXPECT({} != VK_ERROR_DEVICE_LOST)) return verdict(0);", result));
  // Running out of memory is no failure, unless that is the finding, or the suite has brought it about.
  if (checked && finding.level == Level::Fail && !isShortage(finding) && !operation.allocationsLeft) {
    body.add(sprint("NEED_MEMORY({});", result));
    if (const auto* create = operation.as<op::CreatePool>(); create && (create->pool.flags & kPoolUpdateAfterBind) != 0)
      body.add(sprint("NEED({} != VK_ERROR_FRAGMENTATION, \"more memory\");", result));
  }
  return withCondition && !transcript.needed ? result + " == VK_SUCCESS" : "";
}

// Whether the runtime has to give the queue work.
bool needsQueue(const Operation& operation) {
  return operation.as<op::Update>() || operation.as<op::UpdateWithTemplate>() || operation.as<op::Reserve>() ||
         operation.as<op::Begin>() || operation.as<op::CreatePipeline>();
}

}  // namespace

void addCalls(Transcript& transcript, DeviceCode& device, const Finding& finding, const DeviceInfo& info,
              uint64_t memoryBudget) {
  const Program& program = *finding.program;
  const std::span<const Operation> operations = program.operations;
  Body& body = transcript.body;
  Caller caller(transcript, device.least(),
                std::ranges::count(operations, Host::Main, &Operation::host) < std::ssize(operations));
  device.open(info, std::ranges::any_of(operations, needsQueue), caller.callbacks().text);
  if (finding.outcome == Outcome::Timeout) body.add("alarm(TIME_LIMIT);");
  if (finding.outcome == Outcome::Memory) body.add(sprint("watch_memory(/* MiB */ {});", memoryBudget >> 20));
  if (finding.heap) body.add("guarding = 1;");

  // The damage added up over many cases, and this one only came last.
  transcript.loops = (finding.outcome != Outcome::WrongAnswer && finding.unsteady) || program.rounds > 1;
  transcript.guardsInputs = finding.outcome == Outcome::Crash && !transcript.loops;
  transcript.check = program.check;
  transcript.result = [&](std::string_view call, bool withCondition) {
    return addResult(transcript, finding, caller.ref(), call, withCondition);
  };
  const std::string calling = sprint("puts(\"calling:  {}\");", finding.call);
  if (transcript.loops) {
    body.gap();
    body.add(calling);
    body.open(sprint("for (int round = 0; round < {}; ++round)", std::max(program.rounds, 50U)));
  }
  std::vector<Effect> effects(operations.size());
  for (Ref ref = 0; ref < operations.size(); ++ref) {
    const bool last = ref + 1 == operations.size();
    const auto* allocate = operations[ref].as<op::Allocate>();
    transcript.needed = !last && ((allocate && allocate->required) || isUsed(operations, ref));
    const auto* create = operations[ref].as<op::CreateLayout>();
    if (commandBufferOf(operations[ref]) == kNoRef && !(create && create->query + 1 == ref)) body.gap();
    if (last && program.check.empty() && !transcript.loops) body.add(calling);
    caller.perform(operations.first(ref + 1), std::span(effects).first(ref + 1));
  }
  if (transcript.loops) caller.clear(), body.close();

  bool open = true;
  const auto close = [&] {
    caller.close();
    if (std::exchange(open, false)) body.add("vkDestroyInstance(instance, NULL);");
  };
  if (!operations.empty() && operations.back().as<op::Close>()) {
    close();
    transcript.terms[{caller.ref(), Token::Kind::Blocks}] = "allocator.blocks";
  }
  body.gap();
  if (!program.check.empty())
    addCheck(body, program.check, [&](const Token& token) {
      return token.operation == kNoRef ? device.expressionFor(token) : transcript.terms[{token.operation, token.kind}];
    });
  if (finding.heap) body.add("check_heap();");
  close();
  body.add(program.check.empty() ? "return verdict(1);" : "return verdict(holds);");
}

}  // namespace descry
