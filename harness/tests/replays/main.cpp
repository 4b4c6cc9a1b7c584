// descry-replays CASES FOLDER MANIFEST LAUNCHER [NAME=VALUE]...
//
// Takes the programs that the rules make of the cases, as far as each does something new. For each it leaves N.c,
// N.replay and N.reproducer in the folder, the last two being what a driver logs at $DESCRY_CALL_LOG. It prints the
// number of kinds of operation that were never among them.
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "bugs/repro/repro.hpp"
#include "model/program/calls.hpp"
#include "model/tables/catalog.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"
#include "worker/parallel.hpp"

namespace descry {
namespace {

// Adds the ways in which the program uses the runtime.
void addWays(const Program& program, std::set<std::string>& ways) {
  for (const Operation& operation : program.operations) {
    const std::string call = callOf(program.operations, operation, program.profile.apiMinor);
    ways.insert(sprint("{} {} {}", operation.what.index(), call, static_cast<int>(operation.host)));
    const auto addWrites = [&](const auto& kind) {
      if constexpr (requires { kind.writes; })
        for (const Write& write : kind.writes)
          ways.insert(sprint("{} {} {}", operation.what.index(), nameOf(write.type()),
                             static_cast<int>(write.contents.back().filling)));
      if constexpr (requires { kind.copies; }) ways.insert(sprint("{} {}", call, kind.copies.empty()));
      if constexpr (requires { kind.packing; })
        ways.insert(sprint("template {} {}", kind.packing.repeats, kind.packing.destroysLayout));
      if constexpr (requires { kind.destroyEarly; })
        ways.insert(sprint("early {}", static_cast<int>(kind.destroyEarly)));
    };
    std::visit(addWrites, operation.what);
  }
}

// A reproducer has one device, so a record gives a program for each that it closes, and one for its end.
std::vector<Program> programsIn(const Program& record) {
  std::vector<Program> programs;
  std::vector<Ref> all;
  for (Program part{record.profile}; const Operation& operation : record.operations) {
    all.push_back(static_cast<Ref>(all.size()));
    part.operations.push_back(operation);
    if (operation.as<op::Close>() || all.size() == record.operations.size()) programs.push_back(sliceWith(part, all));
  }
  return programs;
}

void logBoth(Program program, const Target& target, const std::string& stem) {
  // The reproducer then has the device that the replay has.
  program.features = target.capabilities.features;
  WorkerOptions options = target.workers.valid.options();
  options.variables["DESCRY_CALL_LOG"] = stem + ".replay";
  Worker worker(options);
  ask(worker, {.kind = Job::Kind::Replay, .settings = target.settings, .program = program});
  worker.retire();

  writeFile(stem + ".c", reproducerFor({.program = program}, originOf(target)).value());
  ChildResult ran =
      compileReproducer(stem + ".c", stem, {"-Wall", "-Wextra", "-Werror", "-isystem", DESCRY_HEADERS_FOLDER});
  options.variables["DESCRY_CALL_LOG"] = stem + ".reproducer";
  if (ran.succeeded()) ran = runChild(launched(options.launcher, {stem}), options.variables, 600);
  if (!ran.succeeded()) throw InputError(sprint("{}.c: {}", stem, ran.output));
}

int logPrograms(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() < 4) throw InputError("usage: descry-replays CASES FOLDER MANIFEST LAUNCHER [NAME=VALUE]...");
  const auto visit = [&](Target& target) {
    Settings settings = target.settings;
    settings.deep = settings.readBack = settings.costly = true;
    std::vector<Program> programs;
    std::set<std::string> ways;
    std::set<size_t> kinds;
    forEachCase(loadCatalog({words[0]}), [&](const Table&, const Case& c) {
      for (const uint32_t rule : everyRule().indices()) {
        const JobResult traced =
            target.workers.valid.run({.settings = settings, .tasks = {{c, {rule}}}, .trace = true});
        for (const Program& program : programsIn(traced.trace.program)) {
          const size_t before = ways.size();
          addWays(program, ways);
          if (ways.size() > before) programs.push_back(program);
          for (const Operation& operation : program.operations) kinds.insert(operation.what.index());
        }
      }
    });
    inParallel(programs.size(), thisMachine().cores, [&](const NextItem& next) {
      for (size_t i = 0; next(i);) logBoth(programs[i], target, sprint("{}/{}", words[1], i));
    });
    std::puts(std::to_string(std::variant_size_v<decltype(Operation::what)> - kinds.size()).c_str());
  };
  const DriverChoice driver{words[2], {words.begin() + 4, words.end()}, words[3]};
  for (const Untestable& failed : forEachTarget({.drivers = {driver}, .layer = false}, visit))
    throw SetupError(failed.error);
  return 0;
}

}  // namespace
}  // namespace descry

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::logPrograms); }
