"""descry-gtest."""

import re
import unittest

from support import BUILD, Test, reference

GTEST = BUILD / "bin" / "descry-gtest"


def arguments(*faults):
    _, manifest, _, personality, _, planted = reference(*faults)
    return [f"--driver={manifest}", f"--env={personality}", f"--env={planted}"]


class GoogleTest(Test):
    def test_listing_needs_no_driver(self):
        lines = self.descry("--gtest_list_tests", "--driver=nowhere", program=GTEST).stdout.splitlines()
        self.assertIn("  max_zero_count", lines)
        self.assertEqual([line for line in lines if not re.fullmatch(r"\w+\.|  \w+", line)], [])

    def test_a_bug_turns_only_its_own_rule_red(self):
        self.descry("--gtest_filter=encodings.*", *arguments(), program=GTEST)
        output = self.descry("--gtest_filter=encodings.*", *arguments("max_never_written"), program=GTEST, status=1).stdout
        self.assertEqual(set(re.findall(r"\[  FAILED  \] (\w+\.\w+)", output)), {"encodings.max_written"})

    def test_nothing_checked_is_not_a_pass(self):
        self.descry("--gtest_filter=empty.mutable_round_trip", *arguments(), "--skip-status=77", program=GTEST, status=77)
        self.descry("--gtest_filter=empty.*", "--driver=nowhere", program=GTEST, status=3)


if __name__ == "__main__":
    unittest.main()
