// Arguments for Vulkan that are at once values in memory and expressions in C.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "device/input_memory.hpp"
#include "device/transcript.hpp"
#include "device/vulkan.hpp"

namespace descry {

// Only the value means anything on a device, and only the text in a transcript. A plain number serves as both.
template <typename T>
struct Value {
  constexpr Value(T held = {}, std::string_view written = {}) : value(held), text(written) {}
  template <std::convertible_to<T> Other>
  constexpr Value(const Value<Other>& other) : value(other.value), text(other.text) {}

  T value;
  std::string_view text;
};

template <typename T>
T held(const Value<T>& argument) {
  return argument.value;
}
inline auto held(std::integral auto number) { return number; }
template <typename T>
std::string written(const Value<T>& argument) {
  return std::string(argument.text);
}
inline std::string written(std::integral auto number) { return std::to_string(+number); }

template <typename T>
struct CType {
  std::string_view name;
};

#define TYPE(T) \
  CType<T> { #T }
#define NAMED(constant) Value(constant, #constant)
#define S_TYPE(name) Value(VK_STRUCTURE_TYPE_##name, "VK_STRUCTURE_TYPE_" #name)
// Of a structure at an address: the member itself, and its address.
#define MEMBER(values, address, name) (values).member((address).value->name, address, #name)
#define MEMBER_ADDRESS(values, address, name) (values).memberAddress(&(address).value->name, address, #name)

constexpr Value<std::nullptr_t> kNull(nullptr, "NULL");
template <typename Handle>
constexpr Value<Handle> kNullHandle(Handle{}, "VK_NULL_HANDLE");

uint32_t countOf(const auto& items) { return static_cast<uint32_t>(items.size()); }

// What it makes lasts until the next operation begins.
class Values {
 public:
  explicit Values(Transcript* text) : transcript(text) {}

  Value<VkFlags> flags(const Vocabulary& names, uint32_t bits) {
    return {bits, transcript ? transcript->flags(names, bits) : ""};
  }
  Value<VkDescriptorType> type(Type t) {
    return {static_cast<VkDescriptorType>(factsOf(t).value), transcript ? transcript->type(t) : ""};
  }
  // With a comment that says what it is.
  Value<uint32_t> said(std::string_view what, uint32_t number) { return {number, text("/* {} */ {}", what, number)}; }
  // A pointer that the driver must ignore.
  template <typename T>
  Value<const T*> neverRead() {
    return {static_cast<const T*>(InputMemory::inaccessible()), "never_read()"};
  }

  // A structure, as an element of an array.
  template <typename T, typename... Fields>
  Value<T> row(const Fields&... fields) {
    return {T{held(fields)...}, transcript ? text("{{{}}}", joined(fields...)) : ""};
  }

  // These three are inputs, and lie where place() has said.
  template <typename T, typename... Fields>
  Value<const T*> structure(CType<T> type, std::string_view stem, const Fields&... fields) {
    const T* made = &(*inputs_->take<T>() = T{held(fields)...});
    return {made, transcript ? declareStructure(type.name, stem, joined(fields...)) : ""};
  }
  // Of none, a null pointer, or with `stray` one that must not be followed. `room` is how far a driver may overrun it.
  template <typename T, typename Element>
  Value<const T*> array(CType<T> type, std::string_view stem, size_t count, Element element, bool stray = false,
                        size_t room = 0) {
    if (count == 0) return stray ? neverRead<T>() : kNull;
    std::vector<std::string> rows;
    const T* made = filled(inputs_->take<T>(count), count, element, rows);
    return {made, transcript ? declareArray(type.name, stem, rows, room) : ""};
  }
  // The first `period` elements over and over.
  template <typename T, typename Element>
  Value<const T*> cycle(CType<T> type, std::string_view stem, size_t count, size_t period, Element element) {
    if (count <= period) return array(type, stem, count, element, true);
    std::vector<std::string> rows;
    T* made = filled(inputs_->take<T>(count), period, element, rows);
    for (size_t i = period; i < count; ++i) made[i] = made[i - period];
    return {made, transcript ? declareCycle(type.name, stem, rows, count) : ""};
  }

  // An array that is written where it is used.
  template <typename T, typename Element>
  Value<T*> list(CType<T> type, size_t count, Element element) {
    if (count == 0) return kNull;
    std::vector<std::string> rows;
    T* made = filled(locals_.take<T>(count), count, element, rows);
    return {made, transcript ? text("({}[]){{{}}}", type.name, join(rows, ", ")) : ""};
  }
  // The address of an output.
  template <typename T>
  Value<T*> variable(CType<T> type, std::string_view stem, const Value<T>& initial = {T{}, "{0}"}) {
    return {&(*locals_.take<T>() = initial.value),
            transcript ? text("&{}", define(type.name, stem, initial.text)) : ""};
  }
  // An array of outputs, which hold rubbish. In a transcript they only do if `watched`.
  template <typename T>
  Value<T*> outputs(CType<T> type, std::string_view stem, size_t count, bool watched) {
    auto* made = static_cast<T*>(std::memset(locals_.take<T>(count), 0xa8, count * sizeof(T)));
    return {made, transcript ? declareOutputs(type.name, stem, count, watched) : ""};
  }
  // Evaluates it here, once.
  template <typename T>
  Value<T> let(CType<T> type, std::string_view stem, const Value<T>& value) {
    return {value.value, transcript ? define(type.name, stem, value.text) : ""};
  }

  template <typename T>
  Value<T> at(const Value<T*>& address) {
    return {*address.value, address.text.substr(transcript ? 1 : 0)};
  }
  template <typename T>
  Value<T> at(const Value<T*>& array, size_t index) {
    return {array.value ? array.value[index] : T{}, text("{}[{}]", array.text, index)};
  }
  template <typename T, typename Whole>
  Value<T> member(T value, const Value<Whole*>& address, std::string_view name) {
    return {value, text("{}.{}", address.text.substr(transcript ? 1 : 0), name)};
  }
  template <typename T, typename Whole>
  Value<T*> memberAddress(T* value, const Value<Whole*>& address, std::string_view name) {
    return {value, text("{}.{}", address.text, name)};
  }

  void beginOperation();
  // For the inputs that follow. With Placement::Guarded, whether they have changed since seal() can be asked.
  void place(Placement placement, bool watched = false);
  void seal() { snapshot_ = inputs_->snapshot(); }
  Value<int> inputsChanged() const { return {inputs_->snapshot() != snapshot_ ? 1 : 0, "inputs_changed()"}; }
  // An application may free its inputs as soon as a call has returned.
  void revokeInputs();

  // These two do nothing on a device.
  template <typename... Args>
  std::string_view text(fmt::format_string<const Args&...> pattern, const Args&... arguments) {
    return transcript ? transcript->keep(sprint<Args...>(pattern, arguments...)) : std::string_view();
  }
  template <typename... Args>
  void write(fmt::format_string<const Args&...> pattern, const Args&... arguments) {
    if (transcript) transcript->body.add(sprint<Args...>(pattern, arguments...));
  }

  Transcript* const transcript;  // Null on a device.

 protected:
  // The operation has asked the runtime for a value, so the same text may mean something else than it did before.
  bool computed_ = false;

  static std::string joined(const auto&... arguments) { return join({written(arguments)...}, ", "); }
  std::string_view define(std::string_view type, std::string_view stem, std::string_view value);

 private:
  template <typename T, typename Element>
  T* filled(T* array, size_t count, Element& element, std::vector<std::string>& rows) {
    for (uint32_t i = 0; i < count; ++i) {
      const auto each = element(i);
      array[i] = held(each);
      if (transcript) rows.push_back(written(each));
    }
    return array;
  }

  std::string_view addressOf(const std::string& name, bool isArray);
  std::string_view declareStructure(std::string_view type, std::string_view stem, std::string_view fields);
  std::string_view declareArray(std::string_view type, std::string_view stem, const std::vector<std::string>& rows,
                                size_t room);
  std::string_view declareCycle(std::string_view type, std::string_view stem, const std::vector<std::string>& rows,
                                size_t count);
  std::string_view declareOutputs(std::string_view type, std::string_view stem, size_t count, bool watched);

  InputMemory locals_;
  InputMemory guarded_{Placement::Guarded};
  InputMemory revocable_{Placement::Revocable};
  InputMemory* inputs_ = &locals_;
  bool writesGuards_ = false;
  std::vector<std::byte> snapshot_;
};

}  // namespace descry
