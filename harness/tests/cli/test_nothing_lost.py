"""Results and expectation files outlive signals, closed pipes, full disks and other writers."""

import json
import os
import subprocess
import unittest

from support import DESCRY, Test, reference

ONE_CASE = ["--filter", "counts/fixed/plain/sampler/unit"]


class NothingLost(Test):
    def start(self, *arguments, **streams):
        process = subprocess.Popen([DESCRY, "run", *map(str, arguments)], cwd=self.folder, text=True, **streams)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def results(self):
        return json.loads((self.folder / "r.json").read_text())

    def test_a_signal_that_comes_twice_is_one_request(self):
        cases = self.write("hangs.toml", '[[case]]\nname = "c"\nbindings = [{ type = "sampler", repeat = 300 }]')
        os.mkfifo(self.folder / "page")
        process = self.start(cases, *reference("query_index_is_8_bits"), "--timeout=600", "--json=r.json", "--html=page",
                             stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.assertIn("Testing", process.stderr.readline())
        process.terminate()
        # Only once the first has been taken, since the kernel merges two that wait. The page keeps the run from ending.
        self.wait_until(lambda: "ShdPnd:\t0000000000000000" in (self.folder / f"/proc/{process.pid}/status").read_text())
        process.terminate()
        reader = os.open(self.folder / "page", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.wait_until(lambda: self.drain(reader) or process.poll() is not None)
        self.assertEqual(process.returncode, 130)
        self.assertTrue(self.results()["interrupted"])
        process.stderr.close()

    @staticmethod
    def drain(descriptor):
        try:
            os.read(descriptor, 1 << 20)
        except BlockingIOError:
            pass

    def test_a_closed_console_costs_no_report(self):
        reader, writer = os.pipe()
        os.close(reader)
        process = self.start(*ONE_CASE, *reference("max_never_written"), *reference(), "--json=r.json", stdout=writer, stderr=writer)
        os.close(writer)
        self.assertEqual(process.wait(), 1)
        self.assertEqual(len(self.results()["devices"]), 2)

    def test_a_full_console_or_report_costs_no_other_report(self):
        with open("/dev/full", "w") as full:
            self.assertEqual(self.start(*ONE_CASE, *reference(), *reference(), "--json=r.json", stdout=full, stderr=subprocess.DEVNULL).wait(), 2)
        self.assertEqual(len(self.results()["devices"]), 2)
        done = self.descry("run", *ONE_CASE, *reference(), "--json=/dev/full", "--csv=r.csv", status=2)
        self.assertIn("/dev/full: cannot write", done.stderr)
        self.assertIn("0 new failures", done.stdout)
        self.assertIn(",Pass,", (self.folder / "r.csv").read_text())

    def test_an_update_leaves_a_file_that_changed_meanwhile(self):
        known = self.write("known.toml", "[driver]\n")
        # The launcher edits the file as each worker starts, which is after the file was read.
        editor = self.write("edit", '#!/bin/sh\nprintf "# by hand\\n[driver]\\n" >known.toml\nexec "$@"\n')
        editor.chmod(0o755)
        done = self.descry("run", *ONE_CASE, *reference("max_never_written"), "--launcher", editor, "--expectations", known,
                           "--update-expectations", "--json=r.json", status=2)
        self.assertIn("changed during the run", done.stderr)
        self.assertNotIn("Added", done.stdout)
        self.assertEqual(known.read_text(), "# by hand\n[driver]\n")
        self.assertTrue(self.results()["devices"])

    def test_of_two_updates_at_once_none_that_succeeds_is_lost(self):
        known = self.write("known.toml", "[driver]\n")
        faults = {"max.written": "max_never_written", "support.guaranteed": "refuses_everything"}
        updates = {rule: self.start(*ONE_CASE, *reference(fault), "--rule", rule, "--expectations", known, "--update-expectations",
                                    stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for rule, fault in faults.items()}
        succeeded = {rule for rule, process in updates.items() if process.wait() == 0}
        self.assertTrue(succeeded)
        self.assertEqual({rule for rule in faults if rule in known.read_text()}, succeeded)

    def test_what_cannot_work_is_refused_before_the_run(self):
        cases = self.write("a.toml", '[[case]]\nname = "c"\nbindings = []')
        for arguments, message in [([*reference(), "--fails=fails.txt"], "for one device"), (["--no-layer", "--rule=layer.*"], "nothing to check"),
                                   (["--json", cases], "would overwrite")]:
            with self.subTest(message):
                done = self.descry("run", cases, *reference(), *arguments, status=2)
                self.assertIn(message, done.stderr)
                self.assertNotIn("Testing", done.stderr)


if __name__ == "__main__":
    unittest.main()
