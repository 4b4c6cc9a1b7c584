// Memory in which a driver's misuse of its arguments shows, and limits on time and memory.

//@ mmap mprotect munmap
#define _DEFAULT_SOURCE
#include <sys/mman.h>

//@ sysconf alarm
#define _DEFAULT_SOURCE
#include <unistd.h>

//@ inputs input_count
static struct { char* copy; const void* original; size_t size; } inputs[4096];
static size_t input_count;

//@ GUARDED
/* A copy that ends at an inaccessible page, so that reading past it crashes. */
#define GUARDED(object) guarded(&(object), sizeof(object))
static void* guarded(const void* original, size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE), length = (size + page - 1) / page * page;
  char* pages = mmap(NULL, length + (1 << 20), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  NEED(input_count < 4096 && pages != MAP_FAILED && !mprotect(pages, length, PROT_READ | PROT_WRITE), "more memory");
  inputs[input_count].original = original;
  inputs[input_count].size = size;
  return inputs[input_count++].copy = memcpy(pages + length - size, original, size);
}

//@ never_read
/* For a pointer that the driver must ignore. */
static void* never_read(void) { return mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

//@ inputs_changed
static int inputs_changed(void) {
  int changed = 0;
  for (size_t i = 0; i < input_count; ++i) changed |= memcmp(inputs[i].copy, inputs[i].original, inputs[i].size) != 0;
  return changed;
}

//@ revoke_inputs
/* An application may free its inputs as soon as a call has returned. */
static void revoke_inputs(void) {
  for (size_t i = 0; i < input_count; ++i) {
    const size_t before = (size_t)inputs[i].copy % (size_t)sysconf(_SC_PAGESIZE);
    mprotect(inputs[i].copy - before, before + inputs[i].size, PROT_NONE);
  }
}

//@ TIME_LIMIT
#ifndef TIME_LIMIT
#define TIME_LIMIT 10 /* Seconds, after which SIGALRM ends the program. */
#endif

//@ watch_memory
#define _DEFAULT_SOURCE
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>
static long most_kibibytes;

static void check_memory(int number) {
  static const char message[] = "seen:     more than that many MiB of memory in use\nFAIL\n";
  struct rusage usage;
  if (getrusage(RUSAGE_SELF, &usage) == 0 && usage.ru_maxrss > most_kibibytes)
    _exit(write(STDOUT_FILENO, message, sizeof message - 1) < 0 ? number : 1);
}

static void watch_memory(long mebibytes) {
  printf("expected: at most %ld MiB in use\n", mebibytes);
  most_kibibytes = mebibytes * 1024;
  signal(SIGALRM, check_memory);
  ualarm(5000, 5000);
}
