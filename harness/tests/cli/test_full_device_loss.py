"""Lost devices, devices that run no shaders, and calls that fail on the way to a read."""

import json
import unittest

from support import FUZZERS, GTEST, Test, findings, reference, tally, wrapped

READ = """[[case]]
name = "read"
bindings = [{ type = "storage_buffer", count = "$n" }]
allocate = [0, 0]
matrix = { n = [4, 5, 6] }
"""
LOST = "VK_ERROR_DEVICE_LOST"


class OverLavapipe(Test):
    def setUp(self):
        super().setUp()
        self.cases = self.write("read.toml", READ)

    def environment(self, fault="", personality=""):
        return {**wrapped(fault, personality), "DESCRY_REFERENCE_LOSS_FILE": str(self.folder / "lost"), "XDG_RUNTIME_DIR": str(self.folder)}

    def read_back(self, *arguments, status, **driver):
        return self.run_device(self.cases, "--rule", "allocate.capacity", "--rule", "layer.silent_on_valid", *arguments,
                               env=self.environment(**driver), status=status)


class Loss(OverLavapipe):
    def test_a_loss_that_comes_back_is_the_drivers_failure(self):
        for arguments in ([], ["--in-process"]):
            with self.subTest(arguments):
                env = self.environment("device_lost_after_copy")
                (group,) = self.run_device(self.cases, "--rule", "allocate.capacity", *arguments, env=env, status=1)["groups"]
                self.assertEqual((group["blame"], group["level"], group["symptom"], group["call"]), ("driver", "fail", LOST, "vkQueueWaitIdle"))

    def test_the_dead_device_is_not_used_again(self):
        device = self.read_back(fault="device_lost_after_copy", status=1)
        self.assertEqual(findings(device, blame="layer"), [])

    def test_a_loss_that_does_not_come_back_blames_nobody_and_the_case_runs_again(self):
        device = self.read_back(personality="loses_device_once", status=0)
        self.assertTrue((self.folder / "lost").exists())
        self.assertEqual((device["groups"], tally(device, "allocate.capacity")["checked"]), ([], 3))
        self.assertIn("nobody is blamed", "".join(device["notices"]))

    def test_a_loss_costs_the_other_workers_nothing(self):
        self.cases = self.write("many.toml", "".join(READ.replace('"read"', f'"read{i}"') for i in range(4)))
        device = self.read_back("-j2", personality="loses_device_once", status=0)
        self.assertEqual((device["groups"], tally(device, "allocate.capacity")["checked"]), ([], 12))
        self.assertIn("nobody is blamed", "".join(device["notices"]))

    def test_a_device_that_cannot_be_had_again_stops_the_run(self):
        device = self.read_back(fault="device_gone_after_loss", status=3)
        self.assertRegex(device["stopped_because"], f"after {LOST} in vkQueueWaitIdle.*could not be created")
        self.assertIn("stopped early", self.summary())

    def test_a_driver_may_allow_one_device_at_a_time(self):
        cases = self.write("two.toml", READ + READ.replace('"read"', '"old"\ndevice = { api = "1.1" }'))
        device = self.run_device(cases, "--rule", "support.guaranteed", env=self.environment(personality="one_device"))
        self.assertEqual([result["status"] for result in device["results"]], ["pass"] * 6)

    @unittest.skipUnless(FUZZERS, "built without DESCRY_BUILD_FUZZERS")
    def test_a_campaign_fails_too(self):
        for fault in ("device_lost_on_first_dispatch", "device_lost_after_copy"):
            with self.subTest(fault):
                self.descry("fuzz", "--time=5m", "--fail-fast", "--jobs=1", "--seed=1", "--target=sequence", "--no-seeds", "--out", fault,
                            "--json=fuzz.json", env=self.environment(fault), status=1)
                found = json.loads((self.folder / "fuzz.json").read_text())["findings"]
                self.assertEqual([(f["blame"], f["flaky"]) for f in found if f["symptom"] == LOST], [("driver", False)])


class FirstDispatch(OverLavapipe):
    def test_one_that_ends_the_worker_is_a_failure(self):
        for fault, symptom in [("device_lost_on_first_dispatch", LOST), ("first_dispatch_crashes", "SIGABRT")]:
            with self.subTest(fault):
                (group,) = self.read_back(fault=fault, status=1)["groups"]
                self.assertEqual((group["blame"], group["symptom"], group["cases"]), ("driver", symptom, 3))
                self.assertIn("read-back did not run", self.summary())

    def test_a_device_that_runs_no_shaders_fails_unless_the_user_says_so(self):
        known = self.write("known.toml", "[driver]\nno_shaders = true\n")
        for personality, symptom, reason in [("drops_submissions", "nothing_runs", "wrote nothing"), ("cannot_record", "call_failed", "cannot record")]:
            with self.subTest(personality):
                device = self.read_back(personality=personality, status=1)
                self.assertEqual([(bug["blame"], bug["symptom"], bug["reproduced"]) for bug in device["bugs"]], [("driver", symptom, [5, 5])])
                self.assertEqual(device["as_written"]["working"], 0)
                self.assertIn(reason, self.read_back("--no-shaders", personality=personality, status=0)["no_read_back"])
                self.assertIn("read-back did not run", self.summary())
                self.read_back("--expectations", known, personality=personality, status=0)
                self.read_back("--expectations", known, "--require-read-back", "--junit=r.xml", "--csv=r.csv", personality=personality, status=1)
                self.assertIn('name="reads back"', (self.folder / "r.xml").read_text())
                self.assertIn("reads_back,Fail", (self.folder / "r.csv").read_text())
                self.descry("merge", "results.json", status=1)

    def test_a_shim_is_no_excuse_for_a_driver_on_the_processor(self):
        self.write("shim.c", "int nothing;")
        self.descry("-shared", "-fPIC", "shim.c", "-o", "libsome_noop_drm_shim.so", program="cc")
        self.read_back(f"--env=LD_PRELOAD={self.folder}/libsome_noop_drm_shim.so", personality="drops_submissions", status=1)

    def test_saying_so_hides_nothing_on_a_device_that_runs_them(self):
        self.assertIn("but it does", "".join(self.read_back("--no-shaders", fault="copy_one_short", status=1)["notices"]))

    def test_each_time_that_it_is_said_to_come_back_is_a_process_that_crashed(self):
        counter = self.write("count", '#!/bin/sh\n"$@" || echo >>deaths\n')
        counter.chmod(0o755)
        (bug,) = self.read_back("--launcher", counter, fault="first_dispatch_crashes", status=1)["bugs"]
        self.assertEqual(bug["reproduced"], [5, 5])
        self.assertGreater(len((self.folder / "deaths").read_text()), 5)

    def test_a_device_with_shaders_meets_the_requirement(self):
        self.assertNotIn("no_read_back", self.read_back("--require-read-back", status=0))
        self.assertNotIn("read-back", self.summary())

    @unittest.skipUnless(FUZZERS, "built without DESCRY_BUILD_FUZZERS")
    def test_a_campaign_fails_on_a_device_that_runs_no_shaders(self):
        arguments = ["fuzz", "--time=1s", "--jobs=1", "--seed=1", "--target=query", "--no-seeds", "--json=fuzz.json"]
        self.descry(*arguments, "--out=out", env=self.environment(personality="drops_submissions"), status=1)
        self.assertIn("nothing_runs", [f["symptom"] for f in json.loads((self.folder / "fuzz.json").read_text())["findings"]])

    def test_gtest_can_require_them(self):
        arguments = ["--gtest_filter=contents.allocate_capacity", *reference(joined=True)]
        self.descry(*arguments, program=GTEST)
        self.assertIn("Read-back did not run", self.descry(*arguments, "--require-read-back", program=GTEST, status=1).stdout)


class FailedCalls(OverLavapipe):
    def test_a_pipeline_or_its_layout_must_be_created(self):
        for fault, call in [("pipeline_layout_creation_fails", "vkCreatePipelineLayout"), ("later_pipelines_fail", "vkCreateComputePipelines")]:
            with self.subTest(fault):
                (group,) = self.read_back(fault=fault, status=1)["groups"]
                self.assertEqual((group["level"], group["symptom"], group["call"]), ("fail", "call_failed", call))

    def test_its_reproducer_tells_the_drivers_apart(self):
        faulty = self.environment("pipeline_layout_creation_fails")
        self.descry("repro", self.cases, "--rule=allocate.capacity", "--time=0", "-o", "repro.c", env=faulty)
        self.compile_reproducer()
        self.assertIn("vkCreatePipelineLayout", self.descry(program=self.folder / "repro", env=faulty, status=1).stdout)
        self.descry(program=self.folder / "repro", env=self.environment())

    def test_running_out_of_memory_only_warns_if_a_fresh_process_is_served(self):
        (group,) = self.read_back(personality="short_of_memory_once", status=0)["groups"]
        self.assertEqual((group["level"], group["symptom"]), ("warn", "out_of_memory"))

    def test_a_small_request_that_is_never_served_fails(self):
        (bug,) = self.read_back("--bugs=bugs", personality="pipelines_out_of_memory", status=1)["bugs"]
        self.assertEqual((bug["level"], bug["symptom"], bug["reproducer_status"]), ("fail", "out_of_memory", "verified"))
        self.assertIn("vkCreateComputePipelines cannot serve even a small request", bug["title"])

    def test_a_driver_that_creates_no_layout_fails_every_kind_of_run(self):
        wrecked = {**self.environment(), "DESCRY_REFERENCE_BROKEN_CALL": "vkCreateDescriptorSetLayout:-1"}
        for name, env, status in [("good", self.environment(), 0), ("wrecked", wrecked, 1)]:
            self.descry("run", self.cases, "--rule=support.creatable", f"--json={name}.json", f"--bugs={name}", env=env, status=status)
        (device,) = json.loads((self.folder / "wrecked.json").read_text())["devices"]
        self.assertEqual([bug["reproducer_status"] for bug in device["bugs"] if bug["blame"] == "driver"], ["verified"])
        self.descry("diff", "good.json", "wrecked.json", status=1)
        self.descry("--gtest_filter=order.support_creatable", program=GTEST, env=wrecked, status=1)
        if FUZZERS:
            self.descry("fuzz", "--time=1s", "--jobs=1", "--target=query", "--out=out", env=wrecked, status=1)

    def test_a_rule_fails_when_the_sets_that_it_starts_from_are_refused(self):
        cases = self.write("v.toml", '[[case]]\nname = "v"\nallocate = [1]\n'
                                     'bindings = [{ type = "sampler", count = 64, flags = "variable_descriptor_count" }]')
        device = self.run_device(cases, *reference("charges_upper_bound"), "--rule=allocate.reuse", "--rule=allocate.rollback", status=1)
        (group,) = device["groups"]
        self.assertEqual((group["call"], group["rules"]), ("vkAllocateDescriptorSets", ["allocate.reuse", "allocate.rollback"]))


if __name__ == "__main__":
    unittest.main()
