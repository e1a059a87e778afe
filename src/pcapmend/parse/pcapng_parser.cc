#include "pcapmend/parse/pcapng_parser.h"

#include "pcapmend/format/pcap.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {
namespace {

// Far more than a host with many containers has, and few enough to hold.
constexpr size_t kMostInterfaces = 16'384;

// The first tick at or after `time`, if the interface's clock has one.
std::optional<uint64_t> TickAt(const Interface& interface, Time time) {
  __extension__ using Wide = __int128;
  const Wide per_second = TicksPerSecond(interface.resolution).value_or(0);
  const Wide seconds = Wide{time.seconds} - interface.offset_seconds;
  // Ticks finer than the nanoseconds of a Time, and times beyond any calendar, are left to the full checks.
  if (per_second > kNanosPerSecond || seconds < 0 || std::max<Wide>(seconds, time.seconds) > UINT32_MAX ||
      time.seconds < 0)
    return std::nullopt;
  return static_cast<uint64_t>(seconds * per_second +
                               (time.nanos * per_second + kNanosPerSecond - 1) / kNanosPerSecond);
}

}  // namespace

std::optional<uint32_t> SoundLength(Window& window, uint64_t offset, ByteOrder order, uint64_t longest) {
  const uint32_t length = ByteReader(window.Peek(offset, pcapng::kBodyAt), order).U32(pcapng::kLengthAt);
  if (!pcapng::IsBlockLength(length) || length > longest) return std::nullopt;
  const ByteReader trailer(window.Peek(offset + length - pcapng::kTrailerBytes, pcapng::kTrailerBytes), order);
  return trailer.U32(0) == length ? std::optional(length) : std::nullopt;
}

ByteOrder PcapngParser::OrderAt(uint64_t offset) const {
  Window& window = checks_.window;
  const Bytes head = window.Peek(offset, pcapng::kFrameBytes);
  const bool typed = ByteReader(head, order_).U32(0) == pcapng::kSectionHeader;
  if (const std::optional<ByteOrder> stated = pcapng::StatedOrder(head)) {
    // A section that lost its type still shows by a block that is sound in the other order alone.
    const bool other = !typed && stated != order_ && !SoundLength(window, offset, order_, longest_block_) &&
                       SoundLength(window, offset, *stated, kMiB);
    return typed || other ? *stated : order_;
  }
  if (!typed) return order_;
  for (const ByteOrder order : kByteOrders) {
    if (SoundLength(window, offset, order, kMiB)) return order;
  }
  return order_;
}

Progress PcapngParser::Advance() {
  Window& window = checks_.window;
  while (!checks_.log.refused()) {
    TakeRun();
    const uint64_t start = window.position();
    const bool ends = !window.Reaches(start + 1);
    const ByteOrder order = OrderAt(start);
    const std::optional<uint32_t> length = SoundLength(window, start, order, longest_block_);
    const bool confirmed = length && (order != order_ || (!NeedsInterface(start) && IsConfirmedBy(start + *length)));
    if (window.starved()) break;
    if (ends) return Progress::kEnd;
    if (!confirmed) {
      const bool file_header = !length && pcap::StartsFileHeader(window.Peek(start, pcapng::kBodyAt));
      return file_header ? Progress::kFileHeader : Progress::kDoubt;
    }
    Take({*length});
  }
  return Progress::kNeedMore;
}

// After a short write, a block's length can land on the equal length at the start of a later block.
bool PcapngParser::IsConfirmedBy(uint64_t next) {
  const ByteReader header(checks_.window.Peek(next, pcapng::kBodyAt), order_);
  const uint32_t length = header.U32(pcapng::kLengthAt);
  if (header.size() < pcapng::kBodyAt || header.U32(0) == pcapng::kSectionHeader) return true;
  if (!pcapng::IsBlockLength(length) || length > longest_block_) return false;
  return pcapng::FindBlock(header.U32(0)) != nullptr || length > kMiB ||
         SoundLength(checks_.window, next, order_, kMiB);
}

bool PcapngParser::NeedsInterface(uint64_t offset) const {
  const ByteReader block(checks_.window.Peek(offset, pcapng::kFrameBytes), order_);
  return state_ == State::kInSection && pcapng::IsPacketBlock(block.U32(0)) &&
         !interfaces_.NumberOf(pcapng::ReadPacketFields(block).interface);
}

void PcapngParser::TakeRun() {
  const uint64_t budget = interfaces_.alike() != 0 ? checks_.MostRunPackets() : 0;
  if (budget == 0) return;
  const Link& link = interfaces_[0];
  const std::optional<uint64_t> clock = TickAt(link.interface, checks_.habits.previous_time.value_or(Time{}));
  const std::optional<uint64_t> deadline = TickAt(link.interface, checks_.RunDeadline());
  if (!clock || !deadline) return;
  const auto largest = std::min({link.snaplen, link.max_caplen, static_cast<uint32_t>(kLongestBlock / 2)});
  ScannedRun scanned = ScanPcapngRun(
      checks_.window.Arrived(), {order_, budget, *clock, *deadline, largest, link.snaplen, 0, interfaces_.alike()});
  if (scanned.run.packets == 0) return;
  scanned.run.offset = checks_.window.position();
  checks_.DeliverRun(scanned.run, link.interface.TimeOf(scanned.last_clock));
}

void PcapngParser::Take(const Mend& mend) {
  Window& window = checks_.window;
  const uint64_t start = window.position();
  const ByteReader block(window.Peek(start, mend.size - (mend.framed ? pcapng::kTrailerBytes : 0)), OrderAt(start));
  const uint32_t type =
      state_ == State::kBeforeSection || block.order() != order_ ? pcapng::kSectionHeader : block.U32(0);
  Current current{start, mend, type, block, checks_.log.accounted_bytes(), mend.cause};
  if (type == pcapng::kSectionHeader) {
    EndSection(false);
    order_ = block.order();
  }

  const pcapng::BlockInfo* info = pcapng::FindBlock(type);
  const size_t padding = type == pcapng::kJournalExport ? TrailingZeros(block.Child(pcapng::kBodyAt).bytes()) : 0;
  if (info != nullptr && block.size() - padding < pcapng::kBodyAt + info->fixed_bytes) {
    Discard(current, Code::kBlockTooShort, "{} with a body of {} bytes, expected at least {}",
            {info->name, block.size() - padding - pcapng::kBodyAt, info->fixed_bytes});
    if (type == pcapng::kSectionHeader) SupplySection();
    if (type == pcapng::kInterfaceDescription && HasRoomForInterface(start)) interfaces_.Describe(std::nullopt);
  } else if (type == pcapng::kSectionHeader) {
    TakeSection(current);
  } else if (type == pcapng::kInterfaceDescription) {
    TakeInterface(current);
  } else if (pcapng::IsPacketBlock(type)) {
    TakePacket(current);
  } else {
    TakeOther(current);
  }
  window.AdvanceTo(start + mend.size);
}

void PcapngParser::BeginSection(const Section& section) {
  state_ = State::kInSection;
  interfaces_ = {};
  section_offset_ = section.origin.offset;
  stated_length_ = section.stated_length;
  if (!checks_.log.refused()) checks_.sink.OnSection(section);
}

void PcapngParser::SupplySection() {
  BeginSection({{Format::kPcapng, checks_.window.position()}, order_});
  NoteLoss();
}

void PcapngParser::EndSection(bool cut) {
  const uint64_t length = checks_.window.position() - section_body_offset_;
  if (state_ == State::kInSection && !cut && stated_length_ != pcapng::kNoSectionLength && stated_length_ != length) {
    checks_.log.Add(Code::kSectionLengthWrong, Kept(section_offset_ + pcapng::kSectionLengthAt, 8),
                    "section length {}, and the section has {} bytes",
                    {std::to_string(static_cast<int64_t>(stated_length_)), length});
  }
  state_ = State::kBeforeSection;
}

bool PcapngParser::HasRoomForInterface(uint64_t offset) {
  if (std::max(interfaces_.size(), interfaces_.ids()) < kMostInterfaces) return true;
  checks_.log.Refuse(Code::kLimitInterfaces, offset, "more than {} interfaces in one section", {kMostInterfaces});
  return false;
}

Link PcapngParser::Declare(const InterfaceRecord& record) {
  longest_block_ = std::max<uint64_t>(longest_block_, MaxOversizeCaplen(record.interface.linktype) + kMiB);
  return checks_.Declare(record);
}

void PcapngParser::SupplyInterface(uint32_t id, const Interface& inferred) {
  const uint64_t offset = checks_.window.position();
  checks_.log.Add(Code::kInterfaceMissing, Kept(offset + pcapng::kBodyAt, 4),
                  "interface {}, supplied with link type {}", {id, LinktypeName(inferred.linktype)});
  renumbering_cause_ = Code::kInterfaceMissing;
  if (HasRoomForInterface(offset)) interfaces_.Supply(id, Declare({{Format::kPcapng, offset}, inferred}));
}

void PcapngParser::AccountLengths(const Current& current, uint64_t bytes) {
  const uint64_t length = Padded(bytes) + pcapng::kTrailerBytes;
  if (!current.cause) return;
  if (current.block.U32(pcapng::kLengthAt) != length) {
    checks_.log.Account(*current.cause, Changed(current.offset + pcapng::kLengthAt, 4));
  }
  const uint64_t trailer = current.offset + current.block.size();
  if (current.mend.framed && ByteReader(checks_.window.Peek(trailer, pcapng::kTrailerBytes), order_).U32(0) != length) {
    checks_.log.Account(*current.cause, Changed(trailer, pcapng::kTrailerBytes));
  }
}

void PcapngParser::Discard(const Current& current, Code code, std::string_view detail, Arguments arguments) {
  checks_.log.Add(code, Dropped(current.offset, current.mend.size), detail, arguments);
  if (pcapng::IsPacketBlock(current.type)) checks_.NoteGap(code);
}

// `pending_bytes` are those that a later finding may still account for.
Origin PcapngParser::OriginOf(const Current& current, uint64_t pending_bytes) const {
  return {Format::kPcapng, current.offset,
          checks_.log.Unaccounted(Kept(current.offset, current.mend.size), current.accounted_before, pending_bytes)};
}

}  // namespace pcapmend
