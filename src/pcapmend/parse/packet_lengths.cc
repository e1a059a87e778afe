#include "pcapmend/parse/packet_lengths.h"

#include <algorithm>

#include "pcapmend/parse/legality.h"
#include "pcapmend/parse/partial_packets.h"

namespace pcapmend {
namespace {

void ClipOversize(Packet& packet, Region place, const Link& link, const Settings& settings, Log& log,
                  Admission& admission) {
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

void CheckPseudoHeader(const Packet& packet, Region place, const Link& link, Log& log, Admission& admission) {
  if (HoldsPseudoHeader(link.interface.linktype, packet.data)) return;
  // Where damage cut the packet, that is the error to report.
  admission.dropped = HasErrorToItsName(packet) ? packet.partial : Code::kPseudoHeaderCut;
  if (HasErrorToItsName(packet)) return;
  log.Add(Code::kPseudoHeaderCut, place, "{} bytes under link type {}",
          {packet.data.size(), LinktypeName(link.interface.linktype)});
}

void CheckOriginalLength(Packet& packet, Region place, Log& log, Admission& admission) {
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

}  // namespace

bool HasErrorToItsName(const Packet& packet) {
  return packet.partial && Describe(*packet.partial).severity == Severity::kError;
}

// Drafts, "Packet Record" and "Enhanced Packet Block": the captured length is the original length or the snaplen,
// whichever is less.
Admission CheckLengths(Packet& packet, Region place, const Link& link, const Settings& settings, Log& log) {
  Admission admission;
  const auto stored = static_cast<uint32_t>(packet.data.size());
  if (stored > link.max_caplen) ClipOversize(packet, place, link, settings, log, admission);
  if (link.has_pseudo_header) CheckPseudoHeader(packet, place, link, log, admission);
  if (admission.dropped) return admission;
  CheckOriginalLength(packet, place, log, admission);
  if (admission.dropped) return admission;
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
  return admission;
}

}  // namespace pcapmend
