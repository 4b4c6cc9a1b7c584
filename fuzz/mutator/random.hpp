// SplitMix64: free to seed, and unlike the standard distributions the same with every library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <utility>

namespace descry::fuzz {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31);
  }
  uint32_t below(uint64_t bound) { return static_cast<uint32_t>(next() % bound); }
  bool oneIn(uint32_t chances) { return below(chances) == 0; }

  template <typename Range>
  auto& among(Range& range) {
    return std::data(range)[below(std::size(range))];
  }
  template <typename Value>
  Value pick(std::initializer_list<Value> values) {
    return among(values);
  }
  template <typename Range>
  void shuffle(Range& range) {
    for (size_t left = std::size(range); left > 1; --left) std::swap(range[left - 1], range[below(left)]);
  }

 private:
  uint64_t state_;
};

}  // namespace descry::fuzz
