#include "model/program/program.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "base/algorithms.hpp"

namespace descry {
namespace {

// Visits each reference of an operation, which may be const.
template <typename What, typename Visit>
void forEachRef(What& what, Visit visit) {
  const auto unlessNone = [&](auto& ref) {
    if (ref != kNoRef) visit(ref);
  };
  std::visit([&](auto& kind) { kind.refs(kind, unlessNone); }, what);
}

Ref poolChangedBy(std::span<const Operation> operations, const Operation& operation) {
  if (const auto* allocate = operation.as<op::Allocate>()) return allocate->pool;
  if (const auto* free = operation.as<op::Free>()) return free->pool;
  if (const auto* reset = operation.as<op::Reset>()) return reset->pool;
  const auto* destroy = operation.as<op::Destroy>();
  return destroy && operations[destroy->object].as<op::CreatePool>() ? destroy->object : kNoRef;
}

bool writesToAny(const Operation& operation, const std::vector<bool>& allocations) {
  if (const auto* read = operation.as<op::Read>()) return read->reading.access == Access::Store;
  if (const auto* update = operation.as<op::UpdateWithTemplate>()) return allocations[update->set.allocation];
  const auto* update = operation.as<op::Update>();
  return update &&
         (std::ranges::any_of(update->writes, [&](const Write& w) { return allocations[w.first.set.allocation]; }) ||
          std::ranges::any_of(update->copies, [&](const Copy& c) { return allocations[c.to.set.allocation]; }));
}

// Followed backwards through a command buffer, it tells which commands have bound what later ones use.
class Demand {
 public:
  bool isMetBy(const Operation& operation) const {
    if (commandBuffer_ == kNoRef || commandBufferOf(operation) != commandBuffer_) return false;
    const auto* bind = operation.as<op::Bind>();
    const auto* push = operation.as<op::Push>();
    if (!bind && !push) return operation.as<op::BindBuffers>() != nullptr;
    return pushed_ || std::ranges::any_of(slots_, [&](const SetSlot& slot) {
             return bind ? covers(bind->to, bind->sets.size(), slot) : covers(push->to, 1, slot);
           });
  }

  void keep(std::span<const Operation> operations, const Operation& operation) {
    const Ref commandBuffer = commandBufferOf(operation);
    if (commandBuffer == kNoRef) return;
    if (std::exchange(commandBuffer_, commandBuffer) != commandBuffer) slots_.clear(), pushed_ = false;
    // A push keeps what it does not overwrite, so whatever came before it may matter.
    pushed_ |= operation.as<op::Push>() && isMetBy(operation);
    if (const auto* bind = operation.as<op::Bind>())
      std::erase_if(slots_, [&](const SetSlot& slot) { return covers(bind->to, bind->sets.size(), slot); });
    if (const auto* read = operation.as<op::Read>()) {
      SetSlot reader = read->reading.to;
      reader.setNumber = static_cast<uint32_t>(setLayoutsAt(operations, reader.layout).size() - 1);
      slots_.insert({read->reading.to, reader});
    }
  }

 private:
  static bool covers(const SetSlot& first, size_t count, const SetSlot& slot) {
    return (slot.draws() ? first.draws() : (first.stages & kComputeStage) != 0) &&
           slot.setNumber - first.setNumber < std::max<size_t>(count, 1);
  }

  Ref commandBuffer_ = kNoRef;
  std::set<SetSlot> slots_;
  bool pushed_ = false;
};

// Adds what the kept operations depend on. Those from `last` on are ignored.
void keepDependencies(std::span<const Operation> operations, size_t last, bool withPools, std::vector<bool>& kept) {
  std::set<Ref> pools;
  bool contents = false;
  Demand demand;
  for (size_t i = last; i-- > 0;) {
    const Operation& operation = operations[i];
    const Ref pool = poolChangedBy(operations, operation);
    const bool closed = operations[last - 1].as<op::Close>() && operation.host == operations[last - 1].host;
    const bool submits = operation.as<op::Submit>() && kept[commandBufferOf(operation)];
    if (!kept[i] && !closed && !submits && !pools.contains(pool) && !(contents && writesToAny(operation, kept)) &&
        !demand.isMetBy(operation))
      continue;
    kept[i] = true;
    forEachRef(operation.what, [&](Ref ref) { kept[ref] = true; });
    if (withPools && pool != kNoRef) pools.insert(pool);
    demand.keep(operations, operation);
    const auto* update = operation.as<op::Update>();
    contents |= commandBufferOf(operation) != kNoRef || (update && !update->copies.empty());
  }
}

std::vector<bool> closureOf(std::span<const Operation> operations, const Check& check, std::span<const Ref> others,
                            bool withPools) {
  std::vector<bool> kept(operations.size());
  for (const Token& token : check)
    if (token.operation != kNoRef) kept[token.operation] = true;
  if (check.empty() && !kept.empty()) kept.back() = true;
  const auto last = static_cast<size_t>(kept.rend() - std::ranges::find(kept.rbegin(), kept.rend(), true));
  // A program has one device.
  for (const Ref other : others)
    if (other < last && operations[other].host == operations[last - 1].host) kept[other] = true;
  // A command depends on later operations too: on its submission, and on the updates that come before that.
  for (std::vector<bool> before; std::exchange(before, kept) != kept;)
    keepDependencies(operations, last, withPools, kept);
  return kept;
}

Program withOnly(const Program& program, std::span<const Operation> operations, const std::vector<bool>& kept) {
  Program part{program.profile, {}, program.check, program.features, program.apiMinor, program.withinLimits};
  std::vector<Ref> position(kept.size());
  for (size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    position[i] = static_cast<Ref>(part.operations.size());
    forEachRef(part.operations.emplace_back(operations[i]).what, [&](Ref& ref) { ref = position[ref]; });
  }
  for (Token& token : part.check)
    if (token.operation != kNoRef) token.operation = position[token.operation];
  return part;
}

}  // namespace

Program slice(const Program& program) { return slice(program, program.operations); }

Program slice(const Program& program, std::span<const Operation> operations) {
  return withOnly(program, operations,
                  closureOf(operations, program.check, commandsBefore(operations, program.check), true));
}

Program sliceWith(const Program& program, std::span<const Ref> others) {
  return withOnly(program, program.operations,
                  closureOf(program.operations, program.check, others, !program.check.empty()));
}

std::vector<Ref> commandsBefore(std::span<const Operation> operations, const Check& check) {
  const auto read = std::ranges::find(check, Token::Kind::Value, &Token::kind);
  if (operations.empty() || (read == check.end() && !check.empty())) return {};
  const Ref last = check.empty() ? static_cast<Ref>(operations.size() - 1) : read->operation;
  const Ref commandBuffer = commandBufferOf(operations[last]);
  std::vector<Ref> commands;
  for (Ref ref = commandBuffer; ref < last; ++ref)
    if (commandBufferOf(operations[ref]) == commandBuffer) commands.push_back(ref);
  return commands;
}

Program followedBy(Program program, const Program& later) {
  const auto start = static_cast<Ref>(program.operations.size());
  for (const Operation& operation : later.operations)
    forEachRef(program.operations.emplace_back(operation).what, [&](Ref& ref) { ref += start; });
  return program;
}

Program withLayout(Program program, const Layout& layout, const Layout& replacement) {
  for (Operation& operation : program.operations) {
    if (auto* query = std::get_if<op::Query>(&operation.what); query && query->layout == layout)
      query->layout = replacement;
    if (auto* create = std::get_if<op::CreateLayout>(&operation.what); create && create->layout == layout)
      create->layout = replacement;
  }
  return program;
}

bool isUsed(std::span<const Operation> operations, Ref ref) {
  bool used = false;
  for (const Operation& later : operations.subspan(ref + 1))
    if (!later.as<op::Destroy>()) forEachRef(later.what, [&](Ref named) { used |= named == ref; });
  return used;
}

const Layout* layoutOf(std::span<const Operation> operations, const Operation& operation) {
  if (const auto* query = operation.as<op::Query>()) return &query->layout;
  if (const auto* create = operation.as<op::CreateLayout>()) return &create->layout;
  if (const auto* threads = operation.as<op::QueryInThreads>())
    return layoutOf(operations, operations[threads->queries[0]]);
  const auto* locate = operation.as<op::Locate>();
  return locate ? layoutOf(operations, operations[locate->layout]) : nullptr;
}

std::vector<const Layout*> setLayoutsOf(std::span<const Operation> operations, const op::CreatePipelineLayout& create) {
  static const Layout kEmpty[] = {{}, {kDescriptorBuffer}};
  static const Layout kReaders[] = {readerLayout(), readerLayout(kDescriptorBuffer)};
  std::vector<const Layout*> layouts;
  layouts.reserve(create.setLayouts.size() + 1);
  for (const Ref ref : create.setLayouts)
    layouts.push_back(ref == kNoRef ? nullptr : layoutOf(operations, operations[ref]));
  const bool inBuffers = std::ranges::any_of(layouts, [](const Layout* l) { return l && l->has(kDescriptorBuffer); });
  std::ranges::replace(layouts, nullptr, &kEmpty[inBuffers ? 1 : 0]);
  if (create.forReading) layouts.push_back(&kReaders[inBuffers ? 1 : 0]);
  return layouts;
}

std::vector<const Layout*> setLayoutsAt(std::span<const Operation> operations, Ref pipelineLayout) {
  return setLayoutsOf(operations, std::get<op::CreatePipelineLayout>(operations[pipelineLayout].what));
}

SetLayouts copiesOf(std::span<const Layout* const> layouts) {
  return mapped(layouts, [](const Layout* layout) { return *layout; });
}

Ref commandBufferOf(const Operation& operation) {
  const auto of = []<typename Kind>(const Kind& kind) {
    if constexpr (op::Command<Kind>) return kind.commandBuffer;
    return kNoRef;
  };
  return std::visit(of, operation.what);
}

SetRequest requestOf(std::span<const Operation> operations, SetRef set) {
  const auto* reserve = operations[set.allocation].as<op::Reserve>();
  const Batch& batch = reserve ? reserve->batch : std::get<op::Allocate>(operations[set.allocation].what).batch;
  return {batch.sets.at(set.index).layout, batch.effectiveCount(set.index)};
}

const Layout& layoutOf(std::span<const Operation> operations, SetRef set) {
  return *layoutOf(operations, operations[requestOf(operations, set).layout]);
}

}  // namespace descry
