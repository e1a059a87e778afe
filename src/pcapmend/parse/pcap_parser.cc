#include "pcapmend/parse/pcap_parser.h"

#include "pcapmend/base/check.h"
#include "pcapmend/parse/legality.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {
namespace {

Code CodeOf(pcap::Dialect dialect) {
  if (dialect == pcap::Dialect::kKuznetzov) return Code::kKuznetzovDialect;
  return dialect == pcap::Dialect::kWideTimeval ? Code::kWideTimeval : Code::kLegacyDialect;
}

// The code under which a length field differs from what the layout reads.
Code CodeOf(pcap::Lengths lengths) {
  constexpr std::array kCodes = {Code::kLegacyVersion, Code::kSnaplenNotApplied, Code::kCaplenMisused,
                                 Code::kCaplenRoundedUp};
  return kCodes[static_cast<size_t>(lengths)];
}

}  // namespace

PcapParser::PcapParser(CommonChecks& checks, const pcap::Layout& layout, ByteOrder records_order, Role role,
                       std::optional<uint16_t> proven_linktype)
    : checks_(checks), layout_(layout), role_(role), proven_linktype_(proven_linktype) {
  ReadFileHeader(records_order);
}

PcapParser::PcapParser(CommonChecks& checks, const pcap::Layout& layout, const Interface& inferred)
    : checks_(checks),
      layout_(layout),
      link_(checks.Declare({{Format::kPcap, checks.window.position()}, inferred})),
      header_offset_(checks.window.position()),
      magic_accounted_(true) {}

Progress PcapParser::Advance() {
  Window& window = checks_.window;
  const Framing framing = this->framing();
  const size_t header_bytes = layout_.header_bytes();
  while (!checks_.log.refused()) {
    TakeRun();
    const uint64_t start = window.position();
    const Bytes bytes = window.Peek(start, header_bytes);
    if (window.starved()) break;
    if (bytes.empty()) return Progress::kEnd;
    if (IsFileHeaderAmongRecords(bytes, framing)) return Progress::kFileHeader;
    const std::optional<PacketHeader> header = OrdinaryHeader(bytes, framing, checks_.profile.clock);
    if (!header) return Progress::kDoubt;

    const uint64_t size = header_bytes + header->caplen + layout_.PaddingAfter({.caplen = header->caplen});
    const Bytes next = window.Peek(start + size, header_bytes);
    if (window.starved()) break;
    const bool is_last = next.empty() ? window.Reaches(start + size) : IsFileHeaderAmongRecords(next, framing);
    if (!is_last && !OrdinaryHeader(next, framing, header->time)) return Progress::kDoubt;
    Take({size});
  }
  return Progress::kNeedMore;
}

std::optional<PacketHeader> PcapParser::OrdinaryHeader(Bytes bytes, const Framing& framing,
                                                       std::optional<Time> before) const {
  if (bytes.size() < layout_.header_bytes()) return std::nullopt;
  const pcap::RecordHeader fields = layout_.Read(bytes);
  if (fields.caplen > link_.max_caplen || fields.IsZero()) return std::nullopt;
  const PacketHeader header = HeaderOf(fields, framing);
  if (!checks_.profile.IsOrdinary(header, before)) return std::nullopt;
  return header;
}

void PcapParser::TakeRun() {
  using enum pcap::Dialect;
  if (layout_.dialect == kWideTimeval || layout_.dialect == kAix || layout_.lengths != pcap::Lengths::kAsStated) return;
  const size_t spare_bytes = layout_.header_bytes() - pcap::kRecordHeaderBytes;
  if (spare_bytes != 0 && checks_.settings.charts) return;  // the map needs the place of each
  const std::optional<RunRules> rules = fast_path_.Rules();
  if (!rules) return;
  RunTally tally = ScanPcapRun(checks_.window.Arrived(), *rules, layout_, link_);
  tally.run.spare_header_bytes = spare_bytes;
  checks_.log.AccountBytes(CodeOf(layout_.dialect),
                           Dropped(checks_.window.position(), spare_bytes * tally.run.packets));
  fast_path_.Deliver(tally);
}

void PcapParser::SwitchDialect(pcap::Dialect dialect) {
  layout_.dialect = dialect;
  checks_.log.Add(CodeOf(dialect), Kept(checks_.window.position(), layout_.header_bytes()),
                  "{}, with record headers of {} bytes", {Name(dialect), layout_.header_bytes()});
}

void PcapParser::SwitchLengths(pcap::Lengths lengths) {
  layout_.lengths = lengths;
  if (lengths == pcap::Lengths::kAsStated) return;
  checks_.log.Add(CodeOf(lengths), Kept(checks_.window.position(), layout_.header_bytes()), "from this record on");
}

void PcapParser::SwitchToNanoseconds() {
  checks_.log.Add(Code::kTimestampFractionOutOfRange, magic_accounted_ ? Kept(header_offset_, 4) : HeaderField(0, 4),
                  "the records hold nanoseconds under the magic for microseconds");
  layout_.nanos = true;
  link_.interface.resolution = kNanoseconds;
  checks_.CorrectToNanoseconds();
}

void PcapParser::Take(const Mend& mend) {
  Window& window = checks_.window;
  const uint64_t start = window.position();
  const Bytes bytes = window.Peek(start, mend.size);
  PCAPMEND_DCHECK(bytes.size() == mend.size, "a record is taken only once it has arrived");
  TakeRecord(start, layout_.Read(bytes), Slice(bytes, layout_.header_bytes()), mend);
  window.AdvanceTo(start + mend.size);
}

// Draft, "Packet Record".
void PcapParser::TakeRecord(uint64_t start, const pcap::RecordHeader& header, Bytes data, const Mend& mend) {
  Time time = layout_.TimeOf(header);
  time.seconds = std::min<int64_t>(time.seconds, UINT32_MAX);
  const uint32_t per_second = layout_.ticks_per_second();

  Packet packet{{Format::kPcap, start}};
  packet.time = time;
  packet.ticks = static_cast<uint64_t>(time.seconds) * per_second + (layout_.nanos ? time.nanos : time.nanos / 1000);
  packet.odd_fraction = header.fraction >= per_second;
  packet.original = header.original;
  const bool is_padded = layout_.lengths == pcap::Lengths::kRoundedUp;
  packet.data = is_padded ? Slice(data, 0, header.caplen) : data;
  const size_t padding = SkipAixPadding(packet);
  packet.TakeDoubtOf(mend);
  checks_.BeginPacket();
  const Admission admission = checks_.Admit(packet, mend.size, link_);
  if (admission.dropped) return;
  const uint64_t kept = layout_.header_bytes() + padding + packet.data.size();

  const std::optional<Code> caplen_cause = admission.caplen_cause ? admission.caplen_cause : mend.cause;
  if (packet.data.size() != header.caplen) packet.changed = caplen_cause;
  if (admission.original_cause) packet.changed = admission.original_cause;
  if (packet.odd_fraction) packet.changed = Code::kTimestampFractionOutOfRange;
  const bool is_plain = layout_.dialect == pcap::Dialect::kStandard && layout_.lengths == pcap::Lengths::kAsStated &&
                        !layout_.either_length_first;
  if (mend.cause == Code::kSwappedWrites) {
    checks_.log.Account(Code::kSwappedWrites, Changed(start, kept));
  } else if (packet.changed || !is_plain) {
    AccountFields(packet, caplen_cause, admission.original_cause);
  }
  checks_.log.Account(Code::kLegacyDialect, Dropped(start + layout_.header_bytes(), padding));
  checks_.log.Account(caplen_cause.value_or(Code::kCaplenRoundedUp), Dropped(start + kept, mend.size - kept));
  checks_.Deliver(packet, mend.size);
}

void PcapParser::AccountFields(const Packet& packet, std::optional<Code> caplen_cause,
                               std::optional<Code> original_cause) {
  Log& log = checks_.log;
  const uint64_t start = packet.origin.offset;
  if (packet.odd_fraction) {
    log.Add(Code::kTimestampFractionOutOfRange, Changed(start, 8), "expected a fraction under {}",
            {layout_.ticks_per_second()});
  }
  const size_t lengths_at = layout_.caplen_at();
  const ByteReader stored(checks_.window.Peek(start + lengths_at, 8), layout_.order);
  if (readers_swap_lengths_ && stored.U32(0) < stored.U32(4)) {
    log.Add(Code::kUnsupportedVersion, Kept(start + lengths_at, 8),
            "this record has its lengths in the order of 2.4, and readers swap them");
  }
  if (stored.U32(0) != packet.data.size()) {
    log.Account(caplen_cause.value_or(CodeOf(layout_.lengths)), Changed(start + lengths_at, 4));
  }
  if (stored.U32(4) != packet.original) {
    log.Account(original_cause.value_or(Code::kLegacyVersion), Changed(start + lengths_at + 4, 4));
  }
  // A wide time has its spare bytes before the lengths, and other dialects have theirs behind them.
  const uint64_t spare_at = layout_.dialect == pcap::Dialect::kWideTimeval ? 8 : pcap::kRecordHeaderBytes;
  log.Account(CodeOf(layout_.dialect), Dropped(start + spare_at, layout_.header_bytes() - pcap::kRecordHeaderBytes));
}

}  // namespace pcapmend
