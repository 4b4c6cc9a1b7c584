#include "os/guarded_heap.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <span>
#include <utility>

// Nothing here may allocate, and all of its data must be ready before any constructor has run.
namespace descry::heap {
namespace {

constexpr size_t kArenaBytes = size_t{1} << (sizeof(void*) == 8 ? 31 : 27);
constexpr size_t kSmallestPage = 4096;
constexpr size_t kGuardBytes = 65536;
// Each takes two of the 65,530 mappings that a process may have.
constexpr size_t kMostSlots = 16384;
constexpr size_t kSizes = 11;     // A slot has 2^n pages.
constexpr size_t kHeldBack = 16;  // Freed slots of each size that wait before they are used again.
constexpr size_t kHeldBackStrictly = 1024;
constexpr size_t kMargin = 32;          // Bytes before a block that must not change.
constexpr size_t kWatchedBytes = 1024;  // Of a freed block, unless it is made inaccessible.
constexpr char kMark = '\xfd';

struct Slot {
  enum class State : uint8_t { Live, Freed, Checked, Sealed };

  char* begin;
  char* end;
  char* block;
  size_t size;
  const void* caller;
  Slot* next;
  State state;
};

struct Queue {
  Slot* first;
  Slot* last;
  size_t length;
};

struct Range {
  uintptr_t begin;
  uintptr_t end;
};

// Of a mapping. It stays when the mapping goes, for the next one of that length.
struct Guard {
  char* begin;
  size_t room;
  bool spare;
};

std::mutex mutex;
Alarm raiseAlarm;
char* arena;
size_t page;
size_t used;
bool strictly;
size_t slotCount;
std::array<Slot, kMostSlots> slots;
std::array<uint16_t, kArenaBytes / kSmallestPage> slotAtPage;
std::array<Queue, kSizes> freed;
size_t uncheckedCount;
std::array<Slot*, 256> unchecked;
std::atomic<size_t> bystanderCount;
std::array<Range, 32> bystanders;
std::array<Guard, 256> mappingGuards;
thread_local bool inCall;

char* reserve(size_t length, char* hint = nullptr) {
  // Not through mmap, which comes back here.
#ifdef SYS_mmap2
  constexpr long kCall = SYS_mmap2;
#else
  constexpr long kCall = SYS_mmap;
#endif
  const long address = syscall(kCall, hint, length, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0L);
  return address == -1 ? nullptr : std::bit_cast<char*>(address);
}

// With a hint, whether it can be had just there.
bool isFree(size_t length, char* hint) {
  char* begin = reserve(length, hint);
  if (begin) syscall(SYS_munmap, begin, length);
  return begin && (!hint || begin == hint);
}

size_t inPages(size_t length) { return (length + page - 1) / page * page; }
size_t lengthOf(const Slot& slot) { return static_cast<size_t>(slot.end - slot.begin); }
Slot& slotOf(const void* block) {
  return slots[slotAtPage[static_cast<size_t>(static_cast<const char*>(block) - 1 - arena) / page]];
}

bool isMarked(const char* begin, const char* end) {
  return begin == end || (*begin == kMark && std::memcmp(begin, begin + 1, static_cast<size_t>(end - begin - 1)) == 0);
}

void check(Slot& slot) {
  if (slot.state == Slot::State::Live) {
    if (!isMarked(slot.block - kMargin, slot.block)) raiseAlarm("a write before the start of a block", slot.caller);
    if (!isMarked(slot.block + slot.size, slot.end)) raiseAlarm("a write past the end of a block", slot.caller);
  } else if (slot.state == Slot::State::Freed) {
    if (!isMarked(slot.block, slot.block + std::min(slot.size, kWatchedBytes)))
      raiseAlarm("a write to a block that was freed", slot.caller);
    slot.state = Slot::State::Checked;
  }
}

Slot* takeSlot(size_t order) {
  const size_t length = page << order;
  Queue& queue = freed[order];
  if (queue.length <= (strictly ? kHeldBackStrictly : kHeldBack) >> order && slotCount < kMostSlots &&
      used + length + kGuardBytes <= kArenaBytes && mprotect(arena + used, length, PROT_READ | PROT_WRITE) == 0) {
    std::fill_n(&slotAtPage[used / page], length / page, static_cast<uint16_t>(slotCount));
    char* begin = arena + std::exchange(used, used + length + kGuardBytes);
    return &(slots[slotCount++] = {.begin = begin, .end = begin + length});
  }
  if (queue.length == 0) return nullptr;
  --queue.length;
  Slot* slot = std::exchange(queue.first, queue.first->next);
  check(*slot);
  if (slot->state == Slot::State::Sealed) mprotect(slot->begin, length, PROT_READ | PROT_WRITE);
  return slot;
}

void drop(Guard& guard) {
  if (guard.begin) syscall(SYS_munmap, guard.begin, kGuardBytes);
  guard = {};
}

int noteIfBystander(dl_phdr_info* library, size_t, void*) {
  const auto isIt = [&](const char* name) { return std::strstr(library->dlpi_name, name) != nullptr; };
  if (!std::ranges::any_of(std::array{"/libVkLayer_", "/libstdc++", "/libc++", "/libLLVM", "/libc.so", "/ld-"}, isIt))
    return 0;
  for (const auto& part : std::span(library->dlpi_phdr, library->dlpi_phnum))
    if (part.p_type == PT_LOAD && (part.p_flags & PF_X) != 0 && bystanderCount < bystanders.size())
      bystanders[bystanderCount++] = {library->dlpi_addr + part.p_vaddr,
                                      library->dlpi_addr + part.p_vaddr + part.p_memsz};
  return 0;
}

}  // namespace

void start(Alarm alarm) {
  if (dlsym(RTLD_DEFAULT, "__asan_init") || dlsym(RTLD_DEFAULT, "__tsan_init")) return;
  raiseAlarm = alarm;
  page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  used = kGuardBytes;
  arena = reserve(kArenaBytes);
}

bool foundNoRoom() { return raiseAlarm && !arena; }
bool canReserve(size_t length) { return isFree(length, nullptr); }

void noteLibraries() {
  bystanderCount = 0;
  dl_iterate_phdr(noteIfBystander, nullptr);
}

void setStrict(bool strict) { strictly = strict; }
void enter() { inCall = arena != nullptr; }

void leave() {
  if (!std::exchange(inCall, false) || !strictly) return;
  const std::lock_guard lock(mutex);
  std::ranges::for_each(std::span(slots).first(slotCount), check);
}

void checkFreed() {
  const std::lock_guard lock(mutex);
  for (Slot* slot : std::span(unchecked).first(std::exchange(uncheckedCount, 0))) check(*slot);
}

bool isHalfFull() {
  const std::lock_guard lock(mutex);
  size_t live = slotCount;
  for (const Queue& queue : freed) live -= queue.length;
  return live > std::min(kMostSlots, kArenaBytes / (page + kGuardBytes)) / 2;
}

bool guards(const void* address) {
  const auto isGuard = [&](const Guard& guard) {
    return guard.begin && std::bit_cast<uintptr_t>(address) - std::bit_cast<uintptr_t>(guard.begin) < kGuardBytes;
  };
  return owns(address) || std::ranges::any_of(mappingGuards, isGuard);
}

bool isGuarding(const void* caller) {
  const auto address = std::bit_cast<uintptr_t>(caller);
  return inCall && std::ranges::none_of(std::span(bystanders).first(bystanderCount),
                                        [&](Range range) { return address >= range.begin && address < range.end; });
}

void* allocate(size_t size, size_t alignment, const void* caller) {
  if (!isGuarding(caller) || size > (page << (kSizes - 1)) - 2 * page || alignment > page) return nullptr;
  alignment = std::max(alignment, alignof(std::max_align_t));
  const size_t padded = (size + alignment - 1) / alignment * alignment;
  const std::lock_guard lock(mutex);
  Slot* slot = takeSlot(static_cast<size_t>(std::bit_width((padded + kMargin - 1) / page)));
  if (!slot) return nullptr;
  *slot = {slot->begin, slot->end, slot->end - padded, size, caller, nullptr, Slot::State::Live};
  std::memset(slot->block - kMargin, kMark, kMargin);
  // What a driver reads before it has written it must not depend on earlier calls. A long slot is zero already.
  if (lengthOf(*slot) <= kGuardBytes) std::memset(slot->block, 0, size);
  std::memset(slot->block + size, kMark, padded - size);
  return slot->block;
}

bool owns(const void* block) {
  return arena && std::bit_cast<uintptr_t>(block) - std::bit_cast<uintptr_t>(arena) < kArenaBytes;
}

size_t sizeOf(const void* block) { return slotOf(block).size; }

void release(void* block) {
  const std::lock_guard lock(mutex);
  Slot& slot = slotOf(block);
  if (slot.block != block || slot.state != Slot::State::Live)
    raiseAlarm("a block freed twice, or by a wrong address", slot.caller);
  check(slot);
  const bool isLong = lengthOf(slot) > kGuardBytes;
  if (isLong) madvise(slot.begin, lengthOf(slot), MADV_DONTNEED);
  if (strictly || isLong) {
    mprotect(slot.begin, lengthOf(slot), PROT_NONE);
    slot.state = Slot::State::Sealed;
  } else {
    std::memset(slot.block, kMark, std::min(slot.size, kWatchedBytes));
    slot.state = Slot::State::Freed;
    // The others are checked when they are used again.
    if (uncheckedCount < unchecked.size()) unchecked[uncheckedCount++] = &slot;
  }
  Queue& queue = freed[static_cast<size_t>(std::countr_zero(lengthOf(slot) / page))];
  (queue.length++ == 0 ? queue.first : queue.last->next) = &slot;
  queue.last = &slot;
}

void* makeRoom(size_t length) {
  if (length > kArenaBytes) return nullptr;
  const size_t room = inPages(length);
  const std::lock_guard lock(mutex);
  for (Guard& guard : mappingGuards) {
    if (guard.room != room || !std::exchange(guard.spare, false)) continue;
    if (isFree(room, guard.begin - room)) return guard.begin - room;
    drop(guard);
  }
  auto* guard = std::ranges::find(mappingGuards, nullptr, &Guard::begin);
  if (guard == mappingGuards.end()) guard = std::ranges::find(mappingGuards, true, &Guard::spare);
  char* begin = guard == mappingGuards.end() ? nullptr : reserve(room + kGuardBytes);
  if (!begin) return nullptr;
  drop(*guard);
  *guard = {begin + room, room, false};
  syscall(SYS_munmap, begin, room);
  return begin;
}

void leaveRoom(const void* room, size_t length, bool forGood) {
  if (!arena || !room) return;
  const std::lock_guard lock(mutex);
  auto* guard = std::ranges::find(mappingGuards, static_cast<const char*>(room) + inPages(length), &Guard::begin);
  if (guard == mappingGuards.end()) return;
  guard->spare = true;
  if (forGood) drop(*guard);
}

}  // namespace descry::heap
