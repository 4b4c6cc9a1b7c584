"""The manual and the source tree say what the program does."""

import json
import re
import unittest

from drivers import FLOORS
from standard_headers import missing_headers
from support import SOURCE, Test, reference

HARNESS = SOURCE / "harness"


def product_files():
    files = [file for folder in (HARNESS, SOURCE / "fuzz") for file in folder.rglob("*.[ch]*") if file.suffix in (".c", ".h", ".cpp", ".hpp")]
    return [file for file in files if HARNESS / "tests" not in file.parents]


def examples(page):
    return re.findall(r"```toml\n(.*?)```", (SOURCE / "docs" / page).read_text(), re.DOTALL)


class Project(Test):
    def test_the_page_of_rules_is_current(self):
        self.assertEqual((SOURCE / "docs/rules.md").read_text(), self.descry("list", "--rules", "--markdown").stdout)

    def test_every_rule_has_a_floor_on_some_real_driver(self):
        rules = {row["rule"] for row in self.run_device("--filter=counts/fixed/plain/sampler/unit", *reference())["rules"]}
        self.assertEqual({rule for driver in FLOORS.values() for rule, floor in driver["rules"].items() if floor > 0}, rules)

    def test_the_examples_run(self):
        cases = [self.write(f"{index}.toml", text) for index, text in enumerate(examples("cases.md"))]
        expectations = "\n".join(examples("expectations.md"))
        device = self.run_device(*cases, *reference(), "--expectations", self.write("known", expectations))
        self.assertIn("grid/sampler/max+unit/variable", [result["case"] for result in device["results"]])

    def test_results_keep_every_field_of_format_1(self):
        def fields(value, path=""):
            if isinstance(value, dict):
                return {field for key, inner in value.items() for field in fields(inner, f"{path}.{key}")}
            if isinstance(value, list):
                return {field for inner in value for field in fields(inner, path)}
            return {(path, type(value))}

        samples = SOURCE / "harness/tests/samples"
        now = self.run_json(samples / "cases-1.toml", *reference("max_never_written"), "--rule", "max.written", "--driver", "absent.json", status=3)
        self.assertEqual(fields(json.loads((samples / "results-1.json").read_text())) - fields(now), set())

    def test_each_file_includes_the_standard_headers_that_it_uses(self):
        self.assertEqual(missing_headers("#include <vector>\nstd::vector<uint32_t> v; // std::string"), ["cstdint"])
        files = [file for folder in ("harness", "fuzz", "bench") for file in (SOURCE / folder).rglob("*.?pp")]
        self.assertGreater(len(files), 200)
        self.assertEqual({str(file): missing for file in files if (missing := missing_headers(file.read_text()))}, {})

    def test_includes_point_one_way(self):
        order = re.findall(r"^\| `([\w/]+)/`", (SOURCE / "docs/architecture.md").read_text(), re.MULTILINE)
        self.assertEqual({folder.split("/")[0] for folder in order}, {path.name for path in HARNESS.iterdir() if path.is_dir()})

        order.insert(order.index("cli"), "fuzz")

        def rank(path):
            path = f"fuzz/{path}" if (SOURCE / "fuzz" / path).exists() else path
            return order.index(max((folder for folder in order if path.startswith(folder + "/")), key=len))

        for file in product_files():
            for included in re.findall(r'#include "([\w/]+/\w+\.hpp)"', file.read_text()) if HARNESS in file.parents else []:
                self.assertLessEqual(rank(included), rank(str(file.relative_to(HARNESS))), f"{file} includes {included}")

    def test_only_the_os_folder_includes_a_header_of_the_system(self):
        of_libraries = re.compile(r"(vulkan|fmt|nlohmann|cereal|CLI|toml\+\+|gtest)/.*|zlib\.h|std(io|lib)\.h|string\.h|(?!csignal)\w+")
        found = {(str(file), header) for file in product_files() for header in re.findall(r"#include <(.*)>", file.read_text())
                 if not of_libraries.fullmatch(header)}
        self.assertEqual({pair for pair in found if "/harness/os/" not in pair[0]}, set())
        self.assertIn("unistd.h", {header for _, header in found})


if __name__ == "__main__":
    unittest.main()
