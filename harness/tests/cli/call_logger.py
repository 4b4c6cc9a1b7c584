"""Writes, from vk.xml, the C source of a driver that logs each call of a device with its arguments, and passes it on.

A handle is logged as a hash of the call that made it, and an address as an offset from such a handle, so that the logs of two
processes can be compared.
"""

import re
from pathlib import Path
from xml.etree import ElementTree

PRELUDE = Path(__file__).parents[1] / "data/call_logger.c"
OF_A_DEVICE = {"VkDevice", "VkQueue", "VkCommandBuffer"}


def for_vulkan(nodes):
    return [node for node in nodes if "vulkan" in node.get("api", "vulkan").split(",")]


class Logger:
    def __init__(self, registry, names):
        root = ElementTree.parse(registry).getroot()
        nodes = {node.get("name") or node.findtext("name") or node.findtext("proto/name"): node
                 for node in for_vulkan([*root.iterfind("types/type"), *root.iterfind("commands/command")])}
        self.nodes = {name: nodes[node.get("alias", name)] for name, node in nodes.items()}
        self.names = sorted(names & nodes.keys())
        self.functions = {}

    def value(self, kind, code):
        node = self.nodes[kind]
        if node.get("category") == "handle":
            return f"log_handle((uint64_t){code});"
        if node.get("category") in ("struct", "union"):
            return f"{self.function(node)}(&{code}, 0);"
        return f"log_address({code});" if kind == "VkDeviceAddress" else f"log_number((uint64_t){code});"

    def field(self, node, siblings, prefix):
        kind, name, text = node.findtext("type"), node.findtext("name"), "".join(node.itertext())
        code = prefix + name
        length = node.get("altlen") or node.get("len", "1").split(",")[0]
        length = re.sub(r"(?<!>)\b\w+", lambda word: prefix + word[0] if word[0] in siblings else word[0], length)
        if name == "pNext":
            return f"log_chain({code});"
        if node.get("selector"):
            return f"{self.function(self.nodes[kind])}(&{code}, {prefix}{node.get('selector')});"
        if "*" not in text:
            return self.value(kind, code + "[0]" * ("[" in text))
        if kind == "void" and name == "pData" and length == "1":
            return f"log_template_data({prefix}descriptorUpdateTemplate, {code});"
        is_input = text.startswith("const") or name == "pSupport"
        if not is_input or text.count("*") > 1 or kind in ("char", "VkAllocationCallbacks"):
            return f"log_number({code} != NULL);"
        each = f"log_number(((const uint8_t*){code})[i]);" if kind == "void" else self.value(kind, f"{code}[i]")
        return f"if (log_pointer({code})) for (size_t i = 0; i < {length}; ++i) {each}"

    def fields(self, nodes, prefix):
        siblings = {node.findtext("name") for node in nodes}
        return [self.field(node, siblings, prefix) for node in nodes]

    def function(self, node):
        name = node.get("name")
        if name not in self.functions:
            self.functions[name] = ""
            members = for_vulkan(node.iterfind("member"))
            lines = self.fields(members, "v->")
            if node.get("category") == "union":
                chosen = [f"if ({' || '.join(f'selector == {value}' for value in member.get('selection').split(','))}) {{ {line} }}"
                          for member, line in zip(members, lines) if member.get("selection")]
                lines = chosen or lines[:1]
            self.functions[name] = f"static void log_{name}(const {name}* v, int selector) {{ {' '.join(lines)} }}"
        return f"log_{name}"

    def command(self, name):
        node = self.nodes[name]
        parameters = for_vulkan(node.iterfind("param"))
        result, last = node.findtext("proto/type"), parameters[-1]
        call = f"next_{name}({', '.join(parameter.findtext('name') for parameter in parameters)})"
        after = "name_address(result);" if result == "VkDeviceAddress" else ""
        if re.fullmatch(r"Vk\w+\*\s*\w+", "".join(last.itertext())) and self.nodes[last.findtext("type")].get("category") == "handle":
            after = f"for (size_t i = 0; i < {last.get('len', 1)}; ++i) name_handle((uint64_t){last.findtext('name')}[i]);"
        if name.startswith("vkCreateDescriptorUpdateTemplate"):
            after += "keep_template(*pDescriptorUpdateTemplate, pCreateInfo);"
        body = f"{call}; {after}" if result == "void" else f"{result} result = {call}; {after} return result;"
        return (f"static PFN_{name} next_{name};\nstatic {result} {name}({', '.join(''.join(p.itertext()) for p in parameters)}) {{\n"
                f'  begin_line("{name}"); {" ".join(self.fields(parameters[1:], ""))} end_line();\n  {body}\n}}')

    def source(self):
        calls = [name for name in self.names if self.nodes[name].findtext("param/type") in OF_A_DEVICE and "ProcAddr" not in name]
        commands = [self.command(name) for name in calls]
        links = {self.nodes[name] for name in self.names if self.nodes[name].get("structextends")}
        cases = [f"case {link.find('member').get('values')}: {self.function(link)}(link, 0); break;" for link in links]
        for name in ("VkDescriptorImageInfo", "VkDescriptorBufferInfo"):
            self.function(self.nodes[name])
        return "\n".join([
            PRELUDE.read_text(), *(f"static void log_{name}(const {name}* v, int selector);" for name in self.functions),
            "static void log_chain(const void* link) {",
            f"  if (link) switch (*(const VkStructureType*)link) {{ {' '.join(cases)} default: abort(); }}\n}}",
            *self.functions.values(), *commands,
            "static PFN_vkVoidFunction intercept(const char* name, PFN_vkVoidFunction next) {",
            *(f'  if (next && !strcmp(name, "{name}")) return next_{name} = (PFN_{name})next, (PFN_vkVoidFunction){name};' for name in calls),
            "  return next;\n}\n"])
