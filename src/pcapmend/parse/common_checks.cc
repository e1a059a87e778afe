#include "pcapmend/parse/common_checks.h"

#include <algorithm>
#include <utility>

#include "pcapmend/format/framing.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/parse/hidden_metadata.h"
#include "pcapmend/parse/packet_times.h"
#include "pcapmend/parse/partial_packets.h"

namespace pcapmend {
namespace {

bool IsAllowed(uint16_t linktype, const Settings& settings) {
  const std::vector<uint16_t>& allowed = settings.allowed_linktypes;
  return allowed.empty() || std::find(allowed.begin(), allowed.end(), linktype) != allowed.end();
}

// A guess at the time says nothing against the packet's bytes, and trimming them would not make the time right.
void TakeDoubtOf(const Guesses& guesses, Region place, uint16_t linktype, Packet& packet) {
  const uint64_t end = place.offset + place.length;
  const std::optional<Guess> guess = guesses.FirstIn(place.offset, end);
  if (!guess) return;
  const uint64_t time_at = place.offset + TimeAt(packet.origin.format);
  const bool has_time = packet.block_type != pcapng::kSimplePacket;
  const bool is_in_time = has_time && guess->begin >= time_at && !guesses.FirstIn(time_at + kTimeBytes, end);
  packet.time_in_doubt = is_in_time && !packet.partial && !ReadChecksums(linktype, packet.data).HasWrong();
  packet.holds_guess = !packet.time_in_doubt;
  packet.partial = guess->cause;
  packet.only_cut = false;
}

}  // namespace

uint16_t CommonChecks::ChooseLinktype(uint16_t stated, std::optional<uint16_t> proven, Region field) {
  if (proven && !settings.linktype && !IsAssignedLinktype(stated)) {
    log.Add(Code::kLinktypeDamaged, field, "link type {}, and most packets confirm {}",
            {stated, LinktypeName(*proven)});
    return *proven;
  }
  if (!settings.linktype || *settings.linktype == stated) return stated;
  log.Add(Code::kLinktypeOverridden, field, "{} in place of {}",
          {LinktypeName(*settings.linktype), LinktypeName(stated)});
  return *settings.linktype;
}

Link CommonChecks::Declare(const InterfaceRecord& record) {
  const Interface& interface = record.interface;
  const Region place = Kept(record.origin.offset, record.origin.framing_bytes);
  if (!IsAllowed(interface.linktype, settings)) {
    log.Refuse(Code::kLinktypeNotAllowed, place.offset, "link type {} is not in --allow-linktype",
               {LinktypeName(interface.linktype)});
  }
  if (!IsAssignedLinktype(interface.linktype)) {
    log.Add(Code::kLinktypeUnassigned, place, "link type {}", {interface.linktype});
  }
  if (interface.snaplen > MaxCaplen(interface.linktype)) {
    log.Add(Code::kSnaplenLarge, place, "snaplen {}, where libpcap captures at most {}",
            {interface.snaplen, MaxCaplen(interface.linktype)});
  }
  if (const uint64_t ticks = TicksPerSecond(interface.resolution).value_or(0); ticks > kMostPlainTicksPerSecond) {
    log.Add(Code::kTimeUnitTooFine, place, "{} ticks in a second", {ticks});
  }
  if (!log.refused()) {
    has_interface_ = true;
    log.report().AddInterface(interface);
    sink.OnInterface(record);
  }
  return {interface, record.origin.format};
}

void CommonChecks::BeginPacket() {
  log.set_packet(frames_ + 1);
  accounted_before_packet_ = log.ledger().accounted_bytes();
}

void CommonChecks::BeginCapture() {
  profile = {.start = window.position()};
  withholds_before_.reset();
}

void CommonChecks::NoteOlderStretch() {
  if (settings.scrub && !withholds_before_) withholds_before_ = last_time_;
}

Admission CommonChecks::Admit(Packet& packet, uint64_t size, const Link& link) {
  const Region place = Kept(packet.origin.offset, size);
  if (packet.partial) {
    profile.LearnPartial(packet.time);
    if (Describe(*packet.partial).kind == CodeKind::kCut) sink.OnCutEnd();
  } else {
    Learn(packet, size, link);
  }
  if (withholds_before_ && packet.time >= withholds_before_) withholds_before_.reset();
  Admission admission = withholds_before_ ? Admission{Code::kOlderStretch} : Settle(packet, place, link);
  if (admission.dropped) {
    log.Account(*admission.dropped, Dropped(place.offset, size));
    NoteGap(*admission.dropped);
    EndPacket();
  } else if (!HasRoomForFrame(place.offset)) {
    admission.dropped = Code::kLimitPackets;
  } else if (packet.time) {
    CheckTime(*packet.time, std::exchange(last_time_, packet.time), place, log);
  }
  return admission;
}

// Settles which of the packet's bytes go out.
Admission CommonChecks::Settle(Packet& packet, Region place, const Link& link) {
  const uint16_t linktype = link.interface.linktype;
  TakeDoubtOf(guesses_, place, linktype, packet);
  const bool is_withheld = settings.scrub && MayHoldMetadata(packet, linktype);
  if (!packet.partial && sink.Accuses(place.offset, linktype, packet.data)) packet.partial = Code::kChecksumWrong;

  Remnant remnant;
  if (packet.partial) remnant = RemnantOf(packet, linktype, settings.partial);
  const bool is_left_out = remnant.fate == PacketFate::kLeftOut;
  if (packet.partial) ReportPartial(packet, place, is_withheld ? Remnant{PacketFate::kLeftOut} : remnant);

  // The verdict describes the input, so the faults of a packet that is only suspected count even if it is left out.
  Admission admission;
  if (!is_left_out || !HasErrorToItsName(packet)) admission = CheckLengths(packet, place, link, settings, log);
  if (is_left_out) admission.dropped = packet.partial;
  if (is_withheld && !admission.dropped) {
    log.Add(Code::kPacketWithheld, place, "{} bytes of a packet{}", {packet.data.size(), OfOriginal(packet)});
    admission.dropped = Code::kPacketWithheld;
  }
  if (remnant.fate == PacketFate::kTrimmed) {
    packet.data = Slice(packet.data, 0, remnant.bytes);
    admission.caplen_cause = packet.partial;
  }
  return admission;
}

void CommonChecks::ReportPartial(const Packet& packet, Region place, Remnant remnant) {
  ++log.report().partial_packets;
  const Code code = packet.partial == Code::kChecksumWrong ? Code::kChecksumWrong : Code::kPartialPacket;
  log.AddPartial(code, place, remnant.fate, "{}", {log.OnlyCounts(code) ? "" : DescribePartial(packet, remnant)});
}

bool CommonChecks::HasRoomForFrame(uint64_t offset) {
  if (frames_ < settings.max_packets) return true;
  log.Refuse(Code::kLimitPackets, offset, "more than {} packets, the limit of --max-packets", {frames_});
  return false;
}

void CommonChecks::AdmitFrame(uint64_t offset, std::string_view name) {
  if (!settings.allowed_linktypes.empty()) {
    log.Refuse(Code::kLinktypeNotAllowed, offset, "Wireshark shows this {} as a frame, and it has no link type",
               {name});
  }
  if (HasRoomForFrame(offset)) ++frames_;
}

void CommonChecks::Deliver(Packet& packet, uint64_t size) {
  packet.origin.framing_bytes =
      log.ledger().Unaccounted(Kept(packet.origin.offset, size), accounted_before_packet_, packet.data.size());
  packet.follows_gap = std::exchange(gap_, std::nullopt);
  if (!log.refused()) Pass(packet);
  EndPacket();
}

uint64_t CommonChecks::RoomForRun() const {
  if (gap_ || withholds_before_ || profile.clock != last_time_ || !guesses_.AllowsRuns()) return 0;
  // Every record is longer than this, so the run stays under --max-packets.
  const uint64_t limit_bytes = std::min<uint64_t>(settings.max_packets - frames_, kMiB) * pcap::kRecordHeaderBytes;
  return std::min(limit_bytes, link_watch_.next_offset() - std::min(link_watch_.next_offset(), window.position()));
}

void CommonChecks::DeliverFromRun(const Packet& packet) {
  log.set_packet(frames_ + 1);
  Pass(packet);
  EndPacket();
}

void CommonChecks::DeliverRun(const PacketRun& run) {
  frames_ += run.packets;
  packets_ += run.packets;
  log.report().packets += run.packets;
  sink.OnRun(run);
}

void CommonChecks::Pass(const Packet& packet) {
  if (!sink.OnPacket(packet)) return;
  Report& report = log.report();
  ++frames_;
  ++packets_;
  ++report.packets;
  if (packet.time) report.CountTime(*packet.time, packet.follows_gap.has_value(), settings.charts);
}

void CommonChecks::Learn(const Packet& packet, uint64_t size, const Link& link) {
  const auto caplen = static_cast<uint32_t>(packet.data.size());
  profile.Learn({packet.time, caplen, packet.original, link.snaplen, packet.odd_fraction}, size);
  profile.LearnContent(link.interface.linktype, packet.data, packet.original);
  link_watch_.Show(packet.origin.offset, link.interface.linktype, packet.data, packet.original);
}

void CommonChecks::CorrectToNanoseconds() {
  Report& report = log.report();
  if (report.interface_count == report.interfaces.size()) report.interfaces.back().resolution = kNanoseconds;
  if (report.interface_count == 1) {
    for (std::optional<Time>* time : {&report.earliest, &report.latest, &last_time_}) {
      if (*time) (*time)->nanos /= 1000;
    }
  }
  for (std::optional<Time>* time : {&profile.first_time, &profile.clock}) {
    if (*time) (*time)->nanos /= 1000;
  }
  sink.OnNanoseconds(window.position());
}

void CommonChecks::EndInput() {
  if (profile.packets > 2) {
    log.report().has_wrapped = log.count(Code::kTimeBackwards) == 1 && last_time_ < profile.first_time;
  }
  profile = {};
}

void CommonChecks::Finish() {
  EndPacket();
  EndInput();
  const std::optional<LinkWatch::Mismatch> mismatch = link_watch_.Found();
  if (!mismatch) return;
  log.Add(Code::kLinktypeMismatch, Kept(mismatch->offset, 0),
          "{}{} of {} packets hold a valid IP header as {}, and none as {}",
          {std::string_view(mismatch->from_start ? "" : "it has changed by here: "), mismatch->likely.with_ip,
           mismatch->packets, LinktypeName(mismatch->likely.linktype), LinktypeName(mismatch->stated)});
  if (mismatch->from_start) log.report().likely_linktype = mismatch->likely.linktype;
}

}  // namespace pcapmend
