// The rules on maxVariableDescriptorCount.

//@ check_max_written
static void check_max_written(void) {
  const Layout layout = layout0();
  const Answer first = ask(layout);
  const uint32_t before[] = {0, UINT32_MAX};
  for (int i = 0; i < 2; ++i) {
    const Answer again = query(layout, UNWRITTEN, before[i]);
    if (first.has_max && again.has_max)
      expect(again.max == first.max, "the same maximum, whatever the member held before",
             text("%u when it held %u, and %u when it held %u", first.max, UNWRITTEN, again.max, before[i]));
  }
}

//@ check_max_covers_request
static void check_max_covers_request(void) {
  const Answer answer = ask(layout0());
  expect(!answer.has_max || answer.max >= REQUESTED, text("a refusal, or a maximum of at least %u", REQUESTED),
         answer_text(answer));
}

//@ check_max_zero
static void check_max_zero(void) {
  const Answer answer = ask(layout0());
  expect(!answer.has_max || answer.max == 0, "a refusal, or a maximum of 0", answer_text(answer));
}

//@ check_same_max
static void check_same_max(void) {
  const Answer expected = ask(layout1());
  const Answer seen = ask(layout0());
  if (expected.has_max && seen.has_max)
    expect(seen.max == expected.max, text("for layout 0 the maximum for layout 1, %u", expected.max),
           answer_text(seen));
}

//@ check_max_attainable
static void check_max_attainable(void) {
  Answer first = ask(layout0());
  if (!first.has_max) first = ask(layout_with_count(UNIT));
  if (!first.has_max || first.max < UNIT) return;
  need(first.max % UNIT == 0 && first.max <= largest_count(), "a maximum that can be passed as a count");
  const Answer full = ask(layout_with_count(first.max));
  expect(full.supported == VK_TRUE, text("supported with a count of %u", first.max), answer_text(full));
  // #if creation
  expect_creation(layout_with_count(first.max));
  // #endif
}

//@ check_inline_max
static void check_inline_max(void) {
  const Answer answer = ask(layout0());
  if (!answer.has_max) return;
  expect(answer.max <= largest_count(), text("a maximum of at most %u bytes", largest_count()), answer_text(answer));
  expect(answer.max % 4 == 0, "a maximum that is a multiple of 4", answer_text(answer));
  const uint32_t size = limit_maxInlineUniformBlockSize() / 4 * 4;
  if (answer.max != 0 && answer.max < size && ask(layout_with_count(size)).supported == VK_TRUE)
    expect(false, text("a maximum in bytes, which covers the supported size %u", size), answer_text(answer));
}
