"""`descry import`, on captures that are written here."""

import json
import os
import resource
import struct
import subprocess
import unittest
import zlib

from support import DESCRY, Test, reference

HEAP = """flags = ["update_after_bind_pool"]
bindings = [
  { binding = 0, type = "combined_image_sampler", stages = ["fragment"], immutable_samplers = "ycbcr" },
  { binding = 4, type = "mutable", count = 64, flags = ["update_after_bind", "variable_descriptor_count"], mutable = ["sampled_image", "storage_image"] },
]
"""


def entry(tag, name, content, deflate=True, size=None):
    plain = json.dumps(content).encode() + b"\0binary"
    stored = zlib.compress(plain) if deflate else plain
    return f"{tag:024x}{name:016x}".encode() + struct.pack("<4I", len(stored), 1 + deflate, zlib.crc32(stored), size or len(plain)) + stored


def archive(*entries):
    return b"\x81FOSSILIZEDB\0\0\0\6" + b"".join(entries)


def stored_layout(name, bindings=(), deflate=True, **more):
    return entry(2, name, {"version": 6, "setLayouts": {f"{name:016x}": {"flags": 0, "bindings": list(bindings), **more}}}, deflate)


def binding(number, kind, count=1, stages=0x7FFFFFFF, **more):
    return {"binding": number, "descriptorType": kind, "descriptorCount": count, "stageFlags": stages, **more}


SAMPLER = entry(1, 0xCD, {"samplers": {f"{0xCD:016x}": {"pNext": [{"sType": 1000156000}]}}})
STORED_HEAP = stored_layout(1, [binding(0, 1, stages=16, immutableSamplers=[f"{0xCD:016x}"]), binding(4, 1000351000, 64)], flags=2,
                            pNext=[{"sType": 1000161000, "bindingFlags": [0, 9]},
                                   {"sType": 1000351002, "mutableDescriptorTypeLists": [[], [2, 3]]}])


def call(name, info, key="function", result="VK_SUCCESS", **more):
    return json.dumps({"index": 1, key: {"name": name, "return": result, "args": {"pCreateInfo": info, **more}}}) + "\n"


def captured_heap(key, suffix, flags, stages, binding_flags):
    kind, structure = "VK_DESCRIPTOR_TYPE_", "VK_STRUCTURE_TYPE_"
    lists = {"sType": f"{structure}MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_{suffix}", "pNext": None, "pMutableDescriptorTypeLists": [
        {"pDescriptorTypes": None}, {"pDescriptorTypes": [kind + "SAMPLED_IMAGE", kind + "STORAGE_IMAGE"]}]}
    layout = {"flags": flags, "pBindings": [binding(0, kind + "COMBINED_IMAGE_SAMPLER", stages=stages, pImmutableSamplers=[9]),
                                            binding(4, f"{kind}MUTABLE_{suffix}", 64, pImmutableSamplers=None)],
              "pNext": {"sType": f"{structure}DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO", "pBindingFlags": binding_flags, "pNext": lists}}
    return (call("vkCreateSampler", {"pNext": {"sType": structure + "SAMPLER_YCBCR_CONVERSION_INFO", "pNext": None}}, key, pSampler=9)
            + call("vkCreateDescriptorSetLayout", layout, key) * 2)


NUMBERS = captured_heap("vkFunc", "VALVE", 2, 16, [0, 9])


def plain_call(name, **arguments):
    return json.dumps({"index": 1, "function": {"name": name, "args": arguments}}) + "\n"


def captured_layout(handle, count):
    return call("vkCreateDescriptorSetLayout", {"flags": 0, "pBindings": [binding(0, 0, count)]}, pSetLayout=handle)


def allocation(layouts, sets):
    return plain_call("vkAllocateDescriptorSets", pAllocateInfo={"descriptorPool": 7, "pSetLayouts": layouts}, pDescriptorSets=sets)


def as_array(lines):
    return json.dumps([{"header": {"note": 'a } in "text" \\'}}, *map(json.loads, lines.splitlines())], indent=2)


class Import(Test):
    def imported(self, content, status=0):
        done = self.descry("import", self.write("my game.bin", content), status=status)
        self.warnings = done.stderr
        return [text.split("\n", 1)[1].strip() for text in done.stdout.split("[[case]]\n")[1:]]

    def test_every_form_gives_the_same_case(self):
        names = ["VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT_EXT|VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT"]
        failed = call("vkCreateDescriptorSetLayout", {"flags": 0}, result="VK_ERROR_OUT_OF_HOST_MEMORY")
        for content in [archive(SAMPLER, entry(4, 7, "a shader"), STORED_HEAP, stored_layout(1)), NUMBERS + failed, as_array(NUMBERS + failed),
                        "\ufeff" + captured_heap("function", "EXT", "0x00000002", "0x00000010", [0, 9]).replace("\n", "\r\n"),
                        captured_heap("function", "EXT", "VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT",
                                      "VK_SHADER_STAGE_FRAGMENT_BIT", ["0x00000000", *names])]:
            self.assertEqual(self.imported(content), [HEAP.strip()])
            self.assertNotIn("warning", self.warnings)

    def test_what_is_imported_runs_even_if_the_application_was_wrong(self):
        capture = self.write("a.foz", archive(SAMPLER, STORED_HEAP, stored_layout(2, deflate=False), stored_layout(3, [binding(0, 0)] * 2)))
        self.assertIn("binding-00279", self.descry("import", capture, "-o", "a.toml").stderr)
        self.assertEqual([result["status"] for result in self.run_device("a.toml", *reference())["results"]][:2], ["pass", "pass"])

    def test_stages_may_be_spelled_bit_by_bit(self):
        names = {0: "VERTEX_BIT", 6: "TASK_BIT_EXT", 14: "SUBPASS_SHADING_BIT_HUAWEI", 19: "CLUSTER_CULLING_BIT_HUAWEI"}
        stages = "|".join(f"VK_SHADER_STAGE_{names[bit]}" if bit in names else f"{1 << bit:#010x}" for bit in range(31))
        text = call("vkCreateDescriptorSetLayout", {"flags": 0, "pBindings": [binding(0, 0, stages=stages)]})
        self.assertEqual(self.imported(text), ['bindings = [\n  { binding = 0, type = "sampler" },\n]'])

    def test_both_formats_give_pipeline_layouts(self):
        def stored(name, *layouts):
            return entry(3, name, {"pipelineLayouts": {f"{name:016x}": {"flags": 0, "setLayouts": [f"{layout:016x}" for layout in layouts]}}})

        def captured(*layouts):
            return call("vkCreatePipelineLayout", {"pSetLayouts": layouts})

        first = self.imported(archive(stored(5, 2, 1), stored_layout(1, [binding(0, 0)]), stored_layout(2, [binding(0, 0, 2)]), stored(6, 2, 1)))
        self.assertIn("1 distinct pipeline layout of 2", self.warnings)
        self.assertRegex(first[2], r'(?s)^pipeline = true.*count = 2 .*type = "sampler" }')
        self.assertEqual(self.imported(captured_layout(1, 1) + captured_layout(2, 2) + captured(2, 1) + captured(1, 99)), first)
        self.assertIn("one of its set layouts is missing", self.warnings)

    def test_a_pool_comes_with_what_it_served(self):
        pool = call("vkCreateDescriptorPool", {"flags": 1, "maxSets": 2, "pPoolSizes": [{"type": 0, "descriptorCount": 3}]}, pDescriptorPool=7)
        frame = (allocation([1, 2], [20, 21]) + plain_call("vkFreeDescriptorSets", descriptorPool=7, pDescriptorSets=[20])
                 + allocation([1], [22]) + plain_call("vkResetDescriptorPool", descriptorPool=7))
        self.write("a.jsonl", captured_layout(1, 1) + captured_layout(2, 2) + pool + frame * 50 + allocation([2, 2], [30, 31]))
        self.assertIn("2 uses of a pool, of 51", self.descry("import", "a.jsonl", "-o", "a.toml").stderr)
        self.assertRegex((self.folder / "a.toml").read_text(), r"(?s)allocate = \[0, 1\].*free = \[0\].*allocate = \[0\]")
        device = self.run_device("a.toml", *reference(personality="exact_pools"), "--as-written", status=1)
        self.assertEqual([result["as_written"]["works"] for result in device["results"]], [True, True, True, False])
        self.assertIn("the pool has 3 samplers, and the sets need 4", self.last.stdout)

    def test_a_pool_that_is_cut_short_does_not_work_as_written(self):
        pool = call("vkCreateDescriptorPool", {"flags": 0, "maxSets": 5000, "pPoolSizes": [{"type": 0, "descriptorCount": 5000}]}, pDescriptorPool=7)
        for sizes in ([2500, 2500], [5000]):
            with self.subTest(sizes):
                self.write("a.jsonl", captured_layout(1, 1) + pool + "".join(allocation([1] * size, list(range(size))) for size in sizes))
                self.descry("import", "a.jsonl", "-o", "a.toml")
                device = self.run_device("a.toml", *reference(), "--as-written", status=1)
                self.assertEqual(device["as_written"], {"layouts": 1, "working": 0, "untried": 1})
                self.assertIn("only followed up to 4096 sets", self.last.stdout)

    def test_a_pipe_in_a_folder_is_not_waited_for(self):
        self.write("captures/a.jsonl", captured_layout(1, 1))
        os.mkfifo(self.folder / "captures/b.foz")
        os.mkfifo(self.folder / "captures/c.toml")
        self.assertRegex(self.descry("import", "captures").stderr, "warning: captures/b.foz: this is a pipe")
        self.assertIn("captures/c.toml: this is a pipe", self.descry("list", "captures", status=2).stderr)

    def test_files_and_folders_are_merged(self):
        self.write("caches/a.foz", archive(SAMPLER, STORED_HEAP))
        self.write("caches/deeper/b.FOZ", archive(stored_layout(1)))
        self.write("caches/c.json", as_array(NUMBERS))
        self.write("caches/new.gfxr", b"GFXR")
        done = self.descry("import", "caches", self.write("d.jsonl", captured_layout(1, 5)))
        self.assertEqual(done.stdout.count("[[case]]"), 3)
        self.assertIn("3 distinct layouts of 5", done.stderr)
        self.assertRegex(done.stderr, "warning: .*new.gfxr.*Convert it")
        self.descry("import", "caches", "absent.foz", status=2)

    def test_a_truncated_capture_gives_what_is_whole(self):
        last = stored_layout(2)
        for content in [*(archive(SAMPLER, STORED_HEAP, last[:cut]) for cut in (1, 56, len(last) - 1)), NUMBERS + NUMBERS[:90], as_array(NUMBERS)[:-90]]:
            self.assertEqual(self.imported(content), [HEAP.strip()])
            self.assertIn("truncated", self.warnings)

    def test_nothing_is_dropped_silently(self):
        damaged = stored_layout(5)[:-1] + b"!"
        self.assertEqual(len(self.imported(archive(stored_layout(1, [binding(0, 777)]), stored_layout(2, pNext=[{"sType": 123}]),
                                                   stored_layout(3, flags=0x800), entry(2, 4, {}, size=2**32 - 1), damaged))), 1)
        for cause in ["descriptor type 777", "structure 123", "layout flag 2048", "limit of 16 MiB", "checksum"]:
            self.assertIn(cause, self.warnings)

    def test_what_is_no_capture_leaves_the_output_alone(self):
        mine = '[[case]]\nname = "mine"\nbindings = []\n'
        kept = self.write("out.toml", mine)
        for content, cause in [(b"GFXR\0\0\0\0", "gfxrecon-convert --output '"), ("[\n{}]", "no descriptor set layout"), ("", "neither"),
                               (NUMBERS.encode("utf-16"), "UTF-16"), (archive(), "no descriptor set layout"),
                               (archive()[:-1] + b"\7", "version is 7")]:
            self.assertIn(cause, self.descry("import", self.write("a b.gfxr", content), "-o", kept, status=2).stderr)
            self.assertEqual(kept.read_text(), mine)

    def assert_streams(self, start, separator, end):
        limit = (200 << 20,) * 2
        sanitized = b"__asan_init" in DESCRY.read_bytes()
        process = subprocess.Popen([DESCRY, "import", "/dev/stdin"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   preexec_fn=None if sanitized else lambda: resource.setrlimit(resource.RLIMIT_AS, limit))
        draws = ((call("vkCmdDraw", {}) + separator) * 12000).encode()
        process.stdin.write(start + b'{"data": "')
        for piece in [b"0" * 2**20] * 250 + [f'"}}\n{separator}'.encode()] + [draws] * (250 * 2**20 // len(draws)):
            process.stdin.write(piece)
        output, errors = process.communicate((separator.join(NUMBERS.splitlines(keepends=True)) + end).encode())
        self.assertIn(HEAP, output.decode(), errors)

    def test_lines_stream(self):
        self.assert_streams(b"", "", "")

    def test_an_array_streams(self):
        self.assert_streams(b"[", ",", "]")


if __name__ == "__main__":
    unittest.main()
