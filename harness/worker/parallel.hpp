// Work on one device, by as many threads as the device has room for.
#pragma once

#include <cstddef>
#include <functional>

namespace descry {

// Gives the next item, if there is one.
using NextItem = std::function<bool(size_t& item)>;

// Has `serve` take the items below `count` in order, on up to `threads` threads, of which this is one. A thread that
// gets DeviceUnavailable leaves its item to the others, so `serve` must end its workers on the way out. Returns how
// many threads left. Throws what `serve` throws, but DeviceUnavailable only when no other thread is running.
unsigned inParallel(size_t count, unsigned threads, const std::function<void(const NextItem&)>& serve);

}  // namespace descry
