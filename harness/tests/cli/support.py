"""What the command-line tests share. They run the real program, through the real loader and layer."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("DESCRY_BUILD", SOURCE / "build"))
DESCRY = BUILD / "bin" / "descry"
GTEST = BUILD / "bin" / "descry-gtest"
REFERENCE = BUILD / "reference" / "driver.json"
WRAPPER = REFERENCE.with_name("wrapper.json")
FUZZERS = (BUILD / "bin" / "descry-fuzz-query").exists()
NEWER_LAYER = os.environ.get("DESCRY_NEWER_LAYER", "")
SANITIZED = bool(os.environ.get("DESCRY_SANITIZERS"))

# A case name that tries to be markup, a formula, a path and a command.
HOSTILE = "=</script><img/src=x/onerror=document.title='pwned'>]]>&amp;\"*/../../$(x)\u5b57"


def hostile_cases():
    return f'[[case]]\nname = {json.dumps(HOSTILE)}\nbindings = []\n[[case]]\nname = "good"\nbindings = [{{ type = "sampler" }}]\n'


def reference(*faults, personality="byte_budget", joined=False):
    """The arguments that choose the reference driver; with `joined`, as descry-gtest takes them."""
    words = ["--driver", REFERENCE, "--env", f"DESCRY_REFERENCE_PERSONALITY={personality}",
             "--env", f"DESCRY_REFERENCE_FAULTS={','.join(faults)}"]
    return [f"{name}={value}" for name, value in zip(words[::2], words[1::2])] if joined else words


def real_drivers():
    """The arguments that choose each driver that the build was configured with, by name."""
    drivers = {}
    for line in (BUILD / "drivers.txt").read_text().splitlines():
        if line:
            name, manifest, *settings = line.split("|")
            drivers[name] = ["--driver", manifest, *(word if word.startswith("--") else f"--env={word}" for word in settings)]
    return drivers


def launcher_of(driver):
    return "".join(word.removeprefix("--launcher=") for word in real_drivers()[driver] if word.startswith("--launcher="))


def vulkan_names():
    """The commands and types that the suite's source names."""
    sources = [*(SOURCE / "harness/device").rglob("*.[ch]*"), SOURCE / "harness/model/program/operation.hpp"]
    return {name for source in sources for name in re.findall(r"\b[vV]k[A-Z]\w+", source.read_text())}


def wrapped(fault="", personality="", over="lavapipe"):
    """The environment in which WRAPPER is lavapipe with a fault or a personality."""
    _, manifest, *settings = real_drivers()[over]
    library = Path(manifest).parent / json.loads(Path(manifest).read_text())["ICD"]["library_path"]
    return {**dict(setting.split("=", 2)[1:] for setting in settings if setting.startswith("--env=")), "DESCRY_REFERENCE_WRAPPED": str(library),
            "DESCRY_REFERENCE_FAULTS": fault, "DESCRY_REFERENCE_PERSONALITY": personality,
            "VK_DRIVER_FILES": str(WRAPPER), "VK_ICD_FILENAMES": str(WRAPPER), "NODEVICE_SELECT": "1"}


def findings(device, **wanted):
    """Each finding of a device that has the wanted fields, with its case's name added."""
    every = ({**finding, "case": result["case"]} for result in device["results"] for finding in result["findings"])
    return [finding for finding in every if wanted.items() <= finding.items()]


def tally(device, rule):
    return next(row for row in device["rules"] if row["rule"] == rule)


class Test(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def descry(self, *arguments, status=0, env=None, program=DESCRY):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, cwd=self.folder,
                              env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL, timeout=900)
        if status is not None:
            self.assertEqual(done.returncode, status, (done.stdout + done.stderr)[-6000:])
        return done

    def wait_until(self, condition):
        deadline = time.monotonic() + 240
        while not condition():
            self.assertLess(time.monotonic(), deadline, "it never happened")
            time.sleep(0.02)

    def compile_reproducer(self, *options):
        self.descry("-std=c99", "-Wall", "-Wextra", "-Werror", *options, "repro.c", "-o", "repro", "-lvulkan",
                    program=os.environ.get("CC", "cc"))
        return (self.folder / "repro.c").read_text()

    def run_json(self, *arguments, **options):
        """The JSON results of `descry run`."""
        path = self.folder / "results.json"
        path.unlink(missing_ok=True)
        self.last = self.descry("run", *arguments, "--json", path, **options)
        return json.loads(path.read_text())

    def summary(self):
        """The last line of the last run, but for those on a user's layouts."""
        return [line for line in self.last.stdout.splitlines() if "layouts work as written" not in line][-1]

    def run_device(self, *arguments, **options):
        (device,) = self.run_json(*arguments, **options)["devices"]
        return device
