"""descry-gtest."""

import re
import unittest

from support import GTEST, Test, reference


def arguments(*faults):
    return reference(*faults, joined=True)


class GoogleTest(Test):
    def test_listing_needs_no_driver(self):
        lines = self.descry("--gtest_list_tests", "--driver=nowhere", program=GTEST).stdout.splitlines()
        self.assertIn("  max_zero_count", lines)
        self.assertEqual([line for line in lines if not re.fullmatch(r"\w+\.|  \w+", line)], [])

    def test_a_bug_turns_only_its_own_rule_red(self):
        self.descry("--gtest_filter=encodings.*", *arguments(), program=GTEST)
        output = self.descry("--gtest_filter=encodings.*", *arguments("max_never_written"), program=GTEST, status=1).stdout
        self.assertEqual(set(re.findall(r"\[  FAILED  \] (\w+\.\w+)", output)), {"encodings.max_written"})

    def test_the_output_is_what_deqp_runner_parses(self):
        done = self.descry("--gtest_filter=inline.*:empty.max_*", "--gtest_shuffle", "--gtest_random_seed=1",
                           *arguments("refuses_largest_inline_block", "reads_past_bindings"), program=GTEST, status=1)
        self.assertEqual(done.stderr, "")
        tests = re.findall(r"(?s)\[ RUN      \] (\S+)\n.*?\[\s*(\S+)\s*\] (\S+)", done.stdout)
        self.assertEqual([name for name, _, _ in tests], [name for _, _, name in tests])
        self.assertEqual({ending for _, ending, _ in tests}, {"OK", "FAILED", "SKIPPED"})

    def test_shards_share_the_tests_out(self):
        def started(**env):
            output = self.descry("--gtest_filter=encodings.max_*", *arguments(), program=GTEST, env=env).stdout
            return re.findall(r"\[ RUN      \] (\S+)", output)

        halves = [started(GTEST_TOTAL_SHARDS="2", GTEST_SHARD_INDEX=index) for index in "01"]
        self.assertTrue(all(halves))
        self.assertEqual(sorted(halves[0] + halves[1]), sorted(started()))

    def test_nothing_checked_is_not_a_pass(self):
        self.descry("--gtest_filter=empty.mutable_round_trip", *arguments(), "--skip-status=77", program=GTEST, status=77)
        self.descry("--gtest_filter=empty.*", "--driver=nowhere", program=GTEST, status=3)


if __name__ == "__main__":
    unittest.main()
