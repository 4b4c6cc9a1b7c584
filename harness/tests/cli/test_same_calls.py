"""A driver sees the same calls, with the same arguments, from a replay as from its reproducer."""

import difflib
import json
import os
import re
import unittest
from pathlib import Path

from call_logger import Logger
from support import BUILD, SOURCE, Test, launcher_of, vulkan_names, wrapped

# The worker makes its samplers along with each of its devices, and a reproducer has one device and the samplers that it needs.
OF_EVERY_DEVICE = re.compile(r"vk(Create|Destroy)Sampler|vkDestroyDevice")


def calls_in(log):
    """Threads repeat their queries for longer in a reproducer, so each query counts once."""
    calls, queries = [], set()
    for line in log.read_text().splitlines():
        if not OF_EVERY_DEVICE.match(line) and line not in queries:
            calls.append(line)
        if line.startswith("vkGetDescriptorSetLayoutSupport"):
            queries.add(line)
    return calls


class SameCalls(Test):
    def logging_driver(self):
        source = self.write("logger.c", Logger(Path(os.environ["DESCRY_REGISTRY"]).with_name("vk.xml"), vulkan_names()).source())
        self.descry("-shared", "-fPIC", "-Wl,-z,nodelete", "-isystem", BUILD / "vulkan-headers", source, "-o", "logger.so", program="cc")
        return self.write("logger.json", json.dumps({"file_format_version": "1.0.0",
                                                     "ICD": {"library_path": "./logger.so", "api_version": "1.4.0"}}))

    def test_programs_of_every_kind(self):
        cases = self.write("cases.toml", "".join((SOURCE / "harness/tests/data" / name).read_text() for name in ("every_call.toml", "every_write.toml")))
        done = self.descry(cases, self.folder, self.logging_driver(), launcher_of("lavapipe-current"),
                           f"DESCRY_LOGGED_DRIVER={wrapped(over='lavapipe-current')['DESCRY_REFERENCE_WRAPPED']}", program=BUILD / "bin/descry-replays")
        self.assertEqual(done.stdout, "0\n", "some kinds of operation were never made")
        seen = set()
        for replay in sorted(self.folder.glob("*.replay")):
            calls = calls_in(replay)
            differences = difflib.unified_diff(calls, calls_in(replay.with_suffix(".reproducer")), "replay", "reproducer", n=1)
            self.assertEqual("\n".join(list(differences)[:30]), "")
            self.assertEqual([call for call in calls if "unknown" in call], [])
            seen |= {call.split()[0] for call in calls}
        self.assertGreater(len(seen), 60)


if __name__ == "__main__":
    unittest.main()
