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

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <new>

#include "os/guarded_heap.hpp"

namespace heap = descry::heap;

// Those that would have been called: the C library's, or those of a preloaded one.
#define FUNCTIONS(X) \
  X(malloc)          \
  X(calloc) X(free) X(realloc) X(posix_memalign) X(aligned_alloc) X(malloc_usable_size) X(mmap) X(mmap64) X(munmap)
#define CALLER __builtin_return_address(0)

namespace {

struct Functions {
#define MEMBER(name) decltype(&::name) name;  // NOLINT(bugprone-macro-parentheses): it declares the name.
  FUNCTIONS(MEMBER)
};

// All are looked up on the first call, which comes before any thread. A later dlsym would free the loader's last error.
const Functions& next() {
  // Before version 2.34, dlsym calls calloc, and copes with a failure.
  static constinit Functions found{.calloc = [](size_t, size_t) noexcept -> void* { return nullptr; }};
  static constinit bool started = false;
  if (started) return found;
  started = true;
#define LOOK_UP(name) found.name = reinterpret_cast<decltype(found.name)>(dlsym(RTLD_NEXT, #name));
  FUNCTIONS(LOOK_UP)
  return found;
}

void* allocate(size_t size, const void* caller) {
  void* block = heap::allocate(size, 1, caller);
  return block ? block : next().malloc(size);
}

void* allocateOrThrow(size_t size, const void* caller) {
  if (void* block = allocate(size, caller)) return block;
  throw std::bad_alloc();
}

// The address is only a hint, so the mapping means what it would have meant. Some kernel drivers refuse any hint, and
// others a second mapping, so one that succeeds is kept wherever it lies.
template <typename Map>
void* mapGuarded(void* address, size_t length, const void* caller, Map map) {
  void* room = !address && heap::isGuarding(caller) ? heap::makeRoom(length) : nullptr;
  if (!room) return map(address);
  void* mapping = map(room);
  if (mapping != room) heap::leaveRoom(room, length, true);
  return mapping == MAP_FAILED ? map(address) : mapping;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved ones.
extern "C" {

void* malloc(size_t size) noexcept { return allocate(size, CALLER); }

void* calloc(size_t count, size_t size) noexcept {
  size_t total = 0;
  void* block = __builtin_mul_overflow(count, size, &total) ? nullptr : heap::allocate(total, 1, CALLER);
  return block ? block : next().calloc(count, size);
}

void free(void* block) noexcept { heap::owns(block) ? heap::release(block) : next().free(block); }

void* realloc(void* block, size_t size) noexcept {
  if (!block) return allocate(size, CALLER);
  if (!heap::owns(block)) return next().realloc(block, size);
  void* moved = size == 0 ? nullptr : allocate(size, CALLER);
  if (moved) std::memcpy(moved, block, std::min(size, heap::sizeOf(block)));
  if (moved || size == 0) heap::release(block);
  return moved;
}

int posix_memalign(void** result, size_t alignment, size_t size) noexcept {
  void* block = heap::allocate(size, alignment, CALLER);
  if (block) *result = block;
  return block ? 0 : next().posix_memalign(result, alignment, size);
}

void* aligned_alloc(size_t alignment, size_t size) noexcept {
  void* block = heap::allocate(size, alignment, CALLER);
  return block ? block : next().aligned_alloc(alignment, size);
}

size_t malloc_usable_size(void* block) noexcept {
  return heap::owns(block) ? heap::sizeOf(block) : next().malloc_usable_size(block);
}

void* mmap(void* address, size_t length, int access, int flags, int file, off_t offset) noexcept {
  return mapGuarded(address, length, CALLER,
                    [&](void* at) { return next().mmap(at, length, access, flags, file, offset); });
}

void* mmap64(void* address, size_t length, int access, int flags, int file, off64_t offset) noexcept {
  return mapGuarded(address, length, CALLER,
                    [&](void* at) { return next().mmap64(at, length, access, flags, file, offset); });
}

int munmap(void* mapping, size_t length) noexcept {
  const int result = next().munmap(mapping, length);
  heap::leaveRoom(mapping, length, false);
  return result;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// The runtime library's own would hide who the caller is.
void* operator new(size_t size) { return allocateOrThrow(size, CALLER); }
void* operator new[](size_t size) { return allocateOrThrow(size, CALLER); }
void* operator new(size_t size, const std::nothrow_t&) noexcept { return allocate(size, CALLER); }
void* operator new[](size_t size, const std::nothrow_t&) noexcept { return allocate(size, CALLER); }
void operator delete(void* block) noexcept { free(block); }
void operator delete[](void* block) noexcept { free(block); }
void operator delete(void* block, size_t) noexcept { free(block); }
void operator delete[](void* block, size_t) noexcept { free(block); }

#endif
