"""A queue that never goes idle. It is given half a minute, twice, so this has a test of its own."""

import unittest

from support import Test, wrapped


class Queue(Test):
    def test_a_first_dispatch_that_never_ends_is_a_failure(self):
        (group,) = self.run_device("--filter=contents/run/*", "--rule=allocate.capacity", env=wrapped("queue_never_idle"), status=1)["groups"]
        self.assertEqual((group["blame"], group["outcome"], group["call"]), ("driver", "timeout", "vkQueueWaitIdle"))
        self.assertIn("time-out in trivial_dispatch", self.last.stderr)


if __name__ == "__main__":
    unittest.main()
