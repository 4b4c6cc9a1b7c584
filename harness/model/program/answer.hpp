// What vkGetDescriptorSetLayoutSupport said.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace descry {

// What the output members hold before the call.
struct Prefill {
  static constexpr uint32_t kUnlikely = 0xa5c3e187;

  uint32_t supported = kUnlikely;
  uint32_t max = kUnlikely;

  bool operator==(const Prefill&) const = default;
};

// The maximum is undefined after a refusal, so an Answer does not hold it then: nothing can read, compare or report it.
class Answer {
 public:
  // `max` is null when the variable count structure was not chained. It is only read for a supported layout.
  Answer(uint32_t supported, const uint32_t* max) : supported_(supported) {
    if (supported == 1 && max) max_ = *max;
  }

  uint32_t supportedAsWritten() const { return supported_; }
  bool isBoolean() const { return supported_ <= 1; }
  bool supported() const { return supported_ == 1; }
  // Empty as well when the driver left the default prefill in place.
  std::optional<uint32_t> max() const { return max_ == Prefill::kUnlikely ? std::nullopt : max_; }
  std::optional<uint32_t> maxAsWritten() const { return max_; }

  std::string text() const {
    if (!isBoolean()) return "supported = " + std::to_string(supported_);
    if (!supported()) return "refused";
    return max()  ? "supported, maximum " + std::to_string(*max_)
           : max_ ? "supported, maximum not written"
                  : "supported";
  }

  // Two answers agree on a maximum that only one of them asked for.
  bool agreesWith(const Answer& other) const {
    return supported_ == other.supported_ && (!max_ || !other.max_ || max_ == other.max_);
  }

 private:
  uint32_t supported_;
  std::optional<uint32_t> max_;
};

}  // namespace descry
