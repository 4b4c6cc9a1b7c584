"""What a run asks of a GPU that its workers share."""

import unittest
from collections import Counter

from support import Test, reference, tally

QUERIES = ["--rule=support.written", "--rule=layer.reports_invalid"]


class Devices(Test):
    def run_counting(self, *arguments, personality="byte_budget", **options):
        """The results, and how many devices each process created."""
        log = self.write("devices", "")
        device = self.run_device(*reference(personality=personality), f"--env=DESCRY_REFERENCE_DEVICES_FILE={log}", *arguments, **options)
        return device, Counter(log.read_text().split())

    def test_a_worker_creates_the_device_of_each_profile_once(self):
        cases = self.write("turns.toml", """[[case]]
name = "turns"
device = "$profile"
bindings = [{ type = "sampler", count = "$count" }]
[case.matrix]
count = [1, 2, 3]
profile = { a = {}, b = { api = "1.0" }, c = { api = "1.1" }, d = { api = "1.2" }, e = { valve = true }, f = { robust = true } }
""")
        device, created = self.run_counting(cases, *QUERIES, "-j1")
        self.assertEqual(tally(device, "support.written")["checked"], 18)
        self.assertEqual(max(created.values()), 6)

    def test_the_tables_take_one_device_for_each_profile_of_a_worker(self):
        _, created = self.run_counting(*QUERIES, "-j1")
        # Invalid cases, valid ones, and the sample.
        self.assertEqual(sorted(created.values(), reverse=True), [19, 9, 1])

    def test_more_workers_only_add_devices_of_the_usual_profile(self):
        _, created = self.run_counting(*QUERIES, "-j4")
        self.assertLessEqual(sum(count - 1 for count in created.values()), 18 + 8)

    def test_workers_without_room_leave_their_cases_to_the_others(self):
        alone, _ = self.run_counting(*QUERIES, "-j1")
        crowded, _ = self.run_counting(*QUERIES, "-j8", personality="few_processes")
        self.assertEqual(crowded["rules"], alone["rules"])
        self.assertIn("could not be created for every worker", "".join(crowded["notices"]))


if __name__ == "__main__":
    unittest.main()
