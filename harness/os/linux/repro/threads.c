// Threads, and what the runtime's allocator needs of the system.

//@ lock unlock
#include <pthread.h>
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void lock(void) { pthread_mutex_lock(&mutex); }
static void unlock(void) { pthread_mutex_unlock(&mutex); }

//@ this_thread
#include <pthread.h>
static uintptr_t this_thread(void) { return (uintptr_t)pthread_self(); }

//@ run_together
#include <pthread.h>
static void run_together(void* (*body)(void*), uint32_t count, void* items, size_t size) {
  pthread_t threads[8];
  for (uint32_t i = 0; i < count; ++i) NEED(!pthread_create(&threads[i], NULL, body, (char*)items + i * size), "threads");
  for (uint32_t i = 0; i < count; ++i) pthread_join(threads[i], NULL);
}

//@ allocate_aligned free_aligned
#define _DEFAULT_SOURCE
static void* allocate_aligned(size_t size, size_t alignment) {
  void* memory;
  return posix_memalign(&memory, alignment < sizeof memory ? sizeof memory : alignment, size) ? NULL : memory;
}
static void free_aligned(void* memory) { free(memory); }
