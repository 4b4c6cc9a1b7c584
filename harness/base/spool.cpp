#include "base/spool.hpp"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace descry {
namespace {

constexpr size_t kChunkBytes = size_t{1} << 19;

}  // namespace

void appendMessage(std::string& stream, std::string_view bytes) {
  const uint64_t size = bytes.size();
  stream.append(reinterpret_cast<const char*>(&size), sizeof size).append(bytes);
}

std::optional<std::string_view> takeMessage(std::string_view& stream) {
  uint64_t size = 0;
  if (stream.size() < sizeof size) return std::nullopt;
  std::memcpy(&size, stream.data(), sizeof size);
  if (stream.size() - sizeof size < size) return std::nullopt;
  const std::string_view message = stream.substr(sizeof size, static_cast<size_t>(size));
  stream.remove_prefix(sizeof size + message.size());
  return message;
}

void Spool::add(std::string_view bytes) {
  appendMessage(buffer_, bytes);
  ++size_;
  if (buffer_.size() >= kChunkBytes && !stuck_) spill();
}

void Spool::spill() {
  try {
    if (!file_) file_ = os::File::temporary();
    stuck_ = !file_.write(buffer_);
  } catch (const std::system_error&) {
    stuck_ = true;
  }
  if (stuck_) return;
  spilled_ += buffer_.size();
  buffer_.clear();
}

void Spool::forEach(const std::function<void(std::string_view)>& visit) const {
  const auto visitWhole = [&](std::string_view stream) {
    while (const std::optional<std::string_view> message = takeMessage(stream)) visit(*message);
    return stream.size();
  };
  std::string window;
  for (size_t offset = 0; offset < spilled_;) {
    const size_t wanted = std::min(kChunkBytes, spilled_ - offset);
    const std::string more = file_.read(offset, wanted);
    if (more.size() != wanted)
      throw std::system_error(errno, std::generic_category(), "cannot read a temporary file back");
    window += more;
    offset += wanted;
    window.erase(0, window.size() - visitWhole(window));
  }
  visitWhole(buffer_);
}

}  // namespace descry
