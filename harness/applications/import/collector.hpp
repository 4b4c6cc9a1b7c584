// What both capture formats share: each distinct layout, pipeline layout and use of a pool becomes a case, once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "applications/import/create_info.hpp"
#include "applications/import/import.hpp"
#include "applications/import/source.hpp"

namespace descry {

// The most JSON that one call or object may take, also after it is decompressed.
constexpr size_t kMaxRecordBytes = size_t{16} << 20;

// What an InputError says after its place, which begins with `file`.
std::string causeOf(const std::exception& error, std::string_view file);

class Collector {
 public:
  explicit Collector(CaseSink write) : write_(std::move(write)) {}

  // Handles mean nothing beyond their capture.
  void begin(const std::string& path);
  // Each takes a create-info. One that cannot be understood gets a warning.
  void addSampler(const std::string& handle, const Node& info);
  void addLayout(const std::string& handle, const Node& info);
  void addPipelineLayout(const Node& info);
  void dropLayout(const std::string& handle) { handles_.erase(handle); }
  // Null for one that the capture lacks, or that was left out.
  const Layout* layoutNamed(const Node& handle) const;
  // Whether the capture has had all of a pipeline layout's set layouts yet.
  bool knowsLayoutsOf(const Node& info) const;
  void addPoolUse(Case use, bool isNews, const std::string& where);

  // Warnings of one cause are counted, and name the first place.
  void warn(const std::string& where, const std::string& cause);
  // It also says in `incomplete` what is missing.
  UnknownStructure warnerFor(std::string_view what, std::string& incomplete);
  // Throws if the case file could not be written.
  ImportSummary finish();

 private:
  const Layout* keep(Layout layout, const std::string& incomplete, const std::string& where);
  bool write(Case c, std::string_view what, const std::string& name, ImportSummary::Tally& tally,
             const std::string& where);

  const CaseSink write_;
  std::string stem_;
  std::unordered_set<std::string> ycbcrSamplers_;
  std::unordered_map<std::string, const Layout*> handles_;
  std::unordered_map<uint64_t, Layout> layouts_;
  std::unordered_set<uint64_t> others_;
  std::map<std::string, std::pair<std::string, uint64_t>> warnings_;
  ImportSummary summary_;
  size_t bytes_ = 0;
  std::exception_ptr unwritten_;  // It must not pass for a fault of the capture.
};

// The readers of each kind of capture.
void readFossilize(Source& source, Collector& collector);
// JSON Lines, or one array of the same objects.
void readGfxreconstruct(Source& source, bool isArray, Collector& collector);

}  // namespace descry
