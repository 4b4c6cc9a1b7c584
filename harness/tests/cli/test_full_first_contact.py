"""One seeded choice of five faults."""

import unittest

from five_faults import FiveFaults


class FirstContact(FiveFaults):
    def test_one_choice(self):
        self.meet(1, times=1)


if __name__ == "__main__":
    unittest.main()
