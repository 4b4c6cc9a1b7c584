#include <string>
#include <vector>

#include "applications/import/import.hpp"
#include "base/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace descry {

int importCommand(const std::vector<std::string>& paths, const std::string& output) {
  ImportSummary summary;
  writeTo(output, [&](const JsonWriter::Sink& sink) {
    summary = importCaptures(paths, sink);
    for (const std::string& warning : summary.warnings)
      print(sprint("descry: warning: {}\n", printable(warning, true)), stderr);
    if (summary.layouts.cases == 0)
      throw InputError(sprint("{}: there is no descriptor set layout to import", join(paths, ", ")));
  });
  const auto& [layouts, pipelines, pools, warnings] = summary;
  print(sprint("Imported {} of {}.\n", counted(layouts.cases, "distinct layout"), grouped(layouts.seen)), stderr);
  if (pipelines.seen > 0)
    print(sprint("Imported {} of {}, without push constants.\n", counted(pipelines.cases, "distinct pipeline layout"),
                 grouped(pipelines.seen)),
          stderr);
  if (pools.seen > 0)
    print(sprint("Imported {} of a pool{}.\n", counted(pools.cases, "use"),
                 pools.cases == pools.seen
                     ? ""
                     : sprint(", of {}: those that ask more of it than any before", grouped(pools.seen))),
          stderr);
  return 0;
}

}  // namespace descry
