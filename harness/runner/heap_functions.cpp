// The functions that stand in for the C library's, for the guarded heap. A sanitizer brings its own.
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define DESCRY_SANITIZED
#endif
#endif
#if !defined(DESCRY_SANITIZED) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

// Each of mmap and mmap64 must keep its own name.
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS

#include <dlfcn.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <new>

#include "runner/guarded_heap.hpp"

namespace heap = descry::heap;

// The function that would have been called: the C library's, or that of a preloaded one.
#define NEXT(name)                                                                     \
  [] {                                                                                 \
    static constinit std::atomic<void*> found;                                         \
    if (!found.load(std::memory_order_relaxed)) found = dlsym(RTLD_NEXT, #name);       \
    return reinterpret_cast<decltype(&(name))>(found.load(std::memory_order_relaxed)); \
  }()
#define CALLER __builtin_return_address(0)

namespace {

void* allocate(size_t size, const void* caller) {
  void* block = heap::allocate(size, 1, caller);
  return block ? block : NEXT(malloc)(size);
}

void* allocateOrThrow(size_t size, const void* caller) {
  if (void* block = allocate(size, caller)) return block;
  throw std::bad_alloc();
}

// The address is only a hint, so the mapping means what it would have meant.
template <typename Map>
void* mapGuarded(void* address, size_t length, const void* caller, Map map) {
  void* room = !address && heap::isGuarding(caller) ? heap::makeRoom(length) : nullptr;
  void* mapping = map(room ? room : address);
  if (room && mapping != room) {
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    NEXT(munmap)(static_cast<char*>(room) + (length + page - 1) / page * page, heap::takeGuard(room, length));
  }
  return mapping;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved ones.
extern "C" {

void* malloc(size_t size) noexcept { return allocate(size, CALLER); }

void* calloc(size_t count, size_t size) noexcept {
  // Before version 2.34, the C library's dlsym calls this, and copes with a failure.
  static thread_local bool resolving;
  if (resolving) return nullptr;
  resolving = true;
  const auto next = NEXT(calloc);
  resolving = false;
  size_t total = 0;
  void* block = __builtin_mul_overflow(count, size, &total) ? nullptr : heap::allocate(total, 1, CALLER);
  return block ? block : next(count, size);
}

void free(void* block) noexcept { heap::owns(block) ? heap::release(block) : NEXT(free)(block); }

void* realloc(void* block, size_t size) noexcept {
  if (!block) return allocate(size, CALLER);
  if (!heap::owns(block)) return NEXT(realloc)(block, size);
  void* moved = size == 0 ? nullptr : allocate(size, CALLER);
  if (moved) std::memcpy(moved, block, std::min(size, heap::sizeOf(block)));
  if (moved || size == 0) heap::release(block);
  return moved;
}

int posix_memalign(void** result, size_t alignment, size_t size) noexcept {
  void* block = heap::allocate(size, alignment, CALLER);
  if (block) *result = block;
  return block ? 0 : NEXT(posix_memalign)(result, alignment, size);
}

void* aligned_alloc(size_t alignment, size_t size) noexcept {
  void* block = heap::allocate(size, alignment, CALLER);
  return block ? block : NEXT(aligned_alloc)(alignment, size);
}

size_t malloc_usable_size(void* block) noexcept {
  return heap::owns(block) ? heap::sizeOf(block) : NEXT(malloc_usable_size)(block);
}

void* mmap(void* address, size_t length, int access, int flags, int file, off_t offset) noexcept {
  return mapGuarded(address, length, CALLER,
                    [&](void* at) { return NEXT(mmap)(at, length, access, flags, file, offset); });
}

void* mmap64(void* address, size_t length, int access, int flags, int file, off64_t offset) noexcept {
  return mapGuarded(address, length, CALLER,
                    [&](void* at) { return NEXT(mmap64)(at, length, access, flags, file, offset); });
}

int munmap(void* mapping, size_t length) noexcept {
  return NEXT(munmap)(mapping, length + heap::takeGuard(mapping, length));
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// The runtime library's own would hide who the caller is.
void* operator new(size_t size) { return allocateOrThrow(size, CALLER); }
void* operator new[](size_t size) { return allocateOrThrow(size, CALLER); }
void operator delete(void* block) noexcept { free(block); }
void operator delete[](void* block) noexcept { free(block); }
void operator delete(void* block, size_t) noexcept { free(block); }
void operator delete[](void* block, size_t) noexcept { free(block); }

#endif
