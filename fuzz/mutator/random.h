// Seeded choices that are the same on every platform, which those of <random>'s distributions are not.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <iterator>

#include "pcapmend/base/bytes.h"

namespace pcapmend::fuzz {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  // SplitMix64.
  uint64_t Next() {
    uint64_t value = state_ += 0x9e3779b97f4a7c15;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
  }

  // 0 where `limit` is 0.
  uint32_t Below(uint64_t limit) { return limit == 0 ? 0 : static_cast<uint32_t>(Next() % limit); }
  bool OneIn(uint32_t count) { return Below(count) == 0; }

  // From 1 to 2^bits, with each power of two as likely as the next.
  uint32_t Size(uint32_t bits) { return 1 + Below(uint64_t{1} << Below(bits + 1)); }

  template <typename Value>
  Value Of(std::initializer_list<Value> values) {
    return Pick(values);
  }

  // `range` is not empty.
  template <typename Range>
  auto Pick(Range& range) -> decltype(*std::begin(range)) {
    return *std::next(std::begin(range), Below(std::size(range)));
  }

  Buffer Noise(size_t size) {
    Buffer noise(size);
    for (uint8_t& byte : noise) byte = static_cast<uint8_t>(Next());
    return noise;
  }

 private:
  uint64_t state_;
};

}  // namespace pcapmend::fuzz
