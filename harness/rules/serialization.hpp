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
#include <utility>

#include "rules/case_result.hpp"
#include "rules/rule_set.hpp"

namespace descry {

// A plain value, or a vector of them, as one run of bytes. It has no padding, which valgrind would report.
template <typename T>
struct Raw {
  template <typename Archive>
  void serialize(Archive& archive) {
    if constexpr (std::has_unique_object_representations_v<T>) {
      archive(cereal::binary_data(reinterpret_cast<char*>(&value), sizeof value));
    } else {
      static_assert(std::has_unique_object_representations_v<typename T::value_type>);
      size_t size = value.size();
      archive(size);
      value.resize(size);
      if (size > 0)
        archive(cereal::binary_data(reinterpret_cast<char*>(value.data()), size * sizeof(typename T::value_type)));
    }
  }
  T& value;
};

template <typename T>
Raw<T> raw(T& value) {
  return {value};
}

#define FIELDS(Type, ...)                     \
  template <typename Archive>                 \
  void serialize(Archive& archive, Type& v) { \
    archive(__VA_ARGS__);                     \
  }

FIELDS(RuleSet, raw(v.words))
FIELDS(Note, v.kind, v.text, v.key, v.layout, v.step, v.where)
FIELDS(Account, v.layouts, v.bare, v.notes)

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
