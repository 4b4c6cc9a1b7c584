// The operations that were performed, and what each gave.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "model/program/operation.hpp"

namespace descry {

// A run makes millions of queries, so one record serves a whole worker, and keeps its memory when it is cleared.
class Record {
 public:
  std::span<const Operation> operations() const { return {operations_.data(), size_}; }
  std::span<Effect> effects() { return {effects_.data(), size_}; }
  const Effect& effectOf(Ref ref) const { return effects_[ref]; }
  Ref last() const { return static_cast<Ref>(size_ - 1); }

  void add(Operation&& operation) { next() = std::move(operation); }
  void addQuery(const Layout& layout, Placement placement, Prefill prefill) {
    Operation& operation = next();
    if (!operation.as<op::Query>()) operation.what.emplace<op::Query>();
    auto& query = std::get<op::Query>(operation.what);
    query.layout = layout;
    query.placement = placement;
    query.prefill = prefill;
    operation.host = Host::Main;
    operation.allocationsLeft.reset();
  }
  void dropLast() { --size_; }
  void clear() { size_ = 0; }

 private:
  Operation& next() {
    if (size_ == operations_.size()) {
      effects_.resize(size_ + 1);
      operations_.resize(size_ + 1);
    }
    effects_[size_] = {};
    return operations_[size_++];
  }

  std::vector<Operation> operations_;
  std::vector<Effect> effects_;
  size_t size_ = 0;
};

}  // namespace descry
