#include "pcapmend/repair/pcapng_layout.h"

#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/repair/byte_order.h"

namespace pcapmend {
namespace {

// Real descriptions have a few hundred bytes of options. Beyond this much, an interface is written without waiting.
constexpr size_t kMostWaitingOptionBytes = 256 * kKiB;

Buffer WithPlainClock(const ByteReader& options) {
  Buffer plain;
  ByteWriter writer(plain, options.order());
  for (size_t at = 0; options.U16(at) != 0;) {
    const ByteReader option = options.Child(at, pcapng::kOptionHeaderBytes + Padded(options.U16(at + 2)));
    if (option.U16(0) != pcapng::kIfTsresol && option.U16(0) != pcapng::kIfTsoffset) writer.Append(option.bytes());
    at += option.size();
  }
  writer.U16(pcapng::kIfTsresol).U16(1).U8(kNanoseconds).Zeros(3).U32(0);
  return plain;
}

// The bytes of a header that are not in the ledger yet. Those of a classic header are counted as converted.
uint64_t OpenBytes(const Origin& origin, uint64_t pending_bytes = 0) {
  return origin.format == Format::kPcapng ? origin.framing_bytes + pending_bytes : 0;
}

}  // namespace

PcapngLayout::PcapngLayout(Spool& spool, BlockWriter& blocks, const Settings& settings, Log& log)
    : spool_(spool),
      blocks_(blocks),
      settings_(settings),
      log_(log),
      asked_(settings.gate || settings.scrub || settings.to),
      aligns_(asked_),
      mixes_(log),
      snaplen_(settings) {}

void PcapngLayout::Align(Region region, std::string_view detail, Arguments arguments) {
  if (!detail.empty()) {
    log_.Add(Code::kInterfacesAligned, Kept(region.offset, region.length), detail, arguments);
    alignment_reported_ = true;
  } else if (!std::exchange(alignment_reported_, true)) {
    log_.Add(Code::kInterfacesAligned, Kept(region.offset, 0), "from here on");
  }
  log_.AccountBytes(Code::kInterfacesAligned, region);
}

void PcapngLayout::AddSection(const Section& section) {
  // Wireshark's tools cannot convert a file whose first section has no interface.
  const bool only_idle_so_far = awaits_first_packet();
  OpenSection();
  DropWaiting();
  sources_.clear();
  unchanged_sources_ = 0;
  input_order_ = section.order;
  aligns_ |= section.origin.format == Format::kPcap;
  if (only_idle_so_far || JoinsSection()) {
    Align(Dropped(section.origin.offset, OpenBytes(section.origin)), "this section joins the one before it");
    return;
  }
  EndSection();
  waiting_section_ = section;
  waiting_section_options_.assign(section.options.begin(), section.options.end());
  waiting_section_->options = waiting_section_options_;
  if (!ChangesOrder(section)) OpenSection(section.order);
}

void PcapngLayout::OpenSection(ByteOrder order) {
  if (const std::optional<Section> section = std::exchange(waiting_section_, std::nullopt)) {
    BeginSection(*section, order);
  }
}

// A new section would need a second description of raw IP.
bool PcapngLayout::JoinsSection() const {
  if (!aligns_ || descriptions_.size() != 1) return false;
  return descriptions_written_ == 1 && LibpcapTakesOneInterface(descriptions_.front().interface.linktype);
}

bool PcapngLayout::ChangesOrder(const Section& section) const {
  if (!aligns_) return false;
  const std::optional<Interface>& first = mixes_.first_interface();
  if (first && FollowsFileByteOrder(first->linktype)) return false;
  return mixes_.first_order().value_or(section.order) != section.order;
}

void PcapngLayout::BeginSection(const Section& section, ByteOrder order) {
  const uint64_t offset = section.origin.offset;
  uint64_t stated_length = section.stated_length;
  Bytes options = section.options;
  if (order != section.order) {
    Align(Changed(offset, OpenBytes(section.origin)), "this section becomes {}", {Name(order)});
    options = SwappedLists(pcapng::kSectionHeader, {options, section.order}, scratch_);
    stated_length = pcapng::kNoSectionLength;
  }
  if (spool_.is_stream() && stated_length != pcapng::kNoSectionLength) {
    log_.Add(Code::kStreamHeader, Changed(offset + pcapng::kSectionLengthAt, 8), "no section length");
    stated_length = pcapng::kNoSectionLength;
  }
  section_input_offset_ = offset;
  descriptions_.clear();
  mixes_.AddSection(order, offset);
  blocks_.BeginSection(order, stated_length, options);
}

void PcapngLayout::EndSection() {
  if (const std::optional<uint64_t> length = blocks_.EndSection()) {
    log_.Add(Code::kSectionLengthUpdated, Changed(section_input_offset_ + pcapng::kSectionLengthAt, 8), "now {} bytes",
             {*length});
  }
}

// Starts a section in the byte order of `record`. The other interfaces are described again when they are next used.
void PcapngLayout::RestartSection(const InterfaceRecord& record) {
  Align(Kept(record.origin.offset, 0), "link type {} needs a section in its own byte order",
        {LinktypeName(record.interface.linktype)});
  for (Source& source : sources_) source.target.reset();
  unchanged_sources_ = 0;
  EndSection();
  BeginSection({record.origin, record.interface.order}, record.interface.order);
}

void PcapngLayout::AddInterface(const InterfaceRecord& record) {
  const auto number = static_cast<uint32_t>(sources_.size());
  const uint16_t linktype = record.interface.linktype;
  const Bytes options = record.options.value_or(Bytes());
  aligns_ |= !record.options;
  first_linktype_ = first_linktype_.value_or(linktype);
  Source& source = sources_.emplace_back(Source{record});
  source.record.options.reset();
  // A classic header comes here only with its first packet.
  const bool in_use = record.origin.format == Format::kPcap;
  if (in_use || waiting_option_bytes_ + options.size() > kMostWaitingOptionBytes) UseLinktype(linktype);
  if (!asked_ || linktypes_in_use_.contains(linktype)) {
    Place(number, record.options);
    return;
  }
  if (record.options) source.options.emplace(options.begin(), options.end());
  waiting_option_bytes_ += options.size();
  waiting_.emplace(linktype, number);
}

// Writes all waiting interfaces of that type in their order, so that they keep their numbers wherever they can.
void PcapngLayout::UseLinktype(uint16_t linktype) {
  linktypes_in_use_.insert(linktype);
  const auto [first, last] = waiting_.equal_range(linktype);
  for (auto entry = first; entry != last; ++entry) {
    const std::optional<Buffer> options = std::exchange(sources_[entry->second].options, std::nullopt);
    if (options) waiting_option_bytes_ -= options->size();
    Place(entry->second, options);
  }
  waiting_.erase(first, last);
}

void PcapngLayout::DropWaiting() {
  for (const auto& [linktype, number] : waiting_) {
    const InterfaceRecord& record = sources_[number].record;
    Align(Dropped(record.origin.offset, OpenBytes(record.origin, record.pending_bytes)),
          "an interface of link type {} has no packets and is left out", {LinktypeName(linktype)});
  }
  waiting_.clear();
  waiting_option_bytes_ = 0;
}

void PcapngLayout::StopWaiting() {
  if (awaits_first_packet()) UseLinktype(sources_.front().record.interface.linktype);
}

const PcapngLayout::Target& PcapngLayout::TargetOf(uint32_t source) {
  PCAPMEND_DCHECK(source < sources_.size(), "the parser passes an interface before its packets");
  const std::optional<Target>& target = sources_[source].target;
  if (!target) UseLinktype(sources_[source].record.interface.linktype);
  if (!target) Place(source, std::nullopt);
  return *target;  // NOLINT(bugprone-unchecked-optional-access): Place sets it
}

std::optional<uint32_t> PcapngLayout::OwnNumberOf(uint32_t source) const {
  const std::optional<Target>& target = sources_[source].target;
  if (!target || sources_[source].merged) return std::nullopt;
  return target->number;
}

bool PcapngLayout::JoinsFirst(const Interface& interface) const {
  if (!aligns_ || descriptions_.empty()) return false;
  if (!LibpcapTakesOneInterface(interface.linktype)) return false;
  Interface first = descriptions_.front().interface;
  first.order = interface.order;
  first.snaplen = interface.snaplen;
  return first == interface;
}

// Gives an interface of the input its place in the output.
void PcapngLayout::Place(uint32_t source, std::optional<Bytes> options) {
  InterfaceRecord record = sources_[source].record;
  // Should it be described a second time, none of its bytes are left to account for.
  sources_[source].record = {{record.origin.format, record.origin.offset}, record.interface};
  if (FollowsFileByteOrder(record.interface.linktype)) {
    OpenSection(record.interface.order);
    if (record.interface.order != blocks_.order()) RestartSection(record);
  }
  OpenSection();
  uint32_t number = 0;
  sources_[source].merged = JoinsFirst(record.interface);
  if (sources_[source].merged) {
    Align(Dropped(record.origin.offset, OpenBytes(record.origin, record.pending_bytes)),
          "this interface joins the first, as libpcap takes only one of link type {}",
          {LinktypeName(record.interface.linktype)});
    record.interface.snaplen = descriptions_.front().interface.snaplen;
  } else {
    number = static_cast<uint32_t>(descriptions_.size());
    Describe(record, options);
  }
  sources_[source].target = {number, record.interface, NeedsPlainClock(record.interface)};
  if (record.interface.order != blocks_.order()) return;
  if (number == source && !sources_[source].merged && !NeedsPlainClock(record.interface)) ++unchanged_sources_;
  const bool renumbered = number != source && record.origin.format == Format::kPcapng;
  if (renumbered) Align(Kept(record.origin.offset, 0));
}

// Wireshark 4.0 overflows at a finer unit. With a negative offset, a packet without a time would come before 1970.
bool PcapngLayout::NeedsPlainClock(const Interface& interface) const {
  if (!settings_.gate) return false;
  return TicksPerSecond(interface.resolution) > kMostPlainTicksPerSecond || interface.offset_seconds < 0;
}

uint32_t PcapngLayout::StreamSnaplen(const Interface& interface) const {
  const uint32_t needed = LargestKeptCaplen(settings_, Format::kPcapng, interface.linktype);
  const Interface first = mixes_.first_interface().value_or(interface);
  if (!aligns_ && first.linktype != interface.linktype) return std::max(needed, interface.LibpcapSnaplen());
  return std::max({needed, first.LibpcapSnaplen(), LargestKeptCaplen(settings_, Format::kPcapng, first.linktype)});
}

void PcapngLayout::Describe(InterfaceRecord& record, std::optional<Bytes> options) {
  const Interface& interface = record.interface;
  record.options = options;
  mixes_.AddInterface(record);
  if (spool_.is_stream()) SetStreamSnaplen(record, StreamSnaplen(interface), log_);
  uint64_t open_bytes = OpenBytes(record.origin);
  if (options && interface.order != blocks_.order()) {
    Align(Changed(record.origin.offset, std::exchange(open_bytes, 0)));
    options = SwappedLists(pcapng::kInterfaceDescription, {*options, interface.order}, scratch_);
  }
  snaplen_.Add(record);
  descriptions_.push_back({interface, spool_.size()});
  ++descriptions_written_;
  Buffer plain_options;
  if (NeedsPlainClock(interface)) {
    Align(Changed(record.origin.offset, open_bytes), "its clock becomes one of nanoseconds since 1970");
    options = plain_options = WithPlainClock({options.value_or(Bytes()), blocks_.order()});
  }
  blocks_.WriteInterface(interface, options, record.comment);
}

void PcapngLayout::Hold(const Target& target, const Packet& packet) {
  if (packet.data.size() <= target.interface.LibpcapSnaplen()) return;
  PCAPMEND_DCHECK(!spool_.is_stream(), "a stream's snaplen holds every packet that is kept");
  snaplen_.Outgrow(target.interface.linktype, packet);
}

void PcapngLayout::RaiseSnaplens(DraftHeaders& headers) {
  snaplen_.ReportRaise(log_);
  if (sliced_simple_packets_) {
    log_.Add(Code::kFormatConverted, Kept(0, 0), "from sliced Simple to Enhanced Packet Blocks, for the new snaplen");
  }
  headers.snaplen = snaplen_.value();
  headers.lacks_snaplen = sliced_simple_packets_ || descriptions_written_ != descriptions_.size();
  if (headers.lacks_snaplen) return;
  Buffer field;
  ByteWriter(field, blocks_.order()).U32(snaplen_.value());
  for (const auto& [interface, output_offset] : descriptions_) {
    if (interface.LibpcapSnaplen() != snaplen_.value()) spool_.Patch(output_offset + pcapng::kSnaplenAt, field);
  }
}

void PcapngLayout::Finish(bool is_mended, DraftHeaders& headers) {
  OpenSection();
  DropWaiting();
  // libpcap refuses a file without an interface. A valid one must stay as it is, unless a flag asks.
  if (descriptions_written_ == 0) {
    InterfaceRecord stand_in{{}, StandInInterface(settings_)};
    stand_in.interface.linktype = first_linktype_.value_or(stand_in.interface.linktype);
    if (asked_) Align(Kept(0, 0), "an interface is supplied, as the output would have none");
    if (asked_ || is_mended) Describe(stand_in, std::nullopt);
  }
  EndSection();
  const bool only_snaplens_differ = mixes_.Finish();
  const bool wanted = aligns_ || snaplen_.outgrown() || only_snaplens_differ;
  if (wanted && !snaplen_.all_equal() && !spool_.is_stream()) RaiseSnaplens(headers);
}

}  // namespace pcapmend
