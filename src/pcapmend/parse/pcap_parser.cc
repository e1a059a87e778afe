#include "pcapmend/parse/pcap_parser.h"

#include "pcapmend/format/pcapng.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {
namespace {

// Among packets of one size, the same field of each can read as a chain of sliced records. So a capture that has shown
// no slices yet is followed this far, as often as linear time allows.
constexpr int kWaryRecords = 512;

// Neither that chain nor the guess at the time unit looks further ahead.
constexpr uint64_t kLookAheadBytes = kMiB;

// The time unit is judged on so many records, and only if the first sign of nanoseconds comes within twice as many.
constexpr uint64_t kTimeUnitRecords = 64;

Code CodeOf(pcap::Dialect dialect) {
  if (dialect == pcap::Dialect::kKuznetzov) return Code::kKuznetzovDialect;
  return dialect == pcap::Dialect::kWideTimeval ? Code::kWideTimeval : Code::kLegacyDialect;
}

}  // namespace

PcapParser::PcapParser(CommonChecks& checks, const pcap::Layout& layout, const Interface& inferred)
    : checks_(checks),
      layout_(layout),
      state_(State::kRecords),
      link_(checks.Declare({{Format::kPcap, checks.window.position()}, inferred})),
      magic_accounted_(true) {}

Progress PcapParser::Advance() {
  Window& window = checks_.window;
  if (state_ == State::kFileHeader) {
    ReadFileHeader();
    state_ = State::kFirstRecord;
  }
  while (!checks_.log.refused()) {
    TakeRun();
    const uint64_t start = window.position();
    const bool ends = !window.Reaches(start + 1);
    const bool file_header = !ends && IsFileHeaderAt(start);
    const bool confirmed = !ends && !file_header && IsConfirmed();
    const bool nanoseconds = confirmed && ShowsNanoseconds();
    if (window.starved()) break;
    if (!confirmed) return ends ? Progress::kEnd : file_header ? Progress::kFileHeader : Progress::kDoubt;
    if (nanoseconds) {
      checks_.log.Add(Code::kTimestampFractionOutOfRange,
                      magic_accounted_ ? Kept(header_offset_, 4) : HeaderField(0, 4),
                      "the records hold nanoseconds under the magic for microseconds");
      checks_.log.Infer("time-unit", "nanoseconds", "most fractions are over 999999 and none is over 999999999");
      layout_.nanos = true;
      link_.interface.resolution = kNanoseconds;
      checks_.CorrectToNanoseconds();
    }
    Take({layout_.header_bytes() + layout_.Read(window.Peek(start, layout_.header_bytes())).caplen});
  }
  return Progress::kNeedMore;
}

void PcapParser::TakeRun() {
  const bool standard = layout_.header_bytes() == pcap::kRecordHeaderBytes && !layout_.either_length_first;
  const uint64_t budget =
      state_ == State::kRecords && standard && !link_.has_pseudo_header ? checks_.MostRunPackets() : 0;
  if (budget == 0) return;
  const uint32_t nanos_per_tick = kNanosPerSecond / layout_.ticks_per_second();
  const auto clock_of = [&](Time time) {
    const auto seconds = static_cast<uint64_t>(std::clamp<int64_t>(time.seconds, 0, UINT32_MAX));
    return seconds << 32 | (time.nanos + nanos_per_tick - 1) / nanos_per_tick;
  };
  const Time previous = checks_.habits.previous_time.value_or(Time{});
  if (previous.seconds < 0 || previous.seconds >= UINT32_MAX) return;
  ScannedRun scanned = ScanPcapRun(
      checks_.window.Arrived(), {layout_.order, budget, clock_of(previous), clock_of(checks_.RunDeadline()),
                                 std::min(link_.snaplen, link_.max_caplen), link_.snaplen, layout_.ticks_per_second()});
  if (scanned.run.packets == 0) return;
  scanned.run.offset = checks_.window.position();
  checks_.DeliverRun(scanned.run, layout_.TimeOf({static_cast<uint32_t>(scanned.last_clock >> 32),
                                                  static_cast<uint32_t>(scanned.last_clock)}));
}

bool PcapParser::IsLegal(const pcap::RecordHeader& header) const {
  return header.caplen <= link_.max_caplen && header.caplen <= header.original &&
         header.original <= std::max(kLargestOriginal, header.caplen) && header.fraction < layout_.ticks_per_second();
}

// A time in 2055 reads like a magic number, so a legal record with bytes in it is a record.
bool PcapParser::IsFileHeaderAt(uint64_t offset) {
  const Bytes bytes = checks_.window.Peek(offset, pcap::kRecordHeaderBytes);
  if (pcapng::StartsSection(bytes)) return true;
  if (!pcap::StartsFileHeader(bytes)) return false;
  const pcap::RecordHeader header = layout_.Read(bytes);
  return header.caplen == 0 || !IsLegal(header);
}

// What the header at `offset`, `step` records behind the one in question, says about it. Nothing: follow its length.
std::optional<bool> PcapParser::Testimony(uint64_t offset, int step, Walk& walk) {
  Window& window = checks_.window;
  if (!window.Reaches(offset)) return false;
  const Bytes bytes = window.Peek(offset, layout_.header_bytes());
  if (step > 0 && bytes.empty()) return walk.vouched || !checks_.habits.damaged;
  if (step > 0 && IsFileHeaderAt(offset)) return walk.vouched;
  // A cut header confirms nothing by itself, but it ends a chain as the end of the file does.
  if (bytes.size() < layout_.header_bytes()) return step > 0 && walk.caplen == 0 ? !AllZero(bytes) : step > 1;
  const pcap::RecordHeader header = layout_.Read(bytes);
  const Time time{header.seconds};
  // Until the time unit is settled, a fraction may be in nanoseconds, unless the header is a byte out of step.
  pcap::RecordHeader in_range = header;
  if (IsTimeUnitOpen() && header.fraction < kNanosPerSecond && header.caplen % 256 != 0) in_range.fraction = 0;
  const bool legal = IsLegal(in_range);
  if (header.IsZero() || !(legal || walk.IsNear(time))) return false;
  if (header.caplen > link_.max_caplen &&
      header.caplen > std::min(header.original, MaxOversizeCaplen(link_.interface.linktype)))
    return false;
  if (step == 0 && OriginalLengthLeadsOn(offset, header)) return false;
  const std::optional<bool> verdict = step == 0 ? std::nullopt : Resemblance(header, step, walk);
  walk = {true, time, header.caplen, legal || walk.has_time};
  return verdict;
}

// Among records of one size, a flipped bit in the captured length can lead to a later one.
bool PcapParser::OriginalLengthLeadsOn(uint64_t offset, const pcap::RecordHeader& header) {
  if (header.caplen <= header.original || header.original == 0) return false;
  const size_t size = layout_.header_bytes();
  const pcap::RecordHeader next = layout_.Read(checks_.window.Peek(offset + size + header.original, size));
  return next.caplen != 0 && next.caplen == next.original && IsLegal(next) &&
         AreNear(Time{header.seconds}, Time{next.seconds});
}

// Whether a later header is so like the capture's others that it confirms the walk, or so unlike that it breaks it.
std::optional<bool> PcapParser::Resemblance(const pcap::RecordHeader& header, int step, const Walk& walk) const {
  const Habits& habits = checks_.habits;
  const Time time{header.seconds};
  if (header.caplen > link_.max_caplen) return header.caplen == header.original && IsDated(time);
  const bool near = walk.IsNear(time);
  const bool legal = IsLegal(header);
  const bool agree = habits.LengthsAgree(header.caplen, header.original, link_.snaplen);
  const bool clock_vouches = near && IsDated(time);
  // Once the structure has failed, a legal header that is unlike the others is no longer enough.
  const bool usual = clock_vouches || (near && (agree || habits.slice_caplen != 0));
  if (step == 1 && !usual && habits.damaged) return false;
  if (agree && (clock_vouches || (near && legal))) return true;
  if (step > 1 && legal && (agree || (clock_vouches && header.caplen != 0 && time != walk.time))) return true;
  return std::nullopt;
}

// Follows the lengths from the record at the window's position. Every record of a valid file is confirmed.
bool PcapParser::IsConfirmed() {
  const uint64_t start = checks_.window.position();
  const std::optional<Time> previous = checks_.habits.previous_time;
  const bool wary = checks_.habits.slice_caplen == 0 && start >= wary_from_;
  Walk walk{state_ == State::kRecords && previous, previous.value_or(Time{})};
  std::optional<bool> confirmed;
  int step = 0;
  for (uint64_t at = start; step < (wary ? kWaryRecords : kConfirmingRecords); ++step) {
    confirmed = Testimony(at, step, walk);
    if (confirmed || at - start > kLookAheadBytes) break;
    at += layout_.header_bytes() + walk.caplen;
  }
  if (step > kConfirmingRecords && !checks_.window.starved()) {
    wary_from_ = start + static_cast<uint64_t>(step) * pcap::kRecordHeaderBytes;
  }
  return confirmed.value_or(true);
}

bool PcapParser::IsTimeUnitOpen() const {
  return !layout_.nanos && !time_unit_settled_ && checks_.packets() - packets_before_ < 2 * kTimeUnitRecords;
}

// Judged before the first packet goes out, if that holds nobody up, and once more at the first fraction over a second.
bool PcapParser::ShowsNanoseconds() {
  Window& window = checks_.window;
  const uint64_t earlier = checks_.packets() - packets_before_;
  if (!IsTimeUnitOpen()) return false;
  const uint64_t start = window.position();
  uint64_t records = 0;
  uint64_t over = 0;
  uint32_t largest = 0;
  bool prompted = false;
  for (uint64_t at = start; records < kTimeUnitRecords && at - start <= kLookAheadBytes; ++records) {
    const Bytes bytes = window.Peek(at, layout_.header_bytes());
    const pcap::RecordHeader header = layout_.Read(bytes);
    if (records == 0) prompted = header.fraction >= kMicrosPerSecond;
    if (!prompted && (state_ != State::kFirstRecord || checks_.sink.IsLive())) return false;
    if (bytes.size() < layout_.header_bytes() || header.caplen > std::min(header.original, link_.max_caplen)) break;
    over += header.fraction >= kMicrosPerSecond ? 1 : 0;
    largest = std::max(largest, header.fraction);
    at += layout_.header_bytes() + header.caplen;
  }
  time_unit_settled_ = prompted && !window.starved();
  // A writer that forgets to carry stays within a few seconds.
  constexpr uint32_t kBeyondCarrying = 4 * kMicrosPerSecond;
  return largest >= kBeyondCarrying && largest < kNanosPerSecond && over * 2 > records + std::min(earlier, records);
}

void PcapParser::SwitchDialect(pcap::Dialect dialect) {
  layout_.dialect = dialect;
  state_ = State::kRecords;
  checks_.log.Add(CodeOf(dialect), Kept(checks_.window.position(), layout_.header_bytes()),
                  "{}, with record headers of {} bytes", {Name(dialect), layout_.header_bytes()});
}

void PcapParser::Take(const Mend& mend) {
  Window& window = checks_.window;
  const uint64_t start = window.position();
  const Bytes bytes = window.Peek(start, mend.size);
  const pcap::RecordHeader header = layout_.Read(bytes);
  Time time = layout_.TimeOf(header);
  time.seconds = std::min<int64_t>(time.seconds, UINT32_MAX);
  const uint32_t per_second = layout_.ticks_per_second();

  Packet packet{{Format::kPcap, start}};
  packet.time = time;
  packet.ticks = static_cast<uint64_t>(time.seconds) * per_second + (layout_.nanos ? time.nanos : time.nanos / 1000);
  packet.original = header.original;
  packet.data = Slice(bytes, layout_.header_bytes());
  const size_t padding = SkipAixPadding(packet);
  if (mend.partial) packet.partial = mend.cause;
  checks_.BeginPacket();
  const Admission admission = checks_.Admit(packet, mend.size, link_);
  if (!admission.dropped) {
    const std::optional<Code> caplen_cause = admission.caplen_cause ? admission.caplen_cause : mend.cause;
    if (packet.data.size() != header.caplen) packet.changed = caplen_cause;
    if (admission.original_cause) packet.changed = admission.original_cause;
    if (header.fraction >= per_second) packet.changed = Code::kTimestampFractionOutOfRange;
    if (packet.changed || layout_.dialect != pcap::Dialect::kStandard || layout_.either_length_first) {
      AccountFields(header, packet, caplen_cause, admission.original_cause);
    }
    checks_.log.Account(Code::kLegacyDialect, Dropped(start + layout_.header_bytes(), padding));
    const uint64_t kept = layout_.header_bytes() + padding + packet.data.size();
    checks_.log.Account(Code::kCaplenOverMaximum, Dropped(start + kept, mend.size - kept));
    checks_.Deliver(packet, mend.size, link_);
  }
  window.AdvanceTo(start + mend.size);
  state_ = State::kRecords;
}

void PcapParser::AccountFields(const pcap::RecordHeader& header, const Packet& packet, std::optional<Code> caplen_cause,
                               std::optional<Code> original_cause) {
  Log& log = checks_.log;
  const uint64_t start = packet.origin.offset;
  if (header.fraction >= layout_.ticks_per_second()) {
    log.Add(Code::kTimestampFractionOutOfRange, Changed(start, 8), "fraction {}, expected under {}",
            {header.fraction, layout_.ticks_per_second()});
    checks_.habits.odd_fractions = true;
  }
  const size_t lengths_at = layout_.caplen_at();
  const ByteReader stored(checks_.window.Peek(start + lengths_at, 8), layout_.order);
  if (readers_swap_lengths_ && stored.U32(0) < stored.U32(4)) {
    log.Add(Code::kUnsupportedVersion, Kept(start + lengths_at, 8),
            "this record has its lengths in the order of 2.4, and readers swap them");
  }
  if (stored.U32(0) != packet.data.size()) {
    log.Account(caplen_cause.value_or(Code::kLegacyVersion), Changed(start + lengths_at, 4));
  }
  if (stored.U32(4) != packet.original) {
    log.Account(original_cause.value_or(Code::kLegacyVersion), Changed(start + lengths_at + 4, 4));
  }
  // A wide time has its spare bytes before the lengths, and other dialects have theirs behind them.
  const uint64_t spare_at = layout_.dialect == pcap::Dialect::kWideTimeval ? 8 : pcap::kRecordHeaderBytes;
  log.Account(CodeOf(layout_.dialect), Dropped(start + spare_at, layout_.header_bytes() - pcap::kRecordHeaderBytes));
}

}  // namespace pcapmend
