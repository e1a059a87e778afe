#include "pcapmend/parse/runs.h"

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/pcapng_lists.h"

namespace pcapmend {
namespace {

// What is unusual about a record. Most have none of it, and cost one test.
enum Trait : uint32_t {
  kSliced = 1U << 0U,  // below the snaplen
  kShortOriginal = 1U << 1U,
  kObsoleteBlock = 1U << 2U,
  kSimpleBlock = 1U << 3U,
  kSlicedAtSnaplen = 1U << 4U,
  kUnknownOption = 1U << 8U,  // the bits from here up count them
};

struct Record {
  size_t size = 0;
  int64_t nanos = 0;
  uint32_t caplen = 0;
  uint32_t traits = 0;
};

// The twin of CheckLengths and of the lengths' part in Profile::IsOrdinary.
bool AdmitLengths(Record& record, uint32_t original, const Link& link, const RunRules& rules) {
  const uint32_t caplen = record.caplen;
  if (caplen == original) [[likely]] {
    return true;
  }
  if (caplen > original) {
    record.traits |= kShortOriginal;
    return rules.short_originals;
  }
  if (original > kUsualMaxCaplen) return false;
  if (caplen == link.snaplen) return true;
  record.traits |= kSliced;
  if (!rules.slices) return false;
  return caplen == rules.only_slice_caplen.value_or(caplen);
}

bool AdmitData(const Link& link, Bytes rest, size_t data_at, uint32_t caplen) {
  if (!link.has_pseudo_header) [[likely]] {
    return true;
  }
  return HoldsPseudoHeader(link.interface.linktype, Slice(rest, data_at, caplen));
}

// One comparison for both ends: a time before the range wraps around to a large number.
bool AdmitTime(int64_t nanos, const RunRules& rules) {
  return static_cast<uint64_t>(nanos) - static_cast<uint64_t>(rules.earliest) < rules.span;
}

template <ByteOrder kOrder>
struct PcapRecords {
  // `rest` holds at least this much.
  static constexpr size_t kFixedBytes = pcap::kRecordHeaderBytes;
  static constexpr bool kAllHaveTimes = true;

  bool Read(Bytes rest, const RunRules& rules, Record& record) const {
    const ByteReader header(rest.first(kFixedBytes), kOrder);
    const uint64_t nanos = uint64_t{header.U32(4)} * nanos_per_tick;
    const uint32_t caplen = header.U32(8);
    const uint32_t original = header.U32(12);
    record = {header_bytes + caplen, int64_t{header.U32(0)} * kNanosPerSecond + static_cast<int64_t>(nanos), caplen};
    if (nanos >= kNanosPerSecond || !AdmitTime(record.nanos, rules)) return false;
    if (caplen - 1 >= largest_caplen) return false;
    if (caplen != original) {
      if (either_length_first || !AdmitLengths(record, original, link, rules)) return false;
      if (caplen > original && pcap::StartsFileHeader(rest)) return false;
    }
    return AdmitData(link, rest, header_bytes, caplen);
  }

  RunPacket PacketOf(Bytes bytes, Record record) const {
    return {link, {bytes, kOrder}, bytes.subspan(header_bytes), record.nanos};
  }

  const Link& link;
  uint32_t largest_caplen;
  size_t header_bytes;
  uint32_t nanos_per_tick;
  bool either_length_first;
};

template <ByteOrder kOrder>
struct PcapngRecords {
  static constexpr size_t kFixedBytes = pcapng::kPacketDataAt;
  static constexpr bool kAllHaveTimes = false;

  bool Read(Bytes rest, const RunRules& rules, Record& record) const {
    const ByteReader header(rest.first(kFixedBytes), kOrder);
    const uint32_t type = header.U32(0);
    uint32_t id = header.U32(pcapng::kBodyAt);
    record = {header.U32(pcapng::kLengthAt), 0, header.U32(pcapng::kCaplenAt)};
    if (type != pcapng::kEnhancedPacket) [[unlikely]] {
      if (type == pcapng::kSimplePacket) return ReadSimple(rest, rules, record);
      if (type != pcapng::kObsoletePacket || !rules.obsolete_blocks) return false;
      id = header.U16(pcapng::kBodyAt);
      record.traits = kObsoleteBlock;
    }
    if (id >= links.size()) return false;
    const Link& link = links[id];
    record.nanos = link.NanosOf(uint64_t{header.U32(12)} << 32U | header.U32(16));
    if (!AdmitTime(record.nanos, rules)) return false;
    if (record.caplen - 1 >= link.largest_caplen) return false;
    if (!AdmitLengths(record, header.U32(pcapng::kCaplenAt + 4), link, rules)) return false;
    return AdmitEnd(rest, kFixedBytes, rules, record) && AdmitData(link, rest, kFixedBytes, record.caplen);
  }

  bool ReadSimple(Bytes rest, const RunRules& rules, Record& record) const {
    constexpr size_t kDataAt = pcapng::kSimplePacketDataAt;
    const Link& link = links[0];
    const uint32_t original = ByteReader(rest, kOrder).U32(pcapng::kBodyAt);
    if (!rules.simple_blocks || link.has_pseudo_header) return false;
    record = {record.size, 0, std::min(original, link.snaplen), kSimpleBlock};
    if (record.caplen - 1 >= link.largest_caplen || original > kUsualMaxCaplen) return false;
    if (record.caplen < original) {
      if (!rules.sliced_simple_blocks) return false;
      record.traits |= kSlicedAtSnaplen;
    }
    if (record.size != kDataAt + Padded(record.caplen) + pcapng::kTrailerBytes) return false;
    return AdmitEnd(rest, kDataAt, rules, record);
  }

  // The padding, the options and the trailing length.
  static bool AdmitEnd(Bytes rest, size_t data_at, const RunRules& rules, Record& record) {
    const size_t options_at = data_at + static_cast<size_t>(Padded(record.caplen));
    if (record.size > rest.size() || record.size < options_at + pcapng::kTrailerBytes) return false;
    const size_t trailer_at = record.size - pcapng::kTrailerBytes;
    const uint32_t last_word = ByteReader(rest.subspan(options_at - 4, 4), ByteOrder::kBig).U32(0);
    if ((last_word & ((1U << (-record.caplen % 4 * 8)) - 1)) != 0) return false;
    if (ByteReader(rest.subspan(trailer_at, 4), kOrder).U32(0) != record.size) return false;
    if (options_at == trailer_at) return true;
    const Bytes options = rest.subspan(options_at, trailer_at - options_at);
    if (rules.flags && IsOnlyValidFlags({options, kOrder})) return true;
    if (!rules.other_options) return false;
    const std::optional<uint32_t> unknown = CountUnknownInValidPacketOptions({options, kOrder});
    if (!unknown) return false;
    record.traits += *unknown * kUnknownOption;
    return *unknown == 0 || rules.unknown_options;
  }

  RunPacket PacketOf(Bytes bytes, Record record) const {
    const ByteReader block(bytes, kOrder);
    if ((record.traits & kSimpleBlock) != 0) {
      return {links[0], block, bytes.subspan(pcapng::kSimplePacketDataAt, record.caplen), std::nullopt};
    }
    const bool obsolete = (record.traits & kObsoleteBlock) != 0;
    const uint32_t id = obsolete ? block.U16(pcapng::kBodyAt) : block.U32(pcapng::kBodyAt);
    return {links[id], block, bytes.subspan(kFixedBytes, record.caplen), record.nanos};
  }

  std::span<const Link> links;
};

void CountTraits(const Record& record, RunTally& tally) {
  if ((record.traits & kSliced) != 0) {
    ++tally.slices;
    tally.last_slice_caplen = record.caplen;
  }
  if (record.traits == kSliced) return;
  if ((record.traits & kShortOriginal) != 0) ++tally.run.short_originals;
  if ((record.traits & kObsoleteBlock) != 0) ++tally.obsolete_blocks;
  if ((record.traits & kSimpleBlock) != 0) ++tally.simple_blocks;
  if ((record.traits & kSlicedAtSnaplen) != 0) tally.run.has_sliced_simple_blocks = true;
  tally.unknown_options += record.traits / kUnknownOption;
}

// The earliest and the latest time are found where the clock turns, so a rising one costs nothing.
void CountStepBack(int64_t from, int64_t to, RunTally& tally) {
  ++tally.steps_back;
  tally.earliest = std::min(tally.earliest, to);
  tally.latest = std::max(tally.latest, from);
}

// The loop without a watcher is compiled apart, because a call in it costs registers.
template <bool kWatched, typename Records>
[[gnu::noinline, gnu::flatten]] RunTally Scan(Bytes bytes, const RunRules rules, const Records records) {
  const auto has_time = [](const Record& record) {
    return Records::kAllHaveTimes || (record.traits & kSimpleBlock) == 0;
  };
  const auto steps_too_far = [&](int64_t from, const Record& to) {
    return has_time(to) && from - to.nanos > rules.longest_step_back;
  };
  RunTally tally{.earliest = rules.clock};
  int64_t clock = rules.clock;
  uint64_t packets = 0;
  uint32_t smallest_caplen = UINT32_MAX;
  uint32_t largest_caplen = 0;
  // `held` starts at `at` and keeps the rules. It joins the run once the record after it does too.
  Record held;
  size_t at = 0;
  if (bytes.size() < Records::kFixedBytes || !records.Read(bytes, rules, held)) return {};
  if (steps_too_far(clock, held)) return {};
  const size_t last_start = bytes.size() - Records::kFixedBytes;
  for (Record next; at + held.size <= last_start; held = next) {
    if (!records.Read(bytes.subspan(at + held.size), rules, next)) break;
    const int64_t held_clock = has_time(held) ? held.nanos : clock;
    if (steps_too_far(held_clock, next)) break;
    if constexpr (kWatched) {
      if (!rules.watcher->Watch(records.PacketOf(bytes.subspan(at, held.size), held))) break;
    }
    if (held_clock < clock) CountStepBack(clock, held_clock, tally);
    clock = held_clock;
    if (held.traits != 0) CountTraits(held, tally);
    smallest_caplen = std::min(smallest_caplen, held.caplen);
    largest_caplen = std::max(largest_caplen, held.caplen);
    ++packets;
    at += held.size;
  }
  tally.run.bytes = bytes.first(at);
  tally.run.packets = packets;
  tally.run.smallest_caplen = smallest_caplen;
  tally.run.largest_caplen = largest_caplen;
  tally.has_clock = rules.span != 0;
  tally.clock = clock;
  tally.latest = std::max(tally.latest, clock);
  return tally;
}

template <typename Records>
RunTally Scan(Bytes bytes, const RunRules& rules, const Records& records) {
  // No record in so few bytes is over a limit for blocks or for their options.
  constexpr size_t kMostBytes = 4 * kMiB;
  bytes = Slice(bytes, 0, std::min(rules.most_bytes, kMostBytes));
  return rules.watcher != nullptr ? Scan<true>(bytes, rules, records) : Scan<false>(bytes, rules, records);
}

template <template <ByteOrder> typename Records, typename... Fields>
RunTally ScanInOrder(ByteOrder order, Bytes bytes, const RunRules& rules, const Fields&... fields) {
  if (order == ByteOrder::kBig) return Scan(bytes, rules, Records<ByteOrder::kBig>{fields...});
  return Scan(bytes, rules, Records<ByteOrder::kLittle>{fields...});
}

}  // namespace

RunTally ScanPcapRun(Bytes bytes, const RunRules& rules, const pcap::Layout& layout, const Link& link) {
  // The header that vouches for a run's last record must be whole, also where a dialect makes it longer.
  bytes = bytes.first(bytes.size() - std::min(bytes.size(), layout.header_bytes() - pcap::kRecordHeaderBytes));
  return ScanInOrder<PcapRecords>(layout.order, bytes, rules, link, std::min(link.largest_caplen, rules.largest_caplen),
                                  layout.header_bytes(), kNanosPerSecond / layout.ticks_per_second(),
                                  layout.either_length_first);
}

RunTally ScanPcapngRun(Bytes bytes, const RunRules& rules, ByteOrder order, std::span<const Link> links) {
  return ScanInOrder<PcapngRecords>(order, bytes, rules, links);
}

}  // namespace pcapmend
