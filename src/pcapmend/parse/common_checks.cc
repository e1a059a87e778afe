#include "pcapmend/parse/common_checks.h"

#include <utility>

#include "pcapmend/parse/eras.h"
#include "pcapmend/parse/hidden_metadata.h"
#include "pcapmend/parse/legality.h"

namespace pcapmend {
namespace {

// A length that the packet cannot have had may be four bytes of payload, which no report shows.
std::string OfOriginal(const Packet& packet) {
  if (packet.original > kUsualMaxCaplen || packet.original < packet.data.size()) return "";
  return " of " + std::to_string(packet.original);
}

bool IsAllowed(uint16_t linktype, const Settings& settings) {
  const std::vector<uint16_t>& allowed = settings.allowed_linktypes;
  return allowed.empty() || std::find(allowed.begin(), allowed.end(), linktype) != allowed.end();
}

// Whether the damage that makes a packet partial has been reported as an error. Some packets are only suspected.
bool HasErrorToItsName(const Packet& packet) {
  return packet.partial && Describe(*packet.partial).severity == Severity::kError;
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
    log.AddInterface(interface);
    sink.OnInterface(record);
  }
  return {interface, record.origin.format};
}

void CommonChecks::BeginPacket() {
  log.set_packet(frames_ + 1);
  accounted_before_packet_ = log.accounted_bytes();
}

Admission CommonChecks::Admit(Packet& packet, uint64_t size, const Link& link) {
  const Region place = Kept(packet.origin.offset, size);
  Admission admission;
  if (packet.partial) {
    profile.LearnPartial(packet.time);
  } else {
    if (profile.packets == 0) CheckFirstPacket(packet, place);
    Learn(packet, size, link);
  }
  if (const std::optional<Guess> guess = guesses_.FirstIn(place.offset, place.offset + size))
    packet.partial = guess->cause;
  const bool withheld = settings.scrub && MayHoldMetadata(packet, link.interface.linktype);
  if (packet.partial) {
    ReportPartial(packet, place, withheld || settings.partial == Partial::kDrop);
  } else if (IsAccused(link.interface.linktype, packet.data)) {
    packet.partial = Code::kChecksumWrong;
    ++log.report().partial_packets;
    const bool left_out = settings.partial == Partial::kDrop;
    log.AddPartial(Code::kChecksumWrong, place, left_out ? PacketFate::kLeftOut : PacketFate::kKept,
                   left_out ? "left out" : "kept");
  }
  // The verdict describes the input, so the faults of a packet that is only suspected count even if it is left out.
  const bool is_left_out = settings.partial == Partial::kDrop && packet.partial;
  if (!is_left_out || !HasErrorToItsName(packet)) CheckLengths(packet, place, link, admission);
  if (is_left_out) admission.dropped = packet.partial;
  if (withheld && !admission.dropped) {
    log.Add(Code::kPacketWithheld, place, "{} bytes of a packet{}", {packet.data.size(), OfOriginal(packet)});
    admission.dropped = Code::kPacketWithheld;
  }
  if (admission.dropped) {
    log.Account(*admission.dropped, Dropped(place.offset, size));
    NoteGap(*admission.dropped);
    EndPacket();
  } else if (packets() == settings.max_packets) {
    log.Refuse(Code::kLimitPackets, place.offset, "more than {} packets, the limit of --max-packets", {packets()});
    admission.dropped = Code::kLimitPackets;
  } else if (packet.time) {
    CheckTime(*packet.time, place);
  }
  return admission;
}

bool CommonChecks::IsAccused(uint16_t linktype, Bytes packet) {
  if (std::exchange(accused_, false)) return true;
  return settings.checksums && checksums_.Accuses(linktype, packet);
}

void CommonChecks::ReportPartial(const Packet& packet, Region place, bool left_out) {
  ++log.report().partial_packets;
  const std::string_view doubt = packet.data.size() < packet.original ? "" : ", of which some may be false";
  log.AddPartial(Code::kPartialPacket, place, left_out ? PacketFate::kLeftOut : PacketFate::kKept,
                 "{} bytes of a packet{}{}, {}",
                 {packet.data.size(), OfOriginal(packet), doubt, std::string_view(left_out ? "left out" : "kept")});
}

// Drafts, "Packet Record" and "Enhanced Packet Block": the captured length is the original length or the snaplen,
// whichever is less.
void CommonChecks::CheckLengths(Packet& packet, Region place, const Link& link, Admission& admission) {
  const auto stored = static_cast<uint32_t>(packet.data.size());
  if (stored > link.max_caplen) ClipOversize(packet, place, link, admission);
  if (link.has_pseudo_header) CheckPseudoHeader(packet, place, link, admission);
  if (admission.dropped) return;
  CheckOriginalLength(packet, place, admission);
  if (admission.dropped) return;
  const auto caplen = static_cast<uint32_t>(packet.data.size());
  packet.over_snaplen = caplen > link.snaplen;
  if (packet.over_snaplen) {
    log.Add(Code::kCaplenOverSnaplen, place, "captured length {}, snaplen {}", {caplen, link.snaplen});
  }
  if (caplen == 0) {
    log.Add(Code::kEmptyRecord, place, "0 bytes of a packet{}", {OfOriginal(packet)});
  } else if (!packet.partial && stored < std::min({packet.original, link.snaplen, link.max_caplen})) {
    log.Add(Code::kSlicedBelowSnaplen, place, "{} bytes of a packet{}, snaplen {}",
            {caplen, OfOriginal(packet), link.snaplen});
  }
}

void CommonChecks::ClipOversize(Packet& packet, Region place, const Link& link, Admission& admission) {
  const uint16_t linktype = link.interface.linktype;
  std::string_view remark;
  if (settings.keep_oversize && !WiresharkReadsOversize(linktype)) {
    remark = "; kept, though under this link type Wireshark stops at it too";
  }
  log.Add(Code::kCaplenOverMaximum, place, "captured length {}, expected at most {}{}",
          {packet.data.size(), link.max_caplen, remark});
  packet.data = Slice(packet.data, 0, LargestKeptCaplen(settings, packet.origin.format, linktype));
  admission.caplen_cause = Code::kCaplenOverMaximum;
}

void CommonChecks::CheckPseudoHeader(const Packet& packet, Region place, const Link& link, Admission& admission) {
  if (HoldsPseudoHeader(link.interface.linktype, packet.data)) return;
  // Where damage cut the packet, that is the error to report.
  admission.dropped = HasErrorToItsName(packet) ? packet.partial : Code::kPseudoHeaderCut;
  if (HasErrorToItsName(packet)) return;
  log.Add(Code::kPseudoHeaderCut, place, "{} bytes under link type {}",
          {packet.data.size(), LinktypeName(link.interface.linktype)});
}

void CommonChecks::CheckOriginalLength(Packet& packet, Region place, Admission& admission) {
  const auto caplen = static_cast<uint32_t>(packet.data.size());
  const bool classic = packet.origin.format == Format::kPcap;
  if (classic && IsImplausibleOriginal(packet.original, caplen)) {
    log.Add(Code::kOriginalLengthImplausible, place, "an original length over 64 MiB for {} captured bytes", {caplen});
    admission.original_cause = Code::kOriginalLengthImplausible;
    // Of an empty record nothing else is left.
    if (caplen == 0) admission.dropped = Code::kOriginalLengthImplausible;
    packet.original = caplen;
  } else if (packet.original < caplen) {
    const bool is_explained = HasErrorToItsName(packet);
    if (!is_explained) {
      log.Add(Code::kCaplenOverOriginal, place, "captured length {}, original length {}", {caplen, packet.original});
    }
    admission.original_cause = is_explained ? packet.partial : Code::kCaplenOverOriginal;
    packet.original = caplen;
  }
}

void CommonChecks::CheckTime(Time time, Region place) {
  const std::optional<Time> previous = std::exchange(last_time_, time);
  const Era& era = EraOf(time);
  if (era.note && (!previous || &era != &EraOf(*previous))) {
    log.Add(*era.note, place, "from this packet on, at {} seconds since 1970",
            {static_cast<uint64_t>(std::max<int64_t>(time.seconds, 0))});
  }
  if (!previous) return;
  if (time < *previous) {
    const int64_t nanos = NanosBetween(time, *previous);
    const auto seconds = static_cast<uint64_t>(previous->seconds - time.seconds);
    if (nanos < int64_t{10} * kNanosPerSecond) {
      log.Add(Code::kTimeBackwards, place, "by {} microseconds", {static_cast<uint64_t>(nanos + 999) / 1000});
    } else {
      log.Add(Code::kTimeBackwards, place, "by {} seconds", {seconds});
    }
  } else if (!AreNear(time, *previous)) {
    log.Add(Code::kTimeJump, place, "by {} seconds", {static_cast<uint64_t>(time.seconds - previous->seconds)});
  }
}

void CommonChecks::CheckFirstPacket(const Packet& packet, Region place) {
  const Bytes start = Slice(packet.data, 0, kExaminedBytes);
  const bool has_same_time = packet.time && packet.time == first_time_;
  if (has_same_time && AsText(start) == AsText(first_bytes_)) {
    log.Add(Code::kRepeatedStart, place, "its time and its first {} bytes are the same", {start.size()});
  }
  first_time_ = packet.time;
  first_bytes_.assign(start.begin(), start.end());
}

void CommonChecks::Deliver(Packet& packet, uint64_t size) {
  packet.origin.framing_bytes =
      log.Unaccounted(Kept(packet.origin.offset, size), accounted_before_packet_, packet.data.size());
  packet.follows_gap = std::exchange(gap_, std::nullopt);
  if (!log.refused()) Pass(packet);
  EndPacket();
}

void CommonChecks::Pass(const Packet& packet) {
  if (!sink.OnPacket(packet)) return;
  Report& report = log.report();
  ++frames_;
  ++packets_;
  ++report.packets;
  if (!packet.time) return;
  const Time time = *packet.time;
  if (!report.earliest || time < *report.earliest) report.earliest = time;
  if (!report.latest || time > *report.latest) report.latest = time;
  if (settings.charts) log.Chart(time, packet.follows_gap.has_value());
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

void CommonChecks::Finish() {
  EndPacket();
  log.report().has_wrapped =
      log.count(Code::kTimeBackwards) == 1 && profile.packets > 2 && last_time_ < profile.first_time;
  const std::optional<LinkWatch::Mismatch> mismatch = link_watch_.Found();
  if (!mismatch) return;
  log.Add(Code::kLinktypeMismatch, Kept(mismatch->offset, 0),
          "{}{} of {} packets hold a valid IP header as {}, and none as {}",
          {std::string_view(mismatch->from_start ? "" : "it has changed by here: "), mismatch->likely.with_ip,
           mismatch->packets, LinktypeName(mismatch->likely.linktype), LinktypeName(mismatch->stated)});
  if (mismatch->from_start) log.report().likely_linktype = mismatch->likely.linktype;
}

}  // namespace pcapmend
