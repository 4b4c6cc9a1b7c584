"""Bad input, missing parts, and the commands that only describe."""

import json
import shutil
import subprocess
import unittest

from support import DESCRY, REFERENCE, Test, reference

GOOD = '[[case]]\nname = "good"\nbindings = [{ type = "sampler" }]\n'
MISSING = ["--driver", "nowhere.json"]


class BadInput(Test):
    def refuse(self, text, *fragments):
        # Status 2 and not 3: the file is refused before any driver is looked at.
        error = self.descry("run", self.write("my cases.toml", GOOD + text), *MISSING, status=2).stderr
        for fragment in fragments:
            self.assertIn(fragment, error)

    def test_unknown_name(self):
        self.refuse('[[case]]\nname = "b"\nbindings = [{ type = "image" }]', "my cases.toml:6: unknown descriptor type")

    def test_invalid_on_every_device(self):
        self.refuse('[[case]]\nname = "b"\nbindings = [{ type = "inline_uniform_block", count = 6 }]',
                    "my cases.toml:4: ", "VUID-VkDescriptorSetLayoutBinding-descriptorType-02209")

    def test_false_claim(self):
        self.refuse('[[case]]\nname = "b"\ninvalid = "VUID-VkDescriptorSetLayoutCreateInfo-binding-00279"\nbindings = []',
                    "my cases.toml:4: ", "but it is valid")

    def test_repeated_name(self):
        self.refuse(GOOD, "my cases.toml:4: the name 'good' is already used at ")

    def test_wrong_number_of_cases(self):
        self.refuse('[[case]]\nname = "b"\nbindings = []\nmatrix = { a = [1, 2] }\ncases = 3', ":8: the matrix makes 2 cases")

    def test_limits(self):
        start, axis = '[[case]]\nname = "b"\n', str(list(range(1000)))
        grid = f"matrix = {{ a = {axis}, b = {axis} }}\n"
        for text, limit in [(start + "bindings = [" + "{}," * 70000, "list is longer than the limit of 65536"),
                            (start + 'bindings = [{ type = "sampler", repeat = 65536 }]\n' + grid, "more bindings than the limit"),
                            (start + 'bindings = [{ type = "sampler", repeat = 65536, count = "max" }]', "'max', 'largest' and 'rest'"),
                            ((start + "bindings = []\n" + grid) * 11, "more cases than the limit of 10,000,000"),
                            (start + "bindings = []\nmatrix = { a = [1, 2] }\nexclude = [" + "{ a = 1 }," * 1001 + "]", "exclusions"),
                            ("[values]\n" + "".join(f"k{i} = 1\n" for i in range(10001)), "more values")]:
            self.refuse(text, "my cases.toml:", limit)

    def test_arguments(self):
        for arguments in (["--filter", "nothing*"], ["--rule", "max.writen"], ["--shard", "3/2"], ["--jobs", "0"],
                          ["--env", "NOVALUE"], ["--memory", "lots"], ["--timeout", "-1"], ["--bogus"], ["absent.toml"],
                          ["--expectations", "absent.toml"], ["--json", "no/folder/out.json"]):
            with self.subTest(arguments):
                self.assertTrue(self.descry("run", *arguments, *MISSING, status=2).stderr.startswith("descry: "))
        self.descry("run", *reference(), "--device", "9", status=2)
        self.descry(status=2)


class MissingParts(Test):
    def test_a_broken_driver_does_not_hide_the_others(self):
        broken = self.write("broken.json", '{"file_format_version": "1.0.0", "ICD": {"library_path": "./no.so", "api_version": "1.3.0"}}')
        results = self.run_json(self.write("a.toml", GOOD), *MISSING, "--driver", broken, *reference(), status=3)
        self.assertEqual([result["status"] for result in results["devices"][0]["results"]], ["pass"])
        self.assertEqual(len(results["untestable"]), 2)
        self.assertIn("no.so", self.last.stderr)

    def test_no_layer(self):
        cases = self.write("a.toml", GOOD)
        hidden = {"VK_LAYER_PATH": str(self.folder)}
        self.assertIn("vulkan-validationlayers", self.descry("run", cases, *reference(), env=hidden, status=3).stderr)
        self.assertEqual(self.run_device(cases, *reference(), "--no-layer", env=hidden)["layer_version"], "")

    def test_a_silenced_layer(self):
        silenced = "VK_LAYER_DISABLES=VK_VALIDATION_FEATURE_DISABLE_CORE_CHECKS_EXT"
        done = self.descry("run", self.write("a.toml", GOOD), *reference(), "--env", silenced, status=3)
        self.assertIn("lets invalid calls through", done.stderr)

    def test_a_missing_feature_is_a_skip_that_names_it(self):
        cases = self.write("a.toml", GOOD.replace('"sampler"', '"mutable", mutable = "sampled_image"'))
        (result,) = self.run_device(cases, *reference(personality="no_features"))["results"]
        self.assertEqual(result["status"], "skip")
        self.assertIn("mutableDescriptorType", result["reason"])


class Commands(Test):
    def test_the_program_runs_alone(self):
        copy = shutil.copy(DESCRY, self.folder)
        device = self.run_device("--filter", "empty/no_bindings/plain/*", env={"VK_DRIVER_FILES": str(REFERENCE)}, program=copy)
        self.assertEqual({result["status"] for result in device["results"]}, {"pass"})

    def test_list_prints_cases_that_read_back(self):
        listed = self.descry("list", "--filter", "allocation/lists/*", "--toml").stdout
        self.assertEqual(self.descry("list", self.write("a.toml", listed)).stdout, self.descry("list", "--filter", "allocation/lists/*").stdout)

    def test_explain_and_devices(self):
        self.assertIn("https://docs.vulkan.org/", self.descry("explain", "max.zero_count").stdout)
        self.assertIn("the nearest is 'max.zero_count'", self.descry("explain", "max.zero_cuont", status=2).stderr)
        (device,) = json.loads(self.descry("devices", *reference(personality="minimum_limits"), "--json").stdout)["devices"]
        self.assertEqual(device["limits"]["maxPerSetDescriptors"], 1024)

    def test_each_driver_has_its_own_environment(self):
        results = self.run_json(self.write("a.toml", GOOD), *reference(), *reference("supported_only_cleared"), status=1)
        self.assertEqual([device["results"][0]["status"] for device in results["devices"]], ["pass", "fail"])
        self.assertEqual(self.summary(), "1 new failure, 0 known failures on 2 devices; read-back did not run on descry-reference; crashes and skips cost no rule a case")

    def test_a_rerun_command_keeps_names_as_text(self):
        cases = self.write("it's $HOME.toml", GOOD.replace('"good"', "\"-a'$(>mark);`b`\""))
        (group,) = self.run_device(cases, *reference("supported_only_cleared"), status=1)["groups"]
        again = subprocess.run(["/bin/sh", "-c", group["example"]["rerun"]], env={}, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(again.returncode, 1, again.stderr)
        self.assertIn("1 case run", again.stdout)
        self.assertFalse((self.folder / "mark").exists())


if __name__ == "__main__":
    unittest.main()
