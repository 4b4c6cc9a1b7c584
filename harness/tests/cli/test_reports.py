"""Stored results and what is made of them: diff, JUnit, CSV, and limits."""

import json
import unittest
import xml.etree.ElementTree as ElementTree

from support import HOSTILE, SOURCE, Test, hostile_cases, reference

SOME = ["--filter", "empty/no_bindings/*", "--filter", "inline/*", "--rule", "support.guaranteed", "--rule", "max.written"]
SAMPLE = SOURCE / "harness/tests/samples/results-1.json"


class Diff(Test):
    def store(self, name, *faults, options=SOME):
        self.descry("run", *reference(*faults), *options, "--json", name, status=None)
        return name

    def changes(self, *files, status):
        (device,) = json.loads(self.descry("diff", *files, "--json", status=status).stdout)["devices"]
        return {(change["change"], change["rule"]) for change in device["changes"]}

    def test_what_broke_and_what_was_fixed(self):
        old, new = self.store("old", "max_unwritten_for_empty_layout"), self.store("new", "refuses_largest_inline_block")
        self.assertEqual(self.changes(old, new, status=1), {("broke", "support.guaranteed"), ("fixed", "max.written")})
        self.assertEqual(self.changes(old, self.store("good"), status=0), {("fixed", "max.written")})
        self.assertIn("no difference", self.descry("diff", old, old).stdout)

    def test_what_no_longer_runs_is_not_fixed(self):
        old = self.store("old", "max_unwritten_for_empty_layout")
        for options in (SOME[2:], SOME[:-2]):
            self.assertEqual(self.changes(old, self.store("less", options=options), status=0), {("unchecked", "max.written")})


class Stored(Test):
    def test_results_read_back_whole(self):
        written = self.run_json(*reference("max_never_written"), *SOME, "--driver", "absent.json", status=3)
        (self.folder / "sorted.json").write_text("\ufeff" + json.dumps(written, sort_keys=True, indent=1), newline="\r\n")
        self.descry("merge", "sorted.json", "-o", "again.json", status=3)
        self.assertEqual(json.loads((self.folder / "again.json").read_text()), written)

    def test_runs_of_different_drivers_merge_side_by_side(self):
        device = self.run_device(*reference(), *SOME)
        self.write("other.json", (self.folder / "results.json").read_text().replace(device["name"], "Another"))
        self.assertIn("on 2 devices", self.descry("merge", "results.json", "other.json").stdout)
        self.assertIn("1/1 is repeated", self.descry("merge", "results.json", "other.json", "results.json", status=2).stderr)

    def test_the_first_format_opens(self):
        self.assertIn("grid/sampler/unit,Fail,", self.descry("report", SAMPLE, "--csv", "-").stdout)
        self.assertIn("it was left as it was", self.descry("report", SAMPLE).stdout)
        self.assertEqual(len(ElementTree.fromstring(self.descry("report", SAMPLE, "--junit", "-").stdout).findall(".//failure")), 1)
        self.descry("merge", SAMPLE, status=3)
        self.assertIn("a maximum of 0", self.descry("report", SAMPLE.with_name("campaign-1.json")).stdout)

    def test_a_bad_file_gets_its_line(self):
        text = SAMPLE.read_text()
        for bad, cause in [(text[:-20], "bad.json:11: not JSON"), (text.replace('"format": 1', '"format": 2'), "bad.json:1: format 2"),
                           (text.replace('"status": "fail"', '"status": "fial"'), "bad.json:7: unknown status 'fial'"),
                           (text.replace('"group": 0', '"group": 4'), "bad.json:7: a finding refers"),
                           ("[" * 100000, "nested deeper"), ("{}", "not results"), (text.encode("utf-16"), "UTF-16")]:
            self.assertIn(cause, self.descry("report", self.write("bad.json", bad), status=2).stderr)

    def test_an_unwritable_report_is_found_before_the_run(self):
        for option in ["--html", "--junit", "--csv", "--fails"]:
            self.assertIn("cannot write", self.descry("run", option, "no/folder/x", "--driver", "absent.json", status=2).stderr)
        self.assertIn("two reports", self.descry("run", "--html", "x", "--csv", "./x", status=2).stderr)

    def test_junit_and_csv_keep_names_as_text(self):
        cases = self.write("cases.toml", hostile_cases())
        self.descry("run", cases, *reference("max_unwritten_for_empty_layout"), "--junit", "r.xml", "--csv", "r.csv", status=1)
        root = ElementTree.parse(self.folder / "r.xml").getroot()
        (failed,) = root.findall(".//testcase[failure]")
        self.assertEqual((failed.get("classname"), failed.get("name")), ("descry_reference_device.cases", "max.written"))
        self.assertTrue(failed[0].get("message").startswith(HOSTILE))
        # Jenkins's xUnit plugin refuses a file with any other.
        self.assertLessEqual(set(root.attrib), {"name", "time", "tests", "failures", "errors"})
        self.assertEqual([int(root[0].get(key)) for key in ["tests", "failures", "skipped"]],
                         [len(root.findall(f".//{tag}")) for tag in ["testcase", "failure", "skipped"]])
        rows = [line.split(",") for line in (self.folder / "r.csv").read_text().splitlines()]
        self.assertEqual([(name[:3], status, float(seconds) > 0) for name, status, seconds in rows], [("'=<", "Fail", True), ("goo", "Pass", True)])

    def test_a_stale_entry_is_spelled_as_the_chosen_deqp_runner_does(self):
        known = self.write("k.toml", "[driver]\n[[expect]]\nrule = 'max.written'\noutcome = 'wrong_answer'\nreason = 'Gone.'\n")
        self.run_json(*reference(), "--rule=max.written", "--expectations", known, status=1)
        for arguments, status in [([], "UnexpectedPass"), (["--deqp-runner=0.23"], "UnexpectedImprovement(Pass)")]:
            self.assertIn(f",{status},0\n", self.descry("report", "results.json", "--csv=-", *arguments).stdout)
        self.descry("report", "results.json", "--csv=-", "--deqp-runner=1", status=2)


class Limits(Test):
    def device(self, *arguments):
        (device,) = json.loads(self.descry("limits", *arguments, "--json").stdout)["devices"]
        return device

    def test_a_budget_of_bytes_gives_its_sizes_away(self):
        types = {row["type"]: row for row in self.device(*reference())["types"]}
        self.assertEqual([types[name]["inferred_size"] for name in ["sampler", "combined_image_sampler", "storage_texel_buffer"]], [16, 80, 24])
        self.assertEqual((types["sampler"]["reported_max"], types["sampler"]["largest_accepted"]), (2**22 // 16,) * 2)
        self.assertRegex(self.descry("limits", *reference()).stdout, r"sampled_image +65,536 +65,536 ")

    def test_a_driver_that_only_counts_gives_none(self):
        self.assertEqual({row["inferred_size"] for row in self.device(*reference(personality="plain_count"))["types"]}, {None})

    def test_mutable_types(self):
        types = self.device(*reference(personality="required_mutable"))["types"]
        self.assertEqual((sum(row["mutable"] is True for row in types), types[0]["mutable"]), (6, False))

    def test_headroom(self):
        heap = '{{ bindings = [{{ type = "sampled_image", count = {}, flags = "variable_descriptor_count" }}] }}'
        cases = self.write("app.toml", f'[[case]]\nname = "app"\nlayouts = [{heap.format(65000)}, {heap.format(70000)}, '
                                       '{ bindings = [{ type = "tensor" }] }]')
        layouts = self.device(cases, *reference())["layouts"]
        self.assertEqual([(row["supported"], row.get("headroom")) for row in layouts], [(True, 536), (False, -4464), (False, None)])
        self.assertIn("tensors", layouts[2]["reason"])

    def test_a_crash_is_not_taken_for_an_answer(self):
        cases = self.write("app.toml", '[[case]]\nname = "a"\nbindings = [{ type = "mutable", mutable = "sampler" }]\n'
                                       '[[case]]\nname = "b"\nbindings = []')
        layouts = self.device(cases, *reference("refused_mutable_list_crashes", personality="required_mutable"))["layouts"]
        self.assertEqual([row["supported"] for row in layouts], [None, True])


if __name__ == "__main__":
    unittest.main()
