"""Each row of docs/defects.md shows on each driver that it names."""

import os
import re
import unittest

from drivers import DRIVERS, FLOORS
from support import SOURCE, Test, findings

PAGE = (SOURCE / "docs/defects.md").read_text()
ROWS = re.findall(r"^\| ([^|]+) \| ([^|]+) \| `([\w.]+)` \| `([^`]+)` \|$", PAGE, re.MULTILINE)
WARNINGS = PAGE.partition("## Warnings")[2]


def drivers_of(cell):
    """The staged drivers that a cell such as "lavapipe 22 and 25, Turnip" names."""
    named = [(family.lower(), re.findall(r"[\d.]+", rest)) for family, rest in re.findall(r"([A-Za-z]+)([\d., ]*)", cell.replace(" and ", ", "))]
    return [name for name in DRIVERS for family, versions in named
            if family in ("all", name.split("-")[0]) and (not versions or any(f"{FLOORS[name]['version']}.".startswith(f"{v}.") for v in versions))]


class Defects(Test):
    def test_each_row(self):
        self.assertGreater(len(ROWS), 40)
        # A known finding is not reduced, which would take most of the time.
        known = self.write("any.toml", '[driver]\n[[expect]]\nrule = "*"\noutcome = ["wrong_answer", "crash", "timeout", "memory"]\nreason = "Any."\n')
        tried = 0
        for defect, cell, rule, case in ROWS:
            for name in drivers_of(cell):
                with self.subTest(f"{name}: {defect}"):
                    device = self.run_device(*DRIVERS[name], f"--filter={case}", f"--rule={rule}", "--thorough", "--no-layer",
                                             "--expectations", known)
                    self.assertTrue(findings(device, rule=rule, blame="driver", level="warn" if defect in WARNINGS else "fail"))
                    tried += 1
        self.assertGreater(tried, len(ROWS))

    def test_the_commands_of_the_page(self):
        (self.folder / "build").symlink_to(SOURCE / "build")
        script = re.search(r"(?s)```sh\n(.*?)```", PAGE)[1]
        done = self.descry("-ec", script, program="sh", env={"PATH": f"{SOURCE}/build/bin:{os.environ['PATH']}"}, status=1)
        self.assertIn("FAIL", done.stdout)


if __name__ == "__main__":
    unittest.main()
