"""A user's own cases: do they work as they are written, and does the run say where it departs from them?"""

import json
import unittest

from drivers import reviewed
from support import DESCRY, SANITIZED, Test, findings, real_drivers, reference

PLAIN = '[[case]]\nname = "plain"\nbindings = [{ type = "sampled_image", count = 2 }]\n'


def case(bindings, *lines, name="mine"):
    return "\n".join(["[[case]]", f'name = "{name}"', f"bindings = [{bindings}]", *lines, ""])


def notes(device, kind):
    return [(note["where"], note["text"]) for result in device["results"] for note in result["as_written"]["notes"] if note["kind"] == kind]


class AsWritten(Test):
    def run_text(self, text, *arguments, **options):
        self.write("mine.toml", text)
        return self.run_device("mine.toml", *(arguments if "--driver" in arguments else [*reference(), *arguments]), **options)

    def assert_working(self, device, working, layouts, untried=0):
        self.assertEqual(device["as_written"], {"layouts": layouts, "working": working, "untried": untried})
        self.assertTrue(self.last.stdout.splitlines()[-1].startswith(f"{working} of {layouts} layouts work as written"))

    def test_a_pool_that_is_too_small_is_the_users_mistake(self):
        needs = ", and the sets need {} on this device".format
        for bindings, pool, lacks in [
            ('{ type = "sampler", count = 3, immutable_samplers = true }', 'sizes = [{ type = "sampler", count = 1 }]',
             "the pool has 1 sampler" + needs(6)),
            ('{ type = "inline_uniform_block", count = 16 }', 'inline_bindings = 2, sizes = [{ type = "inline_uniform_block", count = 28 }]',
             "the pool has 28 bytes of inline_uniform_block" + needs(32)),
            ('{ type = "inline_uniform_block", count = 4 }', 'inline_bindings = 1, sizes = [{ type = "inline_uniform_block", count = 8 }]',
             "the pool has 1 inline block binding (inline_bindings)" + needs(2)),
            ('{ type = "mutable", mutable = ["sampled_image", "storage_image"] }', 'sizes = [{ type = "mutable", count = 9, mutable = "sampled_image" }]',
             "the pool has 0 mutable descriptors for sampled_image|storage_image" + needs(2)),
            ('{ type = "combined_image_sampler", immutable_samplers = "ycbcr" }', 'sizes = [{ type = "combined_image_sampler", count = 2 }]',
             "the pool has 2 combined_image_samplers" + needs(6)),
            ('{ type = "sampler" }', 'max_sets = 1, sizes = [{ type = "sampler", count = 2 }]',
             "the pool has room for 1 set (max_sets), and must hold 2"),
        ]:
            with self.subTest(lacks):
                device = self.run_text(case(bindings, "allocate = [0, 0]", f"pool = {{ {pool} }}"))
                self.assertEqual([note for note in notes(device, "broken") if "the pool" in note[1]], [("mine.toml:5", lacks)])
                self.assertIn(f"mine.toml:5: mine does not work as written: {lacks}", self.last.stdout)
                self.assertEqual(findings(device, blame="driver"), [])
                self.assert_working(device, 0, 1)

    def test_steps_use_the_given_pool(self):
        def steps(flags, *steps):
            return case('{ type = "sampler" }', "allocate = [0, 0, 0]", f"steps = [{', '.join(steps)}]",
                        f'pool = {{ flags = [{flags}], max_sets = 2, sizes = [{{ type = "sampler", count = 2 }}] }}')

        fitting = steps('"free_descriptor_set"', "{ allocate = [0, 1] }", "{ free = [0] }", "{ allocate = [2] }")
        self.assert_working(self.run_text(fitting, "--as-written"), 1, 1)
        # A pool with room for all three sets would hide this fault.
        device = self.run_text(fitting, "--as-written", *reference("free_keeps_descriptors"), status=1)
        self.assertTrue(findings(device, rule="allocate.sequence", derived=False))
        device = self.run_text(steps("", "{ allocate = [0, 1] }", "{ allocate = [2] }"), "--as-written", status=1)
        self.assertIn(("mine.toml:6", "the pool has 2 samplers, and the sets need 3 on this device"), notes(device, "broken"))
        self.assertIn(("mine.toml:5", "step 2 gives VK_ERROR_OUT_OF_POOL_MEMORY"), notes(device, "broken"))
        device = self.run_text(steps("", "{ allocate = [0] }", "{ free = [0] }"), "--as-written", status=1)
        self.assertIn("free_descriptor_set", notes(device, "broken")[0][1])

    def test_pool_sizes_take_symbolic_counts(self):
        def heap(size):
            return case('{ type = "sampler", count = "stage_limit", flags = "variable_descriptor_count" }', 'allocate = ["upper_bound"]',
                        f'pool = {{ sizes = [{{ type = "sampler", count = "{size}" }}] }}')

        driver = reference(personality="minimum_limits")
        for size in ("stage_limit", "upper_bound", "maxPerStageDescriptorSamplers", "max"):
            self.assert_working(self.run_text(heap(size), "--as-written", *driver), 1, 1)
        device = self.run_text(heap("stage_limit - 1"), "--as-written", *driver, status=1)
        self.assertIn("the pool has 15 samplers, and the sets need 16", notes(device, "broken")[0][1])
        self.assertIn('count = "stage_limit - 1"', self.descry("list", "--toml", "mine.toml").stdout)

    def test_a_huge_bound_is_allocated_as_written(self):
        text = case('{ type = "sampled_image", count = 4294967295, flags = "variable_descriptor_count" }', "allocate = [1024]")
        device = self.run_text(text, *reference(personality="permissive"))
        self.assert_working(device, 1, 1)
        self.assertTrue(any("4,294,967,295 is cut to" in text and "--memory" in text for _, text in notes(device, "changed")))
        # Less memory makes a bound huge that an exact pool can still tell from the count.
        device = self.run_text(text.replace("4294967295", "60000"), "--as-written", "--memory=48M", *reference("charges_upper_bound"), "--no-layer", status=1)
        self.assertIn("60000", findings(device, rule="allocate.exact_pool", derived=False)[0]["message"])

    def test_what_was_not_tried_does_not_count_as_working(self):
        text = case('{ type = "sampled_image", count = 4000000 }', "allocate = [0]")
        device = self.run_text(text, "--as-written", *reference(personality="permissive"), status=1)
        self.assertIn("--memory", notes(device, "untried")[0][1])
        self.assert_working(device, 0, 1, untried=1)
        device = self.run_text(PLAIN + "allocate = [0]", "--rule=support.*")
        self.assertIn("allocate.exact_pool", notes(device, "untried")[0][1])
        vendor, driver = device["vendor_id"], device["driver_id"]
        skip = self.write("known.toml", f'[driver]\nvendor_id = {vendor}\ndriver_id = {driver}\n[[expect]]\nrule = "*"\noutcome = "skip"\ncall = "vkCreateDescriptorSetLayout"\nreason = "It hangs."\n')
        self.assert_working(self.run_text(PLAIN, "--expectations", skip), 0, 1, untried=1)

    def test_a_refusal_or_a_missing_feature_is_named(self):
        text = '[[case]]\nname = "two"\nlayouts = [\n{ bindings = [] },\n{ bindings = [{ type = "sampler", count = 2000000000 }] },\n]\n'
        device = self.run_text(text)
        self.assertEqual(notes(device, "broken"), [("mine.toml:5", "the driver does not support the layout")])
        self.assert_working(device, 1, 2)
        text = text.replace('"sampler", count = 2000000000', '"inline_uniform_block", count = 4')
        device = self.run_text(text, *reference(personality="no_features"))
        self.assertRegex(" ".join(notes(device, "broken")[0]), "mine.toml:5 .*inlineUniformBlock")
        self.assert_working(device, 0, 2, untried=1)
        self.assert_working(self.run_text(text + case(""), *reference(personality="no_features")), 1, 2)

    def test_a_pool_that_can_never_be_created_does_not_work(self):
        for more in ([], ["steps = [{ write = 0 }]"], ["pipeline = true"]):
            text = case('{ type = "sampler", count = 2 }', 'pool = { flags = "update_after_bind" }', "allocate = [0]", *more)
            device = self.run_text(text, *reference("update_after_bind_pools_always_fragment"), status=1)
            self.assertEqual({group["symptom"] for group in device["groups"] if group["blame"] == "driver"}, {"out_of_memory"})

    def test_a_pool_beyond_the_limit_on_all_pools_does_not_work(self):
        def pool(count):
            return case('{ type = "sampler" }', 'flags = "update_after_bind_pool"', "allocate = [0]",
                        f'pool = {{ flags = "update_after_bind", sizes = [{{ type = "sampler", count = "{count}" }}] }}')

        self.assert_working(self.run_text(pool("maxUpdateAfterBindDescriptorsInAllPools"), "--as-written"), 1, 1)
        device = self.run_text(pool("maxUpdateAfterBindDescriptorsInAllPools + 1"), "--as-written", status=1)
        self.assertRegex(" ".join(notes(device, "broken")[0]), "mine.toml:6 the pool counts .* maxUpdateAfterBindDescriptorsInAllPools")

    def on_lavapipe(self, text, **options):
        return self.run_text(text, "--as-written", *real_drivers()["lavapipe-current"], **options)

    def test_what_no_shader_has_read_does_not_count_as_working(self):
        reviewed("lavapipe-current")  # It binds eight sets, and so has none left for the reader.
        layouts = ", ".join(['{ bindings = [{ type = "sampler" }] }'] * 8)
        device = self.on_lavapipe(f'[[case]]\nname = "all_sets"\npipeline = true\nlayouts = [{layouts}]', status=1)
        self.assertIn("created, not read", notes(device, "untried")[0][1])
        self.assert_working(device, 0, 8, untried=8)

    def test_a_step_that_is_left_out_has_its_own_line_and_cause(self):
        start = ('[[case]]\nname = "c"\nlayouts = [{ bindings = [{ type = "sampler" }] }, { bindings = [{ type = "storage_buffer" }] }]\n'
                 "allocate = [0, 0]\nsteps = [\n")
        write, bind, read = "{ write = 1 }", "{ bind = [0, 1] }", "{ read = 1 }"
        for steps, kind, cause in [
            ([write, bind, "{ use = [1, 1] }", "{ bind = [1] }", read], "broken", "step 5 reads set 1, which step 4 has disturbed"),
            ([write, bind, "{ use = [1, 1] }", read], "broken", "step 4 reads set 1, which step 2 has bound with a pipeline layout that is not compatible"),
            ([write, read], "broken", "step 2 reads set 1, which is not bound"),
            ([bind, write, read], "broken", "step 3 reads set 1, which is not bound since step 2 ended the command buffer"),
            ([bind, read], "broken", "step 2 reads set 1, where the binding is empty, or holds descriptors that are undefined"),
            ([write, "{ free = [1] }", bind], "broken", "step 3 uses a set that is not allocated"),
            ([write, '{ bind = [0, 1], stages = "fragment" }', '{ read = 1, stages = "fragment", access = "length" }'], "untried",
             "step 3 was left out: Descry stores, and asks for a length, only in a compute shader"),
        ]:
            with self.subTest(cause):
                device = self.on_lavapipe(start + ",\n".join(steps) + "\n]\n", status=1)
                self.assertEqual(notes(device, kind), [(f"mine.toml:{5 + len(steps)}", cause)])

    def test_written_findings_come_before_derived_ones(self):
        variable = case('{ type = "sampler", count = 4, flags = "variable_descriptor_count" }', name="heap")
        derived = reference("accepts_one_above_max")
        device = self.run_text(PLAIN + variable, *derived, status=1)
        self.assertEqual({finding["derived"] for finding in findings(device, blame="driver")}, {True})
        self.assert_working(device, 2, 2)
        device = self.run_text(PLAIN + variable, *derived, "--as-written")
        self.assertEqual(findings(device), [])

        both = reference("accepts_one_above_max", "creation_crashes_on_empty")
        device = self.run_text(variable + case(""), *both, status=1)
        self.assertEqual([bug["derived"] for bug in device["bugs"] if bug["blame"] == "driver"], [False, True])
        self.assertRegex(self.last.stdout, r"(?s)NEW crash \(as written\).*NEW failure \(derived\)")
        self.assert_working(device, 1, 2)

    def test_the_built_in_cases_say_so_too(self):
        device = self.run_device("--filter=empty/no_bindings/plain/*", "--rule=support.*", *reference("refuses_empty_layout"), status=1)
        self.assertTrue(findings(device, rule="support.guaranteed", derived=False))
        self.assertNotIn("as_written", device)
        self.assertIn("files of your own", self.descry("run", "--as-written", status=2).stderr)

    def test_a_layout_counts_once_also_across_shards(self):
        dynamic = '{ bindings = [{ type = "uniform_buffer_dynamic", count = "set_limit" }] }'
        text = (PLAIN + case('{ type = "uniform_buffer_dynamic", count = "set_limit" }')
                + PLAIN.replace("plain", "alone") + "pipeline = true\n"
                + f'[[case]]\nname = "twice"\npipeline = true\nlayouts = [{dynamic}, {dynamic}]\n')
        device = self.run_text(text, "--as-written", status=1)
        self.assertIn("maxDescriptorSetUniformBuffersDynamic", notes(device, "broken")[0][1])
        self.assert_working(device, 1, 2)
        for shard in "12":
            self.descry("run", "mine.toml", *reference(), "--as-written", f"--shard={shard}/2", f"--json={shard}.json", status=None)
        self.last = self.descry("merge", "1.json", "2.json", "-o", "all.json", "--html", "all.html", "--junit", "all.xml", "--csv", "all.csv", status=1)
        self.assertIn('<failure message="1 of 2 layouts work as written">', (self.folder / "all.xml").read_text())
        self.assertIn("works_as_written,Fail,0", (self.folder / "all.csv").read_text())
        self.assert_working(json.loads((self.folder / "all.json").read_text())["devices"][0], 1, 2)
        self.assertIn("twice does not work as written", (self.folder / "all.html").read_text())

    @unittest.skipIf(SANITIZED, "the sanitizer's own memory would count")
    def test_a_file_of_many_cases_takes_little_memory(self):
        self.write("many.toml", "".join(case(f'{{ type = "sampler", count = {i} }}', name=f"app/{i:016x}") for i in range(200000)))
        done = self.descry("-c", 'ulimit -v 204800 && exec "$0" list many.toml', DESCRY, program="sh")
        self.assertEqual(done.stdout.count("\n"), 200000)


if __name__ == "__main__":
    unittest.main()
