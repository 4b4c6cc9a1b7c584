#include "device/executor.hpp"

#include <memory>
#include <span>
#include <stdexcept>

#include "device/caller.hpp"

namespace descry {

struct Executor::Isolated {
  Isolated(Device& like, HostMemory& memory)
      : instance(like.capabilities().apiMinor, false, like.instance().vk.observer()),
        device(instance, like.index(), like.profile(), &memory) {}

  Instance instance;
  Device device;
};

Executor::Executor(Device& device) : main_(device) {}
// NOLINTNEXTLINE(bugprone-exception-escape): as for a Caller.
Executor::~Executor() { clear(); }

void Executor::perform(std::span<const Operation> operations, std::span<Effect> effects) {
  const Operation& operation = operations.back();
  if (operation.host == Host::Main) return main_.caller().perform(operations, effects);
  const bool isolated = operation.host == Host::Isolated;
  if (isolated && operation.as<op::Open>()) {
    isolated_.reset();
    isolatedMemory_ = std::make_unique<HostMemory>();
    isolated_ = std::make_unique<Isolated>(main_, *isolatedMemory_);
  }
  if (isolated && !isolated_) throw std::out_of_range("the device is not open");
  if (!isolated) fallible_ = &main_.fallibleTwin();
  (isolated ? isolated_->device : *fallible_).caller().perform(operations, effects);
  if (isolated && operation.as<op::Close>()) isolated_.reset();
  if (operation.as<op::Open>() || operation.as<op::Close>())
    effects.back().number = (isolated ? *isolatedMemory_ : main_.instance().hostMemory()).blocks;
}

void Executor::clear() {
  isolated_.reset();
  if (fallible_) fallible_->caller().clear();
  main_.caller().clear();
}

}  // namespace descry
