// The wire layout of classic pcap and of its dialects.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "pcapmend/base/bytes.h"
#include "pcapmend/format/capture.h"

namespace pcapmend::pcap {

inline constexpr uint32_t kMicrosMagic = 0xA1B2C3D4;
inline constexpr uint32_t kNanosMagic = 0xA1B23C4D;

inline constexpr size_t kFileHeaderBytes = 24;
inline constexpr size_t kVersionAt = 4;
inline constexpr size_t kTimeZoneAt = 8;
inline constexpr size_t kAccuracyAt = 12;
inline constexpr size_t kSnaplenAt = 16;
inline constexpr size_t kLinkAt = 20;

inline constexpr uint32_t kReservedLinkBits = 0x0BFF0000;
inline constexpr uint32_t kFcsPresentBit = 0x04000000;
inline constexpr unsigned kFcsWordsShift = 28;

inline constexpr size_t kRecordHeaderBytes = 16;

enum class Dialect : uint8_t { kStandard, kKuznetzov, kSuse, kRedHat, kNokia, kWideTimeval, kAix, kIxia };

std::string_view Name(Dialect dialect);
size_t HeaderBytes(Dialect dialect);  // of a record

// A writer's mistake with the captured length of every record that it affects.
enum class Lengths : uint8_t {
  kAsStated,
  kSnaplenNotApplied,  // the whole packet follows a captured length that is cut to the snaplen
  kCaplenMisused,      // the field holds something else
  kRoundedUp,          // it counts padding to a multiple of four, which follows the packet
};

struct RecordHeader {
  uint32_t seconds = 0;
  uint32_t fraction = 0;
  uint32_t caplen = 0;
  uint32_t original = 0;

  bool IsZero() const { return (seconds | fraction | caplen | original) == 0; }
};

// How the records of one file are written.
struct Layout {
  ByteOrder order = ByteOrder::kLittle;
  bool nanos = false;
  Dialect dialect = Dialect::kStandard;
  // Versions before 2.3 store the original length first, and writers of 2.3 did it either way. The captured length is
  // then the smaller one, which also reads right where only the version is damaged.
  bool either_length_first = false;
  Lengths lengths = Lengths::kAsStated;
  uint32_t snaplen = 0;

  size_t file_header_bytes() const { return dialect == Dialect::kIxia ? kFileHeaderBytes + 4 : kFileHeaderBytes; }
  size_t header_bytes() const { return dialect == Dialect::kStandard ? kRecordHeaderBytes : HeaderBytes(dialect); }
  size_t caplen_at() const { return dialect == Dialect::kWideTimeval ? 16 : 8; }
  uint32_t ticks_per_second() const { return nanos ? kNanosPerSecond : kMicrosPerSecond; }

  // The captured length is the true one. It is UINT32_MAX for a record that lacks the writer's mistake.
  RecordHeader Read(Bytes header) const;
  uint32_t TrueCaplen(const RecordHeader& stated) const;
  uint64_t PaddingAfter(const RecordHeader& header) const {
    return lengths == Lengths::kRoundedUp ? Padded(header.caplen) - header.caplen : 0;
  }

  // Carries a fraction of a second or more into the seconds. Writers that subtract times leave negative ones, which
  // borrow from the seconds.
  Time TimeOf(const RecordHeader& header) const;
};

inline RecordHeader Layout::Read(Bytes header) const {
  const ByteReader fields(header, order);
  RecordHeader record{fields.U32(0), fields.U32(4), fields.U32(caplen_at()), fields.U32(caplen_at() + 4)};
  if (dialect == Dialect::kWideTimeval) {
    record.seconds = static_cast<uint32_t>(fields.U64(0));
    const auto fraction = static_cast<int64_t>(fields.U64(8));
    record.fraction = static_cast<uint32_t>(std::clamp<int64_t>(fraction, INT32_MIN, INT32_MAX));
    if (fields.U64(0) > UINT32_MAX) record.fraction = UINT32_MAX;  // so that the time counts as out of range
  }
  if (either_length_first && record.caplen > record.original) std::swap(record.caplen, record.original);
  if (lengths != Lengths::kAsStated) record.caplen = TrueCaplen(record);
  return record;
}

inline Time Layout::TimeOf(const RecordHeader& header) const {
  const uint32_t nanos_per_tick = nanos ? 1 : 1000;
  if (header.fraction < ticks_per_second()) return {header.seconds, header.fraction * nanos_per_tick};
  const int64_t fraction_nanos = int64_t{static_cast<int32_t>(header.fraction)} * nanos_per_tick;
  const int64_t total = std::max<int64_t>(int64_t{header.seconds} * kNanosPerSecond + fraction_nanos, 0);
  return {total / kNanosPerSecond, static_cast<uint32_t>(total % kNanosPerSecond)};
}

// The layout that the magic number at the start of `bytes` stands for.
std::optional<Layout> LayoutOfMagic(Bytes bytes);

// Whether `bytes` start with a magic number and a version 2: the sign of a file header away from the start of a file.
bool StartsFileHeader(Bytes bytes);

// Whether a file header has a version whose records may store the original length first.
bool HasLegacyVersion(const ByteReader& header);

void WriteFileHeader(const Interface& interface, Buffer& out);
void WriteRecordHeader(const RecordHeader& header, ByteOrder order, Buffer& out);

}  // namespace pcapmend::pcap
