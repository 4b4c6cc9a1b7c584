// descry-bench: the suite's speed and memory, each beside its target. A missed target is reported, and is no error.
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/json_writer.hpp"
#include "base/text.hpp"
#include "bench.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"
#include "worker/machine.hpp"

namespace descry::bench {
namespace {

struct Arguments {
  Setup setup;
  std::string json;
  std::vector<std::string> names;
};

Arguments readArguments(std::span<char*> words) {
  Arguments arguments;
  std::vector<DriverChoice>& drivers = arguments.setup.drivers;
  DriverChoice shared;
  std::vector<std::string> known;
  for (const Measure& measure : measures()) known.emplace_back(measure.name);
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string word = words[i];
    const bool hasValue = i + 1 < words.size();
    if (word == "--driver" && hasValue)
      drivers.push_back({words[++i]});
    else if (word == "--env" && hasValue)
      (drivers.empty() ? shared : drivers.back()).environment.push_back(requireSetting(words[++i]));
    else if (word == "--launcher" && hasValue)
      addLauncher((drivers.empty() ? shared : drivers.back()).launcher, words[++i]);
    else if ((word == "--json" || word == "--corpus") && hasValue)
      (word == "--json" ? arguments.json : arguments.setup.corpus) = words[++i];
    else if (word == "--rounds" && hasValue && parseNumber(words[i + 1]).value_or(0) > 0)
      arguments.setup.rounds = static_cast<size_t>(*parseNumber(words[++i]));
    else if (std::ranges::count(known, word) != 0)
      arguments.names.push_back(word);
    else
      throw InputError(
          sprint("usage: descry-bench [--driver MANIFEST [--env NAME=VALUE]... [--launcher COMMAND]]... "
                 "[--json FILE] [--corpus DIR] [--rounds N] [{}]...",
                 join(known, "|")));
  }
  drivers = driversToTest(drivers, shared);
  return arguments;
}

std::string lineOf(const Figure& figure) {
  const std::string value =
      figure.value >= 1000 ? grouped(static_cast<uint64_t>(figure.value)) : sprint("{:.3g}", figure.value);
  const std::string target = figure.goal == Figure::Goal::None
                                 ? ""
                                 : sprint("at {} {:g}{}", figure.goal == Figure::Goal::AtMost ? "most" : "least",
                                          figure.target, figure.isMet() ? "" : "  MISSED");
  const std::string spread =
      figure.rounds.empty() ? "" : sprint("({:.3g} to {:.3g})", figure.rounds.front(), figure.rounds.back());
  return sprint("{:<64}{:>8} {:<7}{:<17}{}\n", printable(figure.name), value, figure.unit, spread, target);
}

void writeJson(const Figures& figures, const JsonWriter::Sink& sink) {
  JsonWriter json(sink);
  json.object([&] {
    json.field("format", 1);
    json.field("cores", thisMachine().cores);
    json.objects("figures", figures, [&](const Figure& figure) {
      json.field("name", trim(figure.name));
      json.field("value", figure.value);
      json.field("unit", figure.unit);
      if (!figure.rounds.empty()) {
        json.field("lowest", figure.rounds.front());
        json.field("highest", figure.rounds.back());
      }
      if (figure.goal == Figure::Goal::None) return;
      json.field(figure.goal == Figure::Goal::AtMost ? "at_most" : "at_least", figure.target);
      json.field("met", figure.isMet());
    });
  });
}

int runBenchmark(int argc, char** argv) {
  if (argc > 1 && argv[1] == kInnerLoopsArgument) return runInnerLoops(argc - 1, argv + 1);
  Arguments arguments = readArguments({argv + 1, static_cast<size_t>(argc - 1)});
  if (!arguments.json.empty()) requireWritable(arguments.json);
  arguments.setup.scratch = std::filesystem::temp_directory_path() / sprint("descry-bench-{}", getpid());
  std::filesystem::create_directory(arguments.setup.scratch);

  Figures figures;
  int status = 0;
  for (const Measure& measure : measures()) {
    if (!arguments.names.empty() && std::ranges::count(arguments.names, measure.name) == 0) continue;
    size_t shown = figures.size();
    // The fuzz target, for one, ends when it finds a defect. The other figures still hold.
    try {
      measure.take(arguments.setup, figures);
    } catch (const SetupError& error) {
      std::fputs(sprint("'{}' was not measured: {}\n", measure.name, printable(error.what(), true)).c_str(), stderr);
      status = 3;
    }
    while (shown < figures.size()) std::fputs(lineOf(figures[shown++]).c_str(), stdout);
    std::fflush(stdout);
  }
  std::filesystem::remove_all(arguments.setup.scratch);

  std::string text;
  writeJson(figures, [&](std::string_view piece) { text += piece; });
  if (arguments.json.empty())
    std::printf("\n%s", text.c_str());
  else
    writeFile(arguments.json, text);
  return status;
}

}  // namespace
}  // namespace descry::bench

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::bench::runBenchmark); }
