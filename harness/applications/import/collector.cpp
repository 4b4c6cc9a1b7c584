#include "applications/import/collector.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/usage.hpp"

namespace descry {
namespace {

// A case file must stay within what `descry run` reads, and each distinct case costs memory here.
constexpr size_t kMaxCases = 1'000'000;
constexpr size_t kMaxKindsOfWarning = 100;

std::string stemOf(const std::string& path) {
  constexpr size_t kLongest = 60;
  std::string stem = identifierFrom(std::filesystem::path(path).stem().string()).substr(0, kLongest);
  return stem.find_first_not_of('_') == std::string::npos ? "imported" : stem;
}

bool isNull(const Node& handle) {
  return handle.text == "VK_NULL_HANDLE" || handle.text.find_first_not_of("0x") == std::string::npos;
}

}  // namespace

std::string causeOf(const std::exception& error, std::string_view file) {
  const std::string_view message = error.what();
  return std::string(message.substr(message.find(": ", file.size()) + 2));
}

void Collector::begin(const std::string& path) {
  stem_ = stemOf(path);
  ycbcrSamplers_.clear();
  handles_.clear();
}

void Collector::warn(const std::string& where, const std::string& cause) {
  const bool fits = warnings_.size() < kMaxKindsOfWarning || warnings_.contains(cause);
  ++warnings_.try_emplace(fits ? cause : "other problems", where, 0).first->second.second;
}

UnknownStructure Collector::warnerFor(std::string_view what, std::string& incomplete) {
  return [this, what, &incomplete](const Node& link, const std::string& type) {
    incomplete =
        printable(sprint("the structure {} is unknown, so the {} is imported without it", type.substr(0, 200), what));
    warn(link.where(), incomplete);
  };
}

void Collector::addSampler(const std::string& handle, const Node& info) {
  if (hasConversion(info)) ycbcrSamplers_.insert(handle);
}

const Layout* Collector::keep(Layout layout, const std::string& incomplete, const std::string& where) {
  const uint64_t hash = hashOf(layout);
  if (const auto known = layouts_.find(hash); known != layouts_.end()) return &known->second;
  // After its contents, so that it keeps its name in the application's next capture.
  if (!write({.layouts = {layout}, .incomplete = incomplete}, "layout", sprint("{:016x}", hash), summary_.layouts,
             where))
    return nullptr;
  return &layouts_.emplace(hash, std::move(layout)).first->second;
}

void Collector::addLayout(const std::string& handle, const Node& info) {
  ++summary_.layouts.seen;
  try {
    std::string incomplete;
    Layout read = layoutOf(info, ycbcrSamplers_, warnerFor("layout", incomplete));
    if (const Layout* layout = keep(std::move(read), incomplete, info.where())) handles_[handle] = layout;
  } catch (const InputError& error) {
    warn(info.where(), "a layout is left out: " + causeOf(error, *info.file));
  }
}

const Layout* Collector::layoutNamed(const Node& handle) const {
  const auto found = handles_.find(handle.text);
  return found == handles_.end() ? nullptr : found->second;
}

bool Collector::knowsLayoutsOf(const Node& info) const {
  return std::ranges::all_of(pointedAt(info, "pSetLayouts"),
                             [&](const Node& handle) { return isNull(handle) || layoutNamed(handle); });
}

void Collector::addPipelineLayout(const Node& info) {
  ++summary_.pipelineLayouts.seen;
  const std::span<const Node> handles = pointedAt(info, "pSetLayouts");
  if (handles.empty()) return;
  if (!knowsLayoutsOf(info))
    return warn(info.where(), "a pipeline layout is left out, since one of its set layouts is missing");
  if (handles.size() > kMaxLayouts)
    return warn(info.where(), sprint("a pipeline layout is left out: more sets than the limit of {}", kMaxLayouts));
  Layout empty;
  for (const Node& handle : handles)
    if (const Layout* layout = layoutNamed(handle)) empty.flags |= layout->flags & kDescriptorBuffer;
  Case c{.pipeline = true};
  for (const Node& handle : handles) {
    const Layout* layout = layoutNamed(handle);
    if (!layout)
      warn(info.where(), c.incomplete = "a pipeline layout has a null set layout, and an empty one takes its place");
    c.layouts.push_back(layout ? *layout : empty);
  }
  if (const uint64_t hash = hashOf(c);
      !others_.contains(hash) &&
      write(std::move(c), "pipeline layout", sprint("pipeline/{:016x}", hash), summary_.pipelineLayouts, info.where()))
    others_.insert(hash);
}

void Collector::addPoolUse(Case use, bool isNews, const std::string& where) {
  ++summary_.poolUses.seen;
  if (const uint64_t hash = hashOf(use);
      isNews && !others_.contains(hash) &&
      write(std::move(use), "pool", sprint("pool/{:016x}", hash), summary_.poolUses, where))
    others_.insert(hash);
}

bool Collector::write(Case c, std::string_view what, const std::string& name, ImportSummary::Tally& tally,
                      const std::string& where) {
  const auto leaveOut = [&](const std::string& cause) {
    warn(where, cause);
    return false;
  };
  if (layouts_.size() + others_.size() == kMaxCases)
    return leaveOut(sprint("left out, beyond the limit of {} cases", kMaxCases));
  c.name = sprint("{}/{}", stem_, name);
  if (faultInClaim(c)) {
    const Violation broken = violationsOf(c, richestDevice({})).at(0);
    c.invalid = broken.vuid;
    if (faultInClaim(c)) return leaveOut(sprint("a {} breaks valid usage, and is left out: {}", what, broken.text()));
    warn(where, sprint("a {} breaks valid usage, and is marked as invalid: {}", what, broken.text()));
  }
  std::string text = "\n" + toToml(c);
  if (bytes_ == 0) text = sprint("# Written by descry import.\nformat = {}\n{}", kCaseFormat, text);
  if (bytes_ + text.size() > kMaxDocumentBytes)
    return leaveOut(sprint("left out, since a case file may have only {} MiB", kMaxDocumentBytes >> 20));
  bytes_ += text.size();
  ++tally.cases;
  try {
    if (!unwritten_) write_(text);
  } catch (const InputError&) {
    unwritten_ = std::current_exception();
  }
  return true;
}

ImportSummary Collector::finish() {
  if (unwritten_) std::rethrow_exception(unwritten_);
  for (const auto& [cause, place] : warnings_)
    summary_.warnings.push_back(printable(
        sprint("{}: {}{}", place.first, cause, place.second > 1 ? sprint(" ({} times)", grouped(place.second)) : "")));
  return summary_;
}

}  // namespace descry
