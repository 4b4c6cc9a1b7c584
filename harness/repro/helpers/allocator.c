// VkAllocationCallbacks that keep count, and fail on request.

//@ Block blocks freed_blocks blocks_lock successes_left was_refused starved_thread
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
static int was_refused;

//@ reallocate
static void* reallocate(void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  Block** link = &blocks;
  while (*link && (*link)->memory != original) link = &(*link)->next;
  Block* old = *link;
  if (original && !old) puts("seen:     a double or foreign free"), abort();
  void* memory = NULL;
  if (size > 0 && successes_left >= 0 && pthread_equal(starved_thread, pthread_self())) {
    if (successes_left == 0) {
      was_refused = 1;
      return NULL;
    }
    --successes_left;
  }
  if (size > 0 && posix_memalign(&memory, alignment < sizeof memory ? sizeof memory : alignment, size)) return NULL;
  if (old) {
    if (memory) memcpy(memory, original, size < old->size ? size : old->size);
    *link = old->next;
    old->copy = malloc(old->size);
    NEED(old->copy != NULL, "more memory");
    memcpy(old->copy, original, old->size);
    old->next = freed_blocks;
    freed_blocks = old;
  }
  if (memory) {
    Block* block = malloc(sizeof *block);
    NEED(block != NULL, "more memory");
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

//@ count_blocks
static int count_blocks(int of_commands_only) {
  int count = 0;
  pthread_mutex_lock(&blocks_lock);
  for (const Block* b = blocks; b; b = b->next) count += !of_commands_only || b->scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND;
  pthread_mutex_unlock(&blocks_lock);
  return count;
}

//@ starve stop_starving command_blocks
static int command_blocks; /* Before the call. */

static void starve(int successes) {
  command_blocks = count_blocks(1);
  starved_thread = pthread_self();
  successes_left = successes;
  was_refused = 0;
}

static void stop_starving(void) { successes_left = -1; }

//@ freed_block_changed
static int freed_block_changed(void) {
  int changed = 0;
  pthread_mutex_lock(&blocks_lock);
  for (const Block* b = freed_blocks; b; b = b->next) changed |= memcmp(b->memory, b->copy, b->size) != 0;
  pthread_mutex_unlock(&blocks_lock);
  return changed;
}
