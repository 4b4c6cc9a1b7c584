// Turns updates and commands, as rules and steps mean them, into operations.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "model/program/operation.hpp"

namespace descry {

// Where the operations go: to a device, or to the model of valid usage.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual Ref add(Operation operation) = 0;
  virtual std::span<const Operation> operations() const = 0;
};

// With a template it has only writes, and all are to one set.
struct Update {
  std::vector<Write> writes;
  std::vector<Copy> copies;
  std::optional<Packing> packing;

  bool empty() const { return writes.empty() && copies.empty(); }
};

// Of an update that is not empty. Gives the operation that changes the descriptors.
Ref lower(Update update, Sink& sink);

struct Pushes {
  SetSlot to;
  std::vector<Write> writes;  // They name no set.
  std::optional<Packing> packing;
};

class CommandBuffer {
 public:
  explicit CommandBuffer(Sink& sink) : sink_(sink), begin_(sink.add({op::Begin{}})) {}

  void record(op::Bind bind);
  void record(op::BindBuffers bind);
  void record(Pushes pushes);
  void record(const Reading& reading);
  // The updates come between recording and submitting. Gives the submission.
  Ref submit(std::span<const Update> late = {});

  const std::vector<Ref>& reads() const { return reads_; }

 private:
  struct Bound {
    Ref pipeline = kNoRef;
    Ref by = kNoRef;
  };

  Sink& sink_;
  const Ref begin_;
  std::map<Reading, Ref> pipelines_;
  std::array<Bound, 2> bound_;  // For dispatches, and for draws.
  std::vector<Ref> templates_;
  op::CreateTemplate latestTemplate_;
  std::vector<Ref> reads_;
};

// The calls of one step as it stands, whether or not they are valid, and whatever came before it. `parts` are those of
// partsOf(), `pipelineLayout` is the one in use, and `setAt` gives a set of the case's batch.
void lower(const Step& step, std::span<const Step> parts, Ref pipelineLayout,
           const std::function<SetRef(uint32_t)>& setAt, Sink& sink);
std::optional<Packing> packingOf(const Step& step);

}  // namespace descry
