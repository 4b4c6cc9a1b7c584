#include "device/executor.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "device/reader.hpp"
#include "program/program.hpp"

namespace descry {

Executor::Isolated::Isolated(Device& like, const FailingAllocator& allocator)
    : instance(like.capabilities().apiMinor, false, like.instance().observer()),
      device(instance, like.index(), like.profile(), allocator.callbacks()) {}

struct Executor::Call {
  FailingAllocator& allocator() const {
    return operation.host == Host::Isolated ? *self.isolatedAllocator_ : self.main_.instance().failingAllocator();
  }
  const VkAllocationCallbacks* callbacks() const {
    return operation.host == Host::Main ? nullptr : allocator().callbacks();
  }
  Device& device() const {
    return operation.host == Host::Main       ? self.main_
           : operation.host == Host::Fallible ? self.main_.fallibleTwin()
                                              : self.isolated_->device;
  }
  Ref ref() const { return static_cast<Ref>(operations.size() - 1); }
  VkDescriptorSet handleOf(SetRef set) const {
    return set ? self.sets_.at(set.allocation).at(set.index) : VK_NULL_HANDLE;
  }
  const BufferSet& placeOf(SetRef set) const { return self.places_.at(set.allocation).at(set.index); }

  template <typename Handle>
  void keep(std::map<Ref, Created<Handle>>& objects, Created<Handle> created) const {
    effect.result = created.result;
    effect.number = created ? 1 : 0;
    if (created) objects.emplace(ref(), std::move(created));
  }

  void operator()(const op::Query& query) const {
    const QueryResult result = device().query(query.layout, query.placement, query.prefill);
    effect.answer = result.answer;
    effect.damage = result.damage;
  }

  void operator()(const op::QueryInThreads& threads) const {
    std::vector<std::pair<Layout, Answer>> expected;
    expected.reserve(threads.queries.size());
    for (const Ref query : threads.queries)
      expected.emplace_back(*layoutOf(operations, operations[query]), effects[query].answer);
    effect.changed = device().queryFromThreads(expected);
    for (const std::optional<Answer>& answer : effect.changed) effect.number += answer ? 1 : 0;
  }

  void operator()(const op::CreateLayout& create) const {
    keep(self.layouts_, device().createLayout(create.layout, create.placement, callbacks()));
    if (device().changedInputs()) effect.damage = "the input structures were changed";
  }

  void operator()(const op::Locate& locate) const {
    VkDescriptorSetLayout layout = self.layouts_.at(locate.layout).handle;
    effect.number = locate.binding ? device().offsetOf(layout, *locate.binding) : device().sizeOf(layout);
  }

  void operator()(const op::CreatePool& create) const {
    keep(self.pools_, device().createPool(create.pool, callbacks()));
  }

  void operator()(const op::Allocate& allocate) const {
    std::vector<VkDescriptorSetLayout> layouts;
    layouts.reserve(allocate.batch.sets.size());
    for (const SetRequest& set : allocate.batch.sets) layouts.push_back(self.layouts_.at(set.layout).handle);
    Allocated allocated =
        device().allocate(self.pools_.at(allocate.pool).handle, layouts, allocate.batch, allocate.withCounts);
    effect.result = allocated.result;
    for (VkDescriptorSet set : allocated.sets)
      effect.number += effect.values.emplace_back(set != VK_NULL_HANDLE ? 1 : 0);
    if (allocated.result == VK_SUCCESS) self.sets_.emplace(ref(), std::move(allocated.sets));
  }

  void operator()(const op::Free& free) const {
    std::vector<VkDescriptorSet> sets;
    sets.reserve(free.sets.size());
    for (const SetRef set : free.sets) sets.push_back(handleOf(set));
    effect.result = device().free(self.pools_.at(free.pool).handle, sets);
  }

  void operator()(const op::Reset& reset) const { effect.result = device().reset(self.pools_.at(reset.pool).handle); }

  void operator()(const op::Reserve& reserve) const {
    DescriptorBuffer& buffer = device().reader().descriptorBuffer();
    if (self.places_.empty()) buffer.release();
    std::vector<BufferSet>& places = self.places_[ref()];
    for (const SetRequest& set : reserve.batch.sets) {
      std::optional<BufferSet> place =
          buffer.reserve(*layoutOf(operations, operations[set.layout]), self.layouts_.at(set.layout).handle, set.count);
      if (place) places.push_back(std::move(*place));
      effect.number += effect.values.emplace_back(place ? 1 : 0);
    }
  }

  void operator()(const op::Update& what) const {
    Resources& resources = device().reader().resources();
    resources.prepare(what.writes);
    if (what.packing) {
      const SetRef set = what.writes[0].first.set;
      return updateWithTemplate(device(), resources, what, handleOf(set), layoutOf(operations, set),
                                self.layouts_.at(requestOf(operations, set).layout).handle);
    }
    if (!isInBuffer(operations, what))
      return update(device(), resources, what, [this](SetRef set) { return handleOf(set); });
    DescriptorBuffer& buffer = device().reader().descriptorBuffer();
    for (const op::Write& write : what.writes)
      if (buffer.write(placeOf(write.first.set), write)) effect.damage = "bytes outside the descriptor were changed";
    for (const op::Copy& copy : what.copies) buffer.copy(placeOf(copy.from.set), placeOf(copy.to.set), copy);
  }

  void operator()(const op::Read& read) const {
    Reader::Earlier earlier{.handleOf = [this](SetRef set) { return handleOf(set); },
                            .placeOf = [this](SetRef set) -> const BufferSet& { return placeOf(set); },
                            .update = *this};
    for (const std::vector<Ref>& creations : read.layouts)
      earlier.layouts.push_back(setLayoutsOf(operations, creations));
    effect.values = device().reader().read(read, earlier);
  }

  void operator()(const op::CreatePipelineLayout& create) const {
    std::vector<VkDescriptorSetLayout> layouts;
    layouts.reserve(create.setLayouts.size());
    for (const Ref creation : create.setLayouts) layouts.push_back(self.layouts_.at(creation).handle);
    effect.result = createPipelineLayout(device(), layouts).result;
  }

  void operator()(const op::Destroy& destroy) const {
    self.layouts_.erase(destroy.object);
    self.pools_.erase(destroy.object);
  }

  void operator()(const op::Open&) const {
    if (operation.host == Host::Isolated) {
      self.isolatedAllocator_ = std::make_unique<FailingAllocator>();
      self.isolated_ = std::make_unique<Isolated>(self.main_, allocator());
    }
    device();
    effect.number = allocator().liveBlocks();
  }

  void operator()(const op::Close&) const {
    if (operation.host == Host::Isolated) self.clear();
    effect.number = allocator().liveBlocks();
  }

  Executor& self;
  std::span<const Operation> operations;
  std::span<const Effect> effects;
  const Operation& operation;
  Effect& effect;
};

void Executor::perform(std::span<const Operation> operations, std::span<Effect> effects) {
  Effect& effect = effects.back();
  const Call call{*this, operations, effects, operations.back(), effect};
  if (!call.operation.allocationsLeft) return std::visit(call, call.operation.what);
  // The device is not to be starved as it is created.
  call.device();
  FailingAllocator& allocator = call.allocator();
  const size_t before = allocator.liveCommandBlocks();
  allocator.arm(*call.operation.allocationsLeft);
  std::visit(call, call.operation.what);
  const FailingAllocator::Outcome outcome = allocator.disarm();
  effect.starved = outcome.refused;
  effect.wroteAfterFree = outcome.wroteAfterFree;
  effect.keptCommandMemory = allocator.liveCommandBlocks() > before;
}

void Executor::clear() {
  places_.clear();
  sets_.clear();
  pools_.clear();
  layouts_.clear();
  isolated_.reset();
}

}  // namespace descry
