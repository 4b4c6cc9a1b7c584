#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

constexpr size_t kMaxDepth = 64;
// Room for a layout of the most bindings. It bounds the tree to about 100 MiB.
constexpr size_t kMaxValues = 700'000;

// The parser does not say where it is, so its input keeps count.
struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char& operator*() const { return *at; }
  CountingIterator& operator++() {
    // A number ends only with the character after it, so a line break counts once something follows it.
    *line += std::exchange(afterBreak, *at == '\n') ? 1 : 0;
    ++at;
    return *this;
  }
  bool operator==(const CountingIterator& other) const { return at == other.at; }

  const char* at;
  uint32_t* line;
  bool afterBreak = false;
};

class TreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  TreeBuilder(const std::string& file, uint32_t firstLine, const ElementTaker& take)
      : line(firstLine), file_(std::make_shared<const std::string>(file)), take_(take) {}

  bool null() override { return finish(start(Node::Kind::Null)); }
  bool boolean(bool value) override { return finish(start(Node::Kind::Boolean, value ? "true" : "false")); }
  bool number_integer(int64_t value) override { return finish(start(Node::Kind::Integer, std::to_string(value))); }
  bool number_unsigned(uint64_t value) override { return finish(start(Node::Kind::Integer, std::to_string(value))); }
  bool number_float(double, const std::string& text) override { return finish(start(Node::Kind::Other, text)); }
  bool string(std::string& text) override { return finish(start(Node::Kind::String, text)); }
  bool binary(binary_t&) override { return false; }
  bool start_object(size_t) override { return open(Node::Kind::Table); }
  bool start_array(size_t) override { return open(Node::Kind::Array); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(std::string& name) override {
    key_ = name;
    return true;
  }

  bool parse_error(size_t, const std::string&, const nlohmann::json::exception& error) override {
    const std::string_view message = error.what();
    const size_t cause = message.find(": ");
    fail(sprint("not JSON: {}", message.substr(cause == std::string_view::npos ? 0 : cause + 2, 200)));
  }

  uint32_t line;
  Node root;

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(sprint("{}:{}: {}", *file_, line, cause)); }

  Node start(Node::Kind kind, std::string text = {}) {
    if (++values_ > kMaxValues) fail(sprint("more JSON values than the limit of {}", grouped(kMaxValues)));
    return {.kind = kind, .key = std::exchange(key_, {}), .text = std::move(text), .file = file_, .line = line};
  }

  bool open(Node::Kind kind) {
    if (open_.size() == kMaxDepth) fail(sprint("nested deeper than the limit of {}", kMaxDepth));
    valuesBefore_.push_back(values_);
    open_.push_back(start(kind));
    return true;
  }

  bool close() {
    Node node = std::move(open_.back());
    open_.pop_back();
    const size_t before = valuesBefore_.back();
    valuesBefore_.pop_back();
    if (!take_ || open_.empty() || !open_.back().is(Node::Kind::Array) || !take_(open_, node))
      return finish(std::move(node));
    values_ = before;
    return true;
  }

  bool finish(Node node) {
    (open_.empty() ? root : open_.back().children.emplace_back()) = std::move(node);
    return true;
  }

  const std::shared_ptr<const std::string> file_;
  const ElementTaker& take_;
  std::vector<Node> open_;
  std::vector<size_t> valuesBefore_;
  std::string key_;
  size_t values_ = 0;
};

}  // namespace

Node parseJson(std::string_view text, const std::string& file, uint32_t firstLine, const ElementTaker& take) {
  text = asUtf8(text, file);
  TreeBuilder builder(file, firstLine, take);
  const char* begin = std::to_address(text.begin());
  nlohmann::json::sax_parse(CountingIterator{begin, &builder.line},
                            CountingIterator{begin + text.size(), &builder.line}, &builder);
  return std::move(builder.root);
}

std::span<const Node> arrayAt(const Node& object, std::string_view key) {
  const Node* array = object.find(key);
  if (!array || array->is(Node::Kind::Null)) return {};
  if (!array->is(Node::Kind::Array)) array->fail(sprint("'{}' must be an array", key));
  return array->children;
}

}  // namespace descry
