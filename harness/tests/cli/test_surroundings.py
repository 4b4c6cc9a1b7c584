"""A run tests what its report names, is kind to particular drivers, and owns up to its own trouble."""

import json
import shlex
import unittest

from support import DESCRY, REFERENCE, SANITIZED, SOURCE, Test, real_drivers, reference, tally, wrapped

ONE_CASE = ["--filter=counts/fixed/plain/sampler/unit"]


class Environment(Test):
    def test_a_launcher_or_a_variable_that_changes_the_driver_is_refused(self):
        other = real_drivers()["swiftshader"][1]
        for more, name in [(["--launcher=env -i"], "VK_DRIVER_FILES"), ([f"--env=VK_DRIVER_FILES={other}"], "VK_DRIVER_FILES"),
                           (["--launcher=env DESCRY_REFERENCE_FAULTS="], "DESCRY_REFERENCE_FAULTS")]:
            with self.subTest(more):
                done = self.descry("run", *ONE_CASE, *reference("max_never_written"), *more, status=3)
                self.assertRegex(done.stderr, f"{name}=.* is not in force")

    def test_in_process_tests_the_gpu_that_a_preloaded_shim_is_told_of(self):
        *driver, launcher = real_drivers()["turnip"]
        linker, *options = shlex.split(launcher.removeprefix("--launcher="))
        self.descry(*options, DESCRY, "run", *driver, "--in-process", "--filter=contents/run/sampler/*", "--rule=allocate.capacity", "--json=r.json",
                    program=linker)
        (device,) = json.loads((self.folder / "r.json").read_text())["devices"]
        self.assertEqual((device["name"], device["pretended_by"]), ("Turnip Adreno (TM) 750", "drm-shim"))
        self.assertIn("wrote nothing", device["no_read_back"])

    def test_a_diff_against_a_run_that_did_not_look_is_not_green(self):
        self.descry("run", *ONE_CASE, *reference(), "--json=good.json")
        self.descry("run", *ONE_CASE, *reference(personality="unknown"), "--json=none.json", status=3)
        self.descry("diff", "good.json", "none.json", status=3)


@unittest.skipIf(SANITIZED, "a sanitizer needs all of the address space")
class OwnTrouble(Test):
    def limited(self, limits, *arguments, status):
        return self.descry("-c", f'{limits} && exec "$@"', "-", DESCRY, "run", *ONE_CASE, *reference(), "--thorough", "-j1", *arguments,
                           program="sh", status=status)

    def test_a_thread_that_cannot_start_blames_no_driver(self):
        # There is room for one more stack, so some threads have started when the next one fails.
        done = self.limited("ulimit -s 1000000 && ulimit -v 1800000", "--timeout=1", status=3)
        self.assertRegex(done.stderr, "cannot start a thread|out of address space")
        self.assertNotIn("NEW", done.stdout)

    def test_a_heap_that_cannot_be_guarded_is_said(self):
        self.assertIn("heap is not guarded", self.limited("ulimit -v 1500000", "--rule=support.written", status=0).stdout)


class ParticularDrivers(Test):
    def test_handles_are_made_unique(self):
        cases = self.write("a.toml", '[[case]]\nname = "c"\nbindings = []\ndevice = { api = "$api" }\nmatrix = { api = ["1.2", "1.3"] }')
        device = self.run_device(cases, "--rule=support.written", env=wrapped(personality="needs_private_data"))
        self.assertEqual(tally(device, "support.written")["checked"], 2)

    def test_pushes_under_two_pipeline_layouts_have_one_set_layout(self):
        cases = self.write("a.toml", """[[case]]
name = "push_across"
layouts = [{ flags = "push_descriptor", bindings = [{ type = "storage_buffer", repeat = 2 }] }, { bindings = [{ type = "sampled_image" }] }]
steps = [{ use = [0] }, { push = 0, all = true }, { use = [0, 1] }, { push = 0, binding = 0 }, { read = 0, binding = 1 }]
""")
        forgetful = wrapped(personality="forgets_pushes")
        self.assertEqual(tally(self.run_device(cases, "--rule=steps.read_back", env=forgetful), "steps.read_back")["checked"], 1)
        # Any failure of the read gives a program with all of these steps.
        self.descry("repro", cases, "--rule=steps.read_back", "--time=0", "-o", "repro.c", env=wrapped(personality="drops_submissions"))
        self.assertEqual(self.compile_reproducer().count("vkCmdPushDescriptorSetKHR(recording"), 2)
        self.descry(program=self.folder / "repro", env=forgetful)

    @unittest.skipIf(SANITIZED, "the guards are off under a sanitizer")
    def test_a_portability_driver_whose_kernel_is_picky_about_mappings(self):
        self.descry("-shared", "-fPIC", SOURCE / "harness/tests/data/picky_driver.c", "-o", "picky.so", "-ldl", program="cc")
        manifest = self.write("picky.json", json.dumps({"file_format_version": "1.0.1", "ICD": {
            "library_path": "./picky.so", "api_version": "1.3.0", "is_portability_driver": True}}))
        real = REFERENCE.parent / json.loads(REFERENCE.read_text())["ICD"]["library_path"]
        cases = self.write("a.toml", '[[case]]\nname = "push"\nflags = "push_descriptor"\nbindings = [{ type = "sampler" }]')
        for kernel in ("hint", "once"):
            with self.subTest(kernel):
                driver = ["--driver", manifest, f"--env=PICKY={kernel}", f"--env=PICKY_OVER={real}", f"--env=LD_PRELOAD={self.folder}/picky.so",
                          "--no-layer", "--rule=support.creatable"]
                self.run_device(cases, *driver)
                (bug,) = self.run_device(cases, *driver, "--env=DESCRY_REFERENCE_FAULTS=creation_writes_past_its_table", "--bugs", kernel, status=1)["bugs"]
                self.assertEqual((bug["outcome"], bug["reproducer_status"]), ("crash", "verified"))

    def test_a_wrong_answer_on_more_pushed_planes_than_the_limit_only_warns(self):
        for count, level, status in [(2, "fail", 1), ('"maxPushDescriptors"', "warn", 0)]:
            cases = self.write("a.toml", '[[case]]\nname = "c"\nflags = "push_descriptor"\n'
                               f'bindings = [{{ type = "combined_image_sampler", count = {count}, immutable_samplers = "ycbcr" }}]')
            device = self.run_device(cases, *reference("max_never_written"), "--rule=max.written", status=status)
            self.assertEqual([group["level"] for group in device["groups"]], [level])


if __name__ == "__main__":
    unittest.main()
