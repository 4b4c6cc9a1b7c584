// Memory in which a driver's misuse of its arguments shows.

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

//@ Output mark_output output_changed
/* The output structures, with room around them to catch stray writes. */
typedef struct {
  char before[96];
  VkDescriptorSetLayoutSupport support;
  char between[96];
  VkDescriptorSetVariableDescriptorCountLayoutSupport variable;
  char after[96];
} Output;
static Output marked;

static void mark_output(Output* output, int chained) {
  memset(output, 0x5a, sizeof *output);
  output->support.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT;
  output->support.pNext = chained ? &output->variable : NULL;
  output->variable.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT;
  output->variable.pNext = NULL;
  marked = *output;
}

static int output_changed(const Output* output) {
  return output->support.sType != marked.support.sType || output->support.pNext != marked.support.pNext ||
         output->variable.sType != marked.variable.sType || output->variable.pNext ||
         memcmp(output->before, marked.before, 96) || memcmp(output->between, marked.between, 96) ||
         memcmp(output->after, marked.after, 96);
}
