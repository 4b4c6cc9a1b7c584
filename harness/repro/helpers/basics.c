// Verdicts, and limits on time and memory. See ../pieces.hpp for the markers.

//@ NEED
#define NEED(present, what) ((present) ? (void)0 : (puts("SKIP: this program needs " what), exit(77)))

//@ NEED_MEMORY
#define NEED_MEMORY(r) NEED(r != VK_ERROR_OUT_OF_HOST_MEMORY && r != VK_ERROR_OUT_OF_DEVICE_MEMORY, "more memory")

//@ EXPECT
#define EXPECT(condition) (printf("expected: %s\n", #condition), (condition))

//@ SEEN
#define SEEN(value) printf("seen:     %s = %lld\n", #value, (long long)(value))

//@ SEEN_IN_HEX
#define SEEN_IN_HEX(value) printf("seen:     %s = %#x\n", #value, (unsigned)(value))

//@ UNWRITTEN
#define UNWRITTEN 0xa5c3e187u /* What an output holds before the call. */

//@ verdict
static int verdict(int holds) { return puts(holds ? "PASS" : "FAIL"), !holds; }

//@ refused
static int refused(void) { return puts("The driver refuses the layout, so it must not be created."), verdict(1); }

//@ smaller
static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

//@ larger
static uint64_t larger(uint64_t a, uint64_t b) { return a > b ? a : b; }

//@ count_handles
static int count_handles(const VkDescriptorSet* sets, int size) {
  int count = 0;
  for (int i = 0; i < size; ++i) count += sets[i] != VK_NULL_HANDLE;
  return count;
}

//@ TIME_LIMIT
#ifndef TIME_LIMIT
#define TIME_LIMIT 10 /* Seconds, after which SIGALRM ends the program. */
#endif

//@ watch_memory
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
