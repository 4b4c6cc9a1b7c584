// Verdicts, the time limit, and the memory that inputs live in. See ../pieces.hpp for the markers.

//@ text
/* The result lasts until eight more have been made. */
static const char* text(const char* format, ...) {
  static char buffers[8][256];
  static unsigned next;
  char* line = buffers[next++ % 8];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof buffers[0], format, arguments);
  va_end(arguments);
  return line;
}

//@ expect
static void expect(bool holds, const char* expected, const char* seen) {
  printf("expected: %s\nseen:     %s\n", expected, seen);
  if (holds) return;
  puts("FAIL");
  exit(1);
}

//@ need
static void need(bool present, const char* what) {
  if (present) return;
  printf("SKIP: this program needs %s\n", what);
  exit(77);
}

//@ result_text
static const char* result_text(VkResult result) {
  if (result == VK_SUCCESS) return "VK_SUCCESS";
  if (result == VK_ERROR_OUT_OF_HOST_MEMORY) return "VK_ERROR_OUT_OF_HOST_MEMORY";
  if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY) return "VK_ERROR_OUT_OF_DEVICE_MEMORY";
  if (result == VK_ERROR_OUT_OF_POOL_MEMORY) return "VK_ERROR_OUT_OF_POOL_MEMORY";
  if (result == VK_ERROR_FRAGMENTED_POOL) return "VK_ERROR_FRAGMENTED_POOL";
  if (result == VK_ERROR_FRAGMENTATION) return "VK_ERROR_FRAGMENTATION";
  return text("VkResult %d", (int)result);
}

//@ need_success
/* For calls that only set the scene. */
static void need_success(VkResult result, const char* call) {
  if (result != VK_SUCCESS) need(false, text("%s to succeed, but it returned %s", call, result_text(result)));
}

//@ expect_success
static void expect_success(VkResult result, const char* call) {
  // #if !out_of_memory
  need(result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY, "more memory");
  // #endif
  expect(result == VK_SUCCESS, text("VK_SUCCESS from %s", call), result_text(result));
}

//@ on_alarm
static void on_alarm(int number) {
  static const char message[] = "expected: every call to return\nseen:     the time limit passed\nFAIL\n";
  (void)number;
  _exit(write(STDOUT_FILENO, message, sizeof message - 1) < 0 ? 2 : 1);
}

//@ on_crash
static void on_crash(int number) {
  static const char message[] = "expected: every call to return\nseen:     a crash\nFAIL\n";
  signal(number, SIG_DFL);
  if (write(STDOUT_FILENO, message, sizeof message - 1) < 0) _exit(1);
  raise(number);
}

//@ Input inputs
/* Every array and structure that the driver has been given. */
typedef struct Input {
  struct Input* next;
  char* data;
  size_t size;
  // #if guarded
  char* pages;
  size_t length;
  char original[];
  // #endif
} Input;
static Input* inputs;

//@ keep
// #if guarded
/* A lasting copy that ends at an inaccessible page, so that reading past it crashes. */
static void* keep(const void* data, size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  const size_t length = (size + page - 1) / page * page;
  char* pages = mmap(NULL, length + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  Input* input = malloc(sizeof *input + size);
  need(input && pages != MAP_FAILED && mprotect(pages + length, page, PROT_NONE) == 0, "more memory");
  *input = (Input){inputs, pages + length - size, size, pages, length};
  inputs = input;
  memcpy(input->original, data, size);
  return memcpy(input->data, data, size);
}
// #else
/* A lasting copy. */
static void* keep(const void* data, size_t size) {
  Input* input = malloc(sizeof *input);
  char* copy = malloc(size);
  need(input && copy, "more memory");
  *input = (Input){inputs, copy, size};
  inputs = input;
  return memcpy(copy, data, size);
}
// #endif

//@ KEEP
#define KEEP(object) keep(&(object), sizeof(object))

//@ never_read
/* For a pointer that the driver must ignore. */
static void* never_read(void) {
  void* page = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  need(page != MAP_FAILED, "more memory");
  return page;
}

//@ inputs_unchanged
static bool inputs_unchanged(void) {
  for (const Input* input = inputs; input; input = input->next)
    if (memcmp(input->data, input->original, input->size) != 0) return false;
  return true;
}

//@ revoke_inputs
/* An application may free its inputs as soon as a call has returned. */
static void revoke_inputs(void) {
  for (const Input* input = inputs; input; input = input->next) mprotect(input->pages, input->length, PROT_NONE);
}

//@ main
int main(int argc, char** argv) {
  setvbuf(stdout, NULL, _IONBF, 0);
  choose_device(argc > 1 ? atoi(argv[1]) : -1);
  open_device();
  // #if crash
  signal(SIGSEGV, on_crash);
  signal(SIGBUS, on_crash);
  signal(SIGABRT, on_crash);
  // #endif
  signal(SIGALRM, on_alarm);
  alarm(TIME_LIMIT);
  CHECK();
  close_device();
  // #if leak
  expect(!blocks, "all host memory to be freed with the instance", blocks ? "some is left" : "it is");
  // #endif
  puts("PASS");
  return 0;
}
