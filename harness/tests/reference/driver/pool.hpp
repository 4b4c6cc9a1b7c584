// A pool keeps accounts only. No descriptor is stored, so a count costs no memory.
#pragma once

#include <array>
#include <cstdint>

#include "layout.hpp"

namespace descry::reference {

// What a pool has, or what a set takes of it.
struct Account {
  // The first are for plain types, by typeIndex(). The others are for a pool's distinct mutable lists: valid lists
  // are disjoint, so there are no more of them than there are types.
  static constexpr uint32_t kCounters = 2 * kTypeCount;

  std::array<uint64_t, kCounters> descriptors{};
  uint64_t inlineBindings = 0;
  uint64_t sets = 0;

  void add(const Account& other);
  void subtract(const Account& other);
  uint64_t bytes() const;
};

struct Set {
  Account charge;
  Account variablePart;
  uint64_t offset = 0;  // in the arena
  uint64_t size = 0;
  bool neverFreed = false;
  Set* previous = nullptr;
  Set* next = nullptr;
};

enum class Release { Free, Reset, Rollback };

class Pool {
 public:
  Pool(const Device& device, const VkDescriptorPoolCreateInfo& info, const HostMemory& memory);

  VkResult allocate(const Layout& layout, uint32_t variableCount, bool resizeLastBinding, Set*& result);
  void release(Set* set, Release why);
  void reset();

 private:
  void addEntry(const VkDescriptorPoolSize& entry, TypeSet list);
  uint32_t counterFor(const Binding& binding) const;
  Account chargeFor(const Binding& binding, uint32_t count) const;
  VkResult checkRoom(const Set& set) const;
  bool findHole(Set& set) const;

  const Device& device_;
  HostMemory memory_;
  bool unlimitedSets_;
  bool unlimitedDescriptors_;
  bool allowsFreeing_;
  std::array<TypeSet, kTypeCount> mutableLists_{};
  Account capacity_;
  Account used_;
  // Live sets, in order of offset in an arena and of allocation otherwise.
  bool hasFreed_ = false;
  Set* first_ = nullptr;
  Set* last_ = nullptr;
};

}  // namespace descry::reference
