#include "pcapmend/recover/sieve.h"

namespace pcapmend {
namespace {

// The compiler maps this to SSE2 or NEON, which every x86-64 and ARM64 processor has.
using Lanes = int8_t __attribute__((vector_size(16)));

Lanes LoadLanes(Bytes bytes, size_t at) {
  Lanes lanes;
  std::memcpy(&lanes, bytes.subspan(at, sizeof lanes).data(), sizeof lanes);
  return lanes;
}

bool Any(Lanes lanes) {
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(lanes);
  return (halves[0] | halves[1]) != 0;
}

// For one byte, or for each lane. Every pcap magic but Ixia's has A1 B2 at one end, and pcapng's starts 0A 0D 0D.
template <typename Byte>
auto MayBeMagic(Byte first, Byte second, Byte third, Byte fourth) {
  constexpr auto kA1 = static_cast<int8_t>(0xA1);
  constexpr auto kB2 = static_cast<int8_t>(0xB2);
  return ((first == kA1) & (second == kB2)) | ((third == kB2) & (fourth == kA1)) | ((second == 0x0D) & (third == 0x0D));
}

}  // namespace

size_t Sieve::NextPlainly(Bytes bytes, size_t from, size_t limit) const {
  const ByteReader reader(bytes, ByteOrder::kLittle);
  const auto byte = [&](size_t at) { return static_cast<int8_t>(reader.U8(at)); };
  for (size_t at = from; at < limit; ++at) {
    const bool small = (byte(at + top_at_) | byte(at + top_at_ + 4)) == 0;
    if (small && reader.U64(at + numbers_at_) != 0) return at;
    if (MayBeMagic(byte(at), byte(at + 1), byte(at + 2), byte(at + 3)) != 0) return at;
  }
  return limit;
}

size_t Sieve::Next(Bytes bytes, size_t from, size_t limit) const {
  constexpr size_t kStep = 2 * sizeof(Lanes);
  size_t at = from;
  while (at + kStep <= limit && at + kStep + kReachBytes <= bytes.size()) {
    const Bytes block = bytes.subspan(at, kStep + kReachBytes);
    Lanes passing{};
    for (size_t lane = 0; lane < kStep; lane += sizeof(Lanes)) {
      passing |= (LoadLanes(block, lane + top_at_) | LoadLanes(block, lane + top_at_ + 4)) == 0;
      passing |= MayBeMagic(LoadLanes(block, lane), LoadLanes(block, lane + 1), LoadLanes(block, lane + 2),
                            LoadLanes(block, lane + 3));
    }
    if (!Any(passing)) {
      at += kStep;
    } else if (const size_t zeros = LeadingZeros(Slice(bytes, at)); zeros > kReachBytes) {
      at = std::min(at + zeros - kReachBytes, limit);
    } else if (const size_t found = NextPlainly(bytes, at, at + kStep); found < at + kStep) {
      return found;
    } else {
      at += kStep;
    }
  }
  return NextPlainly(bytes, at, limit);
}

}  // namespace pcapmend
