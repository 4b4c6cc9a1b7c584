#include "bugs/repro/repro.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/c_program.hpp"
#include "bugs/repro/pieces.hpp"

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
         " * Build and run it, on that driver alone unless its argument is the index of another device:\n"
         " *   cc -std=c99 repro.c -o repro -lvulkan\n *   " +
         commandFor(origin.driver) + R"(
 * Exit status: 0 the rule holds; 1, or a signal, it is broken; 77 the device lacks what it takes to tell. */
)";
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
  Transcript transcript;
  Pieces pieces;
  DeviceCode device(transcript.body, *finding.program, origin.capabilities);
  if (device.least().apiMinor == 0) defineAlias(pieces);
  pieces.define("EXCUSE", finding.symptom == kOutOfMemory ? "#define EXCUSE(result)" : "#define EXCUSE NEED_MEMORY");
  addCalls(transcript, device, finding, origin.device, origin.memoryBudget);
  for (const auto& [name, code] : transcript.definitions) pieces.define(name, code);
  pieces.define("main", sprint("int main(int argc, char** argv) {{\n{}}}", transcript.body.code()));
  const std::string code = pieces.assemble();
  return headerOf(finding, origin) + pieces.includes() + behindRelease(code, device.release());
}

}  // namespace descry
