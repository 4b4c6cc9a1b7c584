"""The whole suite on each real driver, under the newer layer."""

import unittest

from drivers import DRIVERS, DriverTest
from support import NEWER_LAYER


@unittest.skipUnless(NEWER_LAYER, "no newer layer was configured")
class NewerLayer(DriverTest):
    def test_each_driver(self):
        for name in DRIVERS:
            with self.subTest(name):
                self.assertEqual(self.check_whole(name, "--layer", NEWER_LAYER)["layer_version"], "1.4.341")


if __name__ == "__main__":
    unittest.main()
