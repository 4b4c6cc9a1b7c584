"""First contact with a driver that has five faults: from the first run to bugs, and to a baseline that holds."""

import random

from support import GTEST, Test, reference

# One list for each function. None lies behind another, and none has a trigger that is in more than 5% of a rule's cases.
CRASHES = [["unchained_max_written", "samplers_on_images_read", "empty_flags_structure_read"],
           ["creation_asserts_on_reserved", "creation_overruns_dynamic_mask"],
           ["empty_set_crashes"], ["pool_allocation_unchecked"]]
DELAYED = ["creation_writes_past_its_table", "creation_spoils_later_queries", "destruction_spoils_later_creations"]
WRONG = ["refuses_largest_inline_block", "refuses_acceleration_structures", "max_unwritten_for_empty_layout",
         "refuses_many_bindings", "refuses_embedded_samplers", "mutable_refuses_host_only_images", "refuses_high_binding_number"]


class FiveFaults(Test):
    def meet(self, seed, times):
        choose = random.Random(seed)
        *wrong, later = choose.sample(WRONG, 3)
        *crashes, later_crash = map(choose.choice, choose.sample(CRASHES, 3))
        faults = [*crashes, choose.choice(DELAYED), *wrong]
        with self.subTest(seed=seed, faults=faults):
            self.check_bugs(faults, self.folder / f"bugs-{seed}")
            self.check_baseline(faults, f"known-{seed}.toml", times, [later, later_crash])

    def check_bugs(self, faults, folder):
        device = self.run_device(*reference(*faults), "--expectations=none", "--bugs", folder, status=1)
        self.assertNotIn("stopped_because", device)
        for rule in device["rules"]:
            self.assertLessEqual(rule["lost"], 0.05 * (rule["checked"] + rule["inconclusive"] + rule["lost"]), rule)
        # The driver draws one warning even without a fault.
        bugs = [bug for bug in device["bugs"] if bug["blame"] == "driver" and self.reproduce(folder / bug["id"] / "repro") == 0]
        self.assertIn(len(bugs), (5, 6), self.last.stdout)
        # Each program fails with one fault only, and each fault has a program.
        culprits = []
        for bug in bugs:
            shown = [fault for fault in faults if self.reproduce(folder / bug["id"] / "repro", fault) != 0]
            self.assertEqual(len(shown), 1, (bug["title"], shown))
            culprits += shown
        self.assertEqual(set(culprits), set(faults), self.last.stdout)

    def reproduce(self, program, *faults):
        _, manifest, _, *settings = map(str, reference(*faults))
        environment = dict(setting.split("=") for setting in settings[::2])
        return self.descry(program=program, env={"VK_DRIVER_FILES": manifest, **environment}, status=None).returncode

    def check_baseline(self, faults, path, times, later_faults):
        known = [f"--expectations={path}", "--min-coverage=95"]
        self.descry("run", *reference(*faults), *known, "--update-expectations")
        self.assertNotRegex((self.folder / path).read_text(), r"\+0x|build id")
        for _ in range(times):
            self.descry("run", *reference(*faults), *known, "--json=whole.json")
        for shard in (1, 2):
            self.descry("run", *reference(*faults), known[0], f"--shard={shard}/2", f"--json={shard}.json")
        self.descry("merge", "1.json", "2.json", known[1], "--json=merged.json")
        self.descry("diff", "whole.json", "merged.json")
        self.descry("diff", "merged.json", "whole.json")
        self.descry(*reference(*faults, joined=True), known[0], "--gtest_filter=empty.*:inline.*:push.*", program=GTEST)
        for fault in later_faults:
            self.assertIn("NEW ", self.descry("run", *reference(*faults, fault), known[0], status=1).stdout, fault)
