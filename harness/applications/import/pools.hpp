// Follows a capture's pools. What one of them serves until it is reset or destroyed is a case.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "applications/import/collector.hpp"
#include "model/usage/pool_sizing.hpp"

namespace descry {

class PoolFollower {
 public:
  explicit PoolFollower(Collector& collector) : collector_(collector) {}

  // Each takes the arguments of its call.
  void create(const Node& arguments);
  void allocate(const Node& arguments);
  void free(const Node& arguments);
  void reset(const Node& arguments);
  void destroy(const Node& arguments);
  // For a call that could not be understood.
  void miss(const Node& arguments);
  void finish();

 private:
  struct Use {
    Pool pool;
    std::string where;
    std::string incomplete;  // What the pool itself lacks.
    Case c;
    std::vector<const Layout*> layouts;              // Those of `c`.
    std::unordered_map<std::string, uint32_t> live;  // Sets, by handle.
    std::vector<uint32_t> freed;                     // An equal set takes such a place again.
    bool counted = false;                            // An allocation gave variable counts.
    bool cut = false;
  };
  // The most that equal pools have been asked for.
  struct Peak {
    Needs needs;
    bool freed = false;
    bool incomplete = false;
  };

  Use* useOf(const Node& holder);
  bool hasRoomFor(Use& use, size_t sets);
  void end(Use& use);

  Collector& collector_;
  std::map<std::string, Use> uses_;  // By the pool's handle.
  std::unordered_map<uint64_t, Peak> peaks_;
};

}  // namespace descry
