#include "triage/symbols.hpp"

#include <elf.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <fstream>
#include <ios>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "rules/signature.hpp"
#include "runner/child.hpp"

namespace descry {
namespace {

constexpr size_t kMostFrames = 8;
constexpr double kPatientSeconds = 30;

// Linkers put the note into the first page, so that a core file has it.
std::string buildIdOf(const std::string& module) {
  std::string head(4096, '\0');
  std::ifstream(module, std::ios::binary).read(head.data(), static_cast<std::streamsize>(head.size()));
  constexpr std::string_view kOwner(ELF_NOTE_GNU, sizeof ELF_NOTE_GNU);
  Elf32_Nhdr note{};
  for (size_t at = sizeof note; (at = head.find(kOwner, at)) != std::string::npos; ++at) {
    std::memcpy(&note, &head[at - sizeof note], sizeof note);
    if (note.n_type != NT_GNU_BUILD_ID || note.n_namesz != kOwner.size()) continue;
    std::string id;
    for (const char byte : head.substr(at + kOwner.size(), note.n_descsz))
      id += sprint("{:02x}", static_cast<unsigned char>(byte));
    return id;
  }
  return {};
}

}  // namespace

std::vector<std::string> describeFrames(const Finding& crash) {
  std::vector<Frame> frames = framesOf(crash);
  frames.resize(std::min(frames.size(), kMostFrames));
  if (frames.empty()) return {};
  std::vector<std::string> words = {"addr2line", "--functions", "--demangle", "--basenames",
                                    "--exe=" + frames[0].module};
  // A return address is that of the instruction after the call.
  const bool faulted = crash.backtrace.starts_with(frames[0].module) && crash.symptom != "SIGABRT";
  for (const Frame& frame : frames)
    words.push_back(sprint("{:#x}", frame.offset - (faulted && &frame == frames.data() ? 0 : 1)));
  // A debuginfod server would make the results depend on the network.
  const ChildResult ran = runChild(words, {{"DEBUGINFOD_URLS", ""}}, kPatientSeconds);
  const std::vector<std::string_view> lines = split(trim(ran.output), '\n');
  const std::string id = buildIdOf(frames[0].module);
  std::vector<std::string> texts;
  for (size_t i = 0; i < frames.size(); ++i) {
    std::string_view where = ran.succeeded() && lines.size() == 2 * frames.size() ? lines[2 * i + 1] : "?";
    where = where.substr(0, where.find(" (discriminator"));
    if (where.find('?') == std::string_view::npos)
      texts.push_back(sprint("{} ({})", lines[2 * i], where));
    else
      texts.push_back(frames[i].text() + (id.empty() ? "" : sprint(" (build id {})", id)));
  }
  return texts;
}

}  // namespace descry
