// Updates and command buffers as C.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <utility>

#include "program/operation.hpp"
#include "repro/c_body.hpp"
#include "repro/pieces.hpp"

namespace descry {

class DescriptorCode {
 public:
  // `handleOf` gives the variable of what an operation made.
  DescriptorCode(Body& body, Pieces& pieces, std::span<const Operation> operations,
                 std::function<std::string(Ref)> handleOf)
      : body_(body), pieces_(pieces), operations_(operations), handleOf_(std::move(handleOf)) {}

  std::string setOf(SetRef set) const;
  void add(const op::Update& update);
  // Gives the expression for the value of the last reading.
  std::string add(const op::Read& read);

 private:
  std::string writesOf(std::span<const op::Write> writes);
  std::string templateOf(std::span<const op::Write> writes, op::Packing packing, const std::string& purpose);
  void add(const op::Bind& bind, const std::string& layout);
  void add(const op::Push& push, const std::string& layout);
  std::string shaderFor(const op::Reading& reading, uint32_t readerSet);

  Body& body_;
  Pieces& pieces_;
  std::span<const Operation> operations_;
  std::function<std::string(Ref)> handleOf_;
  std::map<std::string, std::string> shaders_;
};

}  // namespace descry
