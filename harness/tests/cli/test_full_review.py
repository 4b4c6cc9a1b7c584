"""`ci/test --full` asks for a review of a driver that has moved on. Plain `ci/test` passes, and says so."""

import sys
import unittest
from pathlib import Path

from drivers import awaiting_review
from support import BUILD, REFERENCE, Test

HERE = Path(__file__).resolve().parent


class Review(Test):
    def test_every_staged_driver_has_been_reviewed(self):
        self.assertEqual(awaiting_review(), [], "check its expectations and floors, and name the new version in both")

    def test_another_version_with_other_defects_passes_and_is_named(self):
        (self.folder / "bin").symlink_to(BUILD / "bin")
        self.write("drivers.txt", f"turnip|{REFERENCE}|DESCRY_REFERENCE_FAULTS=refuses_empty_layout\n")
        python = {"program": sys.executable, "env": {"DESCRY_BUILD": str(self.folder)}}
        done = self.descry(HERE / "test_real_drivers.py", "-k", "each_driver", "-k", "not_doubted", **python)
        self.assertRegex(done.stderr, r"Ran 2 tests .*\s+OK \(skipped=1\)")
        self.assertRegex(self.descry(HERE / "drivers.py", **python).stdout, r"turnip is [\d.]+, and the tests know .*\n.* any version")


if __name__ == "__main__":
    unittest.main()
