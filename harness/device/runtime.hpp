// The runtime: the files of runtime/, which reproducers quote, with what they take from their surroundings.
//
// Those files are C99 that is also C++. Here they are the body of a class, so that each device has its own copy of
// their variables. bugs/repro/surroundings.c and os/*/repro/ give a reproducer the same names as the members below.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "device/instance.hpp"
#include "os/machine.hpp"

namespace descry {

template <typename Function>
struct EntryPoint;

template <typename Result, typename... Args>
struct EntryPoint<Result(VKAPI_PTR*)(Args...)> {
  Result operator()(Args... arguments) const { return dispatch.call<Result(VKAPI_PTR*)(Args...)>(name, arguments...); }

  Dispatch& dispatch;
  const char* name;
};

struct Runtime {
  Instance& owner;
  VkPhysicalDevice physical;
  Dispatch dispatch = owner.vk;
  std::vector<std::unique_ptr<std::byte[]>> scratchBlocks;

#define X(name) const EntryPoint<PFN_##name> name{dispatch, #name};
#include "runtime_calls.inc"  // The build lists those that the files name.
#undef X

  // `call` may go on after the name. With no `what`, the result says it all. Throws CallFailed.
  [[noreturn]] static void fail(const char* call, VkResult result, const char* what);
  // Zeros that last until the program's objects are destroyed.
  void* scratch(size_t size) { return scratchBlocks.emplace_back(std::make_unique<std::byte[]>(size)).get(); }
  void read_properties(void* structure) { owner.properties(physical, structure); }
  static void* allocate_aligned(size_t size, size_t alignment) { return os::allocateAligned(size, alignment); }
  static void free_aligned(void* memory) { os::freeAligned(memory); }
  static void lock();
  static void unlock();
  static uintptr_t this_thread();
  // Each item in a thread of its own. They start together.
  static void run_together(void* (*body)(void*), uint32_t count, void* items, size_t size);

  // Each may use those before it.
  // clang-format off
#include "device/runtime/device.h"
#include "device/runtime/allocator.h"
#include "device/runtime/queries.h"
#include "device/runtime/samplers.h"
#include "device/runtime/commands.h"
#include "device/runtime/storage.h"
#include "device/runtime/resources.h"
#include "device/runtime/structures.h"
#include "device/runtime/canvas.h"
#include "device/runtime/pipelines.h"
#include "device/runtime/updates.h"
#include "device/runtime/descriptor_buffer.h"
  // clang-format on
};

// It frees what a driver has left.
struct HostMemory : Runtime::Allocator {
  HostMemory() : Runtime::Allocator{} {}
  HostMemory(const HostMemory&) = delete;
  HostMemory& operator=(const HostMemory&) = delete;
  ~HostMemory();
};

}  // namespace descry
