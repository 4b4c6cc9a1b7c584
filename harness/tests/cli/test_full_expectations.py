"""Expectations that stay true: baselining, new faults, stale entries, and what deqp-runner is given."""

import json
import re
import unittest

from support import GTEST, Test, reference, tally

FIRST = "refuses_largest_inline_block"
SAME_RULE = "refuses_acceleration_structures"
OTHER_RULE = "max_unwritten_for_empty_layout"
RULES = ["--rule", "support.guaranteed", "--rule", "max.written"]
HEADER = '# Ours.\nformat = 1\n[driver]\ndevice = "Descry*"\n'
ENTRY = '\n# Why.\n[[expect]]\nrule = "max.written"\ntraits = ["empty"]\noutcome = "wrong_answer"\nreason = "Ours too."\n'


class Baseline(Test):
    def check(self, *faults, status, options=RULES, path="known/driver.toml"):
        return self.descry("run", *reference(*faults), *options, "--expectations", path, status=status)

    def update(self, *faults, options=RULES, path="known/driver.toml", status=0):
        done = self.check(*faults, status=status, options=[*options, "--update-expectations"], path=path)
        return done if status else (self.folder / path).read_bytes().decode()

    def test_green_on_known_faults_and_red_on_a_new_one_or_a_fix(self):
        text = self.update(FIRST, options=[])
        self.assertIn('"type:inline_uniform_block"', text)
        self.assertLessEqual(text.count("[[expect]]"), 6)
        self.check(FIRST, status=0, options=[])
        self.assertIn("NEW failure  vkGetDescriptorSetLayoutSupport does not write", self.check(FIRST, OTHER_RULE, status=1).stdout)
        self.assertIn("NEW failure  vkGetDescriptorSetLayoutSupport refuses", self.check(FIRST, SAME_RULE, status=1).stdout)
        line = max(number for number, line in enumerate(text.splitlines(), 1) if line == "[[expect]]")
        self.assertIn(f"known/driver.toml:{line} is stale", self.check(status=1, options=[]).stdout)

    def test_an_update_changes_nothing_the_second_time(self):
        for faults in [(FIRST, SAME_RULE, OTHER_RULE), ()]:
            text = self.update(*faults)
            written = (self.folder / "known/driver.toml").stat().st_mtime_ns
            self.assertEqual(self.update(*faults), text)
            self.assertEqual((self.folder / "known/driver.toml").stat().st_mtime_ns, written)
        self.assertNotIn("[[expect]]", text)

    def test_two_causes_of_one_symptom_do_not_hide_a_third(self):
        self.update(FIRST, SAME_RULE)
        self.check(FIRST, SAME_RULE, "refuses_empty_layout", status=1)
        self.check(FIRST, SAME_RULE, "refuses_embedded_samplers", status=1)

    def test_comments_reasons_and_line_ends_are_kept(self):
        mine = ("\ufeff" + HEADER + ENTRY + "# The end.").replace("\n", "\r\n")
        self.write("known/driver.toml", mine)
        text = self.update(FIRST, OTHER_RULE)
        self.assertTrue(text.startswith(mine))
        self.assertNotRegex(text, "[^\r]\n")
        after = self.update(FIRST)
        self.assertEqual(after, re.sub(r'(?s)\[\[expect]]\r\nrule = "max.written".*?too."\r\n', "", text))

    def test_a_partial_run_calls_nothing_stale(self):
        self.write("known/driver.toml", HEADER + ENTRY)
        own = self.write("own.toml", '[[case]]\nname = "c"\nbindings = []')
        for options in (["--filter", "empty/*"], ["--shard", "1/2", *RULES], [own], ["--rule", "support.guaranteed"]):
            with self.subTest(options):
                self.assertEqual(self.update(options=options), HEADER + ENTRY)
        self.check(status=1)

    def test_flaky_entries_and_those_that_the_device_cannot_show_are_not_stale(self):
        self.write("known/driver.toml", HEADER + ENTRY + "flaky = true\n" + ENTRY.replace('"empty"', '"type:tensor"')
                   + ENTRY + "thorough = true\n" + ENTRY + 'case = "of_my_own"\n')
        self.check(status=0)

    def test_an_entry_from_a_users_own_file_is_judged_without_that_file(self):
        own = [self.write("own.toml", '[[case]]\nname = "mine"\nbindings = []')]
        self.assertIn("example.bindings = []", self.update(OTHER_RULE, options=own))
        self.check(OTHER_RULE, status=0)
        self.check(status=1)

    def test_an_entry_that_names_a_users_case_is_judged_by_that_case(self):
        own = [self.write("own.toml", '[[case]]\nname = "mine"\nbindings = []')]
        self.write("known/driver.toml", HEADER + ENTRY + 'case = "mine"\n')
        self.check(status=0)
        self.check(status=1, options=own)

    def test_frequent_crashes_are_baselined_and_then_left_out(self):
        options = ["--rule", "support.same_for_every_encoding"]
        self.assertIn('outcome = "crash"', self.update("unchained_max_written", options=options))
        runs = [self.run_device(*reference("unchained_max_written"), *options, "--expectations", "known", "--jobs", jobs)
                for jobs in (1, 3)]
        self.assertIn("expects vkGetDescriptorSetLayoutSupport not to return", "".join(tally(runs[0], options[1])["reasons"]))
        self.assertEqual(runs[0]["results"], runs[1]["results"])

    def test_an_expected_hang_is_waited_for_once_and_other_calls_go_on(self):
        self.write("known/driver.toml", HEADER + '[[expect]]\nrule = "*"\noutcome = "timeout"\ntraits = "large_count"\nreason = "Planted."\n')
        cases = self.write("a.toml", '[[case]]\nname = "a"\nbindings = [{ type = "sampled_image", count = "$n" }]\n'
                           f'matrix = {{ n = {list(range(70000, 70500))} }}')
        device = self.run_device(cases, *reference("creation_index_is_16_bits"), "--expectations", "known", "--timeout", "0.5")
        self.assertEqual(sum(result["status"] == "timeout" for result in device["results"]), 1)
        self.assertEqual(tally(device, "support.creatable")["checked"], 1)
        self.assertGreater(tally(device, "support.written")["checked"], 350)

    def test_a_folder_gets_a_file_for_a_new_driver(self):
        self.check(FIRST, status=0, options=[*RULES, "--update-expectations"], path="new/")
        self.assertEqual([path.name for path in (self.folder / "new").iterdir()], ["descry_reference.toml"])
        self.check(FIRST, status=0, path="new")

    def test_what_cannot_be_updated_is_refused_and_left_alone(self):
        for path in ["none", ""]:
            self.assertIn("needs --expectations", self.update(path=path, status=2).stderr)
        inline = 'expect = [{ rule = "max.written", outcome = "wrong_answer", reason = "r" }]\n[driver]\n'
        for text, cause in [(HEADER + 'versions = "7"\n', "outside the file's range"), ("[driver]\nvendor_id = 9\n", "not about"),
                            (HEADER + ENTRY.replace("empty", "emty"), "driver.toml:9: unknown trait"), (inline, "table of its own")]:
            path = self.write("known/driver.toml", text)
            self.assertIn(cause, self.update(FIRST, status=2).stderr)
            self.assertEqual(path.read_text(), text)

    def test_gtest_has_a_test_for_stale_entries(self):
        self.update(FIRST)
        check = ["--gtest_filter=expectations.*", "--expectations=known"]
        self.descry(*check, *reference(FIRST, joined=True), program=GTEST)
        self.assertIn("is stale", self.descry(*check, *reference(joined=True), program=GTEST, status=1).stdout)

    def test_the_exported_lists_are_what_gtest_does_without_expectations(self):
        skip = '\n[[expect]]\nrule = "max.written"\ntraits = "many_bindings"\noutcome = "skip"\nreason = "Hangs."\n'
        self.write("known/driver.toml", HEADER + ENTRY + "flaky = true\n" + skip)
        self.update(FIRST, OTHER_RULE)
        self.check(FIRST, OTHER_RULE, status=0, options=[*RULES, "--fails", "fails", "--skips", "skips", "--flakes", "flakes"])
        fails, skips, flakes = ([line for line in (self.folder / name).read_text().splitlines() if line and line[0] != "#"]
                                for name in ["fails", "skips", "flakes"])
        self.assertIn(r"^many\.max_written$", skips)
        self.assertIn(r"^empty\.max_written$", flakes)
        output = self.descry("--gtest_filter=*.support_guaranteed:*.max_written", "--expectations=none",
                             *reference(FIRST, OTHER_RULE, joined=True), program=GTEST, status=1).stdout
        failed = {name for name in re.findall(r"\[  FAILED  \] (\w+\.\w+)", output) if not any(re.search(p, name) for p in skips + flakes)}
        self.assertEqual(sorted(fails), sorted(f"{name},Fail" for name in failed))

    def test_a_skip_leaves_out_its_call_and_the_rule_goes_on(self):
        cases = self.write("one.toml", '[[case]]\nname = "one"\nbindings = [{ type = "sampled_image" }]\n')
        entry = HEADER + '[[expect]]\nrule = "*"\ntraits = "%s"\ncall = "%s"\noutcome = "skip"\nreason = "Crashes."\n'
        options = [cases, "--no-layer", "--rule=support.same_for_every_encoding", "--expectations=skip.toml"]
        # The KHR entry point is the first encoding that the rule tries, and ignored samplers come later.
        self.write("skip.toml", entry % ("khr_entry_point", "vkGet*"))
        self.run_device(*options, *reference("creation_follows_ignored_samplers"), status=1)
        self.write("skip.toml", entry % ("ignored_samplers", "vkAllocateDescriptorSets"))
        self.run_device(*options, *reference("creation_follows_ignored_samplers"), status=1)
        self.write("skip.toml", entry % ("ignored_samplers", "vkCreateDescriptorSetLayout"))
        (row,) = self.run_device(*options, *reference("creation_follows_ignored_samplers"))["rules"]
        self.assertEqual((row["not_run"], row["partly_run"]), (0, 1))

    def test_shards_merge_to_the_verdict_of_one_run(self):
        self.update(FIRST, OTHER_RULE)
        faulty = [*reference(FIRST, SAME_RULE), *RULES, "--expectations", "known"]
        whole = self.run_device(*faulty, status=1)
        for index in (1, 2, 3):
            self.descry("run", *faulty, "--shard", f"{index}/3", "--json", f"{index}.json", status=None)
        sizes = [len(json.loads((self.folder / f"{index}.json").read_text())["devices"][0]["results"]) for index in (1, 2, 3)]
        self.assertLess(max(sizes) / min(sizes), 1.05)
        done = self.descry("merge", "3.json", "1.json", "2.json", "--json", "all.json", status=1)
        self.assertEqual(done.stdout.splitlines()[-1], self.last.stdout.splitlines()[-1])
        self.assertIn("1 stale expectation", done.stdout)
        (merged,) = json.loads((self.folder / "all.json").read_text())["devices"]
        for field in ["rules", "expectations"]:
            self.assertEqual(merged[field], whole[field])
        for shape in [lambda d: {g["key"]: (g["cases"], g["traits"], g["example"]) for g in d["groups"]},
                      lambda d: {r["case"]: (r["status"], [d["groups"][f["group"]]["key"] for f in r["findings"]]) for r in d["results"]}]:
            self.assertEqual(shape(merged), shape(whole))

        self.assertIn("shard 2/3 is missing; shard 3/3 is repeated", self.descry("merge", "1.json", "3.json", "3.json", status=2).stderr)
        self.descry("run", *faulty, "--filter", "empty/*", "--shard", "2/3", "--json", "2.json", status=None)
        self.assertIn("not of one run", self.descry("merge", "1.json", "2.json", "3.json", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
