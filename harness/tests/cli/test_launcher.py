"""--launcher. The scripts here plant a fault, so a finding shows that the driver ran through them."""

import json
import re
import subprocess
import unittest

from drivers import reviewed
from support import FUZZERS, GTEST, REFERENCE, SOURCE, Test

DRIVER = ["--driver", REFERENCE]
ONE_CASE = ["--filter", "counts/fixed/plain/sampler/unit"]
EMPTY = ["--filter", "empty/no_bindings/plain/bare", "--rule", "support.creatable"]


class Launcher(Test):
    def launcher(self, fault, start="exec"):
        """Its path is relative, and needs quoting."""
        script = self.write("my dir/it's", f'#!/bin/sh\necho "$*" >>"{self.folder}/started"\n'
                                           f'export DESCRY_REFERENCE_FAULTS={fault}\n{start} "$@"\nexit $?\n')
        script.chmod(0o755)
        return '''--launcher="my dir/it's"'''

    def test_it_belongs_to_the_driver_before_it_and_is_recorded(self):
        plain, launched = self.run_json(*ONE_CASE, *DRIVER, *DRIVER, self.launcher("max_never_written"), status=1)["devices"]
        self.assertEqual((plain["groups"], "launcher" in plain), ([], False))
        self.assertIn(str(self.folder), launched["launcher"])
        again = subprocess.run(["/bin/sh", "-c", launched["groups"][0]["example"]["rerun"]], env={}, cwd="/", capture_output=True, text=True)
        self.assertEqual(again.returncode, 1, again.stdout + again.stderr)
        self.descry("merge", "results.json", "-o", "merged.json", status=1)
        self.assertEqual(json.loads((self.folder / "merged.json").read_text())["devices"][1]["launcher"], launched["launcher"])

    def test_before_any_driver_it_goes_around_the_others(self):
        device = self.run_device(*ONE_CASE, "--launcher", "env A=1", *DRIVER, "--launcher", "env 'B=x y'")
        self.assertEqual(device["launcher"], "env A=1 env 'B=x y'")

    def test_one_that_forks_still_shows_signals_and_memory(self):
        (group,) = self.run_device(*EMPTY, *DRIVER, self.launcher("creation_crashes_on_empty", start=""), status=1)["groups"]
        self.assertEqual(group["symptom"], "SIGSEGV")
        cases = self.write("a.toml", '[[case]]\nname = "c"\nbindings = [{ binding = 1000, type = "sampler" }]')
        (group,) = self.run_device(cases, *DRIVER, self.launcher("creation_table_grows_forever", start=""), "--rule=support.creatable",
                                   "--memory=300M", status=1)["groups"]
        self.assertEqual(group["outcome"], "memory")

    def test_reduce_limits_and_gtest_honour_it(self):
        launcher = self.launcher("refuses_everything")
        self.assertIn("[[case]]", self.descry("reduce", *ONE_CASE, *DRIVER, launcher).stdout)
        self.assertNotEqual(self.descry("limits", *DRIVER, launcher).stdout, self.descry("limits", *DRIVER).stdout)
        self.descry("--gtest_filter=empty.support_guaranteed", f"--driver={REFERENCE}", launcher, program=GTEST, status=1)

    def test_a_reproducer_says_how_to_run_it(self):
        self.descry("repro", *ONE_CASE, *DRIVER, self.launcher("refuses_everything"), "--env=ODD=*/ /* ??/", "-o", "repro.c")
        (command,) = re.findall(r"^ \*   (.* \./repro)$", self.compile_reproducer(), re.MULTILINE)
        self.assertIn("FAIL", self.descry("-c", command, program="/bin/sh", status=1).stdout)

    @unittest.skipUnless(FUZZERS, "built without DESCRY_BUILD_FUZZERS")
    def test_a_campaign_starts_targets_reproducers_and_merges_through_it(self):
        common = ["fuzz", "--jobs=1", "--seed=1", "--target=query", "--no-seeds", "--json=fuzz.json", *DRIVER]
        self.descry(*common, self.launcher("refuses_largest_inline_block"), "--out=a", "--time=5m", "--fail-fast", status=1)
        found = json.loads((self.folder / "fuzz.json").read_text())["findings"]
        self.assertEqual([f["reproducer_status"] for f in found if f["blame"] == "driver"], ["verified"])
        self.descry("seeds", "b/descry_reference_device/corpus")
        self.descry(*common, self.launcher(""), "--out=b", "--time=1s")
        self.assertIn("-merge_inner=1", (self.folder / "started").read_text())

    def test_a_driver_that_needs_another_c_library_gets_a_reproducer(self):
        self.descry("repro", "--filter=large/number/2^32-1", "--rule=support.creatable", *reviewed("nvk"), "--time=0", "-o", "repro.c")
        (command,) = re.findall(r"^ \*   (.* \./repro)$", self.compile_reproducer(), re.MULTILINE)
        done = self.descry("-c", command, program="/bin/sh", status=None)
        self.assertTrue(done.stdout.endswith("calling:  vkCreateDescriptorSetLayout\n"), done.stdout)
        self.assertNotIn(done.returncode, (0, 1, 77))

    def test_descry_add_tests_passes_each_word_on(self):
        self.launcher("refuses_everything")
        self.write("CMakeLists.txt", f'''cmake_minimum_required(VERSION 3.21)
            project(driver NONE)
            enable_testing()
            add_executable(Descry::descry-gtest IMPORTED)
            set_target_properties(Descry::descry-gtest PROPERTIES IMPORTED_LOCATION "{GTEST}")
            set_property(GLOBAL PROPERTY DESCRY_TABLES encodings)
            include("{SOURCE}/cmake/DescryTests.cmake")
            descry_add_tests(NAME words DRIVER "{REFERENCE}" LAUNCHER env "A=b c" "{self.folder}/my dir/it's")
            descry_add_tests(NAME line DRIVER "{REFERENCE}" LAUNCHER "env DESCRY_REFERENCE_FAULTS=refuses_everything")''')
        self.descry("-S", ".", "-B", "build", "-G", "Ninja", program="cmake")
        for name in ("words", "line"):
            output = self.descry("--test-dir", "build", "-R", name, "--output-on-failure", program="ctest", status=8).stdout
            self.assertIn("support.guaranteed (refused)", output)

    def test_what_cannot_work_is_said(self):
        for launcher, status, message in [("", 2, "needs a command"), ("a | b", 2, "no shell"), ("$(touch x)", 2, "no shell"),
                                          ("'open", 2, "not closed"), ("$DESCRY_UNSET/ld.so", 2, "not set"),
                                          ("no-such-launcher", 3, "cannot start no-such-launcher"), ("true", 3, "exit 0")]:
            with self.subTest(launcher):
                self.assertIn(message, self.descry("run", *ONE_CASE, *DRIVER, "--launcher", launcher, status=status).stderr)
        self.assertFalse((self.folder / "x").exists())
        self.assertIn("--in-process", self.descry("run", *DRIVER, "--launcher=env", "--in-process", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
