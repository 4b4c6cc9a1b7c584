"""`descry fuzz` and its targets. Campaigns stop at their first finding or after a second or two."""

import json
import os
import platform
import re
import shutil
import signal
import subprocess
import unittest
import zipfile
from pathlib import Path

from support import BUILD, DESCRY, REFERENCE, SOURCE, WRAPPER, Test, reference, wrapped

QUERY = BUILD / "bin" / "descry-fuzz-query"
PARSERS = BUILD / "bin" / "descry-fuzz-parsers"
DEVICE = "descry_reference_device"
UNTIL_FOUND = ["--time", "5m", "--fail-fast", "--no-seeds"]


def processes_in(folder):
    """The processes whose command line names the folder."""
    found = []
    for entry in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [entry.parent.name] if bytes(folder) in entry.read_bytes() else []
        except OSError:
            pass
    return found


class BadArguments(Test):
    def test_durations(self):
        for text in ["", "0", "-5m", "8x", "h", "1h30", "1e9h", "nan", "400d"]:
            with self.subTest(text):
                self.assertIn("--time", self.descry("fuzz", f"--time={text}", "--out", "out", status=2).stderr)

    def test_out_that_cannot_be_made(self):
        blocker = self.write("file", "")
        done = self.descry("fuzz", "--time", "1h30m", "--out", blocker / "out", status=2)
        self.assertIn("cannot make the folder", done.stderr)

    def test_unknown_target(self):
        done = self.descry("fuzz", "--time", "1s", "--out", "out", "--target", "querry", status=2)
        self.assertIn("query", done.stderr)


@unittest.skipUnless(QUERY.exists(), "built without DESCRY_BUILD_FUZZERS")
class Campaign(Test):
    def arguments(self, *more):
        return ["fuzz", "--out", self.folder / "out", "--jobs", "1", "--seed", "1", *more]

    def fuzz(self, *arguments, status):
        self.descry(*self.arguments(*arguments), "--json", "fuzz.json", status=status)
        return json.loads((self.folder / "fuzz.json").read_text())

    def start(self, *arguments):
        process = subprocess.Popen([DESCRY, *self.arguments(*arguments)], stdout=subprocess.DEVNULL,
                                   stderr=subprocess.DEVNULL, env={**os.environ, "XDG_RUNTIME_DIR": str(self.folder)})
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def records(self):
        return [path.read_text() for path in self.folder.glob("out/*/findings/*.finding")]

    def test_a_sample_of_faults_is_found_from_nothing(self):
        for target, fault in [("query", "refuses_full_set"), ("query", "refuses_largest_inline_block"),
                              ("sequence", "empty_set_crashes"), ("sequence", "rollback_crashes")]:
            with self.subTest(fault):
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                personality = "strict" if fault == "refuses_full_set" else "byte_budget"
                faulty = reference(fault, personality=personality)
                results = self.fuzz(*UNTIL_FOUND, "--target", target, *faulty, status=1)
                (finding,) = [f for f in results["findings"] if f["blame"] == "driver" and f["level"] == "fail"]
                self.assertEqual((finding["flaky"], finding["reproducer_status"]), (False, "verified"))
                self.assertTrue(Path(finding["reproducer"]).exists())
                # Which rule meets the fault first is chance, and one of them needs a layout beyond some limit.
                if finding["rule"] != "support.ignores_other_limits":
                    self.assertLessEqual(Path(finding["case_file"]).read_text().count("binding ="), 3)
                replay = ["run", finding["case_file"], "--rule", finding["rule"]]
                self.descry(*replay, *faulty, status=1)
                self.descry(*replay, *reference(personality=personality), status=0)

    def test_the_edges_and_sanitizer_reports_of_an_instrumented_driver_are_used(self):
        clang = re.search("DESCRY_CLANG:FILEPATH=(.*)", (BUILD / "CMakeCache.txt").read_text())[1]
        runtimes = [self.descry(f"-print-file-name=libclang_rt.asan{suffix}.so", program=clang).stdout.strip()
                    for suffix in ["", f"-{platform.machine()}"]]
        self.descry("-shared", "-fPIC", "-O1", "-g", "-fsanitize=fuzzer-no-link,address,shift", "-shared-libasan", "-o", "shim.so",
                    f'-DINNER="{REFERENCE.parent}/libdescry-reference-driver.so"', "-x", "c",
                    SOURCE / "harness/tests/data/instrumented_driver.c", program=clang)
        manifest = self.write("shim.json", REFERENCE.read_text().replace("libdescry-reference-driver.so", "shim.so"))
        env = {"LD_PRELOAD": next(filter(os.path.isabs, runtimes)), "ASAN_OPTIONS": "detect_leaks=0:symbolize=0"}

        alone = self.descry("-runs=1", program=QUERY, env={**env, "VK_DRIVER_FILES": str(manifest)})
        self.assertRegex(alone.stderr, r"Loaded \d+ modules")
        driver = ["--driver", manifest, *(f"--env={name}={value}" for name, value in env.items())]
        # A campaign goes on past what it has found.
        for _ in range(2):
            results = self.fuzz(*UNTIL_FOUND, "--target", "query", *driver, status=1)
        findings = {f["symptom"]: f for f in results["findings"] if f["blame"] == "driver"}
        self.assertEqual(set(findings), {"asan:heap-buffer-overflow", "ubsan:invalid-shift-exponent"})
        self.assertIn("heap-buffer-overflow", findings["asan:heap-buffer-overflow"]["stderr"])
        for finding in findings.values():
            self.assertEqual(finding["reproducer_status"], "verified")
            self.assertIn("query", finding["frames"][0])

    def test_one_cause_that_breaks_many_rules_is_one_entry_with_a_folder(self):
        faulty = ["--target", "query", *reference("max_never_written", "creation_crashes_on_empty")]
        process = self.start("--time", "10m", *faulty)
        self.wait_until(lambda: len(self.records()) >= 2)
        process.send_signal(signal.SIGINT)
        process.wait()
        results = self.fuzz("--time", "3s", *faulty, status=1)
        findings = [f for f in results["findings"] if f["blame"] == "driver"]
        self.assertEqual(sorted(f["outcome"] for f in findings), ["crash", "wrong_answer"])
        for finding in findings:
            self.assertIn(finding["title"], (Path(finding["folder"]) / "report.md").read_text())

    def test_a_program_finds_a_fault_in_contents_from_nothing(self):
        def lavapipe(fault):
            return ["--driver", WRAPPER, *(f"--env={name}={value}" for name, value in wrapped(fault).items() if name[:3] != "VK_")]

        results = self.fuzz(*UNTIL_FOUND, "--target", "program", *lavapipe("template_ignores_array_element"), status=1)
        (finding,) = [f for f in results["findings"] if f["blame"] == "driver" and not f["expected"]]
        self.assertEqual(finding["reproducer_status"], "verified")
        replay = ["run", finding["case_file"], "--rule", finding["rule"]]
        self.descry(*replay, *lavapipe("template_ignores_array_element"), status=1)
        self.descry(*replay, *lavapipe(""), status=0)

    def test_a_folder_of_the_first_release_is_resumed(self):
        record = self.write(f"out/{DEVICE}/findings/max_zero_without_variable_85641754.finding",
                            (SOURCE / "harness/tests/samples/record-1.finding").read_text())
        results = self.fuzz("--time", "1s", "--target", "query", *reference("max_never_written"), status=1)
        self.assertTrue(list(self.folder.glob(f"out/{DEVICE}/*/{record.name}")))
        self.assertTrue(results["findings"])

    def test_a_conformant_driver_passes_and_foreign_files_are_skipped(self):
        foreign = [self.write(f"out/{DEVICE}/corpus/query/{name}", text)
                   for name, text in [("text", "hello"), ("cut", b"DSCY\x01\x00"), ("later", b"DSCY\x03\x00")]]
        self.write(f"out/{DEVICE}/inbox/broken.finding", "[")
        results = self.fuzz("--time", "2s", "--target", "query", *reference(), status=0)
        self.assertEqual([f for f in results["findings"] if f["blame"] != "layer"], [])
        self.assertEqual((results["format"], results["waiting"]), (1, 0))
        self.assertTrue(all(path.exists() for path in foreign))

    def test_a_shallow_crash_hides_no_deeper_bug_and_kill_9_loses_nothing(self):
        faulty = [*reference("creation_crashes_on_empty", "refuses_largest_inline_block"), "--target", "query"]
        process = self.start("--time", "10m", "--no-seeds", *faulty)
        # Which rule meets the refusal first is chance.
        wanted = ['call = "vkCreateDescriptorSetLayout"', 'symptom = "refused"']
        self.wait_until(lambda: all(any(line in record for record in self.records()) for line in wanted))
        self.assertIn("another campaign", self.descry(*self.arguments("--time", "1s", *faulty), status=2).stderr)
        process.kill()
        self.wait_until(lambda: not processes_in(self.folder))
        saved = {path.stem for path in self.folder.glob("out/*/findings/*.finding")}

        findings = self.fuzz("--time", "1s", *faulty, status=1)["findings"]
        # The second campaign may find a better example of the refusal, and then keeps the first as a variant.
        listed = {Path(finding["case_file"]).stem for finding in findings}
        self.assertLessEqual(saved, listed | {path.stem for path in self.folder.glob("out/*/variants/*.finding")})
        self.assertLessEqual({name for name in saved if name.startswith("crash")}, listed)
        self.assertIn("refused", [finding["symptom"] for finding in findings])
        self.assertEqual([f["symptom"] for f in findings if f["outcome"] == "crash"], ["SIGSEGV"])

        # What the user has changed or added outlives a resumed campaign.
        (crash,) = [f for f in findings if f["outcome"] == "crash"]
        folder = Path(crash["folder"])
        mine = {folder / "report.md": "Filed.\n", folder.with_name("notes") / "report.md": "Mine.\n",
                Path(crash["case_file"]): "# Mine.\n" + Path(crash["case_file"]).read_text()}
        for path, text in mine.items():
            self.write(path, text)
        self.fuzz("--time", "1s", *faulty, status=1)

        # The same folder, once the driver is fixed.
        findings = self.fuzz("--time", "1s", "--target", "query", *reference(), status=0)["findings"]
        self.assertEqual([f for f in findings if f["blame"] == "driver"], [])
        self.assertEqual({path: path.read_text() for path in mine}, mine)
        self.assertTrue((folder / "NO-LONGER-SHOWS.txt").exists())

    def test_an_expected_crash_is_steered_around(self):
        known = self.write("known.toml", '[driver]\n[[expect]]\nrule = "*"\noutcome = "crash"\ntraits = ["empty"]\n'
                                         'call = "vkCreateDescriptorSetLayout"\nreason = "Known."\n')
        faulty = reference("creation_crashes_on_empty")
        process = self.start("--time", "10m", "--target", "query", "--expectations", known, *faulty)
        self.wait_until(lambda: len(list(self.folder.glob("out/*/corpus/query/*"))) > 400)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), 0)
        self.assertEqual([record for record in self.records() if 'blame = "driver"' in record], [])

    def test_an_interrupted_campaign_says_so_and_an_ignored_signal_stays_ignored(self):
        command = ["nohup", DESCRY, *self.arguments("--time", "10m", "--target", "query", *reference(), "--json", "fuzz.json")]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=self.folder)
        self.addCleanup(process.kill)
        self.wait_until(lambda: processes_in(self.folder / "out" / DEVICE))
        ignored = re.search(r"SigIgn:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
        self.assertTrue(int(ignored, 16) >> (signal.SIGHUP - 1) & 1)
        process.terminate()
        self.assertIn("; interrupted", process.communicate()[0])
        self.assertEqual(process.returncode, 130)
        self.assertTrue(json.loads((self.folder / "fuzz.json").read_text())["interrupted"])


@unittest.skipUnless(QUERY.exists() and PARSERS.exists(), "built without DESCRY_BUILD_FUZZERS")
class Targets(Test):
    def test_the_parsers_survive_mutations_of_the_shipped_files(self):
        self.descry("seeds", "seeds")
        folders = [self.folder / "seeds/sequence", SOURCE / "cases", SOURCE / "expectations", SOURCE / "harness/tests/samples"]
        seeds = self.write("list", ",".join(sorted(str(path) for folder in folders for path in folder.rglob("*.*" if folder != folders[0] else "*"))))

        def inputs_kept(corpus):
            (self.folder / corpus).mkdir()
            # A folder's order, compared addresses and the clock would each steer the mutations.
            done = self.descry("-seed=1", "-runs=3000", "-max_len=4096", f"-seed_inputs=@{seeds}", "-use_cmp=0", "-use_memmem=0",
                               "-reload=0", corpus, program=PARSERS)
            self.assertIn("Done 3000 runs", done.stderr)
            return sorted(path.name for path in (self.folder / corpus).iterdir())

        self.assertEqual(inputs_kept("first"), inputs_kept("again"))

    def test_letters_outside_ascii_are_no_undefined_behaviour(self):
        for letter in "\u0126\u00e9\u3042\ufe70":
            for text in [f"DS{letter}", f"a = 1{letter}", f'a = 1"{letter}"', f'a = """\\\n  {letter}"""', f'"{letter}" {letter} = 1']:
                with self.subTest(text):
                    self.descry(self.write("input", text), program=PARSERS)

    def test_a_packaged_target_runs_from_its_folder_alone(self):
        self.descry(BUILD, "packed", program=SOURCE / "fuzz/oss-fuzz/package.sh")
        out = (self.folder / "packed").rename(self.folder / "moved")
        target = out / QUERY.name
        self.assertFalse((out / "descry-fuzz-program").exists())
        self.assertIn("max_len", (out / f"{QUERY.name}.options").read_text())
        zipfile.ZipFile(out / f"{QUERY.name}_seed_corpus.zip").extractall(self.folder / "seeds")
        done = self.descry("-seed=1", "-runs=200", "seeds", program=target, env={"LD_DEBUG": "libs"})
        loaded = [line.split()[-1] for line in done.stderr.splitlines() if "calling init:" in line]
        for name in ["libvulkan.so", "libVkLayer_khronos_validation", "libdescry-reference-driver"]:
            self.assertEqual({Path(path).resolve().parent for path in loaded if name in path}, {out / "vulkan"}, name)

    def test_a_project_for_oss_fuzz_needs_nothing_outside_its_folder(self):
        script = SOURCE / "fuzz/oss-fuzz/new-project.sh"
        self.descry("https://example.org/a; id", "team@example.org", "project", program=script, status=2)
        self.descry("https://example.org/descry.git", "team@example.org", "project", program=script)
        dockerfile = (self.folder / "project/Dockerfile").read_text()
        self.assertIn("RUN git clone --depth 1 https://example.org/descry.git $SRC/descry\n", dockerfile)
        self.assertEqual(re.findall(r"^COPY (\S+)", dockerfile, re.M), ["build.sh"])
        self.assertTrue(os.access(self.folder / "project/build.sh", os.X_OK))
        self.assertIn('main_repo: "https://example.org/descry.git"', (self.folder / "project/project.yaml").read_text())

    def test_the_layer_target_keeps_off_the_known_defects_of_the_layer(self):
        done = self.descry("-seed=1", "-runs=100000", program=QUERY.with_name("descry-fuzz-layer"), env={"VK_DRIVER_FILES": str(REFERENCE)})
        self.assertIn("Done 100000 runs", done.stderr)

    def test_alone_a_target_stops_at_a_finding_and_its_artifact_repeats_it(self):
        faulty = {"VK_DRIVER_FILES": str(REFERENCE), "DESCRY_REFERENCE_FAULTS": "refuses_largest_inline_block"}
        done = self.descry("-seed=1", "-runs=1000000", "-exact_artifact_path=input", program=QUERY, env=faulty, status=77)
        self.assertIn("inline_uniform_block", done.stderr)
        self.descry("input", program=QUERY, env=faulty, status=77)
        self.descry("input", program=QUERY, env={"VK_DRIVER_FILES": str(REFERENCE)})


if __name__ == "__main__":
    unittest.main()
