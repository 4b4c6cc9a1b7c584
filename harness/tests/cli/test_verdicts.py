"""Verdicts at the edge of what the specification allows: a conformant driver passes, and one just beyond it fails."""

import json
import os
import re
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import BUILD, NEWER_LAYER, REFERENCE, SANITIZED, Test, findings, reference, tally

CACHE = dict(re.findall(r"^(\w+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE))
HEADERS = Path(CACHE["Vulkan_INCLUDE_DIR"])
REGISTRY = "share/vulkan/registry/vk.xml"


def headers_define(macro):
    return f"#define {macro} " in (HEADERS / "vulkan" / "vulkan_core.h").read_text()


def verdicts(device):
    return {(finding["level"], device["groups"][finding["group"]]["symptom"]) for finding in findings(device)}


class Verdicts(Test):
    def case(self, text):
        return self.write("case.toml", f'[[case]]\nname = "case"\n{text}\n')

    def judge(self, rule, *faults, personality="byte_budget", status=0, options=()):
        """The levels and symptoms that the rule finds on the last case."""
        device = self.run_device("case.toml", *reference(*faults, personality=personality), "--rule", rule, *options,
                                 status=status)
        self.assertTrue(findings(device) or tally(device, rule)["checked"], "the rule did not apply")
        return verdicts(device)

    def build_program(self, rule, *faults, personality="byte_budget"):
        if SANITIZED:
            self.skipTest("a plain C program cannot load a driver that was built with sanitizers")
        self.descry("repro", "case.toml", *reference(*faults, personality=personality), "--no-layer", "--rule", rule,
                    "--time=0", "-o", "repro.c")
        self.descry("-std=c99", "-Wall", "-Wextra", "-Werror", "-I", HEADERS, "repro.c", "-o", "repro", "-lvulkan",
                    program=os.environ.get("CC", "cc"))

    def assert_program(self, status, *faults, personality="byte_budget"):
        self.descry(program=self.folder / "repro", status=status,
                    env={"VK_ICD_FILENAMES": str(REFERENCE), "VK_DRIVER_FILES": str(REFERENCE), "NODEVICE_SELECT": "1",
                         "DESCRY_REFERENCE_FAULTS": ",".join(faults), "DESCRY_REFERENCE_PERSONALITY": personality})


class EqualSamplers(Verdicts):
    def variable(self, count):
        # The samplers of an odd binding take turns.
        self.case(f'bindings = [{{ binding = 1, type = "combined_image_sampler", count = {count}, '
                  'immutable_samplers = true, flags = "variable_descriptor_count" }]')

    def test_storing_them_once_is_no_failure(self):
        for count in (0, 1, 2, 5):
            with self.subTest(count):
                self.variable(count)
                device = self.run_device("case.toml", *reference(personality="shared_samplers"))
                self.assertEqual(verdicts(device), set())
                for rule in ("max.attainable", "max.independent_of_request", "support.monotonic"):
                    self.assertEqual(tally(device, rule)["checked"], 1, rule)

    def test_a_wrong_maximum_for_them_fails(self):
        self.variable(5)
        for fault, rule, symptom in (("max_shares_samplers_twice", "max.attainable", "refused"),
                                     ("max_forgets_shared_samplers", "max.independent_of_request", "other_maximum")):
            with self.subTest(fault):
                self.assertEqual(self.judge(rule, fault, personality="shared_samplers", status=1), {("fail", symptom)})
                self.build_program(rule, fault, personality="shared_samplers")
                self.assert_program(1, fault, personality="shared_samplers")
                self.assert_program(0, personality="shared_samplers")


class Fragmentation(Verdicts):
    def pool(self, flags):
        self.case(f'bindings = [{{ type = "storage_image", count = 3 }}]\nallocate = [0, 0]\npool = {{ flags = {flags} }}')

    ALWAYS = "update_after_bind_pools_always_fragment"

    def test_the_flag_of_the_pool_excuses_it_unless_a_fresh_process_meets_it_too(self):
        self.pool('"update_after_bind"')
        self.assertEqual(self.judge("allocate.exact_pool", self.ALWAYS, status=1), {("fail", "out_of_memory")})
        self.assertEqual(self.judge("host.out_of_memory", self.ALWAYS), set())
        self.write("case.toml", "".join(f'[[case]]\nname = "c{i}"\nbindings = [{{ type = "sampler" }}]\npool = {{ flags = "update_after_bind" }}\nallocate = [0]\n'
                                        for i in range(300)))
        self.assertEqual(self.judge("allocate.exact_pool", personality="fragmented", options=["-j1"]), {("warn", "out_of_memory")})

    def test_any_other_pool_fails(self):
        self.pool("[]")
        fault = "plain_pool_reports_fragmentation"
        self.assertEqual(self.judge("allocate.exact_pool", fault, status=1), {("fail", "call_failed")})
        self.build_program("allocate.exact_pool", fault)
        self.assert_program(1, fault)
        self.assert_program(0, personality="fragmented")

    def test_a_program_does_not_blame_it(self):
        self.pool('"update_after_bind"')
        for fault, rule in (("pool_one_set_short", "allocate.exact_pool"), ("set_failure_wrong_code", "host.out_of_memory")):
            with self.subTest(rule):
                self.build_program(rule, fault)
                self.assert_program(1, fault)
                self.assert_program(77, self.ALWAYS)


class Rollback(Verdicts):
    def setUp(self):
        super().setUp()
        # One set at the upper bound fits beside a small one, and the second does not.
        self.case('bindings = [{ type = "sampler", count = 5, flags = "variable_descriptor_count" }]\nallocate = [2]')

    def test_a_pool_that_cannot_free_fails(self):
        fault = "linear_pool_skips_rollback"
        self.assertEqual(self.judge("allocate.rollback", fault, status=1), {("fail", "space_lost_without_freeing")})
        self.build_program("allocate.rollback", fault)
        self.assert_program(1, fault)
        self.assert_program(0)

    def test_unequal_sets_excuse_only_a_pool_that_frees(self):
        symptom = "space_lost_after_larger_sets"
        self.assertEqual(self.judge("allocate.rollback", personality="fragmented"), {("warn", symptom)})
        self.assertEqual(self.judge("allocate.rollback", "linear_pool_keeps_larger_sets", personality="fragmented", status=1),
                         {("warn", symptom), ("fail", symptom)})


class HostMemory(Verdicts):
    def setUp(self):
        super().setUp()
        self.case('bindings = [{ type = "sampler", count = "stage_limit + 1" }]\nallocate = [0]')

    def test_the_starved_device_is_asked_first(self):
        self.assertEqual(self.judge("host.out_of_memory", personality="must_be_asked"), set())

    def test_so_is_the_one_that_shows_leaks(self):
        self.assertEqual(self.judge("host.out_of_memory", "layout_failure_leaks_object", personality="must_be_asked"),
                         {("warn", "leak")})

    def test_so_is_that_of_a_program(self):
        self.build_program("host.out_of_memory", "set_failure_wrong_code", personality="must_be_asked")
        self.assert_program(0, personality="must_be_asked")


def enumerants(registry, family):
    """Each name of the family that Vulkan has, aliases too, with its value."""
    found = [(entry, None) for entry in registry.findall(f"enums[@name='{family}']/enum")]
    for owner in registry.findall("feature") + registry.findall("extensions/extension"):
        if "vulkan" in owner.get("supported", owner.get("api", "vulkan")).split(","):
            found += [(entry, owner.get("number")) for entry in owner.findall(f"require/enum[@extends='{family}']")]
    values = {}
    for entry, number in sorted(found, key=lambda pair: "alias" in pair[0].attrib):
        if "alias" in entry.attrib:
            value = values[entry.get("alias")]
        elif "offset" in entry.attrib:
            value = 10**9 + 1000 * (int(entry.get("extnumber", number)) - 1) + int(entry.get("offset"))
        else:
            value = 1 << int(entry.get("bitpos")) if "bitpos" in entry.attrib else int(entry.get("value"), 0)
        values[entry.get("name")] = value
    return values


class Registry(Verdicts):
    # A valid case for each family, with @ for the enumerant.
    TEMPLATES = {
        "VkShaderStageFlagBits": 'bindings = [{ type = "sampler", stages = @ }]',
        "VkDescriptorSetLayoutCreateFlagBits": "flags = @\nbindings = []",
        "VkDescriptorBindingFlagBits": 'flags = "update_after_bind_pool"\nbindings = [{ type = "sampler", flags = @ }]',
        "VkDescriptorPoolCreateFlagBits": "bindings = []\nallocate = [0]\npool = { flags = @ }",
        "VkDescriptorType": 'bindings = [{ type = @, count = 4, stages = "fragment", if_mutable = "sampled_image" }]',
    }

    def listed(self, family, values, spell):
        text = ""
        for name, value in values.items():
            spelled = f'"{spell(name, value)}"'
            if "EMBEDDED_IMMUTABLE_SAMPLERS" in name:
                spelled = f'[{spelled}, "descriptor_buffer"]'
            text += f'[[case]]\nname = "{name}"\n{self.TEMPLATES[family].replace("@", spelled)}\n'
        return self.descry("list", "--toml", self.write("all.toml", text)).stdout

    def test_every_enumerant_is_known_and_valid(self):
        paths = [Path(CACHE.get("DESCRY_VULKAN_HEADERS") or HEADERS.parent) / REGISTRY]
        if NEWER_LAYER and (Path(NEWER_LAYER) / REGISTRY).exists():
            paths.append(Path(NEWER_LAYER) / REGISTRY)
        for path in paths:
            registry = ElementTree.parse(path).getroot()
            for family in self.TEMPLATES:
                with self.subTest(family, registry=path):
                    values = enumerants(registry, family)
                    by_name = self.listed(family, values, lambda name, value: name)
                    self.assertEqual(by_name.count("[[case]]"), len(values))
                    self.assertEqual(by_name, self.listed(family, values, lambda name, value: value))

    def test_their_extensions_are_enabled_where_offered(self):
        for flags, stages in ((0, 0x4010), (0, 0x80000), (0, 0xc0), (0x80, 0x20)):
            with self.subTest(flags=flags, stages=stages):
                self.case(f'flags = {flags}\nbindings = [{{ type = "sampler", stages = {stages} }}]')
                # An old layer does not know the flag's extension.
                self.assertEqual(self.judge("support.guaranteed", options=["--no-layer"]), set())
                (result,) = self.run_device("case.toml", *reference(personality="no_features"), status=None)["results"]
                self.assertEqual(result["status"], "skip")
                self.build_program("support.guaranteed", "refuses_everything")
                self.assert_program(0)
                self.assert_program(77, personality="no_features")

    def test_a_capture_that_has_them_is_imported(self):
        binding = {"binding": 0, "descriptorType": "VK_DESCRIPTOR_TYPE_SAMPLER", "descriptorCount": 1,
                   "stageFlags": "VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI|0x00004000"}
        call = {"name": "vkCreateDescriptorSetLayout", "return": "VK_SUCCESS",
                "args": {"pCreateInfo": {"flags": "0x00000080", "bindingCount": 1, "pBindings": [binding]}}}
        capture = self.write("capture.jsonl", json.dumps({"index": 1, "function": call}) + "\n")
        self.descry("import", capture, "-o", "case.toml")
        text = (self.folder / "case.toml").read_text()
        self.assertIn('flags = ["indirect_bindable"]', text)
        self.assertIn('stages = ["subpass_shading", "cluster_culling"]', text)


class MinimumLimits(Verdicts):
    RULE = "support.minimum_limits"

    def assert_too_low(self, fault, personality, *limits):
        # A minimum goes by what the device offers, however little of it is used.
        for device in ("{}", '{ api = "1.2", without = ["descriptorBindingSampledImageUpdateAfterBind"] }'):
            self.case(f"bindings = []\ndevice = {device}")
            self.assertEqual(self.judge(self.RULE, personality=personality, options=["--strict-layer"]), set())
            self.assertEqual(self.judge(self.RULE, fault, personality=personality, status=1),
                             {("fail", limit) for limit in limits})
        self.build_program(self.RULE, fault, personality=personality)
        self.assert_program(1, fault, personality=personality)
        self.assert_program(0, personality=personality)

    def test_resources_follow_from_the_other_limits(self):
        self.assert_too_low("resources_limit_omits_attachments", "minimum_limits", "maxPerStageResources")
        self.assert_program(0)

    def test_an_update_after_bind_limit_covers_the_plain_one(self):
        self.assert_too_low("update_after_bind_limit_below_plain", "byte_budget",
                            "maxPerStageDescriptorUpdateAfterBindSamplers")
        self.assert_program(0, personality="minimum_limits")
        self.assert_program(77, personality="no_features")

    @unittest.skipUnless(headers_define("VK_VERSION_1_4"), "the headers predate Vulkan 1.4")
    def test_vulkan_1_4_has_higher_ones(self):
        self.assert_too_low("stage_limits_predate_version", "newest_minimum_limits",
                            "maxPerStageDescriptorUniformBuffers", "maxPerStageResources")
        self.assert_too_low("set_limits_predate_version", "newest_minimum_limits",
                            "maxDescriptorSetStorageBuffers", "maxDescriptorSetStorageImages")
        self.assert_program(77, personality="minimum_limits")

    @unittest.skipUnless(headers_define("VK_KHR_maintenance7"), "the headers predate maintenance7")
    def test_a_total_covers_its_parts(self):
        self.assert_too_low("dynamic_total_is_the_larger_limit", "byte_budget", "maxDescriptorSetTotalBuffersDynamic")
        self.assert_program(0, personality="newest_minimum_limits")
        self.assert_program(77, personality="no_features")


if __name__ == "__main__":
    unittest.main()
