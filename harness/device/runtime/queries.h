// Queries with watched outputs, and from several threads at once.

//@ UNWRITTEN
#define UNWRITTEN 0xa5c3e187u /* What an output holds before the call. */

//@ Output mark_output damage_to
/* The output structures, with room around them to catch stray writes. */
typedef struct {
  char before[96];
  VkDescriptorSetLayoutSupport support;
  char between[96];
  VkDescriptorSetVariableDescriptorCountLayoutSupport variable;
  char after[96];
} Output;

static void mark_output(Output* output, int chained, uint32_t supported, uint32_t max) {
  memset(output, 0x5a, sizeof *output);
  output->support.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT;
  output->support.pNext = chained ? &output->variable : NULL;
  output->support.supported = supported;
  output->variable.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT;
  output->variable.pNext = NULL;
  output->variable.maxVariableDescriptorCount = max;
}

/* What the driver has changed and should not have: 1 an input, 2 a pNext, 3 an sType, 4 the bytes around; or 0. */
static int damage_to(const Output* output, int chained, int changed_inputs) {
  Output marked;
  mark_output(&marked, 0, 0, 0);
  if (changed_inputs) return 1;
  if (output->support.pNext != (chained ? &output->variable : NULL) || output->variable.pNext) return 2;
  /* Byte by byte: the driver may have left a value outside the enumeration. */
  if (memcmp(&output->support.sType, &marked.support.sType, sizeof(VkStructureType)) != 0 ||
      memcmp(&output->variable.sType, &marked.variable.sType, sizeof(VkStructureType)) != 0)
    return 3;
  return memcmp(output->before, marked.before, 96) != 0 || memcmp(output->between, marked.between, 96) != 0 ||
                 memcmp(output->after, marked.after, 96) != 0
             ? 4
             : 0;
}

//@ Asker ask_in_threads
typedef struct {
  PFN_vkGetDescriptorSetLayoutSupport query;
  VkDevice owner;
  const VkDescriptorSetLayoutCreateInfo* info;
  uint32_t share; /* Of rounds. */
  int chained;
  uint32_t supported, max; /* The answer with no other thread running, and then the first that differs. */
  int changed;
  int* unfinished;
} Asker;

static int add_to(int* count, int change) {
  lock();
  const int sum = *count += change;
  unlock();
  return sum;
}

/* Each goes on past its share while another is short of its own, so that they overlap. */
static void* ask_repeatedly(void* argument) {
  Asker* asker = (Asker*)argument;
  for (uint32_t round = 1; round <= 2 * asker->share && !asker->changed; ++round) {
    VkDescriptorSetVariableDescriptorCountLayoutSupport variable = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, UNWRITTEN};
    VkDescriptorSetLayoutSupport support = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, asker->chained ? &variable : NULL, UNWRITTEN};
    asker->query(asker->owner, asker->info, &support);
    const uint32_t max = support.supported == VK_TRUE && asker->chained ? variable.maxVariableDescriptorCount : 0;
    asker->changed = support.supported != asker->supported || max != asker->max;
    asker->supported = support.supported, asker->max = max;
    if (round >= asker->share && add_to(asker->unfinished, round == asker->share ? -1 : 0) == 0) break;
  }
  return NULL;
}

/* Gives the number of threads whose answer changed. */
static uint32_t ask_in_threads(uint32_t count, Asker* askers) {
  int unfinished = (int)count;
  for (uint32_t i = 0; i < count; ++i) askers[i].unfinished = &unfinished;
  run_together(ask_repeatedly, count, askers, sizeof *askers);
  uint32_t changed = 0;
  for (uint32_t i = 0; i < count; ++i) changed += askers[i].changed != 0;
  return changed;
}
