// The rules on pools and on the sets that come from them.

//@ layouts
static VkDescriptorSetLayout layouts[LAYOUT_COUNT];

//@ sets
static VkDescriptorSet sets[SET_COUNT];

//@ all_supported
/* A refused layout must not be created, and no rule applies to it. */
static bool all_supported(void) {
  for (int i = 0; i < LAYOUT_COUNT; ++i)
    if (ask(layout_makers[i]()).supported != VK_TRUE) return false;
  return true;
}

//@ create_layouts
static bool create_layouts(void) {
  if (!all_supported()) return false;
  puts("calling:  vkCreateDescriptorSetLayout");
  for (int i = 0; i < LAYOUT_COUNT; ++i) {
    const VkResult result = vkCreateDescriptorSetLayout(device, layout_makers[i]().info, NULL, &layouts[i]);
    // #if dies
    if (result == VK_SUCCESS) continue;
    printf("returned: %s\n", result_text(result));
    while (i-- > 0) vkDestroyDescriptorSetLayout(device, layouts[i], NULL);
    return false;
    // #else
    need_success(result, "vkCreateDescriptorSetLayout");
    // #endif
  }
  return true;
}

//@ destroy_layouts
static void destroy_layouts(void) {
  for (int i = 0; i < LAYOUT_COUNT; ++i) vkDestroyDescriptorSetLayout(device, layouts[i], NULL);
}

//@ allow_fragmentation
/* Creating an update-after-bind pool may always fail in this way. */
static void allow_fragmentation(VkResult result) {
  if (result == VK_ERROR_FRAGMENTATION)
    need(!(pool_info()->flags & VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT), "room for an update-after-bind pool");
}

//@ create_pool
static VkDescriptorPool create_pool(void) {
  VkDescriptorPool pool = VK_NULL_HANDLE;
  const VkResult result = vkCreateDescriptorPool(device, pool_info(), NULL, &pool);
  // #if !out_of_memory
  allow_fragmentation(result);
  // #endif
  expect_success(result, "vkCreateDescriptorPool");
  if (pool == VK_NULL_HANDLE) expect(false, "a handle", "VK_NULL_HANDLE");
  return pool;
}

//@ allocate
/* `count` sets in one call, as the requests from `first` on describe them. */
static VkResult allocate(VkDescriptorPool pool, uint32_t first, uint32_t count) {
  VkDescriptorSetLayout handles[SET_COUNT];
  for (uint32_t i = 0; i < count; ++i) handles[i] = layouts[set_layouts[first + i]];
  VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, count,
                                      keep(handles, count * sizeof handles[0])};
  // #if given_counts
  const VkDescriptorSetVariableDescriptorCountAllocateInfo counts = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, count,
      keep(&set_counts[first], count * sizeof set_counts[0])};
  info.pNext = &counts;
  // #endif
  // #if empty_counts
  const VkDescriptorSetVariableDescriptorCountAllocateInfo counts = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 0, never_read()};
  info.pNext = &counts;
  // #endif
  memset(&sets[first], 0xbd, count * sizeof sets[0]);
  printf("calling:  vkAllocateDescriptorSets, with descriptorSetCount %u\n", count);
  return vkAllocateDescriptorSets(device, &info, &sets[first]);
}

//@ expect_served
static void expect_served(VkDescriptorPool pool, uint32_t first, uint32_t count) {
  expect_success(allocate(pool, first, count), "vkAllocateDescriptorSets");
  for (uint32_t i = first; i < first + count; ++i)
    if (sets[i] == VK_NULL_HANDLE) expect(false, "a handle for each set", "VK_NULL_HANDLE");
}

//@ reset_pool
static void reset_pool(VkDescriptorPool pool) {
  expect_success(vkResetDescriptorPool(device, pool, 0), "vkResetDescriptorPool");
}

//@ free_sets
static void free_sets(VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* handles) {
  expect_success(vkFreeDescriptorSets(device, pool, count, handles), "vkFreeDescriptorSets");
}

//@ check_with_pool
static void check_with_pool(void) {
  if (!create_layouts()) return;
  const VkDescriptorPool pool = create_pool();
  USE(pool);
  vkDestroyDescriptorPool(device, pool, NULL);
  destroy_layouts();
}

//@ check_pool_created
static void check_pool_created(void) { vkDestroyDescriptorPool(device, create_pool(), NULL); }

//@ use_once
/* The pool has room for these sets. */
static void use_once(VkDescriptorPool pool) { expect_served(pool, 0, SET_COUNT); }

//@ use_after_reset
/* The pool has room for these sets. What a reset fails to give back adds up. */
static void use_after_reset(VkDescriptorPool pool) {
  for (int round = 0; round < 4; ++round) {
    expect_served(pool, 0, SET_COUNT);
    reset_pool(pool);
    for (uint32_t i = 0; i < SET_COUNT; ++i) expect_served(pool, i, 1);
    reset_pool(pool);
  }
}

//@ use_after_free
/* The pool has room for four equal sets. A null handle among those to be freed is passed over. */
static void use_after_free(VkDescriptorPool pool) {
  const int rounds[][5] = {{1, -1}, {0, -1}, {3, -1}, {2, 0, -1}, {1, 3, 0, 2, -1}};
  VkDescriptorSet live[4];
  need_success(allocate(pool, 0, 4), "the first allocation");
  memcpy(live, sets, sizeof live);
  for (int round = 0; round < 5; ++round) {
    VkDescriptorSet freed[5] = {VK_NULL_HANDLE};
    uint32_t count = 0;
    for (; rounds[round][count] >= 0; ++count) freed[count + 1] = live[rounds[round][count]];
    free_sets(pool, count > 1 ? count + 1 : 1, count > 1 ? freed : freed + 1);
    expect_served(pool, 0, count);
    for (uint32_t i = 0; i < count; ++i) live[rounds[round][i]] = sets[i];
  }
}

//@ overdraw
/* The pool has room for four equal sets. Takes one, and then asks for more than are left. */
static VkResult overdraw(VkDescriptorPool pool) {
  need_success(allocate(pool, 0, 1), "the first allocation");
  const VkResult result = allocate(pool, 0, SET_COUNT);
  printf("returned: %s\n", result_text(result));
  return result;
}

//@ use_for_null_handles
static void use_for_null_handles(VkDescriptorPool pool) {
  if (overdraw(pool) == VK_SUCCESS) return;
  int left = 0;
  for (int i = 0; i < SET_COUNT; ++i) left += sets[i] != VK_NULL_HANDLE;
  expect(left == 0, "only null handles after a failure", text("%d of %d are not null", left, SET_COUNT));
}

//@ use_for_rollback
static void use_for_rollback(VkDescriptorPool pool) {
  if (overdraw(pool) != VK_SUCCESS) expect_served(pool, 0, 3);
}

//@ use_for_rollback_of_larger
/* The pool has room for four sets like the first three. The other three are larger. */
static void use_for_rollback_of_larger(VkDescriptorPool pool) {
  need_success(allocate(pool, 0, 1), "the first allocation");
  if (allocate(pool, 3, 3) != VK_SUCCESS) expect_served(pool, 0, 3);
}

//@ use_for_error_code
static void use_for_error_code(VkDescriptorPool pool) {
  const VkResult result = overdraw(pool);
  expect(result == VK_SUCCESS || result == VK_ERROR_OUT_OF_POOL_MEMORY, "VK_SUCCESS or VK_ERROR_OUT_OF_POOL_MEMORY",
         result_text(result));
}

//@ check_calls_return
static void check_calls_return(void) {
  if (!create_layouts()) return;
  revoke_inputs();
  // #if sets
  VkDescriptorPool pool;
  puts("calling:  vkCreateDescriptorPool");
  if (vkCreateDescriptorPool(device, pool_info(), NULL, &pool) == VK_SUCCESS) {
    for (int round = 0; round < 2; ++round) {
      printf("returned: %s\n", result_text(allocate(pool, 0, SET_COUNT)));
      reset_pool(pool);
    }
    vkDestroyDescriptorPool(device, pool, NULL);
  }
  // #endif
  puts("calling:  vkDestroyDescriptorSetLayout");
  destroy_layouts();
}
