#include "device/caller.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <iterator>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "model/program/calls.hpp"
#include "model/program/program.hpp"

namespace descry {

Caller::Caller(Runtime& runtime, const Capabilities& has, Runtime::Allocator* allocator)
    : Values(nullptr), capabilities(has), runtime_(&runtime), allocator_(allocator) {}

Caller::Caller(Transcript& text, const Capabilities& has, bool withAllocator)
    : Values(&text), capabilities(has), allocator_(withAllocator ? &unused_ : nullptr, "&allocator") {}

// NOLINTNEXTLINE(bugprone-exception-escape): destroying returns no result, and a device has the calls for what it made.
Caller::~Caller() { close(); }

void Caller::perform(std::span<const Operation> all, std::span<Effect> gave) {
  operations = all;
  effects_ = gave;
  beginOperation();
  makeCalls(*this);
}

void Caller::clear() {
  while (!objects_.empty()) objects_.erase(std::prev(objects_.end()));
  while (pipelineLayouts.size() > pipelineLayoutsKept) pipelineLayouts.erase(pipelineLayouts.begin());
  if (std::exchange(reserved, false)) RUNTIME(*this, release_sets);
  if (runtime_) runtime_->scratchBlocks.clear();
}

void Caller::close() {
  if (std::exchange(closed_, true)) return;
  pipelineLayoutsKept = 0;
  clear();
  for (; !prepared_.empty(); prepared_.pop_back()) prepared_.back().second(*this);
  VULKAN(*this, vkDestroyDevice, device(), callbacks());
}

const char* Caller::call() const { return callOf(operations, operations.back(), capabilities.apiMinor); }
const char* Caller::undoing() const { return callOf(operations, {op::Destroy{ref()}}, capabilities.apiMinor); }

Value<const VkAllocationCallbacks*> Caller::callbacks() {
  return allocator_.value ? RUNTIME(*this, callbacks_of, allocator_) : kNull;
}

bool Caller::isPrepared(std::string_view name) const {
  return std::ranges::any_of(prepared_, [&](const auto& known) { return known.first == name; });
}

void Caller::prepareNow(std::string_view name, const std::function<void()>& create, void (*destroy)(Caller&)) {
  try {
    const bool loops = transcript && transcript->loops;
    if (loops) transcript->body.open("if (round == 0)");
    create();
    if (loops) transcript->body.close();
  } catch (const CallFailed&) {
    destroy(*this);
    throw;
  }
  prepared_.emplace_back(name, destroy);
}

Value<bool> Caller::attempt(const std::function<Value<VkResult>()>& call, bool withCondition) {
  using Kind = Token::Kind;
  const std::optional<uint32_t>& successes = operations.back().allocationsLeft;
  // Another driver may need more allocations for the object that a reproducer goes on to use.
  const bool starves = successes && !(transcript && transcript->needed);
  if (starves) RUNTIME(*this, starve, allocator_, said("allocations that still succeed", *successes));
  const Value<VkResult> result = call();
  effect().result = result.value;
  const Value<bool> succeeded(result.value == VK_SUCCESS,
                              transcript ? transcript->keep(transcript->result(result.text, withCondition)) : "");
  if (!starves) return succeeded;
  RUNTIME(*this, stop_starving, allocator_);
  effect().starved = term(Kind::Starved, "starved", MEMBER(*this, allocator_, ran_dry)) != 0;
  effect().wroteAfterFree =
      term(Kind::WroteAfterFree, "wrote_after_free", MEMBER(*this, allocator_, wrote_after_free)) != 0;
  effect().keptCommandMemory =
      term(Kind::KeptCommandMemory, "kept_command_memory", MEMBER(*this, allocator_, kept_command_memory)) != 0;
  return succeeded;
}

void Caller::nameTerm(Ref operation, Token::Kind kind, std::string_view stem, std::string_view text) {
  transcript->terms[{operation, kind}] =
      !stem.empty() && transcript->checks(operation, kind) ? define("const uint32_t", stem, text) : text;
}

Value<uint32_t> Caller::termOf(Ref operation, Token::Kind kind) {
  return {static_cast<uint32_t>(valueOf({kind}, effects_[operation])),
          transcript ? std::string_view(transcript->terms.at({operation, kind})) : ""};
}

}  // namespace descry
