// The rules on vkGetDescriptorSetLayoutSupport and on creation.

//@ Layout
typedef struct {
  const char* name;
  const VkDescriptorSetLayoutCreateInfo* info;
  bool chain_max; /* Whether its query asks for maxVariableDescriptorCount. */
  // #if khr
  bool khr; /* Whether its query goes through the KHR entry point. */
  // #endif
} Layout;

//@ Answer UNWRITTEN
typedef struct {
  VkBool32 supported;
  bool has_max; /* The maximum is undefined after a refusal. */
  uint32_t max;
} Answer;
#define UNWRITTEN 0xa5c3e187u

//@ get_support
static void get_support(Layout layout, VkDescriptorSetLayoutSupport* support) {
  // #if khr
  const char* name = layout.khr ? "vkGetDescriptorSetLayoutSupportKHR" : "vkGetDescriptorSetLayoutSupport";
  ((PFN_vkGetDescriptorSetLayoutSupport)vkGetDeviceProcAddr(device, name))(device, layout.info, support);
  // #else
  vkGetDescriptorSetLayoutSupport(device, layout.info, support);
  // #endif
}

//@ query
/* The output members hold `supported` and `max` before the call. */
static Answer query(Layout layout, VkBool32 supported, uint32_t max) {
  VkDescriptorSetVariableDescriptorCountLayoutSupport variable = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, max};
  VkDescriptorSetLayoutSupport support = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT,
                                          layout.chain_max ? &variable : NULL, supported};
  get_support(layout, &support);
  const bool has_max = layout.chain_max && support.supported == VK_TRUE;
  return (Answer){support.supported, has_max, has_max ? variable.maxVariableDescriptorCount : 0};
}

//@ answer_text
static const char* answer_text(Answer answer) {
  if (answer.supported > VK_TRUE) return text("supported = %#x", answer.supported);
  if (!answer.has_max) return answer.supported ? "supported" : "refused";
  return answer.max == UNWRITTEN ? "supported, maximum not written" : text("supported, maximum %u", answer.max);
}

//@ ask
static Answer ask(Layout layout) {
  const Answer answer = query(layout, UNWRITTEN, UNWRITTEN);
  printf("query:    %s: %s\n", layout.name, answer_text(answer));
  return answer;
}

//@ agree
static bool agree(Answer a, Answer b) {
  return a.supported == b.supported && (!a.has_max || !b.has_max || a.max == b.max);
}

//@ check_supported_written
static void check_supported_written(void) {
  const Layout layout = layout0();
  const Answer first = ask(layout);
  expect(first.supported <= VK_TRUE, "VK_TRUE or VK_FALSE", answer_text(first));
  for (VkBool32 before = VK_FALSE; before <= VK_TRUE; ++before) {
    const Answer again = query(layout, before, UNWRITTEN);
    expect(again.supported == first.supported, text("the same when 'supported' held %u", before), answer_text(again));
  }
}

//@ check_supported
static void check_supported(void) {
  const Answer answer = ask(layout0());
  expect(answer.supported == VK_TRUE, "supported", answer_text(answer));
}

//@ expect_creation
static void expect_creation(Layout layout) {
  VkDescriptorSetLayout handle = VK_NULL_HANDLE;
  expect_success(vkCreateDescriptorSetLayout(device, layout.info, NULL, &handle), "vkCreateDescriptorSetLayout");
  if (handle == VK_NULL_HANDLE) expect(false, "a handle", "VK_NULL_HANDLE");
  vkDestroyDescriptorSetLayout(device, handle, NULL);
}

//@ check_creatable
static void check_creatable(void) {
  if (ask(layout0()).supported == VK_TRUE) expect_creation(layout0());
}

//@ check_same_answer
static void check_same_answer(void) {
  const Answer expected = ask(layout1());
  const Answer seen = ask(layout0());
  expect(agree(seen, expected), text("for layout 0 as for layout 1: %s", answer_text(expected)), answer_text(seen));
}

//@ check_smaller_supported
static void check_smaller_supported(void) {
  if (ask(layout1()).supported != VK_TRUE) return;
  const Answer smaller = ask(layout0());
  expect(smaller.supported == VK_TRUE, "layout 0 to be supported, like the larger layout 1", answer_text(smaller));
}

//@ check_repeatable
static void check_repeatable(void) {
  const Answer first = ask(layout0());
  for (int round = 0; round < 4; ++round) {
    /* Once with nothing in between. */
    if (round != 1) ask(layout1());
    const Answer again = ask(layout0());
    expect(agree(again, first), text("as before: %s", answer_text(first)), answer_text(again));
  }
}

//@ Asker keep_asking
typedef struct {
  Layout layout;
  Answer expected, seen;
} Asker;

static void* keep_asking(void* argument) {
  Asker* asker = argument;
  const time_t end = time(NULL) + 2;
  do asker->seen = query(asker->layout, UNWRITTEN, UNWRITTEN);
  while (agree(asker->seen, asker->expected) && time(NULL) < end);
  return NULL;
}

//@ check_threads
static void check_threads(void) {
  Asker askers[2] = {{.layout = layout0()}, {.layout = layout1()}};
  pthread_t threads[2];
  for (int i = 0; i < 2; ++i) askers[i].expected = ask(askers[i].layout);
  for (int i = 0; i < 2; ++i) need(pthread_create(&threads[i], NULL, keep_asking, &askers[i]) == 0, "threads");
  for (int i = 0; i < 2; ++i) pthread_join(threads[i], NULL);
  for (int i = 0; i < 2; ++i)
    expect(agree(askers[i].seen, askers[i].expected),
           text("for layout %d, beside another thread, as before: %s", i, answer_text(askers[i].expected)),
           answer_text(askers[i].seen));
}

//@ check_memory_untouched
static void check_memory_untouched(void) {
  const Layout layout = layout0();
  struct {
    char before[96];
    VkDescriptorSetLayoutSupport support;
    char between[96];
    VkDescriptorSetVariableDescriptorCountLayoutSupport variable;
    char after[96];
  } out;
  char margin[96];
  void* const next = layout.chain_max ? &out.variable : NULL;
  memset(margin, 0x5a, sizeof margin);
  memset(&out, 0x5a, sizeof out);
  out.support.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT;
  out.support.pNext = next;
  out.variable.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT;
  out.variable.pNext = NULL;
  get_support(layout, &out.support);

  const char* damage = inputs_unchanged() ? NULL : "the inputs were changed";
  if (out.support.pNext != next || out.variable.pNext) damage = "pNext of an output structure was changed";
  if (out.support.sType != VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT ||
      out.variable.sType != VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT)
    damage = "sType of an output structure was changed";
  if (memcmp(out.before, margin, 96) || memcmp(out.between, margin, 96) || memcmp(out.after, margin, 96))
    damage = "bytes outside the output structures were changed";
  expect(!damage, "only 'supported' and the maximum to change", damage ? damage : "nothing else changed");
}

//@ check_creation_leaves_inputs
static void check_creation_leaves_inputs(void) {
  check_creatable();
  expect(inputs_unchanged(), "the inputs to stay as they were", inputs_unchanged() ? "they did" : "they were changed");
}

//@ check_query_returns
static void check_query_returns(void) {
  const Layout layout = layout0();
  puts("calling:  vkGetDescriptorSetLayoutSupport");
  ask(layout);
}
