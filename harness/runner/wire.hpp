// Values as bytes, between two processes of the same program. Nothing in this form is ever stored.
#pragma once

#include <string>
#include <string_view>

#include "runner/job.hpp"

namespace descry {

// For Job, Reply, CaseResult and Case.
template <typename Value>
std::string toBytes(const Value& value);
template <typename Value>
Value fromBytes(std::string_view bytes);

// A message on a stream is its length and its bytes.
bool sendMessage(int descriptor, std::string_view bytes);
// Removes one whole message from the front of `stream`, if there is one.
std::optional<std::string_view> takeMessage(std::string_view& stream);

}  // namespace descry
