"""`descry limits` on a user's layouts: against a driver, and against profiles that are written here."""

import json
import unittest

from support import SOURCE, Test, reference

DYNAMIC = """[[case]]
name = "two"
layouts = [
  { bindings = [{ type = "uniform_buffer_dynamic", count = "set_limit" }] },
  { bindings = [{ type = "uniform_buffer_dynamic" }] },
]
"""
LIMIT = "maxDescriptorSetUniformBuffersDynamic"


def profile(api="1.1.0", name="VP_TEST", extensions=(), features=None, limits=None, **more):
    block = {"extensions": dict.fromkeys(extensions, 1), "features": {"VkPhysicalDeviceFeatures": features or {}},
             "properties": {"VkPhysicalDeviceProperties": {"limits": limits or {}}}}
    return {"capabilities": {name: block}, "profiles": {name: {"api-version": api, "capabilities": [name], **more}}}


class Pools(Test):
    SMALL = profile("1.3.0", features={"descriptorIndexing": True},
                    limits={"maxUpdateAfterBindDescriptorsInAllPools": 500000, "maxPerStageResources": 200,
                            "maxPerStageDescriptorSampledImages": 200, "maxDescriptorSetSampledImages": 200})

    def judge(self, text):
        """What a profile says, and what a device does."""
        self.write("a.toml", f'[[case]]\nname = "c"\n{text}')
        self.write("small.json", json.dumps(self.SMALL))
        (described,) = json.loads(self.descry("limits", "a.toml", "--profile=small.json", "--json").stdout)["profiles"]
        (device,) = json.loads(self.descry("limits", "a.toml", *reference(personality="minimum_limits"), "--json").stdout)["devices"]
        return described, device

    def test_a_pool_is_judged(self):
        def pool(count, flags="", more=""):
            return (f'bindings = [{{ type = "sampler" }}]\nallocate = [0, 0, 0]\n{more}\n'
                    f'pool = {{ flags = "{flags}", sizes = [{{ type = "sampler", count = {count} }}] }}')

        for text, verdict, fits, reason in [
            (pool(3), "guaranteed", True, ""),
            (pool(2), "pool_too_small", False, "the pool has 2 samplers"),
            (pool(500001, "update_after_bind"), "exceeds_limit", False, "maxUpdateAfterBindDescriptorsInAllPools"),
            (pool(3, more='incomplete = "It was cut."'), "ask_the_driver", None, "It was cut."),
        ]:
            with self.subTest(verdict):
                described, device = self.judge(text)
                self.assertEqual((described["pools"][0]["verdict"], device["pools"][0]["fits"]), (verdict, fits))
                for row in described["pools"] + device["pools"]:
                    self.assertIn(reason, row.get("reason", ""))

    def test_colour_attachments_and_the_limits_that_are_not_judged_are_named(self):
        for count, left in [(200, "none is left"), (198, "only 2 of it is left"), (196, None)]:
            described, _ = self.judge(f'pipeline = true\nbindings = [{{ type = "sampled_image", count = {count}, stages = "fragment" }}]')
            (row,) = described["pipelines"]
            self.assertEqual((row["verdict"], "reason" in row), ("guaranteed", left is not None))
            if left:
                self.assertRegex(row["reason"], f"colour attachments .* maxPerStageResources .* {left}")
        for arguments in (["--profile=small.json"], reference()):
            self.assertRegex(self.descry("limits", "a.toml", *arguments).stdout, "Not judged:\n  maxPushConstantsSize")


class Headroom(Test):
    def limits(self, text):
        self.write("a.toml", text)
        (device,) = json.loads(self.descry("limits", "a.toml", *reference(personality="minimum_limits"), "--json").stdout)["devices"]
        return device

    def test_headroom_ends_at_the_limit_of_a_pipeline_layout(self):
        device = self.limits(DYNAMIC)
        self.assertEqual([(row["headroom"], row["limited_by"]) for row in device["layouts"]], [(0, LIMIT), (7, LIMIT)])
        self.assertEqual(device["pipelines"], [])

    def test_the_sets_of_a_pipeline_layout_add_up(self):
        device = self.limits(DYNAMIC + "pipeline = true")
        self.assertEqual([row["headroom"] for row in device["layouts"]], [-1, -1])
        (pipeline,) = device["pipelines"]
        self.assertEqual((pipeline["fits"], pipeline["limits"][0]), (False, {"limit": LIMIT, "used": 9, "allowed": 8}))
        self.assertRegex(self.descry("limits", "a.toml", *reference(personality="minimum_limits")).stdout, f"two +2 +NO +{LIMIT} +9 +8")

    def test_stages_count_apart_and_sets_count_too(self):
        def sets(*stages):
            layouts = ", ".join(f'{{ bindings = [{{ type = "sampler", count = 9, stages = "{stage}" }}] }}' for stage in stages)
            return self.limits(f'[[case]]\nname = "p"\npipeline = true\nlayouts = [{layouts}]')["pipelines"][0]

        self.assertTrue(sets("vertex", "fragment")["fits"])
        self.assertEqual(sets("vertex", "vertex")["limits"][0], {"limit": "maxPerStageDescriptorSamplers", "used": 18, "allowed": 16})
        self.assertEqual(sets(*["0"] * 9)["limits"][0], {"limit": "maxBoundDescriptorSets", "used": 9, "allowed": 8})


class Profiles(Test):
    def judge(self, text, *documents):
        self.write("a.toml", text)
        self.arguments = ["limits", "a.toml", *(f"--profile={self.write(f'{i}.json', json.dumps(d))}" for i, d in enumerate(documents))]
        self.last = self.descry(*self.arguments, "--json", env={"VK_DRIVER_FILES": "absent.json"})
        return json.loads(self.last.stdout)["profiles"]

    def verdict(self, binding, document, flags=""):
        (row,) = self.judge(f'[[case]]\nname = "a"\nflags = [{flags}]\nbindings = [{{ {binding} }}]', document)[0]["layouts"]
        return row["verdict"], row.get("name")

    def test_each_verdict(self):
        good, ask = ("guaranteed", None), ("ask_the_driver", None)
        roomy = {"maxPerStageDescriptorSamplers": 5000, "maxDescriptorSetSamplers": 5000}
        mutable = profile(extensions=["VK_EXT_mutable_descriptor_type"])
        for binding, document, wanted in [
            ('type = "sampler", count = 16', profile(), good),
            ('type = "sampler", count = 17', profile(), ("exceeds_limit", "maxPerStageDescriptorSamplers")),
            ('type = "sampler", count = 1024', profile(limits=roomy), good),
            ('type = "sampler", count = 1025', profile(limits=roomy), ask),
            ('type = "sampler", count = "largest"', profile(), ask),
            ('type = "uniform_buffer", count = 15', profile("1.3.0"), ("exceeds_limit", "maxPerStageDescriptorUniformBuffers")),
            ('type = "uniform_buffer", count = 15', profile("1.4.0"), good),
            ('type = "inline_uniform_block", count = 256', profile("1.2.0"), ("needs_feature", "inlineUniformBlock")),
            ('type = "inline_uniform_block", count = 256', profile("1.3.0"), good),
            ('type = "inline_uniform_block", count = 260', profile("1.3.0"), ("exceeds_limit", "maxInlineUniformBlockSize")),
            ('type = "mutable", mutable = "sampled_image"', mutable, good),
            ('type = "mutable", mutable = "sampler"', mutable, ask),
            ('type = "combined_image_sampler", count = 8, immutable_samplers = "ycbcr"', profile("1.4.0"), ask),
        ]:
            with self.subTest(binding):
                self.assertEqual(self.verdict(binding, document), wanted)

    def test_a_feature_brings_its_minimums_unless_the_profile_denies_it(self):
        heap = 'type = "sampled_image", count = 1000, flags = "update_after_bind"', '"update_after_bind_pool"'
        feature = "descriptorBindingSampledImageUpdateAfterBind"
        self.assertEqual(self.verdict(heap[0], profile("1.2.0", features={"descriptorIndexing": True}), heap[1]), ("guaranteed", None))
        denied = profile("1.2.0", extensions=["VK_EXT_descriptor_indexing"], features={feature: False})
        self.assertEqual(self.verdict(heap[0], denied, heap[1]), ("needs_feature", feature))

    def test_several_profiles_make_one_table(self):
        text = DYNAMIC.replace('"set_limit"', "8") + "pipeline = true"
        derived = profile(name="VP_DERIVED", profiles=["VP_BASE", "VP_ABSENT"])
        judged = self.judge(text, profile(), derived, profile(name="VP_BASE", limits={LIMIT: 9}))
        self.assertEqual([p["pipelines"][0]["verdict"] for p in judged], ["exceeds_limit", "guaranteed", "guaranteed"])
        self.assertIn("VP_ABSENT", self.last.stderr)
        self.assertRegex(self.descry(*self.arguments).stdout, f"two +pipeline +exceeds {LIMIT} +guaranteed +guaranteed")

    def test_of_alternatives_only_the_least_is_promised(self):
        document = profile(limits={"maxPerStageDescriptorSamplers": 20})
        document["capabilities"] |= profile(name="more", limits={"maxPerStageDescriptorSamplers": 30})["capabilities"]
        for capabilities, verdict in [(["VP_TEST", "more"], "guaranteed"), ([["VP_TEST", "more"]], "exceeds_limit")]:
            document["profiles"]["VP_TEST"]["capabilities"] = capabilities
            self.assertEqual(self.verdict('type = "sampler", count = 21', document)[0], verdict)

    def test_a_mistake_has_its_place(self):
        self.write("a.toml", DYNAMIC)
        for document, cause in [({}, "no Vulkan profile"), (profile("one"), "not a version"), (profile(limits={LIMIT: "many"}), LIMIT),
                                (profile(capabilities=["absent"]), "named 'absent'")]:
            self.write("p.json", json.dumps(document))
            self.assertRegex(self.descry("limits", "a.toml", "--profile", "p.json", status=2).stderr, f"p.json:1: .*{cause}")


class WrongKind(Test):
    def test_a_file_is_named_for_what_it_is(self):
        samples = SOURCE / "harness/tests/samples"
        cases = samples / "cases-1.toml"
        kinds = {cases: "descry run", samples / "expectations-1.toml": "run --expectations", samples / "results-1.json": "descry report",
                 samples / "capture.jsonl": "descry import", self.write("p.json", json.dumps(profile())): "--profile",
                 self.write("list.txt", "# Known\ndEQP-VK.api.x,Fail\n"): "deqp-runner", reference()[1]: "run --driver"}
        commands = [["run"], ["run", cases, "--expectations"], ["report"], ["import"], ["limits", cases, "--profile"]]
        for own, command in enumerate(commands):
            for index, (file, advice) in enumerate(kinds.items()):
                if index != own:
                    with self.subTest(f"{command} {file}"):
                        self.assertRegex(self.descry(*command, file, status=2).stderr, f"(?s):1: this is .*{advice}")
        library = reference()[1].with_name("libdescry-reference-driver.so")
        self.assertIn("library", self.descry("run", cases, "--driver", library, status=3).stderr)


if __name__ == "__main__":
    unittest.main()
