// What both capture formats share: a layout in their JSON becomes a case, once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>

#include "base/document.hpp"
#include "case/case.hpp"
#include "import/import.hpp"

namespace descry {

// The most JSON that one call or object may take, also after it is decompressed.
constexpr size_t kMaxRecordBytes = size_t{16} << 20;

class Collector {
 public:
  Collector(const std::string& path, std::function<void(std::string_view)> write);

  // Each takes a create-info. One that cannot be understood gets a warning.
  void addSampler(const std::string& handle, const Node& info);
  void addLayout(const Node& info);
  // Warnings of one cause are counted, and name the first place.
  void warn(const std::string& where, const std::string& cause);
  ImportSummary finish();

 private:
  Layout layoutOf(const Node& info);
  Binding bindingOf(const Node& node) const;
  void write(Case c, const std::string& where);

  const std::string path_;
  const std::string stem_;
  const std::function<void(std::string_view)> write_;
  std::unordered_set<std::string> ycbcrSamplers_;
  std::unordered_set<uint64_t> seen_;
  std::map<std::string, std::pair<std::string, uint64_t>> warnings_;
  ImportSummary summary_;
  size_t bytes_ = 0;
};

}  // namespace descry
