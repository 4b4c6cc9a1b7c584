#include <algorithm>
#include <cstddef>
#include <ios>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "bugs/bugs.hpp"
#include "os/libraries.hpp"
#include "rules/probe/signature.hpp"
#include "worker/child.hpp"

namespace descry {
namespace {

constexpr size_t kMostFrames = 8;
constexpr double kPatientSeconds = 30;

}  // namespace

std::vector<std::string> describeFrames(const Finding& crash) {
  std::vector<Frame> frames = framesOf(crash);
  frames.resize(std::min(frames.size(), kMostFrames));
  if (frames.empty()) return {};
  std::vector<std::string> words = {"addr2line", "--functions", "--demangle", "--basenames",
                                    "--exe=" + frames[0].module};
  // A return address is that of the instruction after the call.
  const bool faulted = crash.frames[0] == frames[0] && crash.symptom != "SIGABRT";
  for (const Frame& frame : frames)
    words.push_back(sprint("{:#x}", frame.offset - (faulted && &frame == frames.data() ? 0 : 1)));
  // A debuginfod server would make the results depend on the network.
  const ChildResult ran = runChild(words, {{"DEBUGINFOD_URLS", ""}}, kPatientSeconds);
  const std::vector<std::string_view> lines = split(trim(ran.output), '\n');
  const std::string id = os::buildIdOf(frames[0].module);
  std::vector<std::string> texts;
  for (size_t i = 0; i < frames.size(); ++i) {
    std::string_view where = ran.succeeded() && lines.size() == 2 * frames.size() ? lines[2 * i + 1] : "?";
    where = where.substr(0, where.find(" (discriminator"));
    if (where.find('?') == std::string_view::npos)
      texts.push_back(sprint("{} ({})", lines[2 * i], where));
    else
      texts.push_back(textOf(frames[i]) + (id.empty() ? "" : sprint(" (build id {})", id)));
  }
  return texts;
}

}  // namespace descry
