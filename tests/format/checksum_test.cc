#include "pcapmend/format/checksum.h"

#include <gtest/gtest.h>

#include "support/damage.h"

namespace pcapmend::test {
namespace {

// RFC 1071 to the letter: one word at a time, with the carry added back.
uint16_t ReferenceSum(Bytes bytes) {
  uint32_t sum = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    sum += i % 2 == 0 ? bytes[i] * 256U : bytes[i];
    sum = (sum & 0xffff) + (sum >> 16);
  }
  return static_cast<uint16_t>(sum);
}

TEST(ChecksumTest, BothTwinsAgreeWithTheReferenceAtEveryLengthAndAlignment) {
  for (const Buffer& buffer : {Noise(70'000), Buffer(70'000, 0xff), Zeros(70'000)}) {
    for (size_t size = 0; size < buffer.size(); size += size < 200 ? 1 : 9'973) {
      const Bytes bytes = Slice(buffer, size % 7, size);
      ASSERT_EQ(InternetSum(bytes), ReferenceSum(bytes)) << size;
      ASSERT_EQ(PlainInternetSum(bytes), ReferenceSum(bytes)) << size;
    }
  }
}

}  // namespace
}  // namespace pcapmend::test
