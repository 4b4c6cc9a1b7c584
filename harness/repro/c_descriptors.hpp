// Updates as C.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "program/operation.hpp"
#include "repro/c_body.hpp"
#include "validity/capabilities.hpp"

namespace descry {

template <typename Range, typename Text>
std::string listOf(const Range& values, const Text& text, const char* separator = ", ") {
  std::vector<std::string> texts;
  texts.reserve(values.size());
  for (const auto& value : values) texts.push_back(text(value));
  return join(texts, separator);
}

struct DescriptorCode {
  std::string setOf(SetRef set) const;
  // The address of its create-info.
  std::string infoOf(const Layout& layout) const;
  std::string writesOf(std::span<const op::Write> writes) const;
  // `purpose` holds the last four arguments of template_of.
  std::string templateOf(std::span<const op::Write> writes, op::Packing packing, const std::string& purpose) const;

  // Gives the name of the array of sets.
  std::string add(const op::Reserve& reserve) const;
  void add(const op::Update& update) const;

  Body& body;
  std::span<const Operation> operations;
  const Capabilities& device;
  // The variable of what an operation made.
  std::function<std::string(Ref)> handleOf;
};

}  // namespace descry
