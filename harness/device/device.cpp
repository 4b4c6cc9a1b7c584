#include "device/device.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>

#include "base/errors.hpp"
#include "device/arguments.hpp"
#include "device/negotiation.hpp"

namespace descry {

Device::Device(Instance& instance, uint32_t index, const Profile& profile, HostMemory* memory)
    : instance_(instance),
      index_(index),
      profile_(profile),
      runtime_(new Runtime{instance, instance.physicalDevices().at(index)}) {
  Runtime& runtime = *runtime_;
  DeviceRequest request = negotiate(instance, runtime.physical, profile);
  capabilities_ = request.capabilities;
  readLimits(instance, runtime.physical, capabilities_);
  const VkQueueFlags queue = runtime.choose_family();
  computes_ = queue != 0;
  capabilities_.draws = (queue & VK_QUEUE_GRAPHICS_BIT) != 0;
  runtime.must_succeed(
      runtime.create_device(request.features.head(), &request.coreFeatures, countOf(request.extensions),
                            request.extensions.data(), memory ? Runtime::callbacks_of(memory) : nullptr),
      "vkCreateDevice");
  runtime.dispatch.device = &runtime.device;
  caller_ = std::make_unique<Caller>(runtime, capabilities_, memory);
  prepareSamplers(*caller_);
  if (!capabilities_.has(Feature::samplerYcbcrConversion)) return;
  try {
    prepareYcbcr(*caller_);
    capabilities_.ycbcrDescriptorCount = runtime.ycbcr.descriptor_count;
  } catch (const CallFailed&) {
    // Most cases can do without it, and the others come to the same call.
    return;
  }
}

Device::~Device() = default;

void Device::keepPipelineLayouts(size_t count) { caller_->pipelineLayoutsKept = count; }

Device& Device::fallibleTwin() {
  if (!fallibleTwin_) fallibleTwin_ = std::make_unique<Device>(instance_, index_, profile_, &instance_.hostMemory());
  return *fallibleTwin_;
}

void Device::recordTrivialCommands() {
  prepareCommands(*caller_);
  runtime_->begin_recording();
  runtime_->end_commands(runtime_->recording);
}

void Device::proveLayerAlive() {
  // One is caught by the layer's stateless checks and one by its core checks. Neither troubles a driver.
  const Layout invalid[] = {{.bindings = {{.stages = kComputeStage, .type = Type::InputAttachment}}},
                            {.bindings = {{.count = 0}, {.count = 0}}}};
  constexpr int kMoreThanTheRepeatLimit = 12;
  instance_.stopReportedCalls(true);
  for (const Layout& layout : invalid) {
    const Operation creation{op::CreateLayout{layout}};
    for (int i = 0; i < kMoreThanTheRepeatLimit; ++i) {
      Effect effect;
      caller_->perform({&creation, 1}, {&effect, 1});
      caller_->clear();
      if (instance_.takeMessages().empty() || effect.number != 0)
        throw SetupError(
            "the validation layer is loaded but lets invalid calls through. Look for VK_LAYER_* and "
            "VK_KHRONOS_VALIDATION_* variables or a vk_layer_settings.txt that turn checks off, or pass --no-layer.");
    }
  }
  instance_.stopReportedCalls(false);
}

}  // namespace descry
