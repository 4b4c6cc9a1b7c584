"""Crashes, hangs and interrupts."""

import json
import os
import signal
import subprocess
import unittest
from collections import Counter
from pathlib import Path

from support import DESCRY, Test, findings, reference, tally

EMPTY_THEN_GOOD = '[[case]]\nname = "c"\nbindings = "$b"\nmatrix = { b = { empty = [], good = { type = "sampler" } } }\n'
HANGS = '[[case]]\nname = "c"\nbindings = [{ type = "sampler", repeat = "$n" }]\nmatrix = { n = [300, 1] }\n'


def children_of(pid):
    return [int(child) for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Isolation(Test):
    def test_a_crash_is_a_finding_and_the_run_goes_on(self):
        device = self.run_device(self.write("a.toml", EMPTY_THEN_GOOD), *reference("creation_crashes_on_empty"), "--rule", "support.c*", "--rule", "max.*", status=1)
        self.assertEqual([result["status"] for result in device["results"]], ["crash", "pass"])
        self.assertEqual(tally(device, "max.written")["checked"], 2)
        (group,) = device["groups"]
        self.assertEqual((group["rule"], group["blame"], group["call"]), ("support.creatable", "driver", "vkCreateDescriptorSetLayout"))
        self.assertIn("came back alone", group["example"]["note"])
        self.assertIn("reference", group["example"]["backtrace"])
        self.assertEqual([path.name for path in self.folder.glob("core*")], [])

    def test_an_assertion_keeps_its_text(self):
        cases = self.write("a.toml", '[[case]]\nname = "c"\nbindings = [{ type = "sampler", count = 0 }]')
        (group,) = self.run_device(cases, *reference("creation_asserts_on_reserved"), "--rule", "support.creatable", status=1)["groups"]
        self.assertEqual(group["symptom"], "SIGABRT")
        self.assertIn("ssert", group["example"]["stderr"])

    def test_a_read_past_an_array_is_caught_with_the_layer_on(self):
        device = self.run_device(self.write("a.toml", EMPTY_THEN_GOOD), *reference("reads_past_bindings"), "--rule", "support.memory_untouched", status=1)
        self.assertNotEqual(device["layer_version"], "")
        self.assertTrue(findings(device, case="c/good", outcome="crash", blame="driver"))
        self.assertIn("reference", device["groups"][0]["example"]["backtrace"])

    def test_a_hang_is_a_timeout(self):
        device = self.run_device(self.write("a.toml", HANGS), *reference("query_index_is_8_bits"), "--timeout", "0.5", status=1)
        self.assertEqual([result["status"] for result in device["results"]], ["timeout", "pass"])

    def test_a_runaway_allocation_is_a_finding(self):
        cases = self.write("a.toml", '[[case]]\nname = "c"\nbindings = [{ binding = 1000, type = "sampler" }]')
        device = self.run_device(cases, *reference("creation_table_grows_forever"), "--rule", "support.creatable", "--memory", "500M", status=1)
        (group,) = device["groups"]
        self.assertEqual((group["outcome"], group["blame"], group["call"]), ("memory", "driver", "vkCreateDescriptorSetLayout"))

    def test_findings_do_not_depend_on_jobs_or_shards(self):
        def results(*arguments):
            device = self.run_device("--filter", "empty/reserved/*", "--rule", "support.creatable", *reference("creation_asserts_on_reserved"), *arguments, status=None)
            return {result["case"]: (result["status"], result.get("reason")) for result in device["results"]}

        alone = results("--jobs", "1")
        self.assertIn("left out", " ".join(reason or "" for _, reason in alone.values()))
        self.assertEqual(results("--jobs", "3"), alone)
        self.assertEqual({**results("--shard", "1/2"), **results("--shard", "2/2")}, alone)

    def test_a_hang_is_learned_and_the_run_goes_on(self):
        many = "".join(HANGS.replace('"c"', f'"c{i}"') for i in range(20))
        device = self.run_device(self.write("a.toml", many), *reference("query_index_is_8_bits"), "--rule", "support.written", "--timeout", "0.5", status=1)
        self.assertNotIn("stopped_because", device)
        self.assertEqual(Counter(result["status"] for result in device["results"]), {"pass": 20, "timeout": 1, "skip": 19})

    def test_in_process_gives_the_same_results(self):
        arguments = ["--filter", "counts/variable/plain/sampler/*", *reference("max_never_written")]
        self.assertEqual(self.run_device(*arguments, "--in-process", status=1, env={"ASAN_OPTIONS": "detect_leaks=0"})["results"],
                         self.run_device(*arguments, status=1)["results"])

    def start_hanging(self):
        cases = self.write("a.toml", EMPTY_THEN_GOOD + HANGS.replace('"c"', '"d"'))
        command = [DESCRY, "run", cases, *reference("query_index_is_8_bits"), "--jobs", "1", "--timeout", "600", "--json", self.folder / "r.json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env={**os.environ, "XDG_RUNTIME_DIR": str(self.folder)})
        self.addCleanup(process.kill)
        status = Path(f"/proc/{process.pid}/fd")
        # The job that a worker is on lies in one of the parent's open files.
        self.wait_until(lambda: any(b"d/300" in self.read_job(file) for file in status.iterdir()))
        return process, children_of(process.pid)

    @staticmethod
    def read_job(file):
        try:
            return file.read_bytes() if "memfd:" in os.readlink(file) else b""
        except OSError:
            return b""

    def test_an_interrupt_keeps_the_results_so_far(self):
        process, workers = self.start_hanging()
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 130)
        self.assertEqual([is_running(worker) for worker in workers], [False])
        results = json.loads((self.folder / "r.json").read_text())
        self.assertTrue(results["interrupted"])
        self.assertEqual([result["case"] for result in results["devices"][0]["results"]], ["c/empty", "c/good"])

    def test_workers_end_with_a_killed_parent(self):
        process, (worker,) = self.start_hanging()
        process.kill()
        process.wait()
        self.wait_until(lambda: not is_running(worker))


if __name__ == "__main__":
    unittest.main()
