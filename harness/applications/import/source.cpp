#include "applications/import/source.hpp"

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {

Source::Source(std::string path) : path_(std::move(path)), file_(std::fopen(path_.c_str(), "rb"), std::fclose) {
  if (!file_) throw InputError(sprint("{}: cannot read: {}", path_, std::strerror(errno)));
}

std::string_view Source::peek(size_t least) {
  constexpr size_t kChunkBytes = size_t{1} << 20;
  if (file_ && buffer_.size() - used_ < least) {
    buffer_.erase(0, std::exchange(used_, 0));
    const size_t kept = buffer_.size();
    buffer_.resize(kChunkBytes);
    buffer_.resize(kept + std::fread(&buffer_[kept], 1, kChunkBytes - kept, file_.get()));
    if (std::ferror(file_.get())) throw InputError(sprint("{}: cannot read: {}", path_, std::strerror(errno)));
  }
  return std::string_view(buffer_).substr(used_);
}

void Source::consume(size_t bytes) {
  used_ += bytes;
  offset_ += bytes;
}

bool Source::read(size_t bytes, std::string& into) {
  into.clear();
  for (std::string_view next; into.size() < bytes && !(next = peek().substr(0, bytes - into.size())).empty();) {
    into += next;
    consume(next.size());
  }
  return into.size() == bytes;
}

bool Source::skip(uint64_t bytes) {
  while (bytes > 0 && !peek().empty()) {
    const auto next = static_cast<size_t>(std::min<uint64_t>(peek().size(), bytes));
    consume(next);
    bytes -= next;
  }
  return bytes == 0;
}

}  // namespace descry
