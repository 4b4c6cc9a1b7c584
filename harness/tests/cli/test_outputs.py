"""No output replaces a user's file, and bug folders keep what their user has done to them."""

import signal
import subprocess
import unittest

from support import DESCRY, Test, reference

GAME = '[[case]]\nname = "c"\nbindings = [{ type = "sampler", count = 0 }]\n'
FAULTY = [*reference("creation_asserts_on_reserved"), "--rule=support.creatable"]


class Outputs(Test):
    def snapshot(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def test_an_input_or_a_file_of_another_kind_is_refused_before_any_work(self):
        for name, text in {"game.toml": GAME, "cases/a.toml": GAME, "known/a.toml": "[driver]\n", "notes.md": "Mine.\n", "main.c": "int main;\n",
                           "package.json": '{"name": "mine"}', "index.html": "<!doctype html><title>Mine</title>", "fails.txt": "dEQP-VK.a,Fail\n"}.items():
            self.write(name, text)
        self.descry("run", "game.toml", *reference(), "--json=a.json")
        (self.folder / "link.toml").symlink_to("game.toml")
        before = self.snapshot()
        run = ["run", *reference()]
        for arguments, message in [
            (["list", "--json", "game.toml"], "a case file.*put it before --json"), (["limits", "--json", "game.toml"], "put it before --json"),
            (["explain", "max.*", "--json", "notes.md"], "has not written"), (["devices", "--json", "a.json"], "a file of results"),
            (["report", "a.json", "--html", "a.json"], "this input"), (["merge", "a.json", "-o", "./a.json"], "this input"),
            (["diff", "a.json", "a.json", "--json", "a.json"], "this input"), (["report", "a.json", "-o", "index.html"], "has not written"),
            ([*run, "cases", "--json", "cases/a.toml"], "this input"), ([*run, "game.toml", "--junit", "link.toml"], "this input"),
            ([*run, "--expectations=known", "--csv=known/a.toml"], "this input"), ([*run, "--json=package.json"], "has not written"),
            ([*run, "--expectations=new.toml", "--update-expectations", "--json=new.toml"], "this input"),
            ([*run, "--fails=fails.txt"], "deqp-runner"), ([*run, "--html=a.json"], "a file of results"),
            (["reduce", "game.toml", *FAULTY, "-o", "game.toml"], "this input"), (["repro", "game.toml", *FAULTY, "-o", "main.c"], "has not written"),
            (["import", "a.json", "-o", "known/a.toml"], "an expectation file"),
        ]:
            with self.subTest(arguments):
                done = self.descry(*arguments, status=2)
                self.assertRegex(done.stderr, f"^descry: \\S+ \\S+ would overwrite .*{message}")
                self.assertEqual(self.snapshot(), before)

    def test_each_output_replaces_its_own_kind_and_an_empty_file(self):
        self.write("game.toml", GAME)
        reports = [f"--{name}={name}" for name in ("json", "html", "junit", "csv", "fails", "skips", "flakes")]
        self.write("json", "")
        for _ in range(2):
            self.descry("run", "game.toml", *FAULTY, *reports, status=1)
            self.descry("list", "game.toml", "--json", "listing")
            self.descry("reduce", "game.toml", *FAULTY, "-o", "reduced")
            self.descry("repro", "game.toml", *FAULTY, "-o", "program")
        self.assertIn(":", self.descry("reduce", "--filter=counts/variable/plain/inline_uniform_block/unit", "--rule=max.inline_bytes",
                                       *reference("inline_max_uncapped"), "-o", "reduced").stdout + self.descry("list", "reduced").stdout)


class BugFolders(Test):
    def setUp(self):
        super().setUp()
        self.write("game.toml", GAME)

    def write_bugs(self, *driver, status=1):
        return self.descry("run", "game.toml", *(driver or FAULTY), "--bugs=bugs", status=status).stdout

    def test_only_what_descry_wrote_and_nobody_changed_is_touched(self):
        self.write_bugs()
        (folder,) = (self.folder / "bugs").iterdir()
        mine = {folder / "report.md": "Filed.\n", folder / "notes.txt": "Mine.\n", folder.with_name("other") / "report.md": "Mine too.\n"}
        for path, text in mine.items():
            self.write(path, text)
        (folder / "repro.c").unlink()
        self.assertIn("report.md is not as Descry wrote it", self.write_bugs())
        self.assertEqual({path: path.read_text() for path in mine}, mine)
        self.assertIn("A reproducer", (folder / "repro.c").read_text())
        self.write(folder / "repro.c", "int mine;\n")
        self.write_bugs()
        self.assertEqual((folder / "repro.c").read_text(), "int mine;\n")

    def test_a_bug_that_no_longer_shows_is_marked_but_only_by_a_run_that_looked(self):
        self.write_bugs()
        (folder,) = (self.folder / "bugs").iterdir()
        mark = folder / "NO-LONGER-SHOWS.txt"
        self.write_bugs(*reference(), "--rule=max.*", status=0)
        self.assertFalse(mark.exists())
        self.assertIn("no longer shows", self.write_bugs(*reference(), status=0))
        self.assertIn("passes support.creatable", mark.read_text())
        self.write_bugs()
        self.assertFalse(mark.exists())

    def test_a_folder_that_could_not_be_written_is_not_counted_or_left(self):
        # Only descry itself gets the limit, once its workers have sent their results.
        full = self.write("cc", '#!/bin/sh\nprlimit --pid $PPID --fsize=100:\n')
        full.chmod(0o755)
        done = subprocess.run([DESCRY, "run", "game.toml", *map(str, FAULTY), "--bugs=bugs"], cwd=self.folder, capture_output=True, text=True,
                              env={"CC": str(full), "PATH": "/usr/bin:/bin"}, preexec_fn=lambda: signal.signal(signal.SIGXFSZ, signal.SIG_IGN))
        self.assertEqual(done.returncode, 2)
        self.assertIn("Wrote 0 new bugs", done.stdout)
        self.assertEqual(list((self.folder / "bugs").iterdir()), [])


if __name__ == "__main__":
    unittest.main()
