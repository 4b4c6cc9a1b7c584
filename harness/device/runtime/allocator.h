// VkAllocationCallbacks that keep count, and fail on request.

//@ Block Allocator callbacks_of
typedef struct Block {
  struct Block* next;
  void* memory;
  void* copy; /* Of a freed block: what it held then. */
  size_t size;
  VkSystemAllocationScope scope;
} Block;
typedef struct {
  VkAllocationCallbacks callbacks;
  Block *live, *freed; /* What the starved thread frees is held back, so that a late write shows. */
  Block* damaged;      /* Never reused, since the driver may go on writing to them. */
  uint32_t blocks, command_blocks, command_blocks_before, successes_left;
  uintptr_t starved_thread;
  int ran_dry, wrote_after_free, kept_command_memory;
} Allocator;

static void free_block(Block* block) { free_aligned(block->memory), free(block->copy), free(block); }

static void* reallocate(Allocator* self, void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  Block** link = &self->live;
  while (original && *link && (*link)->memory != original) link = &(*link)->next;
  Block* old = original ? *link : NULL;
  if (original && !old) { /* As the C library would, but every time. */
    fputs("pfnFree or pfnReallocation got memory that is not allocated: freed twice, or from another allocator\n",
        stderr);
    abort();
  }
  const int starved = self->starved_thread == this_thread();
  if (size > 0 && starved) self->ran_dry |= self->successes_left-- == 0;
  if (size > 0 && starved && self->ran_dry) return NULL;
  Block made = {NULL, size > 0 ? allocate_aligned(size, alignment) : NULL, NULL, size, scope};
  Block* block = made.memory ? (Block*)malloc(sizeof made) : NULL;
  if (size > 0 && !block) return free_aligned(made.memory), (void*)NULL;
  if (old) {
    if (block) memcpy(made.memory, original, (size_t)smaller(size, old->size));
    *link = old->next;
    --self->blocks, self->command_blocks -= old->scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND;
    if (starved) old->copy = malloc(old->size);
    if (old->copy)
      memcpy(old->copy, original, old->size), old->next = self->freed, self->freed = old;
    else
      free_block(old);
  }
  if (!block) return NULL;
  made.next = self->live, *block = made, self->live = block;
  ++self->blocks, self->command_blocks += scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND;
  return made.memory;
}

static void* VKAPI_CALL on_reallocation(
    void* self, void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  lock();
  void* memory = reallocate((Allocator*)self, original, size, alignment, scope);
  unlock();
  return memory;
}

static void* VKAPI_CALL on_allocation(void* self, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  return on_reallocation(self, NULL, size > 0 ? size : 1, alignment, scope);
}

static void VKAPI_CALL on_free(void* self, void* memory) {
  on_reallocation(self, memory, 0, 1, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

static const VkAllocationCallbacks* callbacks_of(Allocator* self) {
  const VkAllocationCallbacks callbacks = {self, on_allocation, on_reallocation, on_free, NULL, NULL};
  self->callbacks = callbacks;
  return &self->callbacks;
}

//@ starve stop_starving
/* This thread's next `successes` allocations succeed, and those after them fail. */
static void starve(Allocator* self, uint32_t successes) {
  lock();
  self->starved_thread = this_thread(), self->successes_left = successes;
  self->command_blocks_before = self->command_blocks, self->ran_dry = self->wrote_after_free = 0;
  unlock();
}

static void stop_starving(Allocator* self) {
  lock();
  self->starved_thread = 0;
  self->kept_command_memory = self->command_blocks > self->command_blocks_before;
  while (self->freed) {
    Block* block = self->freed;
    self->freed = block->next;
    if (memcmp(block->memory, block->copy, block->size) == 0)
      free_block(block);
    else
      block->next = self->damaged, self->damaged = block, self->wrote_after_free = 1;
  }
  unlock();
}
