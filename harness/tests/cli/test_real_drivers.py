"""The whole suite on the real drivers: what it checks, and what it finds."""

import json
import subprocess
import unittest

from support import NEWER_LAYER, SOURCE, Test, findings, real_drivers, tally

DRIVERS = real_drivers()
FLOORS = json.loads((SOURCE / "harness/tests/cli/floors.json").read_text())

# Defects that were established without this suite: the rule, a case that shows it, and the drivers that have it.
KNOWN = [
    ("max.at_least_requested", "counts/variable/plain/sampled_image/max+unit", ["lavapipe", "lavapipe-26", "swiftshader"]),
    ("max.written", "counts/fixed/plain/sampled_image/unit", ["lavapipe-22", "radv-22"]),
    ("max.inline_bytes", "counts/variable/plain/inline_uniform_block/unit", ["lavapipe", "radv"]),
    ("support.guaranteed", "order/numbers/2/mutable/variable/after", ["radv", "radv-22"]),
    ("support.creatable", "large/number/2^32-1", list(FLOORS)),
]


class RealDrivers(Test):
    def check(self, name, *arguments):
        device = self.run_device(*DRIVERS[name], *arguments, "--strict-layer", "--expectations", SOURCE / "expectations")
        # Given by path, a shipped entry that has gone stale fails the run.
        self.assertNotEqual(device["layer_version"], "")
        self.assertEqual(findings(device, expected=False), [])
        # The floors hold for the versions that the expectation files describe.
        for rule, floor in FLOORS[name].items() if not device["notices"] else ():
            self.assertGreaterEqual(tally(device, rule)["checked"], floor, rule)
        for rule, case, names in KNOWN:
            if name in names:
                self.assertTrue(findings(device, rule=rule, case=case, level="fail"), (rule, case))
        return device

    def test_each_driver(self):
        if not DRIVERS:
            self.fail("no real driver was configured: run ci/test, or set DESCRY_DRIVERS")
        for name in DRIVERS.keys() & FLOORS.keys():
            with self.subTest(name):
                device = self.check(name)
                # The printed command works in an empty environment, and applies no expectations.
                group = next(group for group in device["groups"] if group["blame"] == "driver" and group["level"] == "fail")
                self.assertIn(group["example"]["rerun"], self.last.stdout)
                again = subprocess.run(["/bin/sh", "-c", group["example"]["rerun"]], env={}, cwd="/", capture_output=True, text=True)
                self.assertEqual(again.returncode, 1, again.stdout + again.stderr)
                self.assertIn(f"NEW failure  {group['rule']}", again.stdout.replace("NEW crash", "NEW failure"))

    @unittest.skipUnless(NEWER_LAYER, "no newer layer was configured")
    def test_each_driver_under_the_newer_layer(self):
        for name in DRIVERS.keys() & FLOORS.keys():
            with self.subTest(name):
                self.assertEqual(self.check(name, "--layer", NEWER_LAYER)["layer_version"], "1.4.341")

    def test_a_device_without_shaders_says_so(self):
        device = self.run_device(*DRIVERS["radv"], "--filter", "contents/run/sampler/*")
        self.assertIn("cannot run shaders", "".join(tally(device, "allocate.capacity")["reasons"]))
        self.assertGreater(tally(device, "allocate.exact_pool")["checked"], 0)

    def test_a_large_set_stays_within_the_memory_budget(self):
        cases = self.write("a.toml", '[[case]]\nname = "fixed"\nbindings = [{ type = "sampled_image", count = 900000 }]\nallocate = [0]\n'
                           '[[case]]\nname = "variable"\nallocate = ["max"]\n'
                           'bindings = [{ type = "sampled_image", count = "max", flags = "variable_descriptor_count" }]')
        device = self.run_device(cases, *DRIVERS["lavapipe"], "--rule", "allocate.exact_pool", "--memory", "400M")
        self.assertEqual([result["status"] for result in device["results"]], ["skip", "pass"])
        self.assertEqual(tally(device, "allocate.exact_pool")["reasons"], {"the sets would not fit the memory budget": 1})
        self.assertEqual(tally(device, "allocate.exact_pool")["inconclusive"], 1)


if __name__ == "__main__":
    unittest.main()
