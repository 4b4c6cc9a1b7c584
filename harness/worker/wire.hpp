// Values as bytes, between two processes of the same program. Nothing in this form is ever stored.
#pragma once

#include <string>
#include <string_view>

#include "base/spool.hpp"
#include "worker/job.hpp"

namespace descry {

// For Job, Reply, CaseResult and Traced.
template <typename Value>
std::string toBytes(const Value& value);
template <typename Value>
Value fromBytes(std::string_view bytes);

// For takeMessage().
bool sendMessage(const os::File& file, std::string_view bytes);

}  // namespace descry
