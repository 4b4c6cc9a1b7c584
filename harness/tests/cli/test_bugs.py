"""Findings sorted into bugs: what each says, the folders that hand them over, and what crashes cost."""

import unittest

from support import Test, hostile_cases, reference, tally, wrapped

EMPTY = ["--filter", "empty/*", "--no-layer"]


class Bugs(Test):
    def test_a_wrong_answer_has_a_trigger_and_a_case_that_passes(self):
        device = self.run_device("--filter", "many/*", "--no-layer", *reference("refuses_many_bindings"), status=1)
        (bug,) = device["bugs"]
        self.assertRegex(bug["title"], "^vkGetDescriptorSetLayoutSupport refuses .* bindings")
        self.assertEqual((bug["reproduced"], bug["frames"]), ([5, 5], []))
        self.assertEqual(sorted(bug["groups"]), list(range(len(device["groups"]))))
        self.assertNotIn(bug["passes"], ["", bug["example"]["layout"]])
        self.assertIn("confirmed: came back 5 of 5 times", self.last.stdout)
        self.assertEqual(self.descry("report", "results.json", "--text").stdout, self.last.stdout)

    def test_two_crashes_in_one_call_are_two_bugs_and_two_entries(self):
        first, second = "creation_crashes_on_empty", "creation_asserts_on_reserved"
        bugs = self.run_device(*EMPTY, *reference(first, second), status=1)["bugs"]
        self.assertEqual([bug["call"] for bug in bugs], ["vkCreateDescriptorSetLayout"] * 2)
        for bug in bugs:
            self.assertRegex(bug["frames"][0], r"\(\w+\.\w+:\d+\)$|^libdescry.*\+0x\w+ \(build id \w+\)$")
        self.descry("run", *EMPTY, *reference(first), "--expectations=known.toml", "--update-expectations")
        # Even with no traits, the entry keeps to its site.
        lines = (self.folder / "known.toml").read_text().splitlines()
        self.write("known.toml", "\n".join(line for line in lines if not line.startswith("traits")))
        bugs = self.run_device(*EMPTY, *reference(first, second), "--expectations=known.toml", status=1)["bugs"]
        self.assertEqual([bug["expected"] for bug in bugs], [False, True])

    def test_damage_is_blamed_on_the_call_that_does_it(self):
        for fault, words in [("creation_writes_past_its_table", "reaches outside its memory with the layout flag push_descriptor"),
                             ("creation_spoils_later_queries", "makes later calls crash")]:
            with self.subTest(fault):
                cases = self.write("a.toml", '[[case]]\nname = "push"\nflags = "push_descriptor"\nbindings = [{ type = "sampler" }]\n'
                                   '[[case]]\nname = "host"\nflags = "host_only_pool"\nbindings = [{ type = "inline_uniform_block", count = 4 }]\n'
                                   '[[case]]\nname = "later"\nbindings = [{ type = "sampler", count = "$n" }]\nmatrix = { n = [1, 2, 3, 4, 5, 6, 7, 8] }\n')
                (bug,) = self.run_device(cases, "--no-layer", *reference(fault), "--bugs", fault, status=1)["bugs"]
                self.assertIn(f"vkCreateDescriptorSetLayout {words}", bug["title"])
                self.assertEqual(bug["reproducer_status"], "verified")

    def test_damage_in_a_pipeline_layout_that_is_made_for_a_read_is_one_bug_of_that_call(self):
        faulty = wrapped("pipeline_layout_writes_past_its_table")
        device = self.run_device("--filter=uses/*", "--shard=1/16", "--no-layer", env=faulty, status=1)
        self.assertEqual([bug["call"] for bug in device["bugs"] if not bug["expected"]], ["vkCreatePipelineLayout"])

    def test_a_folder_holds_a_report_a_case_and_a_program_that_has_been_run(self):
        faulty = [*reference("max_unwritten_for_empty_layout"), "--no-layer"]
        cases = self.write("a.toml", hostile_cases())
        (bug,) = self.run_device(cases, *faulty, "--bugs", "out", status=1)["bugs"]
        (folder,) = (self.folder / "out").iterdir()
        report = (folder / "report.md").read_text()
        self.assertEqual(folder.name, bug["id"])
        self.assertTrue(report.startswith(f"# {bug['title']}\n"))
        self.assertIn("https://docs.vulkan.org/", report)
        self.assertIn("Reproducer (verified)", report)
        self.assertIn((folder / "repro.c").read_text().strip(), report)
        self.descry("run", folder / "case.toml", *faulty, status=1)
        self.descry("run", folder / "case.toml", *reference())
        self.assertIn("a.toml", self.descry("run", cases, *faulty, "--bugs", "a.toml/out", status=2).stderr)

    def test_what_a_skip_costs_is_said_and_can_fail_the_run(self):
        self.write("skip.toml", '[driver]\n[[expect]]\nrule = "support.creatable"\ntraits = "empty"\noutcome = "skip"\nreason = "Hangs."\n')
        options = [self.write("a.toml", hostile_cases()), *reference(), "--expectations=skip.toml"]
        self.assertEqual(tally(self.run_device(*options, "--min-coverage=50"), "support.creatable")["lost"], 1)
        self.assertIn("support.creatable ran on 50.0% of its cases", self.summary())
        self.assertIn("where 95% is required", self.descry("run", *options, "--min-coverage=95", "--csv=r.csv", status=1).stdout)
        self.assertIn("coverage/support.creatable,Fail,0", (self.folder / "r.csv").read_text())
        self.descry("run", *options, "--min-coverage=101", status=2)


if __name__ == "__main__":
    unittest.main()
