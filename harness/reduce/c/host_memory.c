// The rule on failed host allocations.

//@ Block blocks freed_blocks blocks_lock successes_left refused starved_thread
typedef struct Block {
  struct Block* next;
  void* memory;
  void* copy; /* Of a freed block: what it held then. */
  size_t size;
  VkSystemAllocationScope scope;
} Block;
static Block* blocks;
static Block* freed_blocks; /* Held back, so that a late write shows. */
static pthread_mutex_t blocks_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_t starved_thread;
static int successes_left = -1; /* Before this thread's allocations fail; -1 for no end. */
static bool refused;

//@ reallocate
static void* reallocate(void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  Block** link = &blocks;
  while (*link && (*link)->memory != original) link = &(*link)->next;
  Block* old = *link;
  if (original && !old) expect(false, "only allocated memory to be freed", "a double or foreign free");
  void* memory = NULL;
  if (size > 0 && successes_left >= 0 && pthread_equal(starved_thread, pthread_self())) {
    if (successes_left == 0) {
      refused = true;
      return NULL;
    }
    --successes_left;
  }
  if (size > 0 && posix_memalign(&memory, alignment < sizeof memory ? sizeof memory : alignment, size)) return NULL;
  if (old) {
    if (memory) memcpy(memory, original, size < old->size ? size : old->size);
    *link = old->next;
    old->copy = malloc(old->size);
    need(old->copy != NULL, "more memory");
    memcpy(old->copy, original, old->size);
    old->next = freed_blocks;
    freed_blocks = old;
  }
  if (memory) {
    Block* block = malloc(sizeof *block);
    need(block != NULL, "more memory");
    *block = (Block){blocks, memory, NULL, size, scope};
    blocks = block;
  }
  return memory;
}

//@ allocator
static void* VKAPI_CALL on_reallocation(void* user, void* original, size_t size, size_t alignment,
                                        VkSystemAllocationScope scope) {
  pthread_mutex_lock(user);
  void* memory = reallocate(original, size, alignment, scope);
  pthread_mutex_unlock(user);
  return memory;
}

static void* VKAPI_CALL on_allocation(void* user, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  return on_reallocation(user, NULL, size > 0 ? size : 1, alignment, scope);
}

static void VKAPI_CALL on_free(void* user, void* memory) {
  on_reallocation(user, memory, 0, 1, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

static const VkAllocationCallbacks allocator = {&blocks_lock, on_allocation, on_reallocation, on_free, NULL, NULL};

//@ starve was_starved
static int command_blocks_before;

static int command_blocks(void) {
  int count = 0;
  pthread_mutex_lock(&blocks_lock);
  for (const Block* b = blocks; b; b = b->next) count += b->scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND;
  pthread_mutex_unlock(&blocks_lock);
  return count;
}

static void starve(int successes) {
  printf("starving: allocation number %d fails, and all after it\n", successes + 1);
  command_blocks_before = command_blocks();
  starved_thread = pthread_self();
  successes_left = successes;
  refused = false;
}

/* Judges the call. Returns whether it came as far as the allocation that fails. */
static bool was_starved(VkResult result, const char* call) {
  successes_left = -1;
  pthread_mutex_lock(&blocks_lock);
  for (const Block* b = freed_blocks; b; b = b->next)
    if (memcmp(b->memory, b->copy, b->size) != 0)
      expect(false, text("%s to leave alone the memory that it has freed", call), "it wrote to a freed block");
  pthread_mutex_unlock(&blocks_lock);
  if (command_blocks() > command_blocks_before)
    expect(false, text("%s to free its command-scope memory", call), "it kept some");
  if (refused)
    expect(result == VK_SUCCESS || result == VK_ERROR_OUT_OF_HOST_MEMORY,
           text("VK_SUCCESS or VK_ERROR_OUT_OF_HOST_MEMORY from %s", call), result_text(result));
  else
    need_success(result, call);
  return refused;
}

//@ check_host_memory
static void check_host_memory(void) {
  if (!all_supported()) return;
  for (int i = 0; i < LAYOUT_COUNT; ++i) {
    for (int successes = 0;; ++successes) {
      starve(successes);
      const VkResult result = vkCreateDescriptorSetLayout(device, layout_makers[i]().info, &allocator, &layouts[i]);
      if (!was_starved(result, "vkCreateDescriptorSetLayout")) break;
      if (result == VK_SUCCESS) vkDestroyDescriptorSetLayout(device, layouts[i], &allocator);
    }
  }
  // #if sets
  VkDescriptorPool pool;
  for (int successes = 0;; ++successes) {
    starve(successes);
    const VkResult result = vkCreateDescriptorPool(device, pool_info(), &allocator, &pool);
    allow_fragmentation(result);
    if (!was_starved(result, "vkCreateDescriptorPool")) break;
    if (result == VK_SUCCESS) vkDestroyDescriptorPool(device, pool, &allocator);
  }
  for (int successes = 0;; ++successes) {
    starve(successes);
    if (!was_starved(allocate(pool, 0, SET_COUNT), "vkAllocateDescriptorSets")) break;
    vkResetDescriptorPool(device, pool, 0);
  }
  vkDestroyDescriptorPool(device, pool, &allocator);
  // #endif
  for (int i = 0; i < LAYOUT_COUNT; ++i) vkDestroyDescriptorSetLayout(device, layouts[i], &allocator);
}
