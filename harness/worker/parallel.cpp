#include "worker/parallel.hpp"

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <thread>
#include <vector>

#include "base/errors.hpp"
#include "base/threads.hpp"

namespace descry {
namespace {

class Items {
 public:
  explicit Items(size_t count) : count_(count) {}

  bool take(size_t& item) {
    const std::lock_guard lock(mutex_);
    if (givenBack_.empty() && next_ == count_) return false;
    item = givenBack_.empty() ? next_++ : givenBack_.extract(givenBack_.begin()).value();
    return true;
  }

  void serve(const std::function<void(const NextItem&)>& body) {
    std::optional<size_t> held;
    try {
      body([&](size_t& item) {
        held = take(item) ? std::optional(item) : std::nullopt;
        return held.has_value();
      });
    } catch (const DeviceUnavailable&) {
      const std::lock_guard lock(mutex_);
      if (held) givenBack_.insert(*held);
      if (left++ == 0) refusal = std::current_exception();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure) failure = std::current_exception();
    }
  }

  unsigned left = 0;
  std::exception_ptr refusal;  // The first, which tells what led up to it.
  std::exception_ptr failure;

 private:
  const size_t count_;
  std::mutex mutex_;
  size_t next_ = 0;
  std::set<size_t> givenBack_;
};

}  // namespace

unsigned inParallel(size_t count, unsigned threads, const std::function<void(const NextItem&)>& serve) {
  Items items(count);
  std::vector<std::jthread> others;
  for (size_t i = 1; i < std::min<size_t>(threads, count); ++i)
    others.push_back(startThread([&] { items.serve(serve); }));
  const auto company = static_cast<unsigned>(others.size());
  items.serve(serve);
  others.clear();
  if (items.failure) std::rethrow_exception(items.failure);
  const unsigned left = items.left;
  if (left == 0) return 0;
  // With the device to itself, this thread does whatever the others have not come to.
  if (company > 0) items.serve(serve);
  if (items.failure) std::rethrow_exception(items.failure);
  if (company == 0 || items.left > left) std::rethrow_exception(items.refusal);
  return std::min(left, company);
}

}  // namespace descry
