"""Many seeded choices of five faults."""

import unittest

from five_faults import FiveFaults


class FirstContact(FiveFaults):
    def test_many_choices(self):
        for seed in range(2, 12):
            self.meet(seed, times=3)


if __name__ == "__main__":
    unittest.main()
