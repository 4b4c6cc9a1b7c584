// Values as bytes that are never stored, through cereal. It is heavy, so no other header includes it.
#pragma once

#include <cereal/archives/binary.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <cstddef>
#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace descry {

// It has no padding, which valgrind would report, and owns nothing.
template <typename T>
concept Plain = std::has_unique_object_representations_v<T>;

template <typename Archive, typename T>
void transfer(Archive& archive, T& field) {
  if constexpr (Plain<T>)
    archive(cereal::binary_data(reinterpret_cast<char*>(&field), sizeof field));
  else
    archive(field);
}

template <typename Archive, Plain T>
void transfer(Archive& archive, std::vector<T>& field) {
  size_t size = field.size();
  archive(size);
  field.resize(size);
  if (size > 0) archive(cereal::binary_data(reinterpret_cast<char*>(field.data()), size * sizeof(T)));
}

struct AnyField {
  template <typename T>
  operator T() const;
};

template <typename T, typename... Fields>
constexpr size_t countFields() {
  if constexpr (requires { T{Fields{}..., AnyField{}}; })
    return countFields<T, Fields..., AnyField>();
  else
    return sizeof...(Fields);
}

// Every field of any aggregate, so that none can be forgotten. Debian 12's Boost is too old to have PFR for this.
template <typename Archive, typename T>
  requires std::is_aggregate_v<T>
void serialize(Archive& archive, T& value) {
  constexpr size_t kCount = countFields<T>();
  static_assert(kCount <= 19, "add a line below");
  [[maybe_unused]] const auto all = [&](auto&... fields) { (transfer(archive, fields), ...); };
#define FIELDS(count, ...)           \
  if constexpr (kCount == (count)) { \
    auto& [__VA_ARGS__] = value;     \
    all(__VA_ARGS__);                \
  }
  FIELDS(1, a)
  FIELDS(2, a, b)
  FIELDS(3, a, b, c)
  FIELDS(4, a, b, c, d)
  FIELDS(5, a, b, c, d, e)
  FIELDS(6, a, b, c, d, e, f)
  FIELDS(7, a, b, c, d, e, f, g)
  FIELDS(8, a, b, c, d, e, f, g, h)
  FIELDS(9, a, b, c, d, e, f, g, h, i)
  FIELDS(10, a, b, c, d, e, f, g, h, i, j)
  FIELDS(11, a, b, c, d, e, f, g, h, i, j, k)
  FIELDS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  FIELDS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  FIELDS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  FIELDS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  FIELDS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
  FIELDS(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
  FIELDS(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
  FIELDS(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
#undef FIELDS
}

template <typename Value>
std::string toBytes(const Value& value) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive archive(stream);
  archive(value);
  return std::move(stream).str();
}

template <typename Value>
Value fromBytes(std::string_view bytes) {
  std::istringstream stream{std::string(bytes)};
  cereal::BinaryInputArchive archive(stream);
  Value value;
  archive(value);
  return value;
}

}  // namespace descry
