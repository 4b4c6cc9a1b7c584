#include "repro/repro.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "repro/c_calls.hpp"

namespace descry {
namespace {

// On one line, so that it can be pasted.
std::string commandFor(const DriverChoice& driver) {
  std::vector<std::string> words = {"env"};
  if (!driver.manifest.empty()) words.push_back(shellQuoted("VK_DRIVER_FILES=" + driver.manifest));
  for (const std::string& setting : driver.environment) words.push_back(shellQuoted(setting));
  if (words.size() == 1) words.clear();
  if (!driver.launcher.empty()) words.push_back(driver.launcher);
  words.emplace_back("./repro");
  // A star is always within quotes. An empty pair on each side keeps it from opening or closing a comment.
  std::string command;
  for (const char c : printable(join(words, " ")))
    command += c == '*' || c == '?' ? sprint("''{}''", c) : std::string(1, c);
  return command;
}

std::string headerOf(const Finding& finding, const Origin& origin) {
  const Rule& rule = allRules()[finding.rule];
  const DeviceInfo& device = origin.device;
  return "/* A reproducer made by Descry.\n" + commentLines("Rule:", sprint("{}: {}", rule.id, rule.holdsWhen)) +
         commentLines("", rule.link()) + commentLines("Case:", finding.subject.name) +
         commentLines("Device:", sprint("{}, {} {}", device.name, device.driver, device.driverVersion)) +
         commentLines("Expected:", finding.expected) +
         commentLines("Seen:", finding.seen + (finding.level == Level::Warn ? " (only a warning)" : "")) +
         " *\n *   cc -std=c99 repro.c -o repro -lvulkan\n *   " + commandFor(origin.driver) + R"(
 *
 * It runs on that driver alone, unless its argument is the index of another device.
 * Exit status: 0 the rule holds; 1, or a signal, it is broken; 77 the device lacks what it takes to tell.
 */
#define _DEFAULT_SOURCE
)";
}

std::string includesFor(std::string_view code) {
  constexpr std::pair<std::string_view, std::string_view> kHeaders[] = {{"dlfcn.h", "dlsym("},
                                                                        {"pthread.h", "pthread_"},
                                                                        {"signal.h", "signal("},
                                                                        {"stdio.h", ""},
                                                                        {"stdlib.h", ""},
                                                                        {"string.h", "memc"},
                                                                        {"string.h", "memset("},
                                                                        {"string.h", "strcmp("},
                                                                        {"sys/mman.h", "mmap("},
                                                                        {"sys/resource.h", "getrusage("},
                                                                        {"sys/syscall.h", "syscall("},
                                                                        {"unistd.h", "sysconf("},
                                                                        {"unistd.h", "alarm("},
                                                                        {"vulkan/vulkan.h", ""}};
  std::string lines;
  // A 32-bit compiler may set these by itself, and mmap would then be another name for mmap64.
  if (code.find("mmap64(") != std::string_view::npos) lines = "#undef _FILE_OFFSET_BITS\n#undef _TIME_BITS\n";
  for (const auto& [header, use] : kHeaders)
    if (code.find(use) != std::string_view::npos && lines.find(header) == std::string::npos)
      lines += sprint("#include <{}>\n", header);
  return lines;
}

// Vulkan 1.0 has this only by an extension.
void defineAlias(Pieces& pieces) {
  const std::string name = "vkGetPhysicalDeviceProperties2";
  pieces.define(name, sprint("#define {0} ((PFN_{0})vkGetInstanceProcAddr(instance, \"{0}KHR\"))", name));
}

std::string behindRelease(const std::string& code, uint32_t release) {
  if (release == 0) return code;
  return sprint(R"(
#if VK_HEADER_VERSION < {0}
int main(void) {{ return puts("SKIP: this program needs Vulkan headers of release {0} or later"), 77; }}
#else{1}#endif
)",
                release, code);
}

}  // namespace

std::optional<std::string> reproducerFor(const Finding& finding, const Origin& origin) {
  if (!finding.program) return std::nullopt;
  const Program& program = *finding.program;
  Body body;
  Pieces pieces;
  DeviceCode device(body, program, origin.capabilities);
  if (device.least().apiMinor == 0) defineAlias(pieces);
  pieces.define("EXCUSE", finding.symptom == kOutOfMemory ? "#define EXCUSE(result)" : "#define EXCUSE NEED_MEMORY");
  const std::pair<const char*, bool> switches[] = {{"ADDRESSABLE", neededBy(program).descriptorBuffer},
                                                   {"DRAWS", origin.capabilities.draws},
                                                   {"ROBUST", device.least().has(Feature::robustBufferAccess)}};
  for (const auto& [name, on] : switches) pieces.define(name, sprint("#define {} {:d}", name, on));
  device.open(origin.device, std::ranges::any_of(program.operations, needsResources), allocatorOf(program));
  if (finding.outcome == Outcome::Timeout) body.add("alarm(TIME_LIMIT);");
  if (finding.outcome == Outcome::Memory) body.add(sprint("watch_memory(/* MiB */ {});", origin.memoryBudget >> 20));
  if (finding.heap) body.add("guarding = 1;");
  addCalls(body, pieces, device, finding, program);
  pieces.define("main", sprint("int main(int argc, char** argv) {{\n{}}}", body.code()));
  const std::string code = pieces.assemble();
  return headerOf(finding, origin) + includesFor(code) + behindRelease(code, device.release());
}

}  // namespace descry
