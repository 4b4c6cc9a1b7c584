// A list of byte strings that moves to a temporary file as it grows, so that a long run takes no more memory.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "os/files.hpp"

namespace descry {

class Spool {
 public:
  void add(std::string_view bytes);
  void forEach(const std::function<void(std::string_view)>& visit) const;
  size_t size() const { return size_; }
  size_t bytes() const { return spilled_ + buffer_.size(); }

 private:
  void spill();

  os::File file_;
  size_t spilled_ = 0;
  bool stuck_ = false;  // With no room on disk, the rest stays in memory.
  std::string buffer_;
  size_t size_ = 0;
};

// A message on a stream is its length and its bytes.
void appendMessage(std::string& stream, std::string_view bytes);
// Removes one whole message from the front of `stream`, if there is one.
std::optional<std::string_view> takeMessage(std::string_view& stream);

}  // namespace descry
