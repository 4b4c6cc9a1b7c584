#include <filesystem>
#include <string>
#include <system_error>

#include "base/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "import/import.hpp"

namespace descry {

int importCommand(const std::string& capture, const std::string& output) {
  if (std::error_code absent; std::filesystem::equivalent(capture, output, absent))
    throw InputError(sprint("{}: the case file would replace the capture", output));
  Source source(capture);
  ImportSummary summary;
  writeTo(output, [&](const JsonWriter::Sink& sink) {
    summary = importCapture(source, sink);
    for (const std::string& warning : summary.warnings)
      print(sprint("descry: warning: {}\n", printable(warning)), stderr);
    if (summary.cases == 0) throw InputError(sprint("{}: there is no descriptor set layout to import", capture));
  });
  print(sprint("Imported {} of {}.\n", counted(summary.cases, "distinct layout"), grouped(summary.layouts)), stderr);
  return 0;
}

}  // namespace descry
