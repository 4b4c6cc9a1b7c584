"""The whole suite on the real drivers: what it checks, and what it finds."""

import subprocess
import unittest

from drivers import CURRENT, DRIVERS, DriverTest, is_reviewed, reviewed
from support import NEWER_LAYER, tally


class RealDrivers(DriverTest):
    def test_each_driver(self):
        if not DRIVERS:
            self.fail("no real driver was configured: run ci/test, or set DESCRY_DRIVERS")
        for name in DRIVERS:
            with self.subTest(name):
                device = self.check_whole(name)
                for index, group in enumerate(device["groups"]):
                    self.descry("list", self.write(f"{name}-{index}.toml", group["example"]["toml"]))
                if not is_reviewed(name):
                    continue
                if name in CURRENT:
                    self.assertEqual((device["api_version"][:4], device["layer_version"]), ("1.4.", "1.4.309"))
                # The command works in an empty environment, and applies no expectations.
                group = next(group for group in device["groups"] if group["blame"] == "driver" and group["level"] == "fail")
                again = subprocess.run(["/bin/sh", "-c", group["example"]["rerun"]], env={}, cwd="/", capture_output=True, text=True)
                self.assertEqual(again.returncode, 1, again.stdout + again.stderr)
                self.assertRegex(again.stdout, rf"NEW (failure|crash) .*\n +rule +{group['rule']} ")

    @unittest.skipUnless(NEWER_LAYER, "no newer layer was configured")
    def test_a_sample_under_the_newer_layer(self):
        for name in DRIVERS:
            with self.subTest(name):
                self.assertEqual(self.run_strictly(name, "--layer", NEWER_LAYER, "--shard=1/8")["layer_version"], "1.4.341")

    def test_the_program_for_a_stray_write_shows_it(self):
        samplers = "variable_samplers/last/sampler/plain/256/reversed/buffer"
        for name, case, rule in [("radv-current", samplers, "allocate.reuse"), ("turnip", samplers, "allocate.reuse"),
                                 ("nvk", "counts/fixed/plain/uniform_buffer_dynamic/2^16", "support.creatable")]:
            with self.subTest(name):
                bug = self.run_device(*reviewed(name), "--filter", case, "--rule", rule, "--expectations=none", "--bugs", name, status=1)["bugs"][0]
                self.assertEqual((bug["outcome"], bug["reproduced"], bug["reproducer_status"]), ("crash", [5, 5], "verified"))

    def test_the_case_of_every_bug_folder_runs_and_shows_a_finding(self):
        for name in ("turnip", "swiftshader"):
            bugs = self.run_device(*reviewed(name), "--expectations", self.write("none.toml", "[driver]"), "--filter=finding_*", "--bugs", name, status=1)["bugs"]
            bugs = [bug for bug in bugs if not bug["expected"]]
            self.assertGreater(len(bugs), 5)
            for bug in bugs:
                with self.subTest(name=name, bug=bug["title"]):
                    device = self.run_device(self.folder / name / bug["id"] / "case.toml", *DRIVERS[name], "--expectations=none.toml",
                                             "--rule", bug["rule"], status=None)
                    self.assertTrue(device["groups"] or bug["reproduced"] != [5, 5] or bug["symptom"] == "later_crash")

    def test_an_entry_is_not_doubted_when_the_calls_left_out_for_another_crash_hide_it(self):
        entry = '[[expect]]\nrule = "*"\noutcome = "crash"\ntraits = "%s"\ncall = "%s"\ncase = "%s"\nreason = "Known."\n'
        hidden = "finding_embedded_sampler_of_count_0"
        known = self.write("known.toml", "[driver]\n" + entry % ("zero_samplers", "vkCreateDescriptorSetLayout", hidden)
                           + entry % ("zero_samplers", "vkGetDescriptorSetLayoutSupport*", "samplers/immutable/ycbcr/push/0/0/written/buffer"))
        device = self.run_device(*reviewed("turnip"), "--filter=samplers/immutable/ycbcr/*", "--filter", hidden, "--expectations", known, status=1)
        self.assertEqual([device["expectations"][0][key] for key in ["findings", "case_passed"]], [0, False])

    def test_a_device_without_shaders_says_so(self):
        for name, reason in [("radv", "cannot record commands"), ("turnip", "wrote nothing")]:
            device = self.run_device(*reviewed(name), "--filter", "contents/run/sampler/*", "--require-read-back", status=1)
            self.assertIn(reason, "".join(tally(device, "allocate.capacity")["reasons"]))
            self.assertGreater(tally(device, "allocate.exact_pool")["checked"], 0)

    def test_a_large_set_stays_within_the_memory_budget(self):
        cases = self.write("a.toml", '[[case]]\nname = "fixed"\nbindings = [{ type = "sampled_image", count = 900000 }]\nallocate = [0]\n'
                           '[[case]]\nname = "variable"\nallocate = ["max"]\n'
                           'bindings = [{ type = "sampled_image", count = "max", flags = "variable_descriptor_count" }]')
        device = self.run_device(cases, *reviewed("lavapipe"), "--rule", "allocate.exact_pool", "--memory", "400M")
        self.assertEqual([result["status"] for result in device["results"]], ["skip", "pass"])
        self.assertEqual(tally(device, "allocate.exact_pool")["reasons"], {"the sets would not fit the memory budget; a larger --memory lifts that": 1})
        self.assertEqual(tally(device, "allocate.exact_pool")["inconclusive"], 1)

    def test_plain_layouts_work_as_written(self):
        cases = self.write("mine.toml", """[[case]]
name = "material"
pipeline = true
layouts = [{ bindings = [{ type = "uniform_buffer" }, { type = "combined_image_sampler", count = 2 }] }, { bindings = [] }]
allocate = [{ layout = 0 }]
pool = { sizes = [{ type = "uniform_buffer", count = 1 }, { type = "combined_image_sampler", count = 2 }] }
""")
        for name, arguments in DRIVERS.items():
            with self.subTest(name):
                device = self.run_device(cases, *arguments, "--as-written", "--strict-layer")
                self.assertEqual(device["as_written"], {"layouts": 2, "working": 2, "untried": 0})
                self.assertTrue(any(row["largest_accepted"] for row in device["limits"]["types"]))


if __name__ == "__main__":
    unittest.main()
