#include "runner/wire.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "rules/serialization.hpp"

namespace descry {
FIELDS(Layout, v.flags, raw(v.bindings), raw(v.encoding))
FIELDS(Profile, raw(v.without), v.apiMinor, v.valve, v.robust)
FIELDS(PoolStyle, v.flags, v.split, v.lists)
FIELDS(PoolSize, v.type, v.count, raw(v.mutableTypes))
FIELDS(Symbol, v.layout, v.index, v.count.base, v.count.limit, v.count.operation, v.count.operand)
FIELDS(Offer, v.apiMinor, raw(v.features), raw(v.limits), v.sources)
FIELDS(Capabilities, v.apiMinor, raw(v.features), raw(v.limits), v.stages, v.ycbcrDescriptorCount,
       raw(v.descriptorSizes), v.offer, v.draws)
FIELDS(Pool, v.flags, v.maxSets, v.inlineBindings, v.sizes, v.shortLists)
FIELDS(Step, v.kind, v.pool, v.sets, raw(v.to), raw(v.from), v.count, v.type, v.filling, v.templated, v.joined,
       v.stages, v.spelling, v.shift, v.whole, v.padding, v.repeats, v.access, v.destroyEarly)
FIELDS(Case, v.name, v.profile, v.layouts, v.batch, v.poolStyle, v.pool, v.steps, v.symbols, v.invalid, v.costly,
       v.readBack, v.sampled, v.pipeline, v.incomplete)
FIELDS(Batch, raw(v.sets), v.counts)
FIELDS(Operation, v.what, v.host, v.allocationsLeft)
FIELDS(Program, v.profile, v.operations, raw(v.check), raw(v.features), v.apiMinor, v.withinLimits, v.rounds)
FIELDS(Traced, v.operation, v.subject, v.maxPerSetDescriptors, v.derived)

namespace op {

FIELDS(Query, v.layout, v.placement, raw(v.prefill))
FIELDS(QueryInThreads, v.queries)
FIELDS(CreateLayout, v.layout, v.placement, v.query)
FIELDS(Locate, v.layout, v.binding)
FIELDS(CreatePool, v.pool)
FIELDS(Allocate, v.pool, v.batch, v.withCounts, v.required)
FIELDS(Free, v.pool, raw(v.sets))
FIELDS(Reset, v.pool)
FIELDS(Write, raw(v.first), raw(v.contents))
FIELDS(Reserve, v.batch)
FIELDS(Packing, v.offset, v.padding, v.alias, v.destroysLayout, v.repeats)
FIELDS(Update, v.writes, raw(v.copies), v.packing)
FIELDS(Target, v.setNumber, v.layout, v.stages, v.spelling)
FIELDS(Bind, v.to, raw(v.sets), v.dynamicOffsets)
FIELDS(BindBuffers, v.turn, raw(v.sets))
FIELDS(Push, v.to, v.writes, v.packing)
FIELDS(Reading, v.to, v.binding, v.element, v.type, v.arraySize, v.dynamic, v.access, v.firstAttachment)
FIELDS(Read, v.layouts, v.commands, v.beforeSubmit, v.series, v.destroyEarly)
FIELDS(CreatePipelineLayout, v.setLayouts)
FIELDS(Destroy, v.object)
template <typename Archive>
void serialize(Archive&, Open&) {}
template <typename Archive>
void serialize(Archive&, Close&) {}

}  // namespace op

FIELDS(Finding, v.rule, v.level, v.blame, v.outcome, v.symptom, v.call, v.subject, raw(v.traits), v.expected, v.seen,
       v.note, v.output, v.backtrace, v.program, v.unsteady, v.heap, v.aftermath, v.derived, v.madeFor)
FIELDS(Survivor, v.call, v.rule, raw(v.traits))
FIELDS(Measurement, v.layout, v.supported, v.binding, v.max, v.largest, v.unbounded)
FIELDS(KnownCrash, v.rules, v.calls, raw(v.traits.clauses), v.key, v.verdict, v.reason, v.finding)
FIELDS(Settings, v.device, v.layer, v.costly, v.deep, v.readBack, v.layerRulesAlone, v.wholeRecord, v.memoryBudget,
       v.noShaders, v.idleDispatch, v.fatalDispatch, v.crashes, v.notesSurvivors, v.dropsCommands, v.fuzzing,
       v.everyShare, v.inProcess, v.asWritten)
FIELDS(Task, v.c, v.rules, v.crashes)
FIELDS(Job, v.kind, v.settings, v.tasks, v.program, v.trace, v.strict, v.patient, v.environment)
FIELDS(DeviceInfo, v.index, v.name, v.driver, v.driverInfo, v.driverVersion, v.apiVersion, v.layerVersion, v.vendorId,
       v.deviceId, v.driverId, v.isGpu, v.pretendedBy)
FIELDS(Reply, v.error, v.unavailable, v.noShaders, v.unguarded, v.devices, v.capabilities, v.broken)

// Nearly all reasons are empty, and there is a result for every rule of every case.
template <typename Archive>
void serialize(Archive& archive, CaseResult& v) {
  constexpr uint8_t kHasReason = 0x80;
  constexpr uint8_t kChecked = 0x40;
  std::vector<uint8_t> marks;
  marks.reserve(v.rules.size());
  for (const RuleResult& rule : v.rules)
    marks.push_back(static_cast<uint8_t>(rule.verdict) | (rule.reason.empty() ? 0 : kHasReason) |
                    (rule.checked ? kChecked : 0));
  archive(v.name, v.skip, v.refusals, raw(v.traits), v.findings, v.reported, v.measurements, v.survivors, v.account,
          marks);
  v.rules.resize(marks.size());
  for (size_t i = 0; i < marks.size(); ++i) {
    v.rules[i].verdict = static_cast<Verdict>(marks[i] & ~(kHasReason | kChecked));
    v.rules[i].checked = (marks[i] & kChecked) != 0;
    if ((marks[i] & kHasReason) != 0) archive(v.rules[i].reason);
  }
}

#define ON_THE_WIRE(Type)                    \
  template std::string toBytes(const Type&); \
  template Type fromBytes<Type>(std::string_view);
ON_THE_WIRE(Job)
ON_THE_WIRE(Reply)
ON_THE_WIRE(CaseResult)
ON_THE_WIRE(Traced)

bool sendMessage(int descriptor, std::string_view bytes) {
  std::string message;
  appendMessage(message, bytes);
  for (size_t sent = 0; sent < message.size();) {
    const ssize_t written = write(descriptor, message.data() + sent, message.size() - sent);
    if (written < 0 && errno != EINTR) return false;
    sent += static_cast<size_t>(std::max<ssize_t>(written, 0));
  }
  return true;
}

}  // namespace descry
