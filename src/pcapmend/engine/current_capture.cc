#include "pcapmend/engine/current_capture.h"

#include <utility>

namespace pcapmend {

void CurrentCapture::Begin(Format format) {
  const uint64_t offset = checks_.window.position();
  const bool is_next_section = pcapng_ && format == Format::kPcapng && offset != other_bytes_end_;
  if (pcapng_) pcapng_->EndSection(false);
  pcap_.reset();
  pcapng_.reset();
  checks_.BeginCapture();
  if (!checks_.log.report().format) checks_.log.report().format = format;
  if (is_next_section) return;
  ListCarved();
  carved_ = CarvedCapture{.offset = offset, .packets = checks_.packets()};
}

void CurrentCapture::BeginWithoutHeader(Format format) {
  Begin(format);
  checks_.profile.is_damaged = true;
}

void CurrentCapture::ListCarved() {
  std::optional<CarvedCapture> carved = std::exchange(carved_, std::nullopt);
  if (!carved || !is_among_other_bytes_ || !checks_.settings.carve) return;
  carved->packets = checks_.packets() - carved->packets;
  const uint64_t end = checks_.window.position();
  if (end != other_bytes_end_) carved->bytes = end - carved->offset;
  checks_.log.report().AddCarved(*carved, checks_.settings.max_carved);
}

void CurrentCapture::StartAtHeader(const HeaderReading& header, PcapParser::Role role) {
  Log& log = checks_.log;
  const Framing& framing = header.framing;
  Begin(framing.format);
  if (framing.format == Format::kPcapng) {
    checks_.profile.pairs = true;  // its magic number ends in one
    pcapng_.emplace(checks_, framing.layout.order, framing.length_order());
    return;
  }
  if (header.without_magic) {
    log.Infer("byte-order", Name(framing.layout.order), "the rest of the header and the records read in it");
    header.without_magic->ReportUnit(log);
  }
  pcap::Layout stated = header.stated.framing.layout;
  // Before standard records, a dialect's magic number is only a wrong one.
  if (framing.layout.dialect == pcap::Dialect::kStandard) stated.dialect = pcap::Dialect::kStandard;
  pcap_.emplace(checks_, stated, framing.layout.order, role, header.proven_linktype);
  if (framing.layout.order != stated.order) {
    log.Infer("byte-order", Name(framing.layout.order), "the records follow each other only in it");
  }
  if (framing.layout.dialect != stated.dialect) SwitchDialect(framing.layout.dialect);
}

void CurrentCapture::Join(const HeaderReading& header) {
  const Framing& framing = header.stated.framing;
  const uint64_t offset = checks_.window.position();
  const bool is_next_file_of_image = checks_.settings.carve && offset == other_bytes_end_;
  if (is_next_file_of_image) return StartAtHeader(header, PcapParser::Role::kFirst);
  // A pcapng file may have any number of sections.
  if (pcap_ || framing.format == Format::kPcap) {
    std::string linktype;
    if (framing.linktype) linktype = Substitute(", link type {}", {LinktypeName(*framing.linktype)});
    // The length that a section header states may be false.
    const uint64_t size = framing.format == Format::kPcap ? header.stated.end - offset : pcapng::kFrameBytes;
    checks_.log.Add(Code::kConcatenatedCapture, Kept(offset, size), "a {} {} header{}",
                    {Name(framing.layout.order), Name(framing.format), linktype});
  }
  StartAtHeader(header, PcapParser::Role::kJoined);
}

void CurrentCapture::StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred) {
  const ByteOrder order = framing.layout.order;
  BeginWithoutHeader(framing.format);
  checks_.log.Infer("byte-order", Name(order), "the records follow each other only in it");
  if (!inferred) {
    pcapng_.emplace(checks_, order, framing.length_order()).SupplySection();
    return;
  }
  inferred->ReportTo(checks_.log, checks_.window.position());
  pcap_.emplace(checks_, pcap::Layout{order, inferred->interface.resolution == kNanoseconds}, inferred->interface);
  if (framing.layout.dialect != pcap::Dialect::kStandard) SwitchDialect(framing.layout.dialect);
}

void CurrentCapture::SwitchDialect(pcap::Dialect dialect) {
  checks_.log.Infer("dialect", Name(dialect), "the first records follow each other only with its record header");
  if (pcap_) pcap_->SwitchDialect(dialect);
}

void CurrentCapture::StartEmpty(const Framing& framing) {
  Begin(framing.format);
  const ByteOrder order = framing.layout.order;
  if (framing.format == Format::kPcapng) pcapng_.emplace(checks_, order, order).SupplySection();
  EndCut();
}

void CurrentCapture::End() {
  if (pcapng_) pcapng_->EndSection(false);
  EndCut();
}

void CurrentCapture::EndCut() {
  if (pcapng_) pcapng_->EndSection(true);
  ListCarved();
  pcap_.reset();
  pcapng_.reset();
  is_among_other_bytes_ = false;
}

Progress CurrentCapture::Advance() {
  if (pcap_) return pcap_->Advance();
  return pcapng_ ? pcapng_->Advance() : Progress::kEnd;
}

void CurrentCapture::Take(const Mend& mend) {
  if (pcap_) pcap_->Take(mend);
  if (pcapng_) pcapng_->Take(mend);
}

void CurrentCapture::Apply(const Explanation& explanation, bool is_packet) {
  Log& log = checks_.log;
  Window& window = checks_.window;
  // The Section Header Block itself is lost.
  if (pcapng_ && !IsInSection() && !explanation.take) pcapng_->SupplySection();
  if (const std::optional<Diagnosis>& diagnosis = explanation.diagnosis) {
    if (is_packet) checks_.BeginPacket();
    if (diagnosis->loss) {
      log.AddGap(diagnosis->code, diagnosis->place, *diagnosis->loss, "{}", {diagnosis->detail});
    } else {
      log.Add(diagnosis->code, diagnosis->place, "{}", {diagnosis->detail});
    }
    log.Account(diagnosis->code, Dropped(window.position(), explanation.dropped_bytes));
    checks_.EndPacket();
    checks_.profile.is_damaged = true;
  }
  if (const std::optional<Rotation>& rotation = explanation.rotation)
    window.Rotate(rotation->first, rotation->middle, rotation->last);
  if (explanation.dropped_bytes != 0) checks_.NoteDamage();
  window.AdvanceTo(window.position() + explanation.dropped_bytes);
  if (explanation.take) Take(*explanation.take);
  if (explanation.take_second) Take(*explanation.take_second);
  if (carved_ && explanation.gap) carved_->bytes = checks_.window.position() - carved_->offset;
}

void CurrentCapture::SwitchToVariant(const Framing& variant) {
  if (pcap_) pcap_->SwitchLengths(variant.layout.lengths);
  if (pcapng_ && variant.unpadded_options && !framing().unpadded_options) pcapng_->SwitchToUnpaddedOptions();
}

void CurrentCapture::SwitchToNanoseconds() {
  checks_.log.Infer("time-unit", "nanoseconds", "most fractions are over 999999 and none is over 999999999");
  if (pcap_) pcap_->SwitchToNanoseconds();
}

void CurrentCapture::SupplyInterface(uint32_t id, const InferredInterface& inferred) {
  inferred.ReportTo(checks_.log, checks_.window.position());
  if (pcapng_) pcapng_->SupplyInterface(id, inferred.interface);
}

void CurrentCapture::SupplySection() {
  const Framing before = framing();
  checks_.log.Add(Code::kMissingFileHeader, Kept(checks_.window.position(), 0),
                  "another section starts after the gap: its packets fit the descriptions here, and not the earlier");
  BeginWithoutHeader(Format::kPcapng);
  checks_.log.Infer("byte-order", Name(before.layout.order), "the records follow each other only in it");
  pcapng_.emplace(checks_, before.layout.order, before.length_order()).SupplySection();
}

void CurrentCapture::SkipInterfaces(unsigned count) {
  if (count == 0 || !pcapng_) return;
  checks_.log.Infer("interface-id", Substitute("{}", {uint64_t{pcapng_->interfaces().next_id()} + count}),
                    Substitute("the packets fit the description after the gap only if {} were lost in it", {count}));
  pcapng_->SkipInterfaces(count);
}

void CurrentCapture::NoteOtherBytes() {
  other_bytes_end_ = checks_.window.position();
  is_among_other_bytes_ = true;
  if (pcapng_) pcapng_->NoteLoss();
}

Framing CurrentCapture::framing() const {
  if (pcap_) return pcap_->framing();
  return pcapng_ ? pcapng_->framing() : Framing{};
}

bool CurrentCapture::IsInSection() const { return pcapng_ && pcapng_->state() == PcapngParser::State::kInSection; }

bool CurrentCapture::MayHaveWrongUnit() const {
  const Profile& profile = checks_.profile;
  if (!pcap_ || pcap_->framing().layout.nanos) return false;
  if (profile.odd_fractions.IsUsual()) return false;
  if (!profile.first_time || !profile.clock) return true;
  return std::abs(profile.clock->seconds - profile.first_time->seconds) < kMicrosecondProofSeconds;
}

// A dialect may not be told from fewer records, and a stated section length would no longer hold.
bool CurrentCapture::CanBeTruncated() const {
  if (is_among_other_bytes_) return false;
  if (pcap_) return pcap_->framing().layout.dialect == pcap::Dialect::kStandard;
  return pcapng_ && pcapng_->interfaces().size() != 0 && !pcapng_->states_length();
}

}  // namespace pcapmend
