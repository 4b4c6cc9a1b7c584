#include "base/json_writer.hpp"

#include <algorithm>
#include <cstddef>
#include <nlohmann/json.hpp>
#include <string_view>
#include <utility>

namespace descry {

void JsonWriter::raw(std::string_view text) {
  if (needsComma_) buffer_ += ',';
  if (std::exchange(lineBreak_, false))
    buffer_.append("\n").append(depth_, ' ');
  else if (needsComma_)
    buffer_ += ' ';
  buffer_ += text;
  needsComma_ = true;
}

void JsonWriter::string(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; })) {
    raw("\"");
    buffer_.append(text).append("\"");
  } else {
    // A driver's text need not be UTF-8.
    raw(nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  }
}

void JsonWriter::key(std::string_view name) {
  string(name);
  buffer_ += ": ";
  needsComma_ = false;
}

void JsonWriter::open(char bracket) {
  raw({&bracket, 1});
  needsComma_ = false;
  ++depth_;
}

void JsonWriter::close(char bracket) {
  constexpr size_t kFlushAt = 1 << 16;
  buffer_ += bracket;
  needsComma_ = true;
  if (--depth_ == 0) buffer_ += '\n';
  if (depth_ > 0 && buffer_.size() < kFlushAt) return;
  sink_(buffer_);
  buffer_.clear();
}

}  // namespace descry
