#include "pcapmend/parse/pcapng_parser.h"

#include <utility>

#include "pcapmend/format/pcap.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {
namespace {

// Far more than a host with many containers has, and few enough to hold.
constexpr size_t kMostInterfaces = 16'384;

}  // namespace

std::optional<uint32_t> SoundLength(Window& window, uint64_t offset, ByteOrder order, uint64_t longest) {
  const uint32_t length = ByteReader(window.Peek(offset, pcapng::kBodyAt), order).U32(pcapng::kLengthAt);
  if (!pcapng::IsBlockLength(length) || length > longest) return std::nullopt;
  const ByteReader trailer(window.Peek(offset + length - pcapng::kTrailerBytes, pcapng::kTrailerBytes), order);
  return trailer.U32(0) == length ? std::optional(length) : std::nullopt;
}

Framing PcapngParser::framing() const {
  return {.format = Format::kPcapng,
          .layout = {order_},
          .interfaces = &interfaces_,
          .swapped_lengths = length_order_ != order_,
          .unpadded_options = unpadded_options_,
          .section_at = state_ == State::kBeforeSection ? checks_.window.position() : UINT64_MAX,
          .longest_block = longest_block_};
}

void PcapngParser::SwitchToUnpaddedOptions() {
  unpadded_options_ = true;
  checks_.log.Add(Code::kOptionPaddingMissing, Kept(checks_.window.position(), 0), "from this block on");
}

Progress PcapngParser::Advance() {
  Window& window = checks_.window;
  while (!checks_.log.refused()) {
    TakeRun();
    const uint64_t start = window.position();
    const Bytes head = window.Peek(start, pcapng::kBodyAt);
    if (window.starved()) break;
    if (head.empty()) return Progress::kEnd;
    const bool starts_section = ByteReader(head, order_).U32(0) == pcapng::kSectionHeader;
    if (starts_section && state_ == State::kInSection) return Progress::kFileHeader;
    if (pcap::StartsFileHeader(head) && state_ == State::kInSection) return Progress::kFileHeader;

    const std::optional<uint32_t> length = SoundLength(window, start, length_order_, longest_block_);
    const bool is_confirmed =
        length && HasOrdinaryFields(start) && IsConfirmedBy(start + *length) && !StepsBack(start, start + *length);
    if (window.starved()) break;
    if (!is_confirmed) return Progress::kDoubt;
    Take({*length});
  }
  return Progress::kNeedMore;
}

// After a short write, a block's length can land on the equal length at the start of a later block.
bool PcapngParser::IsConfirmedBy(uint64_t next) {
  const ByteReader header(checks_.window.Peek(next, pcapng::kBodyAt), length_order_);
  const uint32_t length = header.U32(pcapng::kLengthAt);
  if (header.size() < pcapng::kBodyAt || header.U32(0) == pcapng::kSectionHeader) return true;
  if (!pcapng::IsBlockLength(length) || length > longest_block_) return false;
  if (pcapng::FindBlock(header.U32(0)) != nullptr) return true;
  return SoundLength(checks_.window, next, length_order_, kMiB).has_value();
}

// Nothing unless a whole header of an Enhanced Packet Block of a known interface is at `offset`.
std::optional<Time> PcapngParser::TimeAt(uint64_t offset) const {
  if (ByteReader(checks_.window.Peek(offset, pcapng::kBodyAt), length_order_).U32(0) != pcapng::kEnhancedPacket)
    return std::nullopt;
  const ByteReader head(checks_.window.Peek(offset, pcapng::kCaplenAt), order_);
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(pcapng::kEnhancedPacket, head);
  const Link* link = interfaces_.Find(fields.interface);
  if (link == nullptr || head.size() < pcapng::kCaplenAt) return std::nullopt;
  return link->interface.TimeOf(fields.ticks);
}

bool PcapngParser::StepsBack(uint64_t offset, uint64_t next) const {
  const std::optional<Time> from = TimeAt(offset);
  const std::optional<Time> to = from ? TimeAt(next) : std::nullopt;
  return from && to && checks_.profile.IsNewStepBack(*from, *to);
}

// False for a packet of an unknown interface, or with a time or an original length unlike the others. Also for an
// unknown block that may be 256 blocks of one size, read a byte out of step, and for a description in doubt.
bool PcapngParser::HasOrdinaryFields(uint64_t offset) const {
  const ByteReader head(checks_.window.Peek(offset, pcapng::kBodyAt), length_order_);
  const uint32_t type = head.U32(0);
  if (state_ != State::kInSection) return true;
  if (type == pcapng::kInterfaceDescription) {
    const Bytes block = checks_.window.Peek(offset, head.U32(pcapng::kLengthAt) - pcapng::kTrailerBytes);
    return !pcapng::IsDescriptionInDoubt({block, order_});
  }
  if (!pcapng::IsPacketBlock(type)) return pcapng::FindBlock(type) != nullptr || head.U32(pcapng::kLengthAt) % 256 != 0;
  const size_t size = type == pcapng::kSimplePacket ? pcapng::kSimplePacketDataAt : pcapng::kPacketDataAt;
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(type, {checks_.window.Peek(offset, size), order_});
  const Link* link = interfaces_.Find(fields.interface);
  if (link == nullptr) return false;
  if (std::min(fields.caplen, link->snaplen) + size + pcapng::kTrailerBytes > head.U32(pcapng::kLengthAt)) return false;
  if (type == pcapng::kSimplePacket) return true;
  const PacketHeader header{link->interface.TimeOf(fields.ticks), fields.caplen, fields.original, link->snaplen};
  return checks_.profile.HasUsualFields(header, checks_.profile.clock);
}

void PcapngParser::TakeRun() {
  if (state_ != State::kInSection || length_order_ != order_) return;
  if (interfaces_.unmoved().empty()) return;
  std::optional<RunRules> rules = fast_path_.Rules();
  if (!rules) return;
  Log& log = checks_.log;
  const bool ambiguous = interfaces_.size() > 1;
  if (ambiguous) rules->simple_blocks &= log.OnlyCounts(Code::kSimplePacketAmbiguous);
  RunTally tally = ScanPcapngRun(checks_.window.Arrived(), *rules, order_, interfaces_.unmoved());
  if (ambiguous) log.Count(Code::kSimplePacketAmbiguous, tally.simple_blocks);
  log.Count(Code::kObsoletePacketBlock, tally.obsolete_blocks);
  log.Count(Code::kUnknownOption, tally.unknown_options);
  fast_path_.Deliver(tally);
}

// Gives `block` with its type and leading length in the byte order of its body.
ByteReader PcapngParser::InOneOrder(Bytes block, const Mend& mend) {
  if (length_order_ == order_) return {block, order_};
  const uint64_t start = checks_.window.position();
  if (!std::exchange(has_told_mixed_order_, true)) {
    checks_.log.Add(Code::kMixedByteOrder, Kept(start, mend.size), "{} types and lengths around {} blocks",
                    {Name(length_order_), Name(order_)});
  }
  const ByteReader stored(block, length_order_);
  reordered_.clear();
  ByteWriter(reordered_, order_)
      .U32(stored.U32(0))
      .U32(stored.U32(pcapng::kLengthAt))
      .Append(Slice(block, pcapng::kBodyAt));
  return {reordered_, order_};
}

void PcapngParser::Take(const Mend& mend) {
  Window& window = checks_.window;
  const uint64_t start = window.position();
  const uint64_t trailer_bytes = mend.framed ? pcapng::kTrailerBytes : 0;
  const ByteReader block = InOneOrder(window.Peek(start, mend.size - trailer_bytes), mend);
  const uint32_t type = state_ == State::kBeforeSection ? pcapng::kSectionHeader : block.U32(0);
  Current current{start, mend, type, block, checks_.log.ledger().accounted_bytes(), mend.cause};
  if (type == pcapng::kSectionHeader) EndSection(false);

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

void PcapngParser::SkipInterfaces(unsigned count) {
  renumbering_cause_ = Code::kInterfaceMissing;
  checks_.log.Add(Code::kInterfaceMissing, Kept(checks_.window.position(), 0), "{} lost before this description",
                  {count});
  for (unsigned i = 0; i < count && HasRoomForInterface(checks_.window.position()); ++i)
    interfaces_.Describe(std::nullopt);
}

void PcapngParser::AccountLengths(const Current& current, uint64_t bytes) {
  const uint64_t length = Padded(bytes) + pcapng::kTrailerBytes;
  const uint64_t trailer = current.offset + current.block.size();
  if (length_order_ != order_) {
    checks_.log.Account(Code::kMixedByteOrder, Changed(current.offset + pcapng::kLengthAt, 4));
    if (current.type != pcapng::kSectionHeader && current.cause != Code::kSimplePacketUnreadable) {
      checks_.log.Account(Code::kMixedByteOrder, Changed(current.offset, 4));
    }
    if (current.mend.framed) checks_.log.Account(Code::kMixedByteOrder, Changed(trailer, pcapng::kTrailerBytes));
    return;
  }
  if (!current.cause) return;
  if (current.block.U32(pcapng::kLengthAt) != length) {
    checks_.log.Account(*current.cause, Changed(current.offset + pcapng::kLengthAt, 4));
  }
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
          checks_.log.ledger().Unaccounted(Kept(current.offset, current.mend.size), current.accounted_before,
                                           pending_bytes)};
}

}  // namespace pcapmend
