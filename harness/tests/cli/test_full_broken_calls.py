"""No call can always fail, or always do nothing, and leave a run green."""

import os
import re
import unittest
from pathlib import Path
from xml.etree import ElementTree

from support import BUILD, SOURCE, Test, launcher_of, real_drivers, vulkan_names, wrapped

CASES = SOURCE / "harness/tests/data/every_call.toml"
NOTHING = "nothing"

# The calls that may be broken in a green run: in which ways, and why.
HARMLESS = {
    r"vk(Destroy\w+|FreeMemory) nothing": "A leak changes no answer. host.out_of_memory warns of one in layouts and pools.",
    r"vk(FreeDescriptorSets|ResetDescriptorPool) nothing":
        "lavapipe's pools never run out. Where a pool does, allocate.reuse fails, which the matrix shows.",
    r"vk(BeginCommandBuffer|EndCommandBuffer|ResetCommandPool|CmdEndRenderPass|CmdPipelineBarrier) nothing":
        "lavapipe runs the commands all the same, and every read is still made and checked.",
    r"vk(CreateDebugUtilsMessengerEXT|EnumerateDeviceLayerProperties|EnumerateInstanceLayerProperties|GetInstanceProcAddr) .*":
        "The loader answers these, and never asks this driver.",
    r"vkEnumerate(Instance|Device)ExtensionProperties nothing": "A driver may have no extensions. The run counts the cases that it skips.",
    r"vkCmdBindDescriptorBufferEmbeddedSamplers2?EXT nothing":
        "lavapipe has this very defect where buffers are bound, and its expectation covers both. The second test does without that.",
    r"vkGetPhysicalDeviceFeatures nothing": "It is only called where vkGetPhysicalDeviceFeatures2 is missing.",
}


def registry():
    """The errors that each command may return, and the number of each result."""
    root = ElementTree.parse(Path(os.environ["DESCRY_REGISTRY"]).with_name("vk.xml")).getroot()
    numbers = {entry.get("name"): int(entry.get("value")) for entry in root.find("enums[@name='VkResult']") if entry.get("value")}
    for owner in [*root.iter("feature"), *root.iter("extension")]:
        for entry in owner.iterfind("require/enum[@extends='VkResult'][@offset]"):
            numbers[entry.get("name")] = -(10**9 + (int(entry.get("extnumber", owner.get("number"))) - 1) * 1000 + int(entry.get("offset")))
    numbers |= {entry.get("name"): numbers[entry.get("alias")] for entry in root.iter("enum") if entry.get("alias") in numbers}
    errors = {}
    for command in root.iterfind("commands/command[proto]"):
        codes = command.get("errorcodes", "")
        # Any command that returns a result may return the unknown error.
        errors[command.findtext("proto/name")] = {*filter(None, codes.split(",")), *(["VK_ERROR_UNKNOWN"] if command.get("successcodes") else [])}
    return errors, numbers


def calls_of_the_suite(commands):
    return sorted({name if name in commands else name.removesuffix("KHR") for name in vulkan_names()} & set(commands))


class BrokenCalls(Test):
    maxDiff = None

    def test_a_broken_call_fails_the_run_unless_it_is_harmless(self):
        errors, numbers = registry()
        ways = {f"{call}:{numbers.get(way, 0)}": (call, way) for call in calls_of_the_suite(errors) for way in [NOTHING, *sorted(errors[call])]}
        self.assertGreater(len(ways), 200)
        environment = [f"{name}={value}" for name, value in wrapped(over="lavapipe-current").items() if name.startswith(("DESCRY", "VK_LAYER"))]
        done = self.descry(CASES, launcher_of("lavapipe-current"), *environment, "--", "vkNone:0", *ways, program=BUILD / "bin/descry-verdicts")
        statuses = dict(line.split() for line in done.stdout.splitlines())
        self.assertEqual(statuses.pop("vkNone:0"), "0")
        self.assertEqual(statuses.keys(), ways.keys())
        green = {ways[broken] for broken, status in statuses.items() if status == "0"}
        harmless = {(call, way) for call, way in ways.values()
                    if any(re.fullmatch(pattern, f"{call} {way}") for pattern in HARMLESS)}
        self.assertEqual(sorted(green - harmless), [])
        # A reason that is not needed would excuse a later mistake.
        self.assertEqual([pattern for pattern in HARMLESS if not any(re.fullmatch(pattern, " ".join(pair)) for pair in green)], [])

    def test_embedded_samplers_that_are_never_bound_fail_a_driver_that_is_not_known_for_it(self):
        for broken, status in [("vkNone:0", 0), ("vkCmdBindDescriptorBufferEmbeddedSamplersEXT:0", 1)]:
            _, _, *settings = real_drivers()["lavapipe-current"]
            self.descry("run", CASES, "--filter=embedded", "--as-written", "--expectations=none", *settings, status=status,
                        env={**wrapped(over="lavapipe-current"), "DESCRY_REFERENCE_BROKEN_CALL": broken})


if __name__ == "__main__":
    unittest.main()
