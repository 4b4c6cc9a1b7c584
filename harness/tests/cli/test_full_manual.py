"""The commands of the README and of the guide work as they say."""

import re
import unittest

from support import BUILD, REFERENCE, SOURCE, Test

README = (SOURCE / "README.md").read_text()
GUIDE = (SOURCE / "docs/guide.md").read_text()


def commands_of(page):
    return [line for block in re.findall(r"(?s)```sh\n(.*?)```", page) for line in block.splitlines()]


@unittest.skipUnless(BUILD == SOURCE / "build", "the scripts use the build in build/")
class Manual(Test):
    def shell(self, command):
        status = int(match[1]) if (match := re.search(r"# .*exits with (\d)", command)) else 0
        command = re.sub(r"^(ci|build)/", lambda m: f"'{SOURCE}'/{m[0]}", command.split("#")[0])
        return self.descry("-c", command, program="sh", status=status)

    def test_the_guide_leads_to_a_bug_and_a_green_baseline(self):
        self.assertLessEqual(len(GUIDE.split()), 1200)
        # A part of the tables is enough to try the commands.
        commands = [command.replace("--staged turnip", "--staged turnip --filter 'samplers/*'") for command in commands_of(GUIDE)]
        printed = "".join(self.shell(command).stdout for command in commands)
        self.assertGreater(len(list(self.folder.glob("bugs/*/repro.c"))), 2)
        self.assertRegex(printed.splitlines()[-1], r"^0 new failures, \d+ known failures")
        # The README shows one of these bugs. Its counts and its address depend on the selection and the build.
        shown = re.search(r"(?s)```\n(  NEW .*?)```", README)[1]
        for line in shown.splitlines():
            self.assertIn(re.split(r" and \d|\+0x|\.\.\.", line)[0], printed)

    def test_the_readme(self):
        (self.folder / "captures").mkdir()
        self.write("captures/game.jsonl", (SOURCE / "harness/tests/samples/capture.jsonl").read_text())
        # These would take hours, or run this test again.
        shorter = {"ci/test": "ci/test --no-install", "ci/check-driver": "ci/check-driver --filter 'empty/*'",
                   "ci/check-driver --driver my_icd.json": "ci/check-driver --driver my_icd.json --filter 'empty/*'",
                   "ci/fuzz --time 8h --out night": "ci/fuzz --time 3s --out night --driver my_icd.json --seed 1 --target query --no-seeds"}
        self.write("my_icd.json", REFERENCE.read_text().replace('"./', f'"{REFERENCE.parent}/'))
        for command in commands_of(README):
            with self.subTest(command):
                self.shell(shorter.get(command.split("#")[0].strip(), command))


if __name__ == "__main__":
    unittest.main()
