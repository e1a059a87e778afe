#include "pcapmend/parse/hidden_metadata.h"

#include <vector>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_options.h"

namespace pcapmend {
namespace {

using pcapng::kOptionHeaderBytes;

// Writers number their private options from 0x8001 up, as Apple's tcpdump does. Payload forms other types by chance.
bool IsLikelyOption(uint16_t type, const ByteReader& value) {
  if (value.size() == 0) return false;
  if (type >> 8U == 0x80) return true;
  const pcapng::OptionInfo* info = pcapng::FindOptionInfo(pcapng::kEnhancedPacket, type);
  return info != nullptr && info->Allows(value);
}

bool ChecksumCoversAll(const Packet& packet, uint16_t linktype) {
  const bool ends_with_ip = Examine(linktype, packet.data, packet.original).ip_end == packet.data.size();
  return ends_with_ip && VerifyChecksum(linktype, packet.data) == Checksum::kGood;
}

bool IsInDoubt(const Packet& packet) {
  if (packet.length_in_doubt) return true;
  if (!packet.partial) return false;
  // Such a packet may have another one's time, but its record ends where it says.
  if (packet.partial == Code::kSwappedWrites) return false;
  // Bytes lost shortly before the end of a pcapng file look like a cut, with the last blocks inside the packet.
  if (packet.origin.format == Format::kPcapng) return true;
  // Classic pcap has no metadata, but other damage than a cut may bring in bytes of another file.
  return Describe(*packet.partial).kind != CodeKind::kCut;
}

}  // namespace

bool HasOptionsInData(const ByteReader& room, size_t caplen) {
  const size_t words = room.size() / 4;
  if (words == 0) return false;
  if (room.U32((words - 1) * 4) != 0) return false;
  // Going backwards, each word is looked at once.
  std::vector<bool> leads_to_end(words);
  leads_to_end.back() = true;
  for (size_t word = words - 1; word-- > 0;) {
    const size_t at = word * 4;
    const uint16_t length = room.U16(at + 2);
    const size_t next = (at + kOptionHeaderBytes + Padded(length)) / 4;
    if (next >= words || !leads_to_end[next]) continue;
    leads_to_end[word] = room.U16(at) != 0;
    if (at < caplen && IsLikelyOption(room.U16(at), room.Child(at + kOptionHeaderBytes, length))) return true;
  }
  return false;
}

bool MayHoldMetadata(const Packet& packet, uint16_t linktype) {
  return IsInDoubt(packet) && !ChecksumCoversAll(packet, linktype);
}

}  // namespace pcapmend
