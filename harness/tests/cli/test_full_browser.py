"""An application's way from capture to report, and the report in a real browser."""

import html
import json
import os
import re
import unittest

from support import HOSTILE, Test, hostile_cases, real_drivers, reference

# Runs in the page, after its own script. `step` notes what is visible.
DRIVER = """<script>
const seen = [];
const visible = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.offsetParent);
const step = () => seen.push({cards: visible(".card").map((card) => card.dataset.state), rows: visible("#grid tbody tr").length});
const type = (text) => { words.value = text; words.dispatchEvent(new Event("input", {bubbles: true})); step(); };
%s
document.body.dataset.seen = JSON.stringify({seen, title: document.title, images: document.images.length,
  fetched: performance.getEntriesByType("resource").length, overflow: document.documentElement.scrollWidth - innerWidth,
  background: getComputedStyle(document.body).backgroundColor, text: document.querySelector("main").textContent});
</script>"""


class Browser(Test):
    def look(self, page, script="step();", *options):
        copy = self.write("driven.html", (self.folder / page).read_text().replace("</body>", DRIVER % script + "</body>"))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder}/profile",
                 *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        dom = self.descry(*flags, *options, "--dump-dom", copy.as_uri(), program="chromium").stdout
        return json.loads(html.unescape(re.search(r'data-seen="([^"]*)"', dom)[1]))

    def test_states_filter_and_hostile_text(self):
        entry = '[[expect]]\nrule = "{}"\noutcome = "wrong_answer"\ncase = "good"\nreason = {}\nbug = "javascript:alert(1)"\n'
        known = self.write("known.toml", "[driver]\n" + "".join(entry.format(rule, json.dumps(HOSTILE)) for rule in ["support.guaranteed", "support.written"]))
        self.descry("run", self.write("cases.toml", hostile_cases()), *reference("refuses_empty_layout", "max_never_written"),
                    "--expectations", known, "--rule", "support.guaranteed", "--rule", "*.written",
                    "--html", "page.html", status=1)
        page = self.look("page.html", """step(); type("max.written"); type("no such thing"); type("");
                                         document.querySelector("#filter .known").click(); step();
                                         document.querySelectorAll("details").forEach((d) => d.open = true);""", "--window-size=500,800")
        self.assertEqual([(step["cards"], step["rows"]) for step in page["seen"]],
                         [(["new", "fixed", "known"], 3), (["new"], 1), ([], 0), (["new", "fixed", "known"], 3), (["new", "fixed"], 3)])
        self.assertEqual((page["title"], page["images"], page["fetched"]), ("Descry report", 0, 0))
        self.assertLessEqual(page["overflow"], 0)
        for text in [HOSTILE, "\u2716 new", "\u2605 fixed", "\u25c6 known", "vkGetDescriptorSetLayoutSupport(", "largest count accepted"]:
            self.assertIn(text, page["text"])
        self.assertNotIn('href="javascript', (self.folder / "page.html").read_text())
        self.assertNotEqual(self.look("page.html", "", "--blink-settings=preferredColorScheme=0")["background"], page["background"])

    def test_six_badly_broken_drivers_stay_under_2_mb(self):
        self.descry("run", *reference("refuses_many_bindings", "max_never_written", "charges_upper_bound", "rollback_missing", "supported_only_set"),
                    "--no-layer", "--json", "one.json", status=1)
        self.descry("report", *["one.json"] * 6, "--html", "page.html")
        self.assertLess((self.folder / "page.html").stat().st_size, 2_000_000)
        self.assertGreater(len(self.look("page.html")["seen"][0]["cards"]), 20)

    def test_a_campaign_shows_its_progress(self):
        self.descry("fuzz", "--time", "5m", "--fail-fast", "--out", "night", *reference("refuses_largest_inline_block"),
                    "--json", "night.json", "--html", "direct.html", status=1)
        self.descry("report", "night.json", "-o", "page.html")
        for name in ["direct.html", "page.html"]:
            self.assertEqual((self.folder / name).read_text().count("<polyline"), 3)
            self.assertIn("Reproducer in C (verified)", self.look(name)["text"])

    def test_a_capture_of_vkcube(self):
        drivers = real_drivers()
        _, manifest, *settings = drivers["lavapipe"]
        self.descry("-a", "vkcube", "--c", "3", program="xvfb-run", env={
            **dict(setting.split("=", 2)[1:] for setting in settings), "VK_DRIVER_FILES": manifest, "XDG_RUNTIME_DIR": str(self.folder),
            "VK_INSTANCE_LAYERS": "VK_LAYER_LUNARG_gfxreconstruct", "GFXRECON_CAPTURE_FILE": "cube.gfxr", "GFXRECON_CAPTURE_FILE_TIMESTAMP": "false"})
        advice = self.descry("import", "cube.gfxr", status=2).stderr
        self.descry("-c", re.search("gfxrecon-convert --.*", advice)[0], program="sh")
        self.descry("import", "cube.jsonl", "-o", "cube.toml")
        # Its one layout, that layout's pipeline layout, and a pool with the sets that were taken from it.
        text = (self.folder / "cube.toml").read_text()
        self.assertEqual(re.findall(r'binding = \d+, type = "(\w+)"', text), ["uniform_buffer", "combined_image_sampler"] * 3)
        self.assertEqual(text.count("max_sets"), 1)
        results = self.run_json("cube.toml", *(word for words in drivers.values() for word in words))
        self.assertEqual([device["results"][0]["status"] != "skip" for device in results["devices"]], [True] * len(drivers))
        self.descry("report", "results.json", "--html", "page.html")
        self.assertIn("All as expected", self.look("page.html")["text"])


if __name__ == "__main__":
    unittest.main()
