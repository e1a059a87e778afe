// What the intact packets of one capture have been like. The parsers learn it, and recovery weighs candidates against
// it. It starts afresh at each file header, and an odd packet can only make it more lenient.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/evidence.h"

namespace pcapmend {

// Whether two clock readings lie within a day. Real captures jump further only now and then.
constexpr bool AreNear(Time a, Time b) {
  return std::max(a.seconds, b.seconds) - std::min(a.seconds, b.seconds) <= kSecondsPerDay;
}

// Whether a clock reading is too large to come from the zeros and small numbers of a payload: 194 days or more. From
// the year 2106 on it is no date either, but what 64 bits give when they are read out of step.
constexpr bool IsDated(Time time) { return time.seconds >= int64_t{1} << 24 && time.seconds < int64_t{1} << 32; }

// A longer step forward is a jump. One in a thousand random times is this near.
inline constexpr int64_t kLongestPauseSeconds = 50 * kSecondsPerDay;

// Whether `to` is later than the date `from`, by no more than weeks.
constexpr bool IsPause(Time from, Time to) {
  return IsDated(from) && from < to && to.seconds - from.seconds <= kLongestPauseSeconds;
}

// `to` less `from`, but no more than a few days either way.
constexpr int64_t NanosBetween(Time from, Time to) {
  const int64_t seconds = std::clamp(to.seconds - from.seconds, -4 * kSecondsPerDay, 4 * kSecondsPerDay);
  return seconds * kNanosPerSecond + to.nanos - from.nanos;
}

// What the header of a packet's record says.
struct PacketHeader {
  std::optional<Time> time;
  uint32_t caplen = 0;
  uint32_t original = 0;
  uint32_t snaplen = 0;       // of its interface; 0 if that is not known
  bool odd_fraction = false;  // a second or more
};

// Whether the original length is more than that of any packet.
constexpr bool HasHugeOriginal(const PacketHeader& header) {
  return header.original > std::max(kUsualMaxCaplen, header.caplen);
}

inline constexpr uint32_t kMostLengthsApartBytes = 16;

// Whether the lengths differ as if only one of them counted a frame check sequence or a link header.
constexpr bool HasLengthsJustApart(const PacketHeader& header) {
  if (header.caplen == 0 || header.original == 0 || header.caplen == header.original) return false;
  return std::max(header.caplen, header.original) - std::min(header.caplen, header.original) <= kMostLengthsApartBytes;
}

// Whether the lengths disagree as some writers have them: like that, or with the original length left 0.
constexpr bool FollowsWritersRule(const PacketHeader& header) {
  return HasLengthsJustApart(header) || (header.caplen != 0 && header.original == 0);
}

// Whether the original length is under the captured one by more than any such rule makes it.
constexpr bool HasFarShortOriginal(const PacketHeader& header) {
  return header.caplen > header.original && !FollowsWritersRule(header);
}

// Counts an oddity. Damage can cause one or two, and only a writer causes more.
class Oddity {
 public:
  void Count(bool seen) { count_ += static_cast<uint64_t>(seen); }
  bool IsUsual() const { return count_ > 2; }

 private:
  uint64_t count_ = 0;
};

struct Profile {
  // So many packets are looked into. More would slow a folder of small files and seldom change the picture.
  static constexpr unsigned kExaminedPackets = 16;

  // Learns from the header of the next packet, whose record has `record_bytes`.
  void Learn(const PacketHeader& header, uint64_t record_bytes);

  // Of a partial packet, only a time just after the clock is believed, or a date where there is no clock yet.
  void LearnPartial(std::optional<Time> time);

  // Learns from the bytes of the next packet, if it is one of the first.
  void LearnContent(uint16_t linktype, Bytes packet, uint32_t original);

  // Whether the lengths are equal, or the packet is sliced as this capture slices.
  bool LengthsAgree(const PacketHeader& header) const;

  // Whether the lengths agree, or disagree as this writer's often do.
  bool HasUsualLengths(const PacketHeader& header) const;

  // Whether the lengths and the time are like the others, after a packet at time `before`.
  bool HasUsualFields(const PacketHeader& header, std::optional<Time> before) const;

  // Whether a classic header is so like the others that it needs no weighing.
  bool IsOrdinary(const PacketHeader& header, std::optional<Time> before) const;

  // Whether a time is near the clock or the other clock. A jump may have been a damaged time.
  bool IsNearClock(Time time) const;

  // Whether `to` is before `from`, within a day, and by more than any packet has been before its predecessor.
  bool IsNewStepBack(Time from, Time to) const {
    return AreNear(from, to) && NanosBetween(to, from) > longest_step_back_nanos;
  }

  // Whether nearly all packets have the link header that their link type calls for.
  bool ExpectsLinkHeaders() const { return examined != 0 && recognised * 8 >= examined * 7; }

  // Whether the packets have shown another link type than the stated one all along.
  bool HasWrongLinktype() const { return misplaced != 0 && confirmed == 0; }

  // Anonymisers and network cards leave wrong checksums in undamaged captures.
  bool TrustsChecksums() const { return good_checksums >= 3 && bad_checksums == 0; }

  uint64_t packets = 0;
  uint64_t bytes = 0;       // of their records
  bool is_damaged = false;  // so the capture is not valid, and a doubtful reading cannot harm a valid one
  bool has_partial_packets = false;

  std::optional<Time> first_time;
  std::optional<Time> clock;            // the time of the last packet that had one
  std::optional<Time> other_clock;      // before the last jump
  int64_t longest_step_back_nanos = 0;  // of those within a day
  Oddity jumps;                         // of over a day, either way

  uint64_t start = 0;  // the capture's offset
  uint64_t last_gap_end = 0;
  std::optional<Time> clock_before_gap;

  uint32_t largest_caplen = 0;
  uint32_t slice_caplen = 0;  // of the last packet that was sliced
  Oddity new_slices;          // another length than `slice_caplen`
  Oddity short_originals;
  Oddity huge_originals;
  Oddity odd_fractions;
  Oddity empty_records;

  unsigned examined = 0;
  unsigned recognised = 0;
  unsigned confirmed = 0;
  unsigned misplaced = 0;  // they hold an IP header only as packets of another link type
  unsigned good_checksums = 0;
  unsigned bad_checksums = 0;
  bool line_feeds = false;  // came through untranslated
  bool pairs = false;       // so did a CR LF
};

}  // namespace pcapmend
