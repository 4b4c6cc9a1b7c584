// JSON as the same tree that TOML gives, so that its errors name a line too.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "base/document.hpp"

namespace descry {

// Sees each finished element of an array, with the nodes that enclose it. One that it takes is left out of the tree,
// which is how a long file is read in little memory.
using ElementTaker = std::function<bool(std::span<const Node> enclosing, const Node& element)>;

// `firstLine` is where the text starts in its file. Throws InputError.
Node parseJson(std::string_view text, const std::string& file, uint32_t firstLine = 1, const ElementTaker& take = {});

// The elements of the array with this key; none when it is absent or null.
std::span<const Node> arrayAt(const Node& object, std::string_view key);

}  // namespace descry
