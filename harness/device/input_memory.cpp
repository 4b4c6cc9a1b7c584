#include "device/input_memory.hpp"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

namespace descry {
namespace {

constexpr size_t kPadding = 64;
// Each guard page splits a mapping, and a process may only have so many.
constexpr size_t kMaxGuardedArrays = 1024;

size_t roundUp(size_t size, size_t multiple) { return (size + multiple - 1) / multiple * multiple; }

}  // namespace

void InputMemory::reset() {
  for (; revoked_ > 0; --revoked_) regions_[revoked_ - 1]->allow(true);
  current_ = used_ = 0;
  taken_.clear();
}

void InputMemory::revoke() {
  for (; revoked_ <= current_ && revoked_ < regions_.size(); ++revoked_) regions_[revoked_]->allow(false);
}

void* InputMemory::takeBytes(size_t size) {
  const bool guarded = placement_ == Placement::Guarded && current_ < kMaxGuardedArrays;
  const size_t needed = guarded ? size : roundUp(size + kPadding, alignof(std::max_align_t));
  if (used_ > 0 && (guarded || used_ + needed > regions_[current_]->size)) {
    ++current_;
    used_ = 0;
  }
  if (current_ == regions_.size()) regions_.emplace_back();
  std::unique_ptr<os::Pages>& region = regions_[current_];
  if (!region || region->size < needed) region = std::make_unique<os::Pages>(std::max<size_t>(needed, 1));
  std::byte* start = region->begin + (guarded ? region->size - size : used_);
  used_ = guarded ? region->size : used_ + needed;
  std::memset(start, 0, needed);
  if (placement_ == Placement::Guarded) taken_.emplace_back(start, size);
  return start;
}

std::vector<std::byte> InputMemory::snapshot() const {
  size_t total = 0;
  for (const std::span<std::byte> array : taken_) total += array.size();
  std::vector<std::byte> bytes;
  bytes.reserve(total);
  for (const std::span<std::byte> array : taken_) bytes.insert(bytes.end(), array.begin(), array.end());
  return bytes;
}

const void* InputMemory::inaccessible() {
  static const os::Pages nothing(0);
  return nothing.begin;
}

}  // namespace descry
