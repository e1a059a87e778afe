#include "pcapmend/parse/profile.h"

#include "pcapmend/format/packet_checksums.h"

namespace pcapmend {

void Profile::Learn(const PacketHeader& header, uint64_t record_bytes) {
  ++packets;
  bytes += record_bytes;

  empty_records.Count(header.caplen == 0);
  short_originals.Count(header.caplen > header.original);
  huge_originals.Count(HasHugeOriginal(header));
  odd_fractions.Count(header.odd_fraction);
  largest_caplen = std::max(largest_caplen, header.caplen);
  if (header.caplen < header.original && !LengthsAgree(header)) {
    new_slices.Count(true);
    slice_caplen = header.caplen;
  }

  if (!header.time) return;
  if (!clock) {
    first_time = header.time;
  } else if (AreNear(*clock, *header.time)) {
    longest_step_back_nanos = std::max(longest_step_back_nanos, NanosBetween(*header.time, *clock));
  } else {
    jumps.Count(true);
    other_clock = clock;
  }
  clock = header.time;
}

void Profile::LearnPartial(std::optional<Time> time) {
  has_partial_packets = true;
  if (!time) return;
  if (!clock && IsDated(*time)) first_time = clock = time;
  if (clock && *clock < *time && NanosBetween(*clock, *time) < kNanosPerSecond) clock = time;
}

void Profile::LearnContent(uint16_t linktype, Bytes packet, uint32_t original) {
  if (examined == kExaminedPackets) return;
  ++examined;
  const Evidence::Grade grade = Examine(linktype, packet, original).grade;
  if (grade >= Evidence::Grade::kPlausible) ++recognised;
  const auto holds_ip = [&](uint16_t other) { return Examine(other, packet, original).ip_end.has_value(); };
  if (grade == Evidence::Grade::kConfirmed) {
    ++confirmed;
  } else if (std::any_of(kRecognisableLinktypes.begin(), kRecognisableLinktypes.end(), holds_ip)) {
    ++misplaced;
  }
  if (AsText(packet).find('\n') != std::string_view::npos) line_feeds = true;
  if (AsText(packet).find("\r\n") != std::string_view::npos) pairs = true;
  const Checksum checksum = VerifyChecksum(linktype, packet);
  if (checksum == Checksum::kGood) ++good_checksums;
  if (checksum == Checksum::kBad) ++bad_checksums;
}

bool Profile::IsNearClock(Time time) const {
  if (clock && AreNear(*clock, time)) return true;
  return other_clock && AreNear(*other_clock, time);
}

bool Profile::LengthsAgree(const PacketHeader& header) const {
  if (header.caplen == 0) return false;
  if (header.caplen >= header.original) return header.caplen == header.original;
  return header.caplen == header.snaplen || header.caplen == slice_caplen;
}

bool Profile::HasUsualLengths(const PacketHeader& header) const {
  if (header.caplen == 0) return empty_records.IsUsual();
  if (HasHugeOriginal(header)) return huge_originals.IsUsual();
  if (header.caplen > header.original) return short_originals.IsUsual();
  return LengthsAgree(header) || new_slices.IsUsual();
}

bool Profile::HasUsualFields(const PacketHeader& header, std::optional<Time> before) const {
  if (header.odd_fraction && !odd_fractions.IsUsual()) return false;
  if (!HasUsualLengths(header)) return false;
  if (!before || !header.time) return true;
  if (IsNewStepBack(*before, *header.time)) return false;
  if (AreNear(*before, *header.time)) return true;
  // The small numbers of a payload read as a jump to 1970.
  return jumps.IsUsual() && (IsDated(*header.time) || IsNearClock(*header.time));
}

bool Profile::IsOrdinary(const PacketHeader& header, std::optional<Time> before) const {
  if (!HasUsualFields(header, before)) return false;
  const Time time = header.time.value_or(Time{});
  if (IsDated(time) && AreNear(before.value_or(time), time)) return true;
  // Only a date tells a header from one that is read a byte out of step, whose lengths are 256 times as large.
  if (header.caplen > largest_caplen) return false;
  // Without a running clock, any zeros read as an empty record.
  if (header.caplen == 0 && std::min(time, before.value_or(time)).seconds == 0) return false;
  // However often the clock jumps, most other bytes read as a jump too.
  return !before || AreNear(*before, time) || IsNearClock(time) || IsPause(*before, time);
}

}  // namespace pcapmend
