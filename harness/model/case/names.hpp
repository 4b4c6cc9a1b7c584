// How flags and choices are spelled in files.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/case/types.hpp"

namespace descry {

struct Node;

struct Name {
  std::string_view text;
  uint32_t value;
  std::string_view suffix = "_bit";  // Of a flag or a type in C.
};

// A family of names. Each may also be written as in C, in any letter case.
struct Vocabulary {
  std::string_view kind;    // For messages.
  std::string_view prefix;  // Of the C spelling, in lower case.
  std::span<const Name> names;

  std::optional<uint32_t> find(std::string_view word) const;
  // Also takes Vulkan's number. A mistake is reported at `source`.
  uint32_t valueOf(std::string_view word, const Node& source) const;
  std::string unknown(std::string_view word) const;
  std::string_view nameOf(uint32_t value) const;
  // Earlier names win, so one that covers several bits comes first. Bits without a name come as a number.
  std::vector<std::string> namesOfBits(uint32_t bits) const;
  uint32_t allBits() const;
};

extern const Vocabulary kTypeNames;  // Values are Type, not VkDescriptorType.
extern const Vocabulary kFeatureNames;
extern const Vocabulary kLayoutFlagNames;
extern const Vocabulary kBindingFlagNames;
extern const Vocabulary kPoolFlagNames;
extern const Vocabulary kStageNames;
extern const Vocabulary kSamplerNames;
extern const Vocabulary kFlagsEncodingNames;
extern const Vocabulary kListsEncodingNames;
extern const Vocabulary kCountsNames;
extern const Vocabulary kPoolListNames;
extern const Vocabulary kSpellingNames;
extern const Vocabulary kFillingNames;
extern const Vocabulary kAccessNames;
extern const Vocabulary kDestroyEarlyNames;
extern const Vocabulary kApiNames;

std::optional<Type> typeOfValue(uint64_t vkDescriptorType);

}  // namespace descry
