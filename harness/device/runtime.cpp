#include "device/runtime.hpp"

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <latch>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "base/threads.hpp"
#include "model/program/operation.hpp"

namespace descry {
namespace {

// The model predicts what the runtime does.
static_assert(Runtime::RESOURCES == Content::kResources && Runtime::STRIDE == Content::kStride &&
              Runtime::PLANAR_IMAGES == Content::kPlanarImages && Runtime::INPUTS == Content::kAttachments &&
              Runtime::CONVERTING == Content::kConverting && Runtime::TURNS == op::BindBuffers::kTurns &&
              Runtime::MOST_READS == kMostReadings && Runtime::SIDE * Runtime::SIDE == kMostReadings &&
              NOTHING_READ == kNothingRead && UNWRITTEN == Prefill::kUnlikely && READING_STAGES == kReadingStages);
// So that a uniform buffer may have all of the source on any device.
static_assert(Content::kResources * Content::kStride <= 16384);

std::mutex runtimeMutex;

}  // namespace

void Runtime::fail(const char* call, VkResult result, const char* what) {
  const std::string name(call, std::strcspn(call, "("));
  throw CallFailed(name, result, what ? what : sprint("{} returned {}", name, nameOf(result)));
}

void Runtime::lock() { runtimeMutex.lock(); }
void Runtime::unlock() { runtimeMutex.unlock(); }

uintptr_t Runtime::this_thread() {
  static thread_local char mark;
  return std::bit_cast<uintptr_t>(&mark);
}

void Runtime::run_together(void* (*body)(void*), uint32_t count, void* items, size_t size) {
  std::latch start(static_cast<std::ptrdiff_t>(count));
  const auto run = [&](size_t index) {
    start.arrive_and_wait();
    body(static_cast<char*>(items) + index * size);
  };
  std::vector<std::jthread> threads;
  try {
    for (size_t i = 1; i < count; ++i) threads.push_back(startThread([&, i] { run(i); }));
  } catch (...) {
    // Those that have started must not wait for the others.
    start.count_down(static_cast<std::ptrdiff_t>(count - threads.size()));
    throw;
  }
  run(0);
}

HostMemory::~HostMemory() {
  for (Runtime::Block* block : {live, freed, damaged})
    while (block) Runtime::free_block(std::exchange(block, block->next));
}

}  // namespace descry
