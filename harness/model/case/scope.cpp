#include "model/case/scope.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"
#include "model/case/layout.hpp"

namespace descry {
namespace {

constexpr int kMaxDepth = 16;
constexpr std::string_view kReferenceLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.";

Node listOf(TypeMask types, std::string key = {}) {
  Node list{.kind = Node::Kind::Array, .key = std::move(key)};
  for (const Type type : TypeList::fromMask(types))
    list.children.push_back({.kind = Node::Kind::String, .text = std::string(nameOf(type))});
  return list;
}

// Values that every file can use.
const Node& predefined() {
  static const Node values = [] {
    constexpr TypeMask kCommon = maskOf(Type::AccelerationStructureNv) - 1;
    Node subsets{.kind = Node::Kind::Array, .key = "required_lists"};
    for (TypeMask mask = 1; mask <= kRequiredMutableTypes; ++mask)
      if ((mask & ~kRequiredMutableTypes) == 0) subsets.children.push_back(listOf(mask));
    return Node{.children = {listOf(kCommon & ~maskOf(Type::Mutable), "plain_types"),
                             listOf(kAnyType & ~kCommon, "vendor_types"),
                             listOf(kRequiredMutableTypes, "required_types"), subsets}};
  }();
  return values;
}

bool isReference(const Node& node) {
  return node.text.starts_with('$') && node.text.find_first_not_of(kReferenceLetters, 1) == std::string::npos;
}

}  // namespace

const Node& Scope::lookUp(std::string_view reference, const Node& user) const {
  const size_t dot = reference.find('.');
  const std::string_view name = reference.substr(0, dot);
  const Node* found = nullptr;
  for (const auto& [key, value] : bound_)
    if (equalIgnoringCase(key, name)) found = value;
  if (!found && values_) found = values_->find(name);
  if (!found) found = predefined().find(name);
  if (!found) {
    auto names = mapped(bound_, [](const auto& axis) { return std::string(axis.first); });
    for (const Node* table : {values_, &predefined()})
      if (table)
        for (const Node& value : table->children) names.push_back(value.key);
    user.fail(unknownName("axis or value", name, names));
  }
  return dot == std::string_view::npos ? *found : found->require(reference.substr(dot + 1));
}

const Node& Scope::resolve(const Node& node) const {
  const Node* current = &node;
  for (int depth = 0; isReference(*current); ++depth) {
    if (depth == kMaxDepth) node.fail(sprint("'{}' refers to itself", node.text));
    current = &lookUp(std::string_view(current->text).substr(1), *current);
  }
  return *current;
}

const Node* Scope::find(const Node& table, std::string_view key) const {
  const Node* found = table.find(key);
  return found ? &resolve(*found) : nullptr;
}

void Scope::collect(const Node& node, std::vector<const Node*>& list, size_t& budget, int depth) const {
  if (depth == kMaxDepth) node.fail(sprint("lists are nested deeper than the limit of {}", kMaxDepth));
  if (budget-- == 0) node.fail(sprint("a list is longer than the limit of {}", kMaxBindings));
  const Node& value = resolve(node);
  if (!value.is(Node::Kind::Array)) return list.push_back(&value);
  for (const Node& child : value.children) collect(child, list, budget, depth + 1);
}

std::vector<const Node*> Scope::list(const Node& node) const {
  std::vector<const Node*> result;
  size_t budget = kMaxBindings + 1;
  collect(node, result, budget, 0);
  return result;
}

std::vector<const Node*> Scope::list(const Node& node, size_t limit) const {
  std::vector<const Node*> result = list(node);
  if (result.size() > limit) node.fail(sprint("'{}' has more entries than the limit of {}", node.key, limit));
  return result;
}

Count Scope::count(const Node& node, uint32_t unit) const {
  try {
    return parseCount(text(node), unit);
  } catch (const std::invalid_argument& error) {
    resolve(node).fail(error.what());
  }
}

uint32_t Scope::number(const Node& node, uint32_t unit) const {
  const Count value = count(node, unit);
  if (value.base != Count::Base::Number) node.fail(sprint("'{}' must be a number", node.key));
  return static_cast<uint32_t>(value.operand);
}

std::string Scope::text(const Node& node) const {
  const Node& value = resolve(node);
  if (value.is(Node::Kind::Array) || value.is(Node::Kind::Table) || value.is(Node::Kind::Other))
    value.fail(sprint("'{}' must be a string or a whole number", node.key));
  std::string result = value.text;
  for (size_t at = 0; (at = result.find('$', at)) != std::string::npos;) {
    const size_t end = std::min(result.find_first_not_of(kReferenceLetters, at + 1), result.size());
    const std::string& replacement = resolve(lookUp(result.substr(at + 1, end - at - 1), value)).text;
    result.replace(at, end - at, replacement);
    at += replacement.size();
    if (at > 4096) value.fail("a value is longer than the limit of 4096 characters");
  }
  return result;
}

uint32_t Scope::choice(const Node& node, const Vocabulary& vocabulary) const {
  return vocabulary.valueOf(text(node), node.file ? node : resolve(node));
}

std::vector<uint32_t> Scope::choices(const Node& node, const Vocabulary& vocabulary) const {
  std::vector<uint32_t> values;
  for (const Node* element : list(node)) {
    if (!element->is(Node::Kind::String) && !element->is(Node::Kind::Integer))
      element->fail(sprint("a {} must be a name", vocabulary.kind));
    if (trim(element->text).empty()) continue;
    for (const std::string_view word : split(element->text, '|'))
      values.push_back(vocabulary.valueOf(word, element->file ? *element : node));
  }
  return values;
}

uint32_t Scope::flags(const Node& node, const Vocabulary& vocabulary) const {
  uint32_t bits = 0;
  for (const uint32_t value : choices(node, vocabulary)) bits |= value;
  return bits;
}

}  // namespace descry
