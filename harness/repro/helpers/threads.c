// Queries from several threads at once.

//@ Asker ask_in_threads
typedef struct {
  PFN_vkGetDescriptorSetLayoutSupport query;
  const VkDescriptorSetLayoutCreateInfo* info;
  VkDescriptorSetLayoutSupport first; /* The answer with no other thread running, */
  uint32_t max;                       /* and its maximum. */
  int changed;
} Asker;

static void* ask_repeatedly(void* argument) {
  Asker* asker = argument;
  for (int round = 0; round < 200000 && !asker->changed; ++round) {
    VkDescriptorSetVariableDescriptorCountLayoutSupport variable = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, UNWRITTEN};
    VkDescriptorSetLayoutSupport support = {asker->first.sType, asker->first.pNext ? &variable : NULL, UNWRITTEN};
    asker->query(device, asker->info, &support);
    asker->changed = support.supported != asker->first.supported ||
                     (support.supported && support.pNext && variable.maxVariableDescriptorCount != asker->max);
  }
  return NULL;
}

/* Gives the number of threads whose answer changed. */
static int ask_in_threads(Asker* askers, int count) {
  pthread_t threads[8];
  int changed = 0;
  for (int i = 0; i < count; ++i) NEED(!pthread_create(&threads[i], NULL, ask_repeatedly, &askers[i]), "threads");
  for (int i = 0; i < count; ++i) pthread_join(threads[i], NULL), changed += askers[i].changed;
  return changed;
}
