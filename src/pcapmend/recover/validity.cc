#include "pcapmend/recover/validity.h"

#include <utility>

#include "pcapmend/parse/legality.h"
#include "pcapmend/recover/file_header.h"

namespace pcapmend {
namespace {

using enum Outlook::Kind;

// When four bytes are lost, each original length is where a captured one is looked for, and the stated lengths can lead
// on for ever through legal records. Their original lengths are then the first bytes of packets.
constexpr unsigned kOutOfStepRecords = 64;

// Without a date or an IP header, it takes so many legal records in a row to show a framing.
constexpr unsigned kPlainRecords = 16;

Outlook::Kind KindOf(const CandidateReader& reader, const Candidate& record) {
  if (!record.is_sound() || record.Shows(Value::kWildInterface)) return kBroken;
  const bool is_too_long =
      reader.classic() ? record.caplen > reader.framing().max_caplen() : record.data_end() > record.end;
  if (is_too_long || (reader.classic() && IsImplausibleOriginal(record.original, record.caplen))) return kBroken;
  const bool is_rounded_up = record.caplen > record.original && record.caplen == Padded(record.original);
  return record.odd_fraction || HasFarShortOriginal(record) || is_rounded_up ? kSound : kValid;
}

bool EndsCapture(const CandidateReader& reader, uint64_t offset) {
  const Bytes next =
      reader.window().Peek(offset, reader.classic() ? reader.framing().header_bytes() : pcapng::kFrameBytes);
  if (next.empty()) return reader.window().Reaches(offset);
  return reader.classic() ? IsFileHeaderAmongRecords(next, reader.framing())
                          : pcapng::StartsSection(next) || pcap::StartsFileHeader(next);
}

// Its trailer lies beyond the look-ahead.
bool IsHugeBlock(const CandidateReader& reader, uint64_t offset) {
  if (reader.classic()) return false;
  const uint32_t length = reader.LengthAt(offset + pcapng::kLengthAt);
  return pcapng::IsBlockLength(length) && length > kLookAheadBytes && length <= reader.framing().longest_block;
}

// Zeros are a hole, except as the first record of a device whose clock starts at zero. Returns where the walk starts.
uint64_t PastZeroRecord(const CandidateReader& reader, uint64_t offset) {
  const Framing& framing = reader.framing();
  if (!reader.classic() || reader.profile().packets != 0) return offset;
  const bool is_zero = AllZero(reader.window().Peek(offset, framing.layout.caplen_at() + 8));
  return is_zero && reader.At(offset + framing.header_bytes()) ? offset + framing.header_bytes() : offset;
}

// Whether `last` may end a file in a disk image: zeros follow it, and it is no row of a table.
bool MayEndFileOnDisk(const CandidateReader& reader, const Candidate& last) {
  if (!reader.settings().carve || !AllZero(reader.window().Peek(last.end, pcapng::kFrameBytes))) return false;
  const bool has_usual_lengths = last.caplen == last.original || last.caplen == last.snaplen;
  return !reader.classic() || (has_usual_lengths && IsOfThisEra(last.time.value_or(Time{})));
}

// How the legal records of a walk keep in step.
struct Pace {
  void Add(const Candidate& record) {
    const bool is_in_step = !HasHugeOriginal(record) && !record.Shows(Value::kUnknownBlock);
    out_of_step = is_in_step ? 0 : out_of_step + 1;
    const bool has_time = record.time && record.caplen != 0;
    if (has_time && StepSign(std::exchange(clock, record.time), record.time) == Value::kFar) has_jump = true;
    short_originals += record.caplen > record.original ? 1 : 0;
    ++records;
    std::rotate(recent.begin(), recent.begin() + 1, recent.end());
    recent.back() = record.start;
  }

  // Damage leaves a few, and a writer that miscounts leaves many.
  bool HasStrayLengths(const Profile& profile) const {
    const bool is_habit = profile.short_originals.IsUsual() || (short_originals > 2 && short_originals > records / 2);
    return short_originals != 0 && !is_habit;
  }

  bool IsSteady() const { return out_of_step == 0 && !has_jump; }

  std::optional<Time> clock;
  bool has_jump = false;
  unsigned records = 0;
  unsigned short_originals = 0;
  unsigned out_of_step = 0;          // of the last records, in a row
  std::array<uint64_t, 4> recent{};  // their starts
};

// A cut end says nothing against the records well before it, if their clock runs on. The walk started at `offset`.
Outlook BeforeCutEnd(const Outlook& outlook, const Pace& pace, uint64_t offset, const Profile& profile) {
  const bool is_valid_before =
      outlook.kind == kValid && !pace.HasStrayLengths(profile) && pace.IsSteady() && pace.recent.front() > offset;
  return is_valid_before ? Outlook{kValid, pace.recent.front()} : Outlook{kSound, outlook.end};
}

}  // namespace

Outlook LookAhead(const CandidateReader& reader, uint64_t offset) {
  Window& window = reader.window();
  Outlook outlook{kValid, PastZeroRecord(reader, offset)};
  Pace pace{reader.profile().clock};
  while (outlook.end < window.position() + kLookAheadBytes && !window.starved()) {
    if (outlook.end != offset && (EndsCapture(reader, outlook.end) || IsHugeBlock(reader, outlook.end))) break;
    const std::optional<Candidate> record = reader.At(outlook.end);
    const Outlook::Kind kind = record ? KindOf(reader, *record) : kBroken;
    if (reader.classic() && record && kind == kBroken) return {kBroken, outlook.end};
    if (!window.Reaches(record ? record->end : outlook.end + reader.framing().header_bytes())) {
      return BeforeCutEnd(outlook, pace, offset, reader.profile());
    }
    if (!record || kind == kBroken) return {kBroken, outlook.end};
    // The zeros may have started inside the last record, so the search judges that one.
    const bool is_valid_so_far = outlook.kind == kValid && !pace.HasStrayLengths(reader.profile());
    if (is_valid_so_far && outlook.end > offset && MayEndFileOnDisk(reader, *record)) return outlook;
    pace.Add(*record);
    outlook = {std::max(outlook.kind, kind), record->end};
  }
  const bool is_out_of_step =
      outlook.end >= window.position() + kLookAheadBytes && pace.out_of_step >= kOutOfStepRecords;
  if (is_out_of_step || pace.HasStrayLengths(reader.profile())) outlook.kind = kSound;
  return outlook;
}

bool LeadsOn(const CandidateReader& reader, uint64_t offset, bool is_after_header) {
  std::optional<Time> before;
  for (unsigned count = 0; count < kPlainRecords; ++count) {
    if ((count != 0 || is_after_header) && EndsCapture(reader, offset)) return true;
    std::optional<Candidate> record = reader.At(offset);
    if (!record || KindOf(reader, *record) == kBroken || HasHugeOriginal(*record) || HasFarShortOriginal(*record))
      return false;
    if (record->Shows(Value::kNoFraction)) return false;
    if (count != 0 || is_after_header) reader.Examine(*record);
    const bool carries_on = before && record->time && IsDated(*before) && AreNear(*before, *record->time);
    if (carries_on || record->Shows(Value::kIpFits) || (count != 0 && !reader.classic())) return true;
    before = record->time;
    offset = record->end;
  }
  return true;
}

}  // namespace pcapmend
