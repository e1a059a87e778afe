#include "pcapmend/recover/offset_filter.h"

#include "pcapmend/format/pcapng.h"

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
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), &lanes, sizeof halves);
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

OffsetFilter::OffsetFilter(Format format, const pcap::Layout& layout, bool any_original)
    : format_(format),
      order_(layout.order),
      any_original_(any_original || layout.either_length_first),
      numbers_at_(format == Format::kPcap ? layout.caplen_at() : 0),
      top_at_(numbers_at_ + (order_ == ByteOrder::kLittle ? 3 : 0)) {}

inline bool OffsetFilter::Passes(const ByteReader& bytes, size_t at) const {
  const auto byte = [&](size_t i) { return static_cast<int8_t>(bytes.U8(at + i)); };
  if (MayBeMagic(byte(0), byte(1), byte(2), byte(3)) != 0) return true;
  const uint32_t first = bytes.U32(at + numbers_at_);
  const uint32_t second = bytes.U32(at + numbers_at_ + 4);
  if ((first | second) >> 24 != 0 || first == 0) return false;
  if (format_ == Format::kPcapng) return pcapng::IsBlockLength(second) && pcapng::FindBlock(first) != nullptr;
  return first <= second || any_original_;
}

size_t OffsetFilter::NextPlainly(Bytes bytes, size_t from, size_t limit) const {
  const ByteReader reader(bytes, order_);
  while (from < limit && !Passes(reader, from)) ++from;
  return std::min(from, limit);
}

size_t OffsetFilter::Next(Bytes bytes, size_t from, size_t limit) const {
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
    if (Any(passing)) {
      if (const size_t zeros = LeadingZeros(Slice(bytes, at)); zeros > kReachBytes) {
        at = std::min(at + zeros - kReachBytes, limit);
        continue;
      }
      if (const size_t found = NextPlainly(bytes, at, at + kStep); found < at + kStep) return found;
    }
    at += kStep;
  }
  return NextPlainly(bytes, at, limit);
}

}  // namespace pcapmend
