"""An entry lives by its example, and a file remembers each of its devices."""

import sys
import unittest

from support import FUZZERS, GTEST, Test, real_drivers, reference, tally

FAULT = "max_unwritten_for_empty_layout"
HEADER = "# Ours.\nformat = 1\n[driver]\n"
ENTRY = '\n[[expect]]\nrule = "max.written"\noutcome = "wrong_answer"\nreason = "Ours."\n'
EMPTY = "example.bindings = []\n"
SAMPLER = 'example.bindings = [{ type = "sampler" }]\n'
SKIP = '\n[[expect]]\nrule = "support.creatable"\ntraits = "empty"\noutcome = "skip"\nreason = "Crashes."\n'


class ExampleTest(Test):
    """Two cases of the user's own make a whole run that takes no time."""

    def setUp(self):
        super().setUp()
        self.write("own.toml", '[[case]]\nname = "none"\nbindings = []\n[[case]]\nname = "one"\nbindings = [{ type = "sampler" }]\n')

    def check(self, driver, *options, status):
        return self.run_json("own.toml", *driver, "--no-layer", "--expectations=known.toml", *options, status=status)["devices"][0]

    def update(self, driver, *options):
        self.check(driver, "--update-expectations", *options, status=0)
        return (self.folder / "known.toml").read_bytes().decode()


class Examples(ExampleTest):
    def test_an_entry_whose_example_passes_covers_nothing_and_is_replaced(self):
        self.write("known.toml", HEADER + ENTRY + SAMPLER)
        device = self.check(reference(FAULT), status=1)
        self.assertEqual([bug["expected"] for bug in device["bugs"]], [False])
        self.assertIn("known.toml:5 is stale: its example no longer shows its defect", self.last.stdout)
        self.check(reference(FAULT), "--filter=none", status=1)
        text = self.update(reference(FAULT))
        self.assertNotIn(SAMPLER, text)
        self.assertIn(EMPTY, text)

    def test_a_flaky_entry_with_an_example_goes_stale_too(self):
        self.write("known.toml", HEADER + ENTRY + EMPTY + "flaky = true\n")
        self.check(reference(FAULT), status=0)
        self.check(reference(), status=1)

    def test_a_skip_ends_with_its_crash_unless_it_is_not_to_be_tried(self):
        self.write("known.toml", HEADER + SKIP + EMPTY)
        options = ["--rule=support.creatable"]
        self.assertEqual(tally(self.check(reference("creation_crashes_on_empty"), *options, status=0), "support.creatable")["lost"], 1)
        self.assertEqual(tally(self.check(reference(), *options, status=1), "support.creatable")["lost"], 0)
        for untried in [SKIP, SKIP + EMPTY + "dangerous = true\n"]:
            self.write("known.toml", HEADER + untried)
            self.assertEqual(tally(self.check(reference(), *options, status=0), "support.creatable")["lost"], 1)
            self.assertIn(untried, self.update(reference(), *options))

    def test_an_example_that_the_device_cannot_run_is_not_judged_or_deleted(self):
        mine = HEADER + ENTRY + 'example.flags = "descriptor_buffer"\nexample.device = { without = ["descriptorBuffer"] }\n' + SAMPLER
        self.write("known.toml", mine)
        self.assertIn("known.toml:5 is not judged", "".join(self.check(reference(), status=0)["notices"]))
        self.assertTrue(self.update(reference()).startswith(mine))

    def test_a_crash_before_a_read_is_judged_on_a_device_that_runs_no_shaders(self):
        entry = '[[expect]]\nrule = "allocate.capacity"\noutcome = "crash"\ncall = "%s"\nreason = "Fixed."\nexample.allocate = [0]\n' + SAMPLER
        self.write("known.toml", HEADER + entry % "vkUpdateDescriptorSets" + entry % "vkQueue*")
        device = self.check(real_drivers()["turnip"], "--rule=allocate.capacity", status=1)
        self.assertEqual([entry["example"] for entry in device["expectations"][:2]], ["passes", "cannot_run"])

    def test_an_entry_is_stale_also_when_another_crash_follows_its_check(self):
        variable = 'example.bindings = [{ type = "sampled_image", flags = "variable_descriptor_count" }]\n'
        skip = '[[expect]]\nrule = "*"\noutcome = "skip"\ncall = "vkCreateDescriptorSetLayout"\nreason = "Crashes."\n'
        self.write("known.toml", HEADER + ENTRY.replace("max.written", "max.attainable") + variable + skip)
        self.assertEqual(self.check(reference(), "--rule=max.attainable", status=1)["expectations"][0]["example"], "passes")

    def test_an_entry_is_stale_once_its_layout_is_refused(self):
        huge = 'example.bindings = [{ type = "sampled_image", count = 4000000000 }]\n'
        self.write("known.toml", HEADER + ENTRY.replace("max.written", "support.creatable") + huge)
        self.assertEqual(self.check(reference(), status=1)["expectations"][0]["example"], "passes")

    def test_an_entry_that_names_a_case_gets_an_example_and_keeps_what_was_written(self):
        mine = HEADER + "\n# Above." + ENTRY + 'case = "none"  # Beside.\nbug = "https://example.org/#1"\n# Below.\n'
        self.write("known.toml", "\ufeff" + mine.replace("\n", "\r\n"))
        text = self.update(reference(FAULT))
        self.assertNotRegex(text, "[^\r]\n")
        migrated = mine.replace('case = "none"  ', "").replace("# Below.", EMPTY + "# Below.")
        self.assertEqual(text.replace("\r", "")[1:len(migrated) + 1], migrated)
        self.assertEqual(self.update(reference(FAULT)), text)

    def test_a_crash_entry_whose_case_passes_covers_no_other_crash(self):
        self.write("known.toml", HEADER + '[[expect]]\nrule = "*"\noutcome = "crash"\ncase = "one"\nsame_site = true\nreason = "Fixed."\n')
        self.assertEqual([bug["expected"] for bug in self.check(reference("creation_crashes_on_empty"), status=1)["bugs"]], [False])

    @unittest.skipUnless(FUZZERS, "the fuzzers were not built")
    def test_a_campaign_is_not_blinded_by_a_stale_entry(self):
        self.write("known.toml", HEADER + ENTRY + SAMPLER)
        done = self.descry("fuzz", *reference(FAULT), "--expectations=known.toml", "--no-layer", "--target=query", "--jobs=1",
                           "--seed=1", "--time=600", "--fail-fast", "--out=out", status=1)
        self.assertIn("known.toml:5 is stale, and covers nothing", done.stdout)


class Devices(ExampleTest):
    def test_a_lost_feature_fails_until_the_baseline_is_updated(self):
        self.assertIn('"descriptorBindingVariableDescriptorCount"', self.update(reference()))
        poorer = reference(personality="no_features")
        lost = [name for entry in self.check(poorer, status=1)["expectations"] for name in entry["lost"]]
        self.assertIn("descriptorBindingVariableDescriptorCount", lost)
        self.assertIn("LOST", self.last.stdout)
        self.assertEqual(self.descry("report", "results.json", "--text").stdout, self.last.stdout)
        audit = ["--gtest_filter=expectations.*", "--expectations=known.toml", "--no-layer"]
        self.descry(*audit, *reference(personality="no_features", joined=True), program=GTEST, status=1)
        self.assertNotIn('"descriptorBindingVariableDescriptorCount"', self.update(poorer))
        self.check(reference(), status=0)

    def test_lost_read_back_fails(self):
        self.write("known.toml", HEADER + '[[tested]]\ndevice = "*"\nread_back = true\n')
        self.assertEqual(self.check(reference(), status=1)["expectations"][0]["lost"], ["read-back"])
        self.check(real_drivers()["swiftshader"], "--rule=allocate.capacity", status=0)

    def test_one_file_serves_two_devices_that_are_tested_apart(self):
        self.write("known.toml", HEADER)
        first, second = (lambda *faults, name=name: [*reference(*faults), f"--env=DESCRY_REFERENCE_NAME={name}"] for name in ["A", "B"])
        self.update(first(FAULT))
        self.assertEqual(self.update(second(FAULT)).count("[[expect]]"), 1)
        # The fix reaches one of them first.
        self.check(second(), status=1)
        text = self.update(second())
        self.assertEqual((text.count("[[expect]]"), text.count("[[tested]]")), (1, 2))
        self.check(first(FAULT), status=0)
        self.check(second(), status=0)
        self.check(second(FAULT), status=1)
        self.assertEqual(self.update(second(FAULT)).count("[[expect]]"), 1)
        self.update(first())
        self.assertNotIn("[[expect]]", self.update(second()))

    def test_an_entry_for_another_pointer_width_neither_covers_nor_goes(self):
        other = f"pointer_bits = {32 if sys.maxsize > 2**32 else 64}\n"
        self.write("known.toml", HEADER + ENTRY + EMPTY + other)
        self.check(reference(FAULT), status=1)
        self.assertIn(ENTRY + EMPTY + other, self.update(reference()))


if __name__ == "__main__":
    unittest.main()
