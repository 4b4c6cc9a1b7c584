"""Installing, packaging, and the example projects. Each runs the main job outside the checkout."""

import os
import re
import shutil
import unittest
import xml.etree.ElementTree as ElementTree

from support import BUILD, REFERENCE, SOURCE, Test, real_drivers, reference

JOBS = str(len(os.sched_getaffinity(0)))


class Packages(Test):
    def tool(self, program, *arguments, **options):
        return self.descry(*arguments, program=program, **options)

    def install(self):
        self.tool("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        return (self.folder / "first").rename(self.folder / "moved prefix")

    def configure_example(self, *options):
        if not (self.folder / "driver").exists():
            shutil.copytree(SOURCE / "examples/cmake", self.folder / "driver")
        self.tool("cmake", "-S", "driver", "-B", "build", "-G", "Ninja", f"-DDRIVER_SOURCE={SOURCE}/harness/tests/reference",
                  "-DCMAKE_CXX_FLAGS=-O1", *options)

    def ctest(self, *options, status=0):
        self.tool("ctest", "--test-dir", "build", "-j", JOBS, "--output-junit", "ctest.xml", *options, status=status)
        tests = ElementTree.parse(self.folder / "build/ctest.xml").findall(".//testcase")
        return {test.get("name"): test.get("status") for test in tests}

    def test_the_deb_and_the_tarball_run_and_fuzz(self):
        self.tool("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "packages")
        (deb,), (tarball,) = self.folder.glob("packages/*.deb"), self.folder.glob("packages/*.tar.gz")
        self.assertIn("vulkan-validationlayers", self.tool("dpkg-deb", "--field", deb, "Depends").stdout)
        self.tool("dpkg-deb", "--extract", deb, "deb")
        self.tool("tar", "-xf", tarball)
        (unpacked,) = self.folder.glob("descry-*")
        for prefix in [self.folder / "deb/usr", unpacked]:
            for program in (prefix / "bin").iterdir():
                self.assertNotIn(str(BUILD), self.tool("readelf", "-d", program).stdout)
            descry = prefix / "bin/descry"
            self.assertGreater(len(self.run_device(*real_drivers()["swiftshader"], "--shard=1/10", program=descry)["results"]), 2000)
            self.descry("fuzz", "--time", "5m", "--fail-fast", "--out", prefix / "night", *reference("refuses_everything"),
                        program=descry, status=1)

    def test_find_package_is_green_on_known_faults_and_red_on_a_change(self):
        self.configure_example(f"-DCMAKE_PREFIX_PATH={self.install()}", "-DDRIVER_ENVIRONMENT=DESCRY_REFERENCE_FAULTS=refuses_largest_inline_block")
        self.tool("cmake", "--build", "build")
        self.assertEqual(self.ctest("-R", "inline", status=8), {"layouts/inline": "fail"})
        self.tool("cmake", "--build", "build", "--target", "layouts-update-expectations")
        self.assertEqual(set(self.ctest("-L", "descry").values()), {"run"})

        self.configure_example("-DDRIVER_ENVIRONMENT=DESCRY_REFERENCE_PERSONALITY=no_features")
        self.assertEqual(self.ctest("-R", "/mutable"), {"layouts/mutable": "notrun"})
        self.configure_example("-DDRIVER_ENVIRONMENT=")
        self.assertEqual(self.ctest("-R", "inline|expectations", status=8), {"layouts/inline": "run", "layouts/expectations": "fail"})

    def test_fetch_content_from_a_git_url(self):
        # A repository of the files as they are, committed or not.
        for name in self.tool("git", "-C", SOURCE, "ls-files", "--cached", "--others", "--exclude-standard").stdout.splitlines():
            if (SOURCE / name).exists():
                self.write(f"origin/{name}", (SOURCE / name).read_bytes())
        for command in (["init", "-b", "main"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test"]):
            self.tool("git", "-C", "origin", *command)
        # Not optimising halves the time to build.
        self.configure_example(f"-DDESCRY_URL=file://{self.folder}/origin", "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_FLAGS_RELEASE=-O0")
        self.tool("cmake", "--build", "build", "--parallel", JOBS)
        listed = self.tool("ctest", "--test-dir", "build", "-N").stdout
        self.assertEqual(set(re.findall(r"#\d+: ([^/\s]+)", listed)), {"layouts"})
        self.assertEqual(self.ctest("-R", "/inline"), {"layouts/inline": "run"})
        self.assertEqual(list(self.folder.glob("build/**/descry-tests")), [])

    def test_meson(self):
        env = {"PATH": f"{self.install()}/bin:{os.environ['PATH']}", "DESCRY_REFERENCE_FAULTS": "max_unwritten_for_empty_layout"}
        shutil.copytree(SOURCE / "examples/meson", self.folder / "driver")
        # A part of the tables is enough to try the targets.
        self.write("driver/meson.build", (self.folder / "driver/meson.build").read_text().replace("['run', ", "['run', '--filter=empty/*', "))
        self.tool("meson", "setup", "build", "driver", f"-Dmanifest={REFERENCE}", env=env)
        self.tool("meson", "test", "-C", "build", env=env, status=1)
        self.tool("meson", "compile", "-C", "build", "descry-update-expectations", env=env)
        self.assertRegex(self.tool("meson", "test", "-C", "build", env=env).stdout, r"Ok: +1")

    def test_completion(self):
        prefix = self.install()
        env = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "HOME": str(self.folder)}
        bash = '. "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2)); _descry; echo "${COMPREPLY[@]}"'
        for line, offered in [("descry imp", "import"), ("descry run --upd", "--update-expectations"), ("descry run --rule max.zero_c", "max.zero_count")]:
            script = prefix / "share/bash-completion/completions/descry"
            self.assertEqual(self.tool("bash", "-c", bash, "bash", script, *line.split(), env=env).stdout.strip(), offered)
            script = prefix / "share/fish/vendor_completions.d/descry.fish"
            self.assertEqual(re.split(r"\s", self.tool("fish", "-c", f"source '{script}'; complete -C '{line}'", env=env).stdout)[0], offered)
        self.tool("zsh", "-n", prefix / "share/zsh/vendor-completions/_descry")


if __name__ == "__main__":
    unittest.main()
