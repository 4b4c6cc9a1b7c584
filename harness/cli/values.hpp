// Values of command-line options. Each throws InputError.
#pragma once

#include <cstdint>
#include <string>

#include "model/tables/catalog.hpp"
#include "mutator/knowledge.hpp"

namespace descry {

Shard parseShard(const std::string& text);
// "512M", "2G"; a bare number is in MiB.
uint64_t parseBytes(const std::string& text);

// "90s", "20m", "1h30m"; a bare number is in seconds.
double parseDuration(const std::string& text);
fuzz::Kind parseFuzzTarget(const std::string& text);

}  // namespace descry
