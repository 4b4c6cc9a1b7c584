// Writes JSON as it goes, so that a large run never sits in memory twice.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace descry {

class JsonWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit JsonWriter(Sink sink) : sink_(std::move(sink)) {}

  template <typename Body>
  void object(Body body) {
    open('{');
    body();
    close('}');
  }

  // Each element gets a line of its own, which keeps the file fit for grep and diff.
  template <typename Range, typename Body>
  void objects(std::string_view name, const Range& range, Body body) {
    key(name);
    open('[');
    const auto write = [&](const auto& element) {
      lineBreak_ = depth_ <= 4;
      object([&] { body(element); });
    };
    if constexpr (requires { range.begin(); })
      for (const auto& element : range) write(element);
    else
      range.forEach(write);
    close(']');
  }
  void objects(std::string_view name, const auto& range) {
    objects(name, range, [this](const auto& element) { members(*this, element); });
  }

  // A structure is written by a function members(writer, structure), which may serve a reader too.
  template <typename Value>
  void field(std::string_view name, const Value& content) {
    key(name);
    value(content);
  }
  void required(std::string_view name, const auto& content) { field(name, content); }
  void unlessEmpty(std::string_view name, const std::string& text) {
    if (!text.empty()) field(name, text);
  }
  void unlessEmpty(std::string_view name, const auto& optional) {
    if (optional) field(name, *optional);
  }
  void choice(std::string_view name, const auto& names, auto which) { field(name, names[static_cast<size_t>(which)]); }

  template <typename Value>
  void value(const Value& content) {
    if constexpr (std::is_same_v<Value, bool>) {
      raw(content ? "true" : "false");
    } else if constexpr (std::is_arithmetic_v<Value>) {
      raw(std::to_string(content));
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
      string(content);
    } else if constexpr (requires { content.has_value(); }) {
      content ? value(*content) : raw("null");
    } else if constexpr (std::is_invocable_v<Value>) {
      object(content);
    } else if constexpr (requires { members(*this, content); }) {
      object([&] { members(*this, content); });
    } else if constexpr (requires { typename Value::mapped_type; }) {
      object([&] {
        for (const auto& [name, element] : content) field(name, element);
      });
    } else {
      open('[');
      for (const auto& element : content) value(element);
      close(']');
    }
  }

 private:
  void key(std::string_view name);
  void raw(std::string_view text);
  void string(std::string_view text);
  void open(char bracket);
  void close(char bracket);

  Sink sink_;
  std::string buffer_;
  size_t depth_ = 0;
  bool needsComma_ = false;
  bool lineBreak_ = false;
};

}  // namespace descry
