// The packets of a recipe.
#pragma once

#include <cstdint>
#include <vector>

#include "fuzz/mutator/random.h"
#include "fuzz/truth/recipe.h"

namespace pcapmend::fuzz::truth {

inline constexpr uint64_t kSecond = 1'000'000'000;

// The offsets from `begin` up to, and without, `end`.
struct Range {
  size_t begin = 0;
  size_t end = 0;

  size_t size() const { return end - begin; }
  Bytes Of(Bytes bytes) const { return Slice(bytes, begin, size()); }
};

struct Packet {
  uint64_t nanos = 0;  // since 1970
  uint16_t linktype = 0;
  uint32_t original_length = 0;
  Buffer data;

  // Known only of a generated packet.
  uint32_t interface = 0;
  bool shows_link = false;  // it has a common link header and a whole IP header
  Range checksummed;        // what a right TCP or UDP checksum covers, if there is one
};

uint16_t LinktypeOf(Link link);

// The Internet checksum's sum, before it is inverted.
uint16_t OnesComplementSum(Bytes bytes);

// `start_nanos` is where a clock that knows the date starts.
std::vector<Packet> MakeTraffic(const Part& part, uint64_t start_nanos, Random& random);

}  // namespace pcapmend::fuzz::truth
