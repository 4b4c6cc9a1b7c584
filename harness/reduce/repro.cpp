#include "reduce/repro.hpp"

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "case/case_writer.hpp"
#include "reduce/c_device.hpp"
#include "reduce/c_read_back.hpp"
#include "reduce/c_values.hpp"
#include "reduce/requirements.hpp"
#include "reduce/scenario.hpp"
#include "rules/rule.hpp"
#include "validity/pool_sizing.hpp"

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

std::string headerOf(const Finding& finding, const DeviceInfo& device, const DriverChoice& driver) {
  const Rule& rule = allRules()[finding.rule];
  const std::string text =
      "/* A reproducer made by Descry.\n *\n" + commentLines("Rule:", sprint("{}: {}", rule.id, rule.holdsWhen)) +
      commentLines("", rule.link()) + commentLines("Level:", nameOf(finding.level)) +
      commentLines("Case:", finding.subject.name) + commentLines("Subject:", describe(finding.subject)) +
      commentLines("Device:", sprint("{}, {} {}", device.name, device.driver, device.driverVersion)) +
      commentLines("Expected:", finding.expected) + commentLines("Seen:", finding.seen);
  return text + " *\n *   cc -std=c99 repro.c -o repro -lvulkan\n *   " + commandFor(driver) + R"(
 *
 * It runs on that driver alone, unless its argument is the index of another device.
 * Exit status: 0 the rule holds; 1, or a signal, it is broken; 77 the device lacks what it takes to tell.
 */
#define _DEFAULT_SOURCE
)";
}

std::string includesFor(std::string_view code) {
  constexpr std::pair<std::string_view, std::string_view> kHeaders[] = {
      {"pthread.h", "pthread_"}, {"signal.h", ""}, {"stdarg.h", ""},        {"stdbool.h", ""},
      {"stdio.h", ""},           {"stdlib.h", ""}, {"string.h", ""},        {"sys/mman.h", "mmap("},
      {"time.h", "time("},       {"unistd.h", ""}, {"vulkan/vulkan.h", ""},
  };
  std::string lines;
  for (const auto& [header, use] : kHeaders)
    if (code.find(use) != std::string_view::npos) lines += sprint("#include <{}>\n", header);
  return lines;
}

void defineNumber(Pieces& pieces, const std::string& name, const std::string& value) {
  pieces.define(name, sprint("#define {} {}", name, value));
}

// What the rules on the maximum need to know of the variable binding.
void defineVariable(Pieces& pieces, const Layout& layout, LayoutForm form) {
  const Binding& variable = *layout.variable();
  form.function = "layout_with_count";
  form.label = "layout 0 with another count";
  form.countIsParameter = true;
  pieces.define(form.function, layoutFunction(layout, form));
  pieces.option("variable");
  defineNumber(pieces, "REQUESTED", sprint("{}u", variable.requested()));
  defineNumber(pieces, "UNIT", sprint("{}u", variable.unit()));
  defineNumber(pieces, "VARIABLE_BINDING", sprint("{}u", variable.binding));
  const bool limited = variable.type == Type::InlineUniformBlock && !layout.has(kDescriptorBuffer);
  const std::string_view largest = limited                           ? "limit_maxInlineUniformBlockSize()"
                                   : variable.hasImmutableSamplers() ? "1u << 20 /* Each needs a sampler. */"
                                                                     : "UINT32_MAX";
  pieces.define("largest_count", sprint("static uint32_t largest_count(void) {{ return {}; }}", largest));
}

void defineLayouts(Pieces& pieces, const std::vector<Layout>& layouts, const Capabilities& least, bool shader) {
  std::vector<std::string> functions;
  for (const Layout& layout : layouts) {
    const LayoutForm form{.function = sprint("layout{}", functions.size()),
                          .label = sprint("layout {}", functions.size()),
                          .chainMax = !layout.encoding.unchained && least.has(Feature::VK_EXT_descriptor_indexing_),
                          .khr = layout.encoding.khr || least.apiMinor == 0,
                          .distinctSamplers = shader};
    pieces.option("khr", form.khr);
    pieces.define(form.function, layoutFunction(layout, form));
    if (functions.empty() && layout.variable()) defineVariable(pieces, layout, form);
    functions.push_back(form.function);
  }
  defineNumber(pieces, "LAYOUT_COUNT", std::to_string(layouts.size()));
  pieces.define("layout_makers",
                sprint("static Layout (*const layout_makers[LAYOUT_COUNT])(void) = {{{}}};", join(functions, ", ")));
}

void defineSets(Pieces& pieces, const Finding& finding, const Case& subject) {
  if (subject.pool) pieces.define("pool_info", poolFunction(*subject.pool));
  const Batch& batch = subject.batch;
  if (batch.sets.empty()) return;
  const bool counts = passesCounts(subject.layouts, batch) || allRules()[finding.rule].id == "allocate.count_ignored";
  pieces.option("sets");
  pieces.option("given_counts", counts && batch.counts == Batch::Counts::Given);
  pieces.option("empty_counts", batch.counts == Batch::Counts::Empty);
  defineNumber(pieces, "SET_COUNT", std::to_string(batch.sets.size()));
  pieces.define("set_layouts", setArray("set_layouts", batch, &SetRequest::layout));
  pieces.define("set_counts", setArray("set_counts", batch, &SetRequest::count));
}

// Returns the lines that create them.
std::string defineSamplers(Pieces& pieces, const Case& subject, const Capabilities& device, bool shader) {
  std::set<std::string> samplers;
  for (const Layout& layout : subject.layouts)
    for (const Binding& b : layout.bindings)
      if (b.hasImmutableSamplers() && !(shader && b.samplers == Samplers::Plain)) samplers.emplace(samplerOf(b));
  std::string lines = shader ? "  create_samplers();\n" : "";
  for (const std::string& sampler : samplers) {
    pieces.option(sampler);
    lines += sampler == "plain_sampler"
                 ? "  plain_sampler = create_sampler(NULL);\n"
                 : sprint("  ycbcr_sampler = create_ycbcr_sampler({});\n", device.ycbcrDescriptorCount);
  }
  return lines;
}

void defineCheck(Pieces& pieces, const Finding& finding, const Scenario& scenario) {
  const bool died = finding.outcome != Outcome::WrongAnswer;
  pieces.alias("CHECK", scenario.check);
  pieces.alias("USE", scenario.use);
  pieces.define("check_sequence", scenario.sequence);
  pieces.option("dies", died);
  pieces.option("crash", finding.outcome == Outcome::Crash);
  // The suite's own inputs end at guard pages, which may be what turned a stray read into a crash.
  pieces.option("guarded", died || allRules()[finding.rule].id == "support.memory_untouched");
  pieces.option("creation", !finding.call.empty());
  pieces.option("out_of_memory", finding.symptom == "out_of_memory");
  pieces.option("allocator", scenario.check == "check_host_memory");
  pieces.option("leak", finding.symptom == "leak");
  pieces.option("robust", scenario.subject.profile.robust);
}

std::string settingsOf(const Finding& finding, const DeviceInfo& device, const Capabilities& least) {
  // A correct driver may take seconds over a large layout, and the program must not call that a hang.
  const int seconds = finding.outcome == Outcome::Timeout ? 10 : 120;
  return sprint(
      "\n#define API_VERSION VK_MAKE_API_VERSION(0, 1, {}, 0)\n#define VENDOR_ID {:#x}\n#define DEVICE_ID {:#x}\n"
      "#define DRIVER_ID {}\n"
      "#ifndef TIME_LIMIT\n#define TIME_LIMIT {} /* Seconds. */\n#endif\n",
      least.apiMinor, device.vendorId, device.deviceId, device.driverId, seconds);
}

}  // namespace

std::optional<std::string> reproducerFor(const Finding& original, const DeviceInfo& device,
                                         const Capabilities& capabilities, const DriverChoice& driver) {
  Finding finding = original;
  const std::vector<ReadBack> readBacks = readBacksOf(finding);
  if (!readBacks.empty()) finding.readBack = readBacks[0];
  const std::optional<Scenario> scenario = scenarioFor(finding, capabilities);
  if (!scenario) return std::nullopt;
  const Case& subject = scenario->subject;
  const std::optional<Capabilities> least = leastDevice(finding, subject, capabilities);
  if (!least) return std::nullopt;

  Pieces pieces;
  const bool shader = finding.readBack.has_value();
  defineDevice(pieces, *least, subject.profile, defineSamplers(pieces, subject, capabilities, shader));
  defineLayouts(pieces, subject.layouts, *least, shader);
  if (shader) defineReadBack(pieces, subject, readBacks);
  defineSets(pieces, finding, subject);
  defineCheck(pieces, finding, *scenario);
  defineLimitCheck(pieces, limitOf(finding), capabilities);
  // The scaffolding comes first, so that the layouts and the check stand together, just above main.
  const std::string code = pieces.assemble({"choose_device", "open_device", "close_device", "on_alarm", "main"});
  return headerOf(finding, device, driver) + includesFor(code) + settingsOf(finding, device, *least) + code;
}

}  // namespace descry
