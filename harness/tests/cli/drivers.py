"""What the whole suite must check and find on each real driver."""

import json

from support import SOURCE, Test, findings, real_drivers, tally

DRIVERS = real_drivers()
# For each driver: the versions that its floors were taken on, whether it runs shaders, and the floor of each rule.
FLOORS = json.loads((SOURCE / "harness/tests/cli/floors.json").read_text())
CURRENT = ["radv-current", "nvk", "turnip", "honeykrisp", "lavapipe-current"]

# Defects that were established without this suite: the rule, a case that shows it, and the drivers that have it.
KNOWN = [
    ("max.at_least_requested", "counts/variable/plain/sampled_image/max+unit", ["lavapipe", "lavapipe-26", "swiftshader"]),
    ("max.written", "counts/fixed/plain/sampled_image/unit", ["lavapipe-22", "radv-22"]),
    ("max.inline_bytes", "counts/variable/plain/inline_uniform_block/unit", ["lavapipe", "radv"]),
    ("support.guaranteed", "order/numbers/2/mutable/variable/after", ["radv", "radv-22"]),
    ("support.creatable", "large/number/2^32-1", list(FLOORS)),
]


class DriverTest(Test):
    def run_strictly(self, name, *arguments):
        """Given by path, a shipped entry that has gone stale fails the run."""
        read_back = ["--require-read-back"] if FLOORS[name]["read_back"] else []
        device = self.run_device(*DRIVERS[name], *arguments, *read_back, "--strict-layer", "--expectations", SOURCE / "expectations")
        self.assertNotEqual(device["layer_version"], "")
        self.assertEqual(findings(device, expected=False), [])
        self.assertTrue(f"{device['driver_version']}.".startswith(f"{FLOORS[name]['version']}."),
                        f"{name} is now {device['driver_version']}: check its expectations and floors, and name that version in both")
        return device

    def check_whole(self, name, *arguments):
        device = self.run_strictly(name, *arguments)
        for rule, floor in FLOORS[name]["rules"].items():
            self.assertGreaterEqual(tally(device, rule)["checked"], floor, rule)
        for rule, case, names in KNOWN:
            if name in names:
                self.assertTrue(findings(device, rule=rule, case=case, level="fail"), (rule, case))
        return device
