#include "pcapmend/parse/partial_packets.h"

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/packet_checksums.h"

namespace pcapmend {
namespace {

std::string InWords(Remnant remnant) {
  if (remnant.fate == PacketFate::kTrimmed) return Substitute("trimmed to {} bytes", {remnant.bytes});
  return remnant.fate == PacketFate::kKept ? "kept" : "left out";
}

size_t VouchedBytes(const Packet& packet, uint16_t linktype) {
  if (packet.time_in_doubt) return packet.data.size();
  if (!packet.holds_guess && ChecksumsClear(linktype, packet.data)) return packet.data.size();
  if (!packet.only_cut) return VouchedHeaderBytes(linktype, packet.data);
  return packet.data.size() - (packet.runs_into_zeros ? TrailingZeros(packet.data) : 0);
}

}  // namespace

Remnant RemnantOf(const Packet& packet, uint16_t linktype, Partial policy) {
  if (policy == Partial::kKeep) return {PacketFate::kKept};
  const size_t bytes = policy == Partial::kTrim ? VouchedBytes(packet, linktype) : 0;
  if (bytes == 0 || !HoldsPseudoHeader(linktype, packet.data.first(bytes))) return {PacketFate::kLeftOut};
  return {bytes == packet.data.size() ? PacketFate::kKept : PacketFate::kTrimmed, bytes};
}

std::string DescribePartial(const Packet& packet, Remnant remnant) {
  const bool has_only_true_bytes = packet.only_cut && !packet.runs_into_zeros;
  std::string_view doubt = has_only_true_bytes ? "" : ", of which some may be false";
  if (packet.time_in_doubt) doubt = ", whose time may be false";
  return Substitute("{} bytes of a packet{}{}, {}", {packet.data.size(), OfOriginal(packet), doubt, InWords(remnant)});
}

void ChangeToLeftOut(Place& place) {
  place.fate = PacketFate::kLeftOut;
  place.detail = place.detail.substr(0, place.detail.rfind(", ")) + ", " + InWords({PacketFate::kLeftOut});
}

std::string OfOriginal(const Packet& packet) {
  if (packet.original > kUsualMaxCaplen || packet.original < packet.data.size()) return "";
  return " of " + std::to_string(packet.original);
}

}  // namespace pcapmend
