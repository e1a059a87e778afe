#include "pcapmend/format/pcapng_options.h"

#include <array>

#include "pcapmend/format/linktype.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_vendors.h"

namespace pcapmend::pcapng {
namespace {

using enum OptionInfo::Value;
using enum OptionInfo::Count;
using enum OptionInfo::Role;

constexpr uint32_t kEveryBlock = 0;
constexpr uint32_t kShb = kSectionHeader;
constexpr uint32_t kIdb = kInterfaceDescription;
constexpr uint32_t kEpb = kEnhancedPacket;
constexpr uint32_t kNrb = kNameResolution;
constexpr uint32_t kIsb = kInterfaceStatistics;
constexpr uint16_t kAny = UINT16_MAX;

// The options of packets come first, because they are looked up most often.
constexpr auto kOptions = std::to_array<OptionInfo>({
    {kEpb, kEpbFlags, "epb_flags", 4, 4, kFlags, kOnce, kNeeded},
    {kEveryBlock, kOptComment, "opt_comment", 0, kAny, kText, kMany},
    {kEpb, 3, "epb_hash", 1, kAny, kHash, kMany},
    {kEpb, 4, "epb_dropcount", 8, 8, kNumber},
    {kEpb, 5, "epb_packetid", 8, 8, kNumber},
    {kEpb, 6, "epb_queue", 4, 4, kNumber},
    {kEpb, 7, "epb_verdict", 1, kAny, kVerdict, kMany},
    {kEpb, 8, "epb_processid_threadid", 8, 8, kTwoNumbers},
    {kEveryBlock, 2988, "opt_custom", 4, kAny, kCustomText, kMany},
    {kEveryBlock, 2989, "opt_custom", 4, kAny, kCustomBinary, kMany},
    {kEveryBlock, 19372, "opt_custom", 4, kAny, kCustomText, kMany},
    {kEveryBlock, 19373, "opt_custom", 4, kAny, kCustomBinary, kMany},
    {kShb, 2, "shb_hardware", 0, kAny, kText},
    {kShb, 3, "shb_os", 0, kAny, kText},
    {kShb, 4, "shb_userappl", 0, kAny, kText},
    {kIdb, 2, "if_name", 0, kAny, kText},
    {kIdb, 3, "if_description", 0, kAny, kText},
    {kIdb, 4, "if_IPv4addr", 8, 8, kBytes, kMany},
    {kIdb, 5, "if_IPv6addr", 17, 17, kBytes, kMany},
    {kIdb, 6, "if_MACaddr", 6, 6},
    {kIdb, 7, "if_EUIaddr", 8, 8},
    {kIdb, kIfSpeed, "if_speed", 8, 8, kNumber},
    {kIdb, kIfTsresol, "if_tsresol", 1, 1, kResolution, kOnce, kNeeded},
    {kIdb, 10, "if_tzone", 4, 4, kNumber},
    {kIdb, 11, "if_filter", 1, kAny},
    {kIdb, 12, "if_os", 0, kAny, kText},
    {kIdb, kIfFcslen, "if_fcslen", 1, 1, kBytes, kOnce, kNeeded},
    {kIdb, kIfTsoffset, "if_tsoffset", 8, 8, kNumber, kOnce, kNeeded},
    {kIdb, 15, "if_hardware", 0, kAny, kText},
    {kIdb, kIfTxspeed, "if_txspeed", 8, 8, kNumber},
    {kIdb, kIfRxspeed, "if_rxspeed", 8, 8, kNumber},
    {kIdb, 18, "if_iana_tzname", 0, kAny, kText},
    {kNrb, 2, "ns_dnsname", 0, kAny, kText},
    {kNrb, 3, "ns_dnsIP4addr", 4, 4},
    {kNrb, 4, "ns_dnsIP6addr", 16, 16},
    {kIsb, 2, "isb_starttime", 8, 8, kTwoNumbers},
    {kIsb, 3, "isb_endtime", 8, 8, kTwoNumbers},
    {kIsb, 4, "isb_ifrecv", 8, 8, kNumber},
    {kIsb, 5, "isb_ifdrop", 8, 8, kNumber},
    {kIsb, 6, "isb_filteraccept", 8, 8, kNumber},
    {kIsb, 7, "isb_osdrop", 8, 8, kNumber},
    {kIsb, 8, "isb_usrdeliv", 8, 8, kNumber},
});

// Draft, "Enhanced Packet Block": the first byte of a hash or a verdict sets the value's length. 0 allows any.
constexpr std::array<uint8_t, 6> kHashLengths = {0, 0, 5, 17, 21, 5};
constexpr std::array<uint8_t, 3> kVerdictLengths = {0, 9, 9};

bool HasLengthOfItsKind(const ByteReader& value, Bytes lengths) {
  const uint8_t length = ByteReader(lengths, value.order()).U8(value.U8(0));
  return length == 0 || length == value.size();
}

// The draft counts if_fcslen in bits, while its own example and Wireshark 4.0 count in bytes.
uint8_t FcsBytes(uint8_t stated) { return stated < 8 ? stated : static_cast<uint8_t>(stated / 8); }

}  // namespace

bool OptionInfo::Allows(const ByteReader& bytes) const {
  if (bytes.size() < shortest || bytes.size() > longest) return false;
  if (value == kHash) return HasLengthOfItsKind(bytes, kHashLengths);
  if (value == kVerdict) return HasLengthOfItsKind(bytes, kVerdictLengths);
  return !is_custom() || WiresharkReadsCustomOption(bytes);
}

const OptionInfo* FindOptionInfo(uint32_t block_type, uint16_t type) {
  // Readers give the obsolete Packet Block the options of its successor.
  if (block_type == kObsoletePacket) block_type = kEpb;
  for (const OptionInfo& info : kOptions) {
    if (info.type != type) continue;
    if (info.block_type == block_type || info.block_type == kEveryBlock) return &info;
  }
  return nullptr;
}

size_t EndMarkerAt(const ByteReader& list) {
  size_t at = 0;
  while (list.U16(at) != 0) at += kOptionHeaderBytes + Padded(list.U16(at + 2));
  return at;
}

bool IsFramedList(const ByteReader& options) {
  const size_t at = EndMarkerAt(options);
  if (at == options.size()) return true;
  return at + kOptionHeaderBytes == options.size() && options.U32(at) == 0;
}

std::optional<ByteReader> FindOption(const ByteReader& options, uint16_t type) {
  for (size_t at = 0; options.U16(at) != 0; at += kOptionHeaderBytes + Padded(options.U16(at + 2))) {
    if (options.U16(at) == type) return options.Child(at + kOptionHeaderBytes, options.U16(at + 2));
  }
  return std::nullopt;
}

Interface ReadInterface(const ByteReader& block, const ByteReader& options) {
  Interface interface = {block.order(), block.U16(kBodyAt), block.U32(kSnaplenAt)};
  if (const auto value = FindOption(options, kIfTsresol)) interface.resolution = value->U8(0);
  if (const auto value = FindOption(options, kIfFcslen)) interface.fcs_bytes = FcsBytes(value->U8(0));
  if (const auto value = FindOption(options, kIfTsoffset))
    interface.offset_seconds = static_cast<int64_t>(value->U64(0));
  return interface;
}

bool MayHaveLostOptions(const ByteReader& block) {
  const ByteReader options = block.Child(kInterfaceOptionsAt);
  return EndMarkerAt(options) > options.size();
}

bool IsDescriptionInDoubt(const ByteReader& block) {
  return !IsAssignedLinktype(block.U16(kBodyAt)) || MayHaveLostOptions(block);
}

}  // namespace pcapmend::pcapng
