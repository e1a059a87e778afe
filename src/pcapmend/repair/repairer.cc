#include "pcapmend/repair/repairer.h"

#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/repair/finishing.h"

namespace pcapmend {
namespace {

// Each link type is an open file.
constexpr size_t kMostFiles = 64;

// Each joined capture is compared with so many at most, and then a new section starts.
constexpr size_t kMostClassicInterfaces = 64;

bool NeedsNanoseconds(const InterfaceRecord& record) {
  return kMicrosPerSecond % TicksPerSecond(record.interface.resolution).value_or(1) != 0;
}

// An option's text is UTF-8, and readers print it as it is.
std::string AsOptionText(std::string_view name) {
  std::string text;
  while (!name.empty()) {
    const Character character = ReadUtf8(AsBytes(name));
    text += character.valid && !IsControl(character.value) ? name.substr(0, character.size) : "?";
    name.remove_prefix(character.size);
  }
  return text;
}

// Whether packets of `source` mean the same under the classic header of `file`.
bool Describes(const Interface& file, const Interface& source) {
  if (file.linktype != source.linktype) return false;
  if (file.fcs_bytes.value_or(0) != source.fcs_bytes.value_or(0)) return false;
  return file.order == source.order || !FollowsFileByteOrder(file.linktype);
}

}  // namespace

Repairer::Repairer(const Settings& settings, Output* output, Log& log)
    : settings_(settings),
      log_(log),
      asked_(settings.annotate ? Format::kPcapng : settings.to),
      hindsight_(settings, output),
      spool_(drafts_.emplace_back(Spool(output, settings.max_bytes)).spool) {
  if (asked_ == Format::kPcapng) pcapng_.emplace(spool_, settings_, log_);
}

void Repairer::Reframe(const Origin& origin, std::string_view how) {
  if (!std::exchange(conversion_reported_, true)) log_.Add(Code::kFormatConverted, Kept(origin.offset, 0), how);
  log_.AccountBytes(Code::kFormatConverted, Changed(origin.offset, origin.framing_bytes));
}

// Accounts for a header that does not go out as it is.
void Repairer::GiveWay(InterfaceRecord& record) {
  record.origin.framing_bytes += std::exchange(record.pending_bytes, 0);
  Reframe(record.origin, record.origin.format == Format::kPcap ? "from pcap to pcapng" : "from pcapng to pcap");
  record.origin.framing_bytes = 0;
  record.snaplen_offset.reset();
}

void Repairer::ReframeWritten(uint64_t offset, std::string_view how) {
  conversion_reported_ = true;
  log_.Add(Code::kFormatConverted, Kept(offset, 0), how);
  log_.AccountBytes(Code::kFormatConverted, Changed(0, std::exchange(copied_framing_bytes_, 0)));
  for (PcapWriter& file : pcaps_) file.NoteConverted();
}

bool Repairer::CanTakeBack(uint64_t offset, std::string_view what) {
  if (spool_.is_stream()) log_.Refuse(Code::kStreamNeedsOtherHeader, offset, "{} from here on", {what});
  return !spool_.is_stream();
}

void Repairer::BeginCapture(uint64_t offset) {
  if (settings_.carve) hindsight_.BeginCapture(offset);
  for (Draft& draft : drafts_) draft.copies.BeginCapture();
}

void Repairer::EndInput(uint64_t offset) {
  hindsight_.BeginCapture(offset);
  for (Draft& draft : drafts_) draft.copies.EndInput();
}

void Repairer::OnSection(const Section& section) {
  BeginCapture(section.origin.offset);
  has_supplied_section_ |= section.origin.framing_bytes == 0;
  if (spool_.size() == 0 && first_source_) GiveWay(*first_source_);
  sources_.clear();
  copies_records_ = false;
  if (asked_ == Format::kPcap) {
    Reframe(section.origin, "from pcapng to pcap");
    return;
  }
  if (!pcapng_) SwitchToPcapng(section.origin.offset);
  classic_interfaces_.clear();
  if (pcapng_) pcapng_->Write(section);
}

void Repairer::NameSource(std::string_view name) {
  source_comment_ = name.empty() || settings_.scrub ? "" : "pcapmend: from " + AsOptionText(name);
}

// A pcapng member that is alone in its archive comes back byte for byte. So the first is named only once another
// follows.
std::string Repairer::CommentFor(const InterfaceRecord& record) {
  const bool is_copied = record.origin.format == Format::kPcapng && pcapng_ && !spool_.is_stream();
  if (!std::exchange(has_interface_, true) && is_copied) unnamed_source_ = source_comment_;
  if (unnamed_source_.empty()) return source_comment_;
  if (unnamed_source_ == source_comment_) return "";
  DraftHeaders& headers = drafts_.front().headers;
  headers.early_comment = std::exchange(unnamed_source_, "");
  headers.early_end = spool_.size();
  return source_comment_;
}

void Repairer::OnInterface(const InterfaceRecord& described) {
  InterfaceRecord record = described;
  record.comment = CommentFor(record);
  copies_records_ = false;
  if (record.origin.format == Format::kPcapng && pcapng_) {
    pcapng_->Write(record);
    return;
  }
  if (record.origin.format == Format::kPcap) {
    BeginCapture(record.origin.offset);
    sources_.clear();
    source_number_.reset();
    source_packets_ = 0;
  }
  InterfaceRecord& source = sources_.emplace_back(record);
  source.options.reset();
  if (record.origin.format == Format::kPcapng) GiveWay(source);
  if (!first_source_) first_source_ = source;
}

void Repairer::OnBlock(const Block& block) {
  PCAPMEND_DCHECK(pcapng_.has_value(), "the parser leaves metadata out of classic pcap");
  pcapng_->Write(block);
  if (block.is_frame) hindsight_.CountFrames(1);
}

// Whether a joined capture forces the output, which no flag has tied to classic pcap, into pcapng.
bool Repairer::OutgrowsClassicHeader() const {
  if (pcapng_ || asked_) return false;
  return !pcaps_.empty() && !Describes(pcaps_.front().interface(), sources_.front().interface);
}

bool Repairer::OnPacket(const Packet& packet) {
  if (!Write(packet)) return false;
  Draft& draft = pcapng_ ? drafts_.front() : last_pcap_->draft();
  hindsight_.NotePacket(packet);
  draft.origins.Add(
      {draft.spool.record_offset(), packet.origin.offset, packet.partial.has_value(), packet.follows_gap.has_value()});
  std::optional<uint64_t> section_offset;
  // The section that describes the classic start of a draft must stay, and does not count.
  if (pcapng_ && (pcaps_.empty() || pcapng_->section_start() != draft.headers.pcapng_from)) {
    section_offset = pcapng_->section_start();
  }
  if (draft.copies.Add(packet, section_offset)) {
    log_.Add(Code::kRepeatedStart, Kept(packet.origin.offset, packet.origin.framing_bytes + packet.data.size()),
             "its time, its length and its first bytes are the same");
  }
  return true;
}

// A classic header goes out with its first packet, when its dialect and time unit are known.
bool Repairer::Write(const Packet& packet) {
  ++source_packets_;
  if (OutgrowsClassicHeader()) {
    SwitchToPcapng(packet.origin.offset);
    if (log_.refused()) return false;
  }
  if (!pcapng_) return WriteAsPcap(packet);
  copies_records_ = packet.origin.format == Format::kPcapng;
  if (copies_records_) {
    pcapng_->Write(packet);
    return true;
  }
  Packet renumbered = packet;
  if (!source_number_) source_number_ = DescribeClassic(sources_.front());
  renumbered.interface = *source_number_;
  Reframe(packet.origin, "from pcap to pcapng");
  pcapng_->Write(renumbered);
  return true;
}

// Joined classic captures share a section: Wireshark's tools mix up the interfaces of several.
uint32_t Repairer::DescribeClassic(const InterfaceRecord& source) {
  Reframe(source.origin, "from pcap to pcapng");
  if (classic_interfaces_.size() == kMostClassicInterfaces) classic_interfaces_.clear();
  if (classic_interfaces_.empty()) pcapng_->Write(Section{source.origin, source.interface.order});
  auto shared = std::find(classic_interfaces_.begin(), classic_interfaces_.end(), source.interface);
  if (!source.comment.empty()) shared = classic_interfaces_.end();
  const auto number = static_cast<uint32_t>(shared - classic_interfaces_.begin());
  if (number == classic_interfaces_.size()) {
    classic_interfaces_.push_back(source.interface);
    pcapng_->Write(source);
  }
  return number;
}

bool Repairer::WriteAsPcap(const Packet& packet) {
  const InterfaceRecord& source = sources_[packet.interface];
  PcapWriter* file = FileFor(source, packet.origin.offset);
  if (file == nullptr) return false;
  if (!file->IsFineEnough(packet.time.value_or(Time{}))) {
    if (!CanTakeBack(packet.origin.offset, "nanoseconds")) return false;
    ReframeWritten(packet.origin.offset, "from microseconds to nanoseconds");
    file->GoOnInNanoseconds();
  }
  if (!file->Write(packet, source.interface.order)) {
    log_.ledger().DropMendedFields(packet.origin.offset);
    return false;
  }
  if (source_packets_ == 1 && classic_sources_++ == 0) drafts_.front().headers.early_comment = source.comment;
  last_pcap_ = file;
  copies_records_ = packet.origin.format == Format::kPcap && source.interface.order == file->interface().order &&
                    source.interface.resolution == file->interface().resolution;
  if (copies_records_) {
    copied_framing_bytes_ += packet.origin.framing_bytes;
  } else {
    Reframe(packet.origin, "to the byte order and time unit of the first capture");
    file->NoteConverted();
  }
  return true;
}

PcapWriter* Repairer::FileFor(const InterfaceRecord& source, uint64_t offset) {
  const uint16_t linktype = source.interface.linktype;
  for (PcapWriter& file : pcaps_) {
    if (Describes(file.interface(), source.interface)) return &file;
  }
  if (pcaps_.empty()) return &Open(drafts_.front(), source);
  if (pcaps_.size() == kMostFiles) {
    log_.Refuse(Code::kLimitInterfaces, offset, "more than {} link types, and a file for each", {kMostFiles});
    return nullptr;
  }
  std::optional<Spool> another = spool_.Another(linktype);
  if (another) {
    Reframe({source.origin.format, offset}, "to a pcap file for each link type");
    return &Open(drafts_.emplace_back(std::move(*another)), source);
  }
  log_.Refuse(Code::kStreamNeedsOtherHeader, offset, "link type {} needs a pcap file of its own",
              {LinktypeName(linktype)});
  return nullptr;
}

PcapWriter& Repairer::Open(Draft& draft, InterfaceRecord source) {
  const bool nanos = std::any_of(sources_.begin(), sources_.end(), [&](const InterfaceRecord& other) {
    return other.interface.linktype == source.interface.linktype && NeedsNanoseconds(other);
  });
  source.interface.resolution = nanos || NeedsNanoseconds(source) ? kNanoseconds : kMicroseconds;
  if (source.origin.format == Format::kPcap) copied_framing_bytes_ += source.origin.framing_bytes;
  return pcaps_.emplace_back(draft, source, settings_, log_);
}

void Repairer::SwitchToPcapng(uint64_t offset) {
  if (!pcaps_.empty() && !CanTakeBack(offset, "another link type or format")) return;
  pcapng_.emplace(spool_, settings_, log_);
  if (pcaps_.empty()) return;
  PcapWriter& file = pcaps_.front();
  ReframeWritten(offset, "from pcap to pcapng");
  file.GiveWayToPcapng();
  std::string& comment = drafts_.front().headers.early_comment;
  if (!comment.empty() && classic_sources_ > 1) comment += Substitute(" and {} more", {classic_sources_ - 1});
  DescribeClassic({.interface = file.interface(), .comment = comment});
}

bool Repairer::TakesRuns() const {
  return copies_records_ && (!pcapng_ || pcapng_->keeps_interfaces()) && !hindsight_.NeedsEachPacket();
}

void Repairer::OnRun(const PacketRun& run) {
  Draft& draft = pcapng_ ? drafts_.front() : last_pcap_->draft();
  draft.origins.Add({draft.spool.size(), run.offset});
  draft.copies.AddPlain(run.packets);
  hindsight_.CountFrames(run.packets);
  source_packets_ += run.packets;
  if (pcapng_) {
    pcapng_->Write(run);
    return;
  }
  last_pcap_->Write(run);
  copied_framing_bytes_ += run.packets * pcap::kRecordHeaderBytes - 4 * run.short_originals;
}

// Where the packets so far share a file with others or are in pcapng, they keep the times that they were given.
void Repairer::OnNanoseconds(uint64_t offset) {
  InterfaceRecord& source = sources_.front();
  source.interface.resolution = kNanoseconds;
  copies_records_ = false;
  PCAPMEND_DCHECK(first_source_.has_value(), "a header comes before any finding about its time unit");
  if (first_source_->origin.offset == source.origin.offset) {
    // Its magic is accounted now, so only its snaplen may still be.
    first_source_->interface.resolution = kNanoseconds;
    first_source_->pending_bytes = first_source_->snaplen_offset ? 4 : 0;
  }
  if (std::exchange(source_number_, std::nullopt)) source = {{Format::kPcap, source.origin.offset}, source.interface};
  const bool alone = !pcapng_ && pcaps_.size() == 1 && pcaps_.front().packets() == source_packets_;
  if (alone && CanTakeBack(offset, "nanoseconds")) pcaps_.front().RelabelAsNanoseconds();
}

void Repairer::RefuseWhatReadersDisagreeOn(uint64_t offset) {
  if (pcapng_ ? pcapng_->mixes().is_mixed() : pcaps_.size() > 1) {
    log_.Refuse(Code::kGateRefusal, offset, "it mixes link types or interfaces, so that tcpdump would stop");
    return;
  }
  const Interface first =
      pcapng_ ? pcapng_->mixes().first_interface().value_or(Interface{}) : pcaps_.front().interface();
  // A link type that has come this far under --allow-linktype is one that the caller's readers know.
  if (BothReadersKnow(first.linktype) || !settings_.allowed_linktypes.empty()) return;
  log_.Refuse(Code::kGateRefusal, offset, "tcpdump or tshark does not know link type {}; --allow-linktype admits it",
              {LinktypeName(first.linktype)});
}

void Repairer::Flush() {
  for (Draft& draft : drafts_) draft.spool.Flush();
}

std::vector<WrittenFile> Repairer::Finish(uint64_t end_offset) {
  std::vector<WrittenFile> files;
  if (spool_.size() == 0) {
    // No packet came, and perhaps not even a whole header.
    const InterfaceRecord source = first_source_.value_or(InterfaceRecord{{}, StandInInterface(settings_)});
    if (pcapng_) {
      DescribeClassic(source);
    } else {
      Open(drafts_.front(), source);
    }
  }
  if (pcapng_) {
    DraftHeaders& headers = drafts_.front().headers;
    if (pcaps_.empty()) headers.pcapng_from = 0;
    const bool is_mended = has_supplied_section_ || spool_.size() != end_offset;
    pcapng_->Finish(is_mended, headers);
    files.push_back({"", Format::kPcapng, std::nullopt, drafts_.front().copies.packets(), spool_.size()});
  } else {
    for (PcapWriter& file : pcaps_) {
      if (file.Finish()) --log_.report().packets;
      files.push_back({"", Format::kPcap, file.interface().linktype, file.packets(), file.size()});
    }
  }
  if (settings_.gate) RefuseWhatReadersDisagreeOn(end_offset);
  if (!log_.refused()) FinishDrafts({drafts_, files, hindsight_, conversion_reported_, end_offset}, settings_, log_);
  Flush();
  return files;
}

}  // namespace pcapmend
