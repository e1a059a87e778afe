#include "pcapmend/recover/signs.h"

#include "pcapmend/format/evidence.h"
#include "pcapmend/recover/candidate.h"

namespace pcapmend {
namespace {

using enum Value;

constexpr int64_t kSecondsPerMinute = 60;
constexpr int64_t kSecondsPerHour = 3600;
constexpr int64_t kSeasonSeconds = 1000 * kSecondsPerDay;

// A short frame is padded, and a frame check sequence or a trailer may follow the IP packet.
bool EndsWithItsIpPacket(const Candidate& record, uint32_t ip_end) {
  const uint32_t size = record.wire_bytes();
  return ip_end <= size && size <= std::max<size_t>(ip_end + kMostLengthsApartBytes, kLongestPaddedBytes);
}

Value ContentUnder(uint16_t linktype, const Candidate& record, Bytes data) {
  const Evidence evidence = Examine(linktype, data, record.wire_bytes());
  if (evidence.ip_end) return EndsWithItsIpPacket(record, *evidence.ip_end) ? kIpFits : kIpMisfits;
  constexpr std::array kByGrade = {kNone, kNoLinkHeader, kLinkHeader, kKnownProtocol};
  return kByGrade[static_cast<size_t>(evidence.grade)];
}

}  // namespace

Value StepSign(const std::optional<Time>& before, const std::optional<Time>& time) {
  if (!before || !time) return kNone;
  if (!AreNear(*before, *time)) return IsPause(*before, *time) ? kWeeksLater : kFar;
  const int64_t nanos = NanosBetween(*before, *time);
  if (nanos < -int64_t{kNanosPerSecond}) return kBack;
  if (time->seconds == 0) return time->nanos == 0 ? kZeroAgain : kFirstSecond;
  if (nanos <= 0) return nanos == 0 ? kSameTime : kJitter;
  if (nanos <= kNanosPerSecond) return kWithinSecond;
  return nanos <= kSecondsPerMinute * kNanosPerSecond ? kWithinMinute : kHoursLater;
}

Value DaySign(const std::optional<Time>& clock, const std::optional<Time>& time) {
  if (!time) return kNone;
  const Value unrelated = IsOfThisEra(*time) ? kOtherDate : kNoDate;
  if (!clock && IsOfThisEra(*time)) return kAnyDate;
  if (!clock) return IsDated(*time) ? kNoDate : kAnyUptime;
  const int64_t seconds = time->seconds - clock->seconds;
  if (IsDated(*time)) {
    if (AreNear(*clock, *time)) return kOwnDay;
    return seconds > 0 && seconds < kSeasonSeconds && IsDated(*clock) ? kOwnSeason : unrelated;
  }
  if (time->seconds == 0) return clock->seconds == 0 ? kOwnZero : kOtherUptime;
  const int64_t longest_step = clock->seconds == 0 ? kSecondsPerMinute : kSecondsPerHour;
  if (seconds > -kSecondsPerMinute && seconds < longest_step) return kOwnUptime;
  return time->seconds < kYear1990 ? kOtherUptime : kNoDate;
}

Value LengthsSign(const Candidate& record, bool is_usual_slice) {
  const bool has_one_length = record.Shows(kByOriginal) || record.block_type == pcapng::kSimplePacket;
  if (has_one_length) return kNone;
  if (HasHugeOriginal(record)) return kHugeOriginal;
  if (record.caplen == 0) return record.original == 0 ? kShortOriginal : kEmpty;
  if (record.caplen == record.original) return kEqual;
  if (record.original == 0) return record.caplen > 4 ? kNoOriginal : kJustApart;
  if (record.caplen < record.original && is_usual_slice) return kUsualSlice;
  if (HasLengthsJustApart(record)) return kJustApart;
  return record.caplen < record.original ? kNewSlice : kShortOriginal;
}

Value ContentSign(const Candidate& record, Bytes data) {
  if (data.empty()) return kNone;
  const Value stated = record.linktype ? ContentUnder(*record.linktype, record, data) : kNone;
  const bool is_confirmed = stated == kIpFits || stated == kIpMisfits || stated == kKnownProtocol;
  if (is_confirmed) return stated;
  // Most false headers have unrelated lengths, and are spared the other link types.
  if (record.linktype && record.caplen != record.original && record.caplen != record.snaplen) return stated;
  for (const uint16_t linktype : kRecognisableLinktypes) {
    const Value other = ContentUnder(linktype, record, data);
    if (record.linktype && other == kIpFits) return kOtherLink;
    if (!record.linktype && (other == kIpFits || other == kKnownProtocol)) return other;
  }
  return stated;
}

Value SizeSign(uint32_t caplen) {
  if (caplen < 32) return caplen < 16 ? kUnder16 : kUnder32;
  if (caplen < 256) return caplen < 128 ? kUnder128 : kUnder256;
  if (caplen < 2048) return kUnder2048;
  return caplen < 64 * kKiB ? kUnder64K : kOver64K;
}

}  // namespace pcapmend
