#include "program/program.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

namespace descry {
namespace {

// Visits each reference of an operation, which may be const.
template <typename What, typename Visit>
void forEachRef(What& what, Visit visit) {
  const auto one = [&](auto& ref) {
    if (ref != kNoRef) visit(ref);
  };
  const auto update = [&](auto& u) {
    for (auto& write : u.writes) one(write.first.set.allocation);
    for (auto& copy : u.copies) one(copy.from.set.allocation), one(copy.to.set.allocation);
  };
  const auto sets = [&](auto& holder) {
    for (auto& set : holder.sets) one(set.allocation);
  };
  std::visit(
      [&](auto& o) {
        if constexpr (requires { o.queries; }) std::ranges::for_each(o.queries, one);
        if constexpr (requires { o.query; }) one(o.query);
        if constexpr (requires { o.binding; }) one(o.layout);
        if constexpr (requires { o.pool + 0; }) one(o.pool);
        if constexpr (requires { o.object; }) one(o.object);
        if constexpr (requires { o.copies; }) update(o);
        if constexpr (requires { o.batch; })
          for (auto& set : o.batch.sets) one(set.layout);
        if constexpr (requires { o.sets; }) sets(o);
        if constexpr (requires { o.setLayouts; }) std::ranges::for_each(o.setLayouts, one);
        if constexpr (requires { o.commands; }) {
          for (auto& layout : o.layouts) std::ranges::for_each(layout, one);
          std::ranges::for_each(o.beforeSubmit, update);
          for (auto& command : o.commands) {
            if (auto* bind = std::get_if<op::Bind>(&command)) sets(*bind);
            if (auto* bind = std::get_if<op::BindBuffers>(&command)) sets(*bind);
          }
        }
      },
      what);
}

Ref poolChangedBy(std::span<const Operation> operations, const Operation& operation) {
  if (const auto* allocate = operation.as<op::Allocate>()) return allocate->pool;
  if (const auto* free = operation.as<op::Free>()) return free->pool;
  if (const auto* reset = operation.as<op::Reset>()) return reset->pool;
  const auto* destroy = operation.as<op::Destroy>();
  return destroy && operations[destroy->object].as<op::CreatePool>() ? destroy->object : kNoRef;
}

bool writesToAny(const Operation& operation, const std::vector<bool>& allocations) {
  const auto* read = operation.as<op::Read>();
  const auto stores = [](const op::Command& command) {
    const auto* reading = std::get_if<op::Reading>(&command);
    return reading && reading->access == Access::Store;
  };
  if (read && std::ranges::any_of(read->commands, stores)) return true;
  const auto writes = [&](const op::Update& update) {
    return std::ranges::any_of(update.writes,
                               [&](const op::Write& w) { return allocations[w.first.set.allocation]; }) ||
           std::ranges::any_of(update.copies, [&](const op::Copy& c) { return allocations[c.to.set.allocation]; });
  };
  const auto* update = operation.as<op::Update>();
  return read ? std::ranges::any_of(read->beforeSubmit, writes) : update && writes(*update);
}

// Up to that reading, and of the commands before it those that it may depend on. Gives its new index.
uint64_t endAtReading(op::Read& read, uint64_t index) {
  std::vector<op::Command> kept;
  uint64_t seen = 0;
  for (op::Command& command : read.commands) {
    const bool reads = std::holds_alternative<op::Reading>(command);
    if (const auto* bind = std::get_if<op::Bind>(&command); bind && !read.series)
      std::erase_if(kept, [&](const op::Command& earlier) { return replaces(*bind, earlier); });
    if (read.series || !reads || seen == index) kept.push_back(std::move(command));
    if (reads && seen++ == index) break;
  }
  read.commands = std::move(kept);
  return read.series ? index : 0;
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

  std::set<Ref> pools;
  bool contents = false;
  for (size_t i = last; i-- > 0;) {
    const Operation& operation = operations[i];
    const Ref pool = poolChangedBy(operations, operation);
    const bool closed = operations[last - 1].as<op::Close>() && operation.host == operations[last - 1].host;
    if (!kept[i] && !closed && !pools.contains(pool) && !(contents && writesToAny(operation, kept))) continue;
    kept[i] = true;
    forEachRef(operation.what, [&](Ref ref) { kept[ref] = true; });
    if (withPools && pool != kNoRef) pools.insert(pool);
    const auto* update = operation.as<op::Update>();
    contents |= operation.as<op::Read>() || (update && !update->copies.empty());
  }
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
  for (Token& token : part.check) {
    if (token.operation == kNoRef) continue;
    token.operation = position[token.operation];
    if (auto* read = std::get_if<op::Read>(&part.operations[token.operation].what))
      token.number = endAtReading(*read, token.number);
  }
  return part;
}

}  // namespace

Program slice(const Program& program) { return slice(program, program.operations); }

Program slice(const Program& program, std::span<const Operation> operations) {
  return withOnly(program, operations, closureOf(operations, program.check, {}, true));
}

Program sliceWith(const Program& program, std::span<const Ref> others) {
  return withOnly(program, program.operations,
                  closureOf(program.operations, program.check, others, !program.check.empty()));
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

SetLayouts setLayoutsOf(std::span<const Operation> operations, std::span<const Ref> creations) {
  uint32_t flags = 0;
  for (const Ref creation : creations)
    if (creation != kNoRef) flags |= layoutOf(operations, operations[creation])->flags & kDescriptorBuffer;
  SetLayouts layouts;
  layouts.reserve(creations.size());
  for (const Ref creation : creations)
    layouts.push_back(creation == kNoRef ? Layout{flags} : *layoutOf(operations, operations[creation]));
  return layouts;
}

SetRequest requestOf(std::span<const Operation> operations, SetRef set) {
  const auto* reserve = operations[set.allocation].as<op::Reserve>();
  const Batch& batch = reserve ? reserve->batch : std::get<op::Allocate>(operations[set.allocation].what).batch;
  return {batch.sets.at(set.index).layout, batch.effectiveCount(set.index)};
}

const Layout& layoutOf(std::span<const Operation> operations, SetRef set) {
  return *layoutOf(operations, operations[requestOf(operations, set).layout]);
}

bool isInBuffer(std::span<const Operation> operations, const op::Update& update) {
  if (update.empty()) return false;
  const SetRef set = update.writes.empty() ? update.copies[0].to.set : update.writes[0].first.set;
  return operations[set.allocation].as<op::Reserve>() != nullptr;
}

bool sharesTemplate(const op::Push& push, const op::Push& earlier) {
  const auto entryOf = [](const op::Write& w) { return std::tuple(w.first, w.contents.size(), w.contents[0].type); };
  return push.to == earlier.to && push.packing == earlier.packing &&
         std::ranges::equal(push.writes, earlier.writes, {}, entryOf, entryOf);
}

bool replaces(const op::Bind& bind, const op::Command& earlier) {
  const auto* old = std::get_if<op::Bind>(&earlier);
  return old && old->to == bind.to && old->sets.size() <= bind.sets.size();
}

}  // namespace descry
