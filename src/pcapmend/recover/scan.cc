#include "pcapmend/recover/scan.h"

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

// The first offset in [from, limit) that `passes`. `may_pass` rules out most offsets, sixteen at a time.
template <typename LanesTest, typename Test>
size_t FindFirst(Bytes bytes, size_t from, size_t limit, bool fast_paths, LanesTest may_pass, Test passes) {
  size_t at = from;
  for (; fast_paths && at < limit && at + sizeof(Lanes) + Scanner::kReachBytes <= bytes.size(); at += sizeof(Lanes)) {
    const Lanes lanes = may_pass(at);
    std::array<uint64_t, 2> halves{};
    std::memcpy(halves.data(), &lanes, sizeof lanes);
    if ((halves[0] | halves[1]) == 0) continue;
    for (size_t half = 0; half < 2; ++half) {
      for (uint64_t set = Reorder(halves[half], ByteOrder::kLittle) & 0x0101'0101'0101'0101; set != 0; set &= set - 1) {
        const size_t offset = at + half * 8 + static_cast<size_t>(std::countr_zero(set)) / 8;
        if (passes(offset)) return std::min(offset, limit);
      }
    }
  }
  while (at < limit && !passes(at)) ++at;
  return std::min(at, limit);
}

// For one byte, or for each lane. Every pcap magic but Ixia's has A1 B2 at one end, and pcapng's starts 0A 0D 0D.
template <typename Byte>
auto MayBeMagic(Byte first, Byte second, Byte third, Byte fourth) {
  constexpr auto kA1 = static_cast<int8_t>(0xA1);
  constexpr auto kB2 = static_cast<int8_t>(0xB2);
  return ((first == kA1) & (second == kB2)) | ((third == kB2) & (fourth == kA1)) |
         ((first == 0x0A) & (second == 0x0D) & (third == 0x0D));
}

}  // namespace

Scanner::Scanner(const Framing& framing, bool fast_paths) : framing_(framing), fast_paths_(fast_paths) {
  if (framing.format == Format::kPcap) first_at_ = framing.layout.caplen_at();
  second_at_ = first_at_ + 4;
  if (framing.layout.lengths == pcap::Lengths::kCaplenMisused) first_at_ = second_at_;
}

inline bool Scanner::MayBeRecord(Bytes header) const {
  const ByteReader numbers(header, framing_.length_order());
  const uint32_t first = numbers.U32(first_at_);
  const uint32_t second = numbers.U32(second_at_);
  if (first == 0 || (first | second) >> 24 != 0) return false;
  if (framing_.format == Format::kPcapng) return pcapng::IsBlockLength(second) && pcapng::FindBlock(first) != nullptr;
  const pcap::RecordHeader fields = framing_.layout.Read(header);
  if (std::max(fields.caplen, fields.original) > kUsualMaxCaplen || fields.fraction >= kNanosPerSecond) return false;
  return fields.caplen <= fields.original + kMostLengthsApartBytes || fields.original == 0;
}

size_t Scanner::NextRecord(Bytes bytes, size_t from, size_t limit) const {
  const bool is_little = framing_.length_order() == ByteOrder::kLittle;
  const size_t top = is_little ? 3 : 0;
  const size_t low_at = first_at_ + (is_little ? 0 : 1);
  const auto may_pass = [&](size_t at) {
    const Lanes tops = LoadLanes(bytes, at + first_at_ + top) | LoadLanes(bytes, at + second_at_ + top);
    const Lanes low =
        LoadLanes(bytes, at + low_at) | LoadLanes(bytes, at + low_at + 1) | LoadLanes(bytes, at + low_at + 2);
    return (tops == 0) & (low != 0);
  };
  return FindFirst(bytes, from, limit, fast_paths_, may_pass, [&](size_t at) { return MayBeRecord(Slice(bytes, at)); });
}

size_t Scanner::NextMagic(Bytes bytes, size_t from, size_t limit) const {
  const auto may_pass = [&](size_t at) {
    return MayBeMagic(LoadLanes(bytes, at), LoadLanes(bytes, at + 1), LoadLanes(bytes, at + 2),
                      LoadLanes(bytes, at + 3));
  };
  const auto passes = [&](size_t at) {
    const auto byte = [&](size_t i) { return static_cast<int8_t>(ByteReader(bytes, {}).U8(at + i)); };
    return MayBeMagic(byte(0), byte(1), byte(2), byte(3)) != 0;
  };
  return FindFirst(bytes, from, limit, fast_paths_, may_pass, passes);
}

}  // namespace pcapmend
