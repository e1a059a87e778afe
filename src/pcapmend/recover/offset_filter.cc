#include "pcapmend/recover/offset_filter.h"

#include <bit>

#include "pcapmend/parse/profile.h"

namespace pcapmend {
namespace {

// The compiler maps this to SSE2 or NEON, which every x86-64 and ARM64 processor has.
using Lanes = int8_t __attribute__((vector_size(16)));

Lanes LoadLanes(Bytes bytes, size_t at) {
  Lanes lanes;
  std::memcpy(&lanes, bytes.subspan(at, sizeof lanes).data(), sizeof lanes);
  return lanes;
}

// The index of the first lane that is set, or the number of lanes.
size_t FirstSet(Lanes lanes) {
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), &lanes, sizeof lanes);
  if ((halves[0] | halves[1]) == 0) return sizeof lanes;
  const size_t half = halves[0] == 0 ? 1 : 0;
  return half * 8 + static_cast<size_t>(std::countr_zero(Reorder(halves[half], ByteOrder::kLittle))) / 8;
}

// For one byte, or for each lane. Every pcap magic but Ixia's has A1 B2 at one end, and pcapng's starts 0A 0D 0D.
template <typename Byte>
auto MayBeMagic(Byte first, Byte second, Byte third, Byte fourth) {
  constexpr auto kA1 = static_cast<int8_t>(0xA1);
  constexpr auto kB2 = static_cast<int8_t>(0xB2);
  return ((first == kA1) & (second == kB2)) | ((third == kB2) & (fourth == kA1)) |
         ((first == 0x0A) & (second == 0x0D) & (third == 0x0D));
}

Lanes MayBeMagicAt(Bytes bytes, size_t at) {
  return MayBeMagic(LoadLanes(bytes, at), LoadLanes(bytes, at + 1), LoadLanes(bytes, at + 2), LoadLanes(bytes, at + 3));
}

// Two numbers under 2^24, side by side, have zeros four bytes apart.
Lanes HasZeroTopsAt(Bytes bytes, size_t at) { return (LoadLanes(bytes, at) | LoadLanes(bytes, at + 4)) == 0; }

}  // namespace

OffsetFilter::OffsetFilter(const Framing& framing, bool any_original, bool fast_paths)
    : format_(framing.format),
      order_(framing.length_order()),
      any_original_(any_original || framing.layout.either_length_first),
      fast_paths_(fast_paths),
      numbers_at_(format_ == Format::kPcap ? framing.layout.caplen_at() : 0),
      top_at_(numbers_at_),
      low_at_(numbers_at_ + 1) {
  if (order_ == ByteOrder::kLittle) {
    top_at_ = numbers_at_ + 3;
    low_at_ = numbers_at_;
  }
}

inline bool OffsetFilter::Passes(const ByteReader& bytes, size_t at) const {
  const auto byte = [&](size_t i) { return static_cast<int8_t>(bytes.U8(at + i)); };
  if (MayBeMagic(byte(0), byte(1), byte(2), byte(3)) != 0) return true;
  const uint32_t first = bytes.U32(at + numbers_at_);
  const uint32_t second = bytes.U32(at + numbers_at_ + 4);
  if ((first | second) >> 24 != 0 || first == 0) return false;
  if (format_ == Format::kPcapng) return pcapng::IsBlockLength(second) && pcapng::FindBlock(first) != nullptr;
  return first <= second + kMostLengthsApartBytes || any_original_;
}

size_t OffsetFilter::NextPlainly(Bytes bytes, size_t from, size_t limit) const {
  const ByteReader reader(bytes, order_);
  while (from < limit && !Passes(reader, from)) ++from;
  return std::min(from, limit);
}

size_t OffsetFilter::Next(Bytes bytes, size_t from, size_t limit) const {
  if (!fast_paths_) return NextPlainly(bytes, from, limit);
  const ByteReader reader(bytes, order_);
  size_t at = from;
  while (at < limit && at + sizeof(Lanes) + kReachBytes <= bytes.size()) {
    const Bytes block = bytes.subspan(at, sizeof(Lanes) + kReachBytes);
    const Lanes low = LoadLanes(block, low_at_) | LoadLanes(block, low_at_ + 1) | LoadLanes(block, low_at_ + 2);
    const size_t lane = FirstSet((HasZeroTopsAt(block, top_at_) & (low != 0)) | MayBeMagicAt(block, 0));
    at += lane;
    if (lane == sizeof(Lanes)) continue;
    if (Passes(reader, at)) return std::min(at, limit);
    ++at;
  }
  return NextPlainly(bytes, at, limit);
}

size_t OffsetFilter::SkipHopeless(Bytes bytes, size_t limit) {
  constexpr size_t kStep = 2 * sizeof(Lanes);
  size_t at = LeadingZeros(bytes);
  for (; at < limit + kReachBytes && at + kStep + kReachBytes <= bytes.size(); at += kStep) {
    const Bytes block = bytes.subspan(at, kStep + kReachBytes);
    const Lanes first = HasZeroTopsAt(block, 0) | MayBeMagicAt(block, 0);
    const Lanes second = HasZeroTopsAt(block, sizeof(Lanes)) | MayBeMagicAt(block, sizeof(Lanes));
    if (FirstSet(first | second) != sizeof(Lanes)) break;
  }
  return std::min(at - std::min(at, kReachBytes), limit);
}

}  // namespace pcapmend
