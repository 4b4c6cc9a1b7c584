// The project's own file formats. Every parser gets every input, and may only answer it or throw InputError.
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "applications/import/import.hpp"
#include "applications/limits/profile_verdict.hpp"
#include "base/document.hpp"
#include "base/errors.hpp"
#include "engine/record.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"
#include "mutator/input.hpp"
#include "reports/formats.hpp"
#include "reports/json.hpp"
#include "results/expectations.hpp"

namespace descry::fuzz {
namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "descry: %s\n", what);
  std::abort();
}

// An InputError here is a bug in the writer, so it must not pass for a refusal.
void requireRoundTrip(const Case& c) noexcept {
  const std::string text = toCaseFile(c);
  require(toCaseFile(parseCaseFile(text, "written").front().build(0)) == text, "a case changed on being read back");
}

void readCases(std::string_view text) {
  constexpr size_t kMostBindingsWritten = 256;
  for (const Matrix& matrix : parseCaseFile(std::string(text), "input")) {
    for (const size_t combination : {size_t{0}, matrix.size() - 1}) {
      if (matrix.excludes(combination)) continue;
      Case c = matrix.build(combination);
      // Names that each fit may be too long when joined, and control characters are spelled out.
      c.name = "case";
      c.invalid.clear();
      size_t bindings = 0;
      for (const Layout& layout : c.layouts) bindings += layout.bindings.size();
      if (bindings <= kMostBindingsWritten) requireRoundTrip(c);
    }
  }
}

void readInput(std::string_view bytes) {
  std::optional<Case> c = decode(bytes);
  if (!c) return;
  require(decode(encode(*c)) == c, "an input changed on being read back");
  c->name = "case";
  requireRoundTrip(*c);
}

void readExpectations(std::string_view text) { parseExpectationFile(text, "input"); }
void readRecord(std::string_view text) { parseRecord(text, "input"); }

void readResults(std::string_view text) {
  const std::variant<Results, CampaignResults> stored = parseStored(text, "input");
  if (const Results* results = std::get_if<Results>(&stored))
    require(!htmlOf(*results).empty() && !junitOf(*results).empty(), "a report came out empty");
}

void readCapture(std::string_view bytes) {
  std::string text;
  Source source("input", bytes);
  if (importCapture(source, [&](std::string_view piece) { text += piece; }).layouts.cases > 0)
    [&]() noexcept { parseCaseFile(text, "imported"); }();
}

void readProfile(std::string_view text) {
  for (const VulkanProfile& profile : profilesIn({parseJson(text, "input")})) capabilitiesOf(profile);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const auto read : {readInput, readCases, readExpectations, readRecord, readResults, readCapture, readProfile}) {
    try {
      read({reinterpret_cast<const char*>(data), size});
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}

}  // namespace descry::fuzz
