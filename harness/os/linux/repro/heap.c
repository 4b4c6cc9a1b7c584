// The guarded heap, for a driver that writes outside its own memory.

//@ guarding check_heap
#define _DEFAULT_SOURCE
#undef _FILE_OFFSET_BITS /* A 32-bit compiler may set these, and mmap would then be another name for mmap64. */
#undef _TIME_BITS
#include <dlfcn.h>
#include <sys/syscall.h>
/* While `guarding` is set, each block and mapping that the driver makes ends at an inaccessible page, and a freed block
   becomes inaccessible. This needs glibc. With AddressSanitizer in the driver, you can do without it. */
void *__libc_memalign(size_t, size_t), *__libc_realloc(void*, size_t), __libc_free(void*);
static __thread int guarding;
static struct Slot { unsigned char *pages, *start, *end; size_t size; } slots[8192];
static int slot_count;

#ifndef SYS_mmap2 /* Only 32-bit systems have it. */
#define SYS_mmap2 SYS_mmap
#endif
static void* before_a_guard(size_t length) {
  void* pages = (void*)syscall(SYS_mmap2, NULL, length + (1 << 16), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0L);
  return pages == MAP_FAILED ? NULL : pages;
}
static size_t round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

static void check_block(const struct Slot* b) {
  for (const unsigned char* at = b->start - 32; b->pages && at < b->end; ++at)
    if ((at < b->start || at >= b->start + b->size) && *at != 0xfd) puts("seen:     a write outside a block"), abort();
}
static void check_heap(void) { for (int i = 0; i < slot_count; ++i) check_block(&slots[i]); }

static struct Slot* block_at(const void* start) {
  for (int i = 0; start && i < slot_count; ++i) if (slots[i].start == start) return &slots[i];
  return NULL;
}

void* aligned_alloc(size_t alignment, size_t size) {
  const size_t padded = round_up(size, alignment < 16 ? 16 : alignment);
  const size_t length = round_up(padded + 32, (size_t)sysconf(_SC_PAGESIZE));
  unsigned char* pages = guarding && slot_count < 8192 && size < 1 << 22 ? before_a_guard(length) : NULL;
  if (!pages || mprotect(pages, length, PROT_READ | PROT_WRITE)) return __libc_memalign(alignment, size);
  slots[slot_count++] = (struct Slot){pages, pages + length - padded, pages + length, size};
  memset(pages + length - padded - 32, 0xfd, padded + 32);
  return memset(pages + length - padded, 0, size);
}
int posix_memalign(void** out, size_t alignment, size_t size) { return (*out = aligned_alloc(alignment, size)) ? 0 : 12; }
void* malloc(size_t size) { return aligned_alloc(16, size); }
void* calloc(size_t count, size_t size) {
  void* block = aligned_alloc(16, count * size);
  return block ? memset(block, 0, count * size) : NULL;
}

void free(void* start) {
  struct Slot* b = block_at(start);
  if (!b) { __libc_free(start); return; }
  if (!b->pages) puts("seen:     a block freed twice"), abort();
  check_block(b);
  mprotect(b->pages, (size_t)(b->end - b->pages), PROT_NONE);
  b->pages = NULL;
}

void* realloc(void* start, size_t size) {
  const struct Slot* b = block_at(start);
  if (start && !b) return __libc_realloc(start, size);
  void* moved = aligned_alloc(16, size);
  if (moved && b) memcpy(moved, start, size < b->size ? size : b->size), free(start);
  return moved;
}

void* mmap64(void* at, size_t size, int access, int flags, int file, int64_t offset) {
  void* (*next)(void*, size_t, int, int, int, int64_t); /* A preloaded library may have its own. */
  *(void**)&next = dlsym((void*)-1 /* RTLD_NEXT */, "mmap64");
  const size_t length = round_up(size, (size_t)sysconf(_SC_PAGESIZE));
  void* room = guarding && !at ? before_a_guard(length) : NULL;
  void* mapping = room && munmap(room, length) == 0 ? next(room, size, access, flags, file, offset) : MAP_FAILED;
  return mapping != MAP_FAILED ? mapping : next(at, size, access, flags, file, offset); /* Some refuse any hint. */
}
void* mmap(void* at, size_t size, int access, int flags, int file, off_t offset) {
  return mmap64(at, size, access, flags, file, offset);
}
