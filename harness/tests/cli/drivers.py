"""What the whole suite must check and find on each real driver. As a program, it names those that await a review."""

import functools
import json
import subprocess
import unittest

from support import DESCRY, SOURCE, Test, findings, real_drivers

DRIVERS = real_drivers()
# For each driver: the version that was reviewed, whether it runs shaders, and the floor of each rule.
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


@functools.cache
def version_of(name):
    command = [DESCRY, "run", *DRIVERS[name], "--filter=counts/fixed/plain/sampler/unit", "--rule=support.written", "--no-layer", "--json=-"]
    (device,) = json.loads(subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout)["devices"]
    return device["driver_version"]


def is_reviewed(name):
    return f"{version_of(name)}.".startswith(f"{FLOORS[name]['version']}.")


def reviewed(name):
    """The driver's arguments, for a test that relies on its defects or limits. On another version the test is skipped."""
    if not is_reviewed(name):
        raise unittest.SkipTest(f"{name} {version_of(name)} has not been reviewed")
    return DRIVERS[name]


def awaiting_review():
    return [f"{name} is {version_of(name)}, and the tests know {FLOORS[name]['version']}." for name in DRIVERS if not is_reviewed(name)]


class DriverTest(Test):
    def run_soundly(self, name, *arguments, status):
        """What holds for any version: the run ends, with the layer and with shaders, and Descry itself is not at fault."""
        device = self.run_device(*DRIVERS[name], *arguments, status=status)
        self.assertIn(self.last.returncode, (0, 1), self.last.stdout + self.last.stderr)
        self.assertNotEqual(device["layer_version"], "")
        if FLOORS[name]["read_back"]:
            self.assertNotIn("no_read_back", device)
        return device

    def run_strictly(self, name, *arguments):
        """Given by path, a shipped entry that has gone stale fails the run."""
        reviewed(name)
        read_back = ["--require-read-back"] if FLOORS[name]["read_back"] else []
        device = self.run_soundly(name, *arguments, *read_back, "--strict-layer", "--expectations", SOURCE / "expectations", status=0)
        self.assertEqual(findings(device, expected=False), [])
        return device

    def check_whole(self, name, *arguments):
        floors = FLOORS[name]["rules"]
        device = self.run_strictly(name, *arguments) if is_reviewed(name) else self.run_soundly(name, *arguments, status=None)
        checked = {row["rule"]: row["checked"] for row in device["rules"]}
        if not is_reviewed(name):
            self.assertGreaterEqual(checked["support.written"], floors["support.written"] // 2)
            return device
        for rule, floor in floors.items():
            self.assertGreaterEqual(checked[rule], floor, rule)
        # Four fifths of a single case is no floor.
        self.assertEqual({rule: count for rule, count in checked.items() if count > 1 and rule not in floors}, {},
                         "give each of these rules a floor in floors.json, of about four fifths of what it checks")
        for rule, case, names in KNOWN:
            if name in names:
                self.assertTrue(findings(device, rule=rule, case=case, level="fail"), (rule, case))
        return device


if __name__ == "__main__":
    if lines := awaiting_review():
        print(*lines, "For such a driver, only what holds for any version was checked. See docs/testing.md.", sep="\n")
