"""The validation layer against the model."""

import json
import platform
import unittest
from pathlib import Path

from support import NEWER_LAYER, Test, findings, real_drivers, reference, tally

LAYERS = [[]] + ([["--layer", NEWER_LAYER]] if NEWER_LAYER else [])
SYSTEM_LAYER = Path("/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json")
LIBRARY = "libVkLayer_khronos_validation.so"
ONE_CASE = ["--filter", "counts/fixed/plain/sampler/unit"]
TWICE = """[[case]]
name = "twice"
invalid = "VUID-VkDescriptorSetLayoutCreateInfo-binding-00279"
bindings = [{ binding = 0, type = "sampler", count = 0 }, { binding = 0, type = "sampler" }]
"""


class Layer(Test):
    def ledger(self, *arguments):
        ledger = json.loads(self.descry("ledger", *reference(personality="newest"), *arguments, "--json").stdout)
        return ledger["registry_version"], {row["vuid"]: row["state"] for row in ledger["vuids"]}

    def test_an_invalid_case_is_reported_every_time_and_never_reaches_creation(self):
        cases = self.write("a.toml", TWICE + f"matrix = {{ round = {list(range(100))} }}")
        for layer in LAYERS:
            with self.subTest(layer):
                # Were creation reached, this fault would end the worker, and the layer would be found silent.
                device = self.run_device(cases, *reference("creation_asserts_on_reserved"), *layer, "--jobs", "1", "--strict-layer")
                self.assertEqual(tally(device, "layer.reports_invalid")["checked"], 100)
                self.assertEqual(findings(device, expected=False), [])

    def test_what_a_driver_does_with_invalid_input_is_not_held_against_it(self):
        cases = self.write("a.toml", TWICE.replace("count = 0 }", "count = 0, repeat = 300 }"))
        device = self.run_device(cases, *reference("query_index_is_8_bits"), "--timeout", "0.5", "--expectations", "none")
        self.assertEqual(findings(device, blame="driver"), [])
        self.assertEqual(tally(device, "layer.reports_invalid")["checked"], 1)

    def test_findings_about_the_layer_count_only_when_strict(self):
        arguments = ["--filter", "allocation/with_empty", *reference(), "--expectations", "none"]
        device = self.run_device(*arguments)
        if device["layer_version"] != "1.3.239":
            self.skipTest("this needs the layer that crashes on the case")
        self.assertTrue(findings(device, blame="layer", outcome="crash"))
        self.assertEqual(tally(device, "allocate.count_ignored")["checked"], 1)
        self.assertIn("not the driver", self.last.stdout)
        self.descry("run", *arguments, "--strict-layer", status=1)

    def test_the_newer_layer_is_the_one_that_runs(self):
        if not NEWER_LAYER:
            self.skipTest("no newer layer was configured")
        by_path = {"VK_LAYER_PATH": f"{NEWER_LAYER}/share/vulkan/explicit_layer.d"}
        for arguments, env in ((["--layer", NEWER_LAYER], {}), ([], by_path)):
            # Only the newer library checks queries, so no finding at all means that it was the one loaded.
            device = self.run_device(self.write("a.toml", TWICE), *reference(), *arguments, env=env)
            self.assertEqual((device["layer_version"], findings(device)), ("1.4.341", []))
            self.assertEqual(tally(device, "layer.reports_invalid")["checked"], 1)

    def prefix_of_system_layer(self, version, with_library):
        """A prefix whose manifest claims this version."""
        manifest = json.loads(SYSTEM_LAYER.read_text())
        manifest["layer"].update(api_version=version, library_path=LIBRARY)
        self.write(f"prefix/share/vulkan/explicit_layer.d/{SYSTEM_LAYER.name}", json.dumps(manifest))
        if with_library:
            (library,) = Path("/usr/lib").glob(f"{platform.machine()}-linux-*/{LIBRARY}")
            self.write(f"prefix/lib/{library.parent.name}/{LIBRARY}", library.read_bytes())
        return self.folder / "prefix"

    def layers_loaded(self, *arguments, env=None):
        """The layer's version in the results, and the libraries of it that workers loaded."""
        device = self.run_device(*ONE_CASE, *reference(), "--env=LD_DEBUG=libs", f"--env=LD_DEBUG_OUTPUT={self.folder}/ld", *arguments, env=env)
        lines = [line for log in self.folder.glob("ld.*") for line in log.read_text().splitlines()]
        return device["layer_version"], {line.split()[-1] for line in lines if "calling init:" in line and LIBRARY in line}

    def test_a_prefix_gives_its_own_library_and_the_report_names_that_one(self):
        prefix = self.prefix_of_system_layer("1.3.999", with_library=True)
        version, (library,) = self.layers_loaded("--layer", prefix)
        self.assertTrue(Path(library).is_relative_to(prefix.resolve()), library)
        self.assertEqual(version, json.loads(SYSTEM_LAYER.read_text())["layer"]["api_version"])

    def test_a_prefix_without_a_library_is_refused(self):
        prefix = self.prefix_of_system_layer("1.3.999", with_library=False)
        self.assertIn(LIBRARY, self.descry("run", *ONE_CASE, *reference(), "--layer", prefix, status=3).stderr)

    def test_no_layer_means_no_layer(self):
        inherited = {"VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation", "VK_LOADER_LAYERS_ENABLE": "*validation"}
        self.assertEqual(self.layers_loaded("--no-layer", env=inherited), ("", set()))

    def test_the_ledger_accounts_for_every_vuid(self):
        # The reference driver takes no commands.
        version, states = self.ledger(*LAYERS[-1], *real_drivers()["lavapipe"])
        self.assertGreaterEqual(len(states), 65)
        with_case = [state for state in states.values() if state in ("not_run", "tested", "confirmed")]
        self.assertGreaterEqual(len(with_case), 0.95 * len(states))
        self.assertGreaterEqual(with_case.count("confirmed"), 0.85 * len(states))
        if version.startswith(("1.3.239", "1.4.341")):
            self.assertNotIn("untested", states.values())

    def test_a_new_vuid_shows_as_untested(self):
        vuid = "VUID-VkDescriptorPoolSize-type-99999"
        registry = self.write("v.json", json.dumps({"version info": {"api version": "9"}, "validation": {"VkDescriptorPoolSize": {"core": [{"vuid": vuid}]}}}))
        self.assertEqual(self.ledger("--registry", registry), ("9", {vuid: "untested"}))
        self.descry("ledger", "--registry", self.write("bad.json", "{"), status=2)


if __name__ == "__main__":
    unittest.main()
