"""descry reduce and descry repro, on planted faults. The detection matrix tries the program of every fault."""

import re
import signal
import unittest

from support import REFERENCE, SANITIZED, Test, findings, real_drivers, reference, wrapped

CASES = """
[[case]]
name = "busy"
bindings = [
  { binding = 7, type = "uniform_buffer", count = 5, stages = ["compute"] },
  { binding = 2, type = "combined_image_sampler", count = 3, immutable_samplers = true },
  { binding = 4, type = "mutable", count = 6, mutable = ["storage_buffer", "sampled_image"] },
  { binding = 30, type = "storage_image", count = 40, flags = ["variable_descriptor_count", "partially_bound"] },
]
allocate = [9, 2, 17]
steps = [{ allocate = [0, 1, 2] }, { reset = 0 }, { allocate = [2, 1, 0] }]

[[case]]
name = "inline"
bindings = [{ type = "inline_uniform_block", count = 16, flags = ["variable_descriptor_count"] }]

[[case]]
name = "buffer"
flags = ["descriptor_buffer"]
bindings = [{ type = "uniform_buffer", count = 2 }, { type = "sampled_image", count = 3 }]

[[case]]
name = "long"
bindings = [{ type = "sampled_image", repeat = 256 }]
"""


class Triage(Test):
    def setUp(self):
        super().setUp()
        self.cases = self.write("cases.toml", CASES)


class Reduce(Triage):
    def test_the_reduced_case_is_small_and_still_fails(self):
        driver = [*reference("charges_upper_bound"), "--rule", "allocate.variable_count"]
        self.descry("reduce", self.cases, *driver, "-o", "small.toml")
        text = (self.folder / "small.toml").read_text()
        self.assertEqual(re.findall(r'type = "(\w+)"', text), ["sampled_image"])
        self.assertNotIn("partially_bound", text)
        self.assertNotIn("steps", text)
        self.assertTrue(findings(self.run_device("small.toml", *driver, status=1), rule="allocate.variable_count"))

    def test_a_crash_is_reduced(self):
        done = self.descry("reduce", self.cases, *reference("reads_past_type_list"), "--no-layer", "--rule=support.mem*")
        self.assertEqual(re.findall(r'type = "(\w+)"', done.stdout), ["mutable"])
        self.assertIn("SIGSEGV", done.stderr)

    def test_the_filter_chooses_the_case(self):
        done = self.descry("reduce", self.cases, *reference("refuses_everything"), "--filter", "buffer")
        self.assertIn("in buffer", done.stderr)
        self.assertIn('name = "support.guaranteed/', done.stdout)

    def test_what_the_rule_derived_is_stated_and_named(self):
        driver = [*reference("creation_follows_ignored_samplers"), "--no-layer", "--rule=support.same_for_every_encoding"]
        self.descry("reduce", self.cases, *driver, "-o", "small.toml")
        text = (self.folder / "small.toml").read_text()
        self.assertIn('name = "support.same_for_every_encoding/ignored_samplers"', text)
        self.assertRegex(text, r'type = "sampled_image".*immutable_samplers')
        self.assertTrue(findings(self.run_device("small.toml", *driver, status=1), outcome="crash"))


    def test_a_reduction_keeps_to_its_crash(self):
        # Each binding ends creation with SIGSEGV, in a place of its own. The reducer drops the last one first.
        bindings = ['{ binding = 0, type = "sampled_image", immutable_samplers = true }', '{ binding = 400000000, type = "sampled_image" }']
        driver = reference("creation_follows_ignored_samplers", "creation_table_size_wraps")
        names = set()
        for order in (bindings, bindings[::-1]):
            cases = self.write("two.toml", f'[[case]]\nname = "two"\nbindings = [{", ".join(order)}]\n')
            done = self.descry("reduce", cases, *driver, "--no-layer", "--rule=support.creatable")
            self.assertEqual(done.stdout.count("type ="), 1)
            names.add(re.search(r'name = "(.*)"', done.stdout).group(1))
        self.assertEqual(len(names), 1, names)

    def test_a_built_in_case_needs_no_file(self):
        self.assertIn("bindings = []", self.descry("reduce", "--filter", "empty/no_bindings/*", *reference("refuses_empty_layout")).stdout)
        self.descry("reduce", *reference(), status=2)

    def test_running_out_of_time_is_said(self):
        done = self.descry("reduce", self.cases, *reference("refuses_everything"), "--time", "0")
        self.assertIn("time for reducing ran out", done.stderr)
        self.assertIn("storage_image", done.stdout)

    def test_no_finding(self):
        for command in ("reduce", "repro"):
            done = self.descry(command, self.cases, *reference(), "--rule", "max.*", "-o", "out", status=1)
            self.assertIn("No finding", done.stderr)
            self.assertFalse((self.folder / "out").exists())

    def test_bad_input(self):
        broken = self.write("broken.toml", "[[case]\n")
        for arguments in ([], ["missing.toml"], [broken], [self.cases, "--rule=no.such"], [self.cases, "--filter=none"],
                          [self.cases, "-o", "no/such/folder"], [self.cases, "--time=soon"]):
            with self.subTest(arguments):
                self.assertEqual(self.descry("reduce", *reference(), *arguments, status=2).stdout, "")
        self.descry("repro", self.cases, "--driver", "missing.json", status=3)


@unittest.skipIf(SANITIZED, "a plain C program cannot load a driver that was built with sanitizers")
class Repro(Triage):
    def build(self, fault, rule, *arguments, cases=None):
        self.descry("repro", cases or self.cases, *reference(fault), "--no-layer", "--rule", rule, "-o", "repro.c",
                    *arguments)
        return self.compile_reproducer("-DTIME_LIMIT=2")

    def execute(self, fault="", personality="byte_budget"):
        environment = {"VK_ICD_FILENAMES": str(REFERENCE), "VK_DRIVER_FILES": str(REFERENCE), "NODEVICE_SELECT": "1",
                       "DESCRY_REFERENCE_FAULTS": fault, "DESCRY_REFERENCE_PERSONALITY": personality}
        return self.descry(program=self.folder / "repro", env=environment, status=None)

    def assert_tells_apart(self, fault):
        faulty = self.execute(fault)
        self.assertNotIn(faulty.returncode, (0, 77), faulty.stdout)
        self.assertRegex(faulty.stdout, r"expected: .+\n(seen: .+\n)+FAIL\n$")
        correct = self.execute()
        self.assertEqual((correct.returncode, correct.stdout[-5:]), (0, "PASS\n"), correct.stdout)

    def test_a_hang_ends_at_the_time_limit(self):
        self.build("query_index_is_8_bits", "support.guaranteed", "--filter=long", "--timeout=0.3", "--time=0")
        self.assertEqual(self.execute("query_index_is_8_bits").returncode, -signal.SIGALRM)
        self.assertEqual(self.execute().returncode, 0)

    def test_the_rule_is_evaluated_and_not_compared_with_a_record(self):
        self.build("max_ignores_other_bindings", "max.attainable")
        for personality in ("strict", "plain_count", "minimum_limits"):
            self.assertEqual(self.execute(personality=personality).returncode, 0, personality)

    def test_a_device_with_lower_limits_is_skipped(self):
        cases = self.write("one.toml", '[[case]]\nname = "a"\nbindings = [{ type = "sampler", count = 500 }]\n')
        self.build("refuses_everything", "support.guaranteed", "--time=0", cases=cases)
        done = self.execute(personality="minimum_limits")
        self.assertEqual(done.returncode, 77)
        self.assertIn("maxPerStageDescriptorSamplers of at least 500", done.stdout)

    def test_another_driver_is_skipped_unless_it_is_named(self):
        self.build("refuses_everything", "support.guaranteed")
        other = {"VK_DRIVER_FILES": real_drivers()["swiftshader"][1], "NODEVICE_SELECT": "1"}
        self.assertIn("the driver that showed", self.descry(program=self.folder / "repro", env=other, status=77).stdout)
        self.assertIn("PASS", self.descry("0", program=self.folder / "repro", env=other).stdout)

    def test_only_what_the_case_needs_is_enabled(self):
        program = self.build("accepts_one_above_max", "max.at_least_requested")
        self.assertEqual(re.findall(r"\.(\w+) = VK_TRUE", program), ["descriptorBindingVariableDescriptorCount"])
        self.assertIn('extensions[] = {"VK_KHR_portability_subset"}', program)

    def test_old_versions_go_through_extensions(self):
        for api in ("1.0", "1.1"):
            cases = self.write("old.toml", CASES.replace('name = "busy"', f'name = "busy"\ndevice = {{ api = "{api}" }}'))
            program = self.build("accepts_one_above_max", "max.at_least_requested", "--time=0", cases=cases)
            self.assertIn('"VK_EXT_descriptor_indexing"', program)
            self.assert_tells_apart("accepts_one_above_max")

    def test_a_name_stays_text(self):
        cases = self.write("odd.toml", CASES.replace('"busy"', '"x*/oops;/*y"'))
        device = self.run_device(cases, *reference("refuses_everything"), "--rule=support.guaranteed", "--filter=x*", status=1)
        self.write("repro.c", device["groups"][0]["example"]["reproducer"])
        self.assertIn("x* /oops;/ *y", self.compile_reproducer())

    def test_what_a_shader_read(self):
        if "lavapipe" not in real_drivers():
            self.skipTest("faults in writes and copies are planted over lavapipe")
        environment = {**wrapped(), "XDG_RUNTIME_DIR": str(self.folder)}
        for fault, rule in (("copy_ignores_source_element", "mutable.round_trip"),
                            ("write_replaces_immutable_sampler", "allocate.immutable_samplers")):
            faulty = {**environment, "DESCRY_REFERENCE_FAULTS": fault}
            self.descry("repro", self.cases, "--no-layer", "--rule", rule, "--time=0", "-o",
                        "repro.c", env=faulty)
            self.compile_reproducer()
            self.assertIn("value0 = 0xd5", self.descry(program=self.folder / "repro", env=faulty, status=1).stdout)
            self.descry(program=self.folder / "repro", env=environment)


if __name__ == "__main__":
    unittest.main()
