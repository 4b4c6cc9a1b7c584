"""Whatever a run has seen it reports: in the sample, in another shard, and up to an interrupt."""

import json
import signal
import subprocess
import unittest

from support import DESCRY, Test, findings, reference

CRASHES = ["--filter=empty/reserved/*", "--rule=support.creatable", *reference("creation_asserts_on_reserved")]
HANGS = "".join(f'[[case]]\nname = "c{i}"\nbindings = [{{ type = "sampler", repeat = 300 }}]\n' for i in range(40))


class Sample(Test):
    def test_a_shard_reports_what_its_sample_met_in_the_cases_of_another(self):
        shards = []
        for i in (1, 2, 3):
            self.descry("run", *CRASHES, f"--shard={i}/3", f"--json={i}.json", "--junit=r.xml", "--csv=r.csv", status=1)
            shards += json.loads((self.folder / f"{i}.json").read_text())["devices"]
            self.assertIn("<failure", (self.folder / "r.xml").read_text())
            self.assertIn(",Crash,", (self.folder / "r.csv").read_text())
        self.assertTrue([device for device in shards if not findings(device)])
        self.descry("merge", "1.json", "2.json", "3.json", "-o", "all.json", status=1)
        (merged,) = json.loads((self.folder / "all.json").read_text())["devices"]
        self.assertNotIn("also_seen", merged)
        self.assertEqual([bug["cases"] for bug in merged["bugs"]], [bug["cases"] for bug in self.run_device(*CRASHES, status=1)["bugs"]])

    def test_fail_fast_gives_the_verdict_of_the_whole_run(self):
        self.assertEqual(len(self.run_device(*CRASHES, "--fail-fast", status=1)["results"]), 1)
        known = ["--expectations=known.toml", *CRASHES]
        self.descry("run", *known, "--update-expectations")
        self.assertEqual(self.run_device(*known, "--fail-fast")["results"], self.run_device(*known)["results"])

    def start(self, *arguments):
        process = subprocess.Popen([DESCRY, "run", *map(str, arguments), "--json=r.json"], cwd=self.folder, text=True,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.addCleanup(process.stderr.close)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def interrupt(self, process):
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 130)
        (device,) = json.loads((self.folder / "r.json").read_text())["devices"]
        return device

    def stalling(self, condition):
        """A launcher that starts no more workers once the shell's condition holds."""
        launcher = self.write("stall", f'#!/bin/sh\necho >>starts\nif {condition}; then touch stalled; exec sleep 600; fi\nexec "$@"\n')
        launcher.chmod(0o755)
        return ["--launcher", launcher, "--timeout=1"]

    def test_the_first_hang_is_named_at_once_and_outlives_an_interrupt(self):
        # The third worker is the one that would confirm it.
        process = self.start(self.write("a.toml", HANGS), *reference("query_index_is_8_bits"), "--rule=support.written",
                             *self.stalling('[ "$(wc -l <starts)" = 3 ]'))
        self.assertIn("Testing", process.stderr.readline())
        self.assertRegex(process.stderr.readline(), r"time-out in c\d+: .* in vkGetDescriptorSetLayoutSupport")
        self.assertEqual([bug["outcome"] for bug in self.interrupt(process)["bugs"]], ["timeout"])

    def test_a_call_that_has_hung_is_not_given_the_whole_time_again(self):
        few = self.write("a.toml", "".join(HANGS.splitlines(keepends=True)[:9]))
        device = self.run_device(few, *reference("query_index_is_8_bits"), "--rule=support.written", "--timeout=1", "-j1", status=1)
        self.assertEqual(["has hung before" in finding["message"] for finding in findings(device)][-2:], [True, True])

    def test_an_interrupted_update_reports_all_rounds_and_leaves_the_file(self):
        known = self.write("known.toml", "[driver]\n")
        arguments = ["--filter=counts/fixed/plain/sampler/unit", *reference("max_never_written"), "--rule=max.written", "--expectations", known]
        self.descry("run", *arguments, *self.stalling("false"), "--json=first.json", status=1)
        # An update starts one worker of its own before its first round.
        second_round = len((self.folder / "starts").read_text()) + 2
        (self.folder / "starts").unlink()
        process = self.start(*arguments, "--update-expectations", *self.stalling(f'[ "$(wc -l <starts)" -ge {second_round} ]'))
        self.wait_until((self.folder / "stalled").exists)
        self.assertEqual([(bug["rule"], bug["expected"]) for bug in self.interrupt(process)["bugs"]], [("max.written", False)])
        self.assertEqual(known.read_text(), "[driver]\n")


if __name__ == "__main__":
    unittest.main()
