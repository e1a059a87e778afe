// What can be seen of a candidate record. Each sign has a few named values, and one table holds their priors.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/format/capture.h"

namespace pcapmend {

enum class Sign : uint8_t { kStep, kDay, kLengths, kContent, kStart, kSize, kEnding, kField };

inline constexpr size_t kSignCount = 8;

enum class Value : uint8_t {
#define PCAPMEND_VALUE(enumerator, ...) enumerator,
#include "pcapmend/recover/signs.inc"
#undef PCAPMEND_VALUE
};

// Rates are given as bits of surprise: 0 is "always", and 10 is "once in a thousand".
struct Prior {
  Sign sign;
  std::string_view name;
  int real;    // among real records, before any is counted
  int chance;  // among the offsets of other bytes, which are full of zeros, small numbers and tables
};

inline constexpr std::array kPriors = {
#define PCAPMEND_VALUE(enumerator, sign, ...) Prior{Sign::sign, __VA_ARGS__},
#include "pcapmend/recover/signs.inc"
#undef PCAPMEND_VALUE
};

constexpr const Prior& PriorOf(Value value) { return kPriors[static_cast<size_t>(value)]; }

// One value for each sign. A sign that says nothing about a record has Value::kNone.
class Signs {
 public:
  Value& operator[](Sign sign) { return values_[static_cast<size_t>(sign)]; }
  Value operator[](Sign sign) const { return values_[static_cast<size_t>(sign)]; }
  auto begin() const { return values_.begin(); }
  auto end() const { return values_.end(); }

 private:
  std::array<Value, kSignCount> values_{};
};

inline constexpr int64_t kYear2100 = 4'102'444'800;

constexpr bool IsOfThisEra(Time time) { return time.seconds >= kYear1990 && time.seconds < kYear2100; }

struct Candidate;

// The step from the packet before to one at `time`.
Value StepSign(const std::optional<Time>& before, const std::optional<Time>& time);

// `clock` is the capture's, as far as it is settled.
Value DaySign(const std::optional<Time>& clock, const std::optional<Time>& time);

// `is_usual_slice` says that other packets were sliced to the same length.
Value LengthsSign(const Candidate& record, bool is_usual_slice);

// `data` is the start of the packet. Without a link type, any that the bytes confirm will do.
Value ContentSign(const Candidate& record, Bytes data);

Value SizeSign(uint32_t caplen);

}  // namespace pcapmend
