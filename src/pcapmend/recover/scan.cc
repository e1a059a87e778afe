#include "pcapmend/recover/scan.h"

#include <bit>

#include "pcapmend/parse/profile.h"

namespace pcapmend {
namespace {

// The compiler maps this to SSE2 or NEON, which every x86-64 and ARM64 processor has.
using Lanes = uint8_t __attribute__((vector_size(16)));
using OneLane = uint8_t __attribute__((vector_size(1)));

constexpr uint8_t TopByte(int64_t seconds) { return static_cast<uint8_t>(static_cast<uint32_t>(seconds) >> 24U); }

// So many offsets are ruled out at once. No test reads past the lengths of the longest header.
constexpr size_t kRowBytes = 4 * sizeof(Lanes);
static_assert(kRowBytes + 32 <= Scanner::kReachBytes);

// What `test` says of the sixteen offsets from `first` on.
template <typename Test>
auto TestLanes(const uint8_t* first, Test test) {
  return test([first](size_t offset) {
    Lanes lanes;
    std::memcpy(&lanes, first + offset, sizeof lanes);
    return lanes;
  });
}

std::array<uint64_t, 2> Halves(auto lanes) {
  std::array<uint64_t, 2> halves{};
  std::memcpy(halves.data(), &lanes, sizeof lanes);
  return halves;
}

template <typename Test>
bool AnyInRow(const uint8_t* row, Test test) {
  const auto lanes = [&](size_t index) { return TestLanes(row + index * sizeof(Lanes), test); };
  const auto [low, high] = Halves(lanes(0) | lanes(1) | lanes(2) | lanes(3));
  return (low | high) != 0;
}

// The first offset in [from, limit) that passes three tests, each finer and slower than the last. The first two are
// given a function that loads either one byte of a header, or that byte of sixteen headers at once.
template <typename Rough, typename Fine, typename Exact>
size_t FindFirst(Bytes bytes, size_t from, size_t limit, bool fast_paths, Rough rough, Fine fine, Exact exact) {
  size_t at = from;
  for (; fast_paths && at < limit && at + Scanner::kReachBytes <= bytes.size(); at += kRowBytes) {
    if (!AnyInRow(&bytes[at], rough) || !AnyInRow(&bytes[at], fine)) continue;
    for (size_t first = at; first < at + kRowBytes; first += sizeof(Lanes)) {
      const std::array<uint64_t, 2> halves = Halves(TestLanes(&bytes[first], fine));
      for (size_t half = 0; half < 2; ++half) {
        for (uint64_t set = Reorder(halves[half], ByteOrder::kLittle) & 0x0101'0101'0101'0101; set != 0;
             set &= set - 1) {
          const size_t offset = first + half * 8 + static_cast<size_t>(std::countr_zero(set)) / 8;
          if (exact(offset)) return std::min(offset, limit);
        }
      }
    }
  }
  const auto byte_at = [&](size_t offset) { return OneLane{ByteReader(bytes, {}).U8(at + offset)}; };
  while (at < limit && (fine(byte_at)[0] == 0 || !exact(at))) ++at;
  return std::min(at, limit);
}

}  // namespace

Scanner::Scanner(const Framing& framing, bool fast_paths, Sieve sieve, Time clock)
    : framing_(framing), fast_paths_(fast_paths), sieve_(sieve), clock_(clock) {
  if (framing.format == Format::kPcap) first_at_ = framing.layout.caplen_at();
  second_at_ = first_at_ + 4;
  if (framing.layout.lengths == pcap::Lengths::kCaplenMisused) first_at_ = second_at_;
}

inline bool Scanner::MayBeRecord(Bytes header) const {
  if (framing_.format == Format::kPcapng) {
    const ByteReader numbers(header, framing_.length_order());
    const uint32_t length = numbers.U32(second_at_);
    const pcapng::BlockInfo* block = pcapng::IsBlockLength(length) ? pcapng::FindBlock(numbers.U32(0)) : nullptr;
    if (block == nullptr) return false;
    // A time can speak for a block whose trailer is lost. Tables of small numbers are full of the other types.
    const bool has_time = pcapng::IsPacketBlock(block->type) && block->type != pcapng::kSimplePacket;
    const size_t trailer_at = length - pcapng::kTrailerBytes;
    return has_time || framing_.unpadded_options || !numbers.Has(trailer_at, 4) || numbers.U32(trailer_at) == length;
  }
  const pcap::RecordHeader fields = framing_.layout.Read(header);
  if (std::max(fields.caplen, fields.original) > kUsualMaxCaplen || fields.fraction >= kNanosPerSecond) return false;
  return fields.caplen <= fields.original + kMostLengthsApartBytes || fields.original == 0;
}

[[gnu::flatten]] size_t Scanner::NextRecord(Bytes bytes, size_t from, size_t limit) const {
  // The places of a number's bytes, from the least significant on.
  const size_t b0 = framing_.length_order() == ByteOrder::kLittle ? 0 : 3;
  const size_t b1 = b0 ^ 1U;
  const size_t b2 = b0 ^ 2U;
  const size_t b3 = b0 ^ 3U;
  const auto have_zero_tops = [&](auto byte) { return (byte(first_at_ + b3) | byte(second_at_ + b3)) == 0; };
  const auto find = [&](auto fine) {
    return FindFirst(bytes, from, limit, fast_paths_, have_zero_tops, fine,
                     [&](size_t at) { return MayBeRecord(Slice(bytes, at)); });
  };
  const auto are_small = [&](auto byte) {
    return have_zero_tops(byte) & ((byte(first_at_ + b0) | byte(first_at_ + b1) | byte(first_at_ + b2)) != 0);
  };
  if (framing_.format == Format::kPcapng) {
    return find([&](auto byte) {
      const auto rest = byte(b2) | byte(b3) | byte(second_at_ + b3) | (byte(second_at_ + b0) & 3);
      const auto length = byte(second_at_ + b0) | byte(second_at_ + b1) | byte(second_at_ + b2);
      return (rest == 0) & (byte(b0) != 0) & (length != 0);
    });
  }
  if (sieve_ == Sieve::kAny || framing_.layout.dialect == pcap::Dialect::kWideTimeval) return find(are_small);
  if (sieve_ == Sieve::kOwnDate) {
    const uint8_t earlier = TopByte(clock_.seconds - kSecondsPerDay);
    const uint8_t later = TopByte(clock_.seconds + kSecondsPerDay);
    return find([&](auto byte) { return are_small(byte) & ((byte(b3) == earlier) | (byte(b3) == later)); });
  }
  return find([&](auto byte) {
    const auto is_dated = (byte(b3) >= TopByte(kYear1990)) & (byte(b3) <= TopByte(INT32_MAX));
    const auto is_whole =
        (byte(first_at_ + b0) == byte(second_at_ + b0)) & (byte(first_at_ + b1) == byte(second_at_ + b1));
    const auto is_short = (byte(first_at_ + b2) | byte(second_at_ + b2)) == 0;
    return are_small(byte) & is_short & (is_dated | is_whole);
  });
}

size_t Scanner::NextSmallNumbers(Bytes bytes, size_t from, size_t limit) const {
  const auto have_zero_tops = [](auto byte) { return (byte(1) | byte(5)) == 0; };
  const auto are_small = [&](auto byte) { return have_zero_tops(byte) & ((byte(0) < 8) | (byte(2) < 8)); };
  return FindFirst(bytes, from, limit, fast_paths_, have_zero_tops, are_small, [](size_t) { return true; });
}

// Every pcap magic but Ixia's has A1 B2 at one end, and pcapng's starts 0A 0D 0D.
size_t Scanner::NextMagic(Bytes bytes, size_t from, size_t limit) const {
  const auto may_pass = [](auto byte) {
    return ((byte(0) == 0xA1) & (byte(1) == 0xB2)) | ((byte(2) == 0xB2) & (byte(3) == 0xA1)) |
           ((byte(0) == 0x0A) & (byte(1) == 0x0D) & (byte(2) == 0x0D));
  };
  const auto is_magic = [&](size_t at) {
    const Bytes rest = Slice(bytes, at);
    return pcap::LayoutOfMagic(rest) || ByteReader(rest, ByteOrder::kLittle).U32(0) == pcapng::kSectionHeader;
  };
  return FindFirst(bytes, from, limit, fast_paths_, may_pass, may_pass, is_magic);
}

}  // namespace pcapmend
