// Seeded random cases on both sides of the line between valid and invalid.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <random>

#include "model/usage/capabilities.hpp"

namespace descry {

class Generator {
 public:
  explicit Generator(uint64_t seed) : random_(seed) {}

  // `seed` or a fresh case with its profile, after a few random changes that know nothing of valid usage.
  Case near(const Case& seed, const Capabilities& device);

  uint32_t below(size_t bound) { return static_cast<uint32_t>(random_() % bound); }

 private:
  bool oneIn(size_t n) { return below(n) == 0; }
  uint32_t oneOf(std::initializer_list<uint32_t> values) { return values.begin()[below(values.size())]; }
  Type anyType();
  TypeList anyList();
  Binding plainBinding(uint32_t number);
  Case fresh(const Profile& profile);
  void changeBinding(Binding& binding, const Capabilities& device);
  void changeLayout(Layout& layout, const Capabilities& device);
  void changeAllocation(Case& c, const Capabilities& device);

  std::mt19937_64 random_;
};

}  // namespace descry
