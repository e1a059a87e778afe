#include "pcapmend/format/linktype.h"

#include <array>
#include <charconv>
#include <memory>

namespace pcapmend {
namespace {

struct NamedLinktype {
  uint16_t number;
  std::string_view name;
};

// The assigned numbers, from the IETF's registry draft and libpcap.
// clang-format off
constexpr auto kRegistry = std::to_array<NamedLinktype>({
    {0, "NULL"}, {1, "ETHERNET"}, {2, "EXP_ETHERNET"}, {3, "AX25"}, {4, "PRONET"}, {5, "CHAOS"}, {6, "IEEE802_5"},
    {7, "ARCNET_BSD"}, {8, "SLIP"}, {9, "PPP"}, {10, "FDDI"}, {50, "PPP_HDLC"}, {51, "PPP_ETHER"},
    {99, "SYMANTEC_FIREWALL"}, {100, "ATM_RFC1483"}, {101, "RAW"}, {102, "SLIP_BSDOS"}, {103, "PPP_BSDOS"},
    {104, "C_HDLC"}, {105, "IEEE802_11"}, {106, "ATM_CLIP"}, {107, "FRELAY"}, {108, "LOOP"}, {109, "ENC"},
    {110, "LANE8023"}, {111, "HIPPI"}, {112, "HDLC"}, {113, "LINUX_SLL"}, {114, "LTALK"}, {115, "ECONET"},
    {116, "IPFILTER"}, {117, "PFLOG"}, {118, "CISCO_IOS"}, {119, "IEEE802_11_PRISM"}, {120, "IEEE802_11_AIRONET"},
    {121, "HHDLC"}, {122, "IP_OVER_FC"}, {123, "SUNATM"}, {124, "RIO"}, {125, "PCI_EXP"}, {126, "AURORA"},
    {127, "IEEE802_11_RADIOTAP"}, {128, "TZSP"}, {129, "ARCNET_LINUX"}, {130, "JUNIPER_MLPPP"}, {131, "JUNIPER_MLFR"},
    {132, "JUNIPER_ES"}, {133, "JUNIPER_GGSN"}, {134, "JUNIPER_MFR"}, {135, "JUNIPER_ATM2"}, {136, "JUNIPER_SERVICES"},
    {137, "JUNIPER_ATM1"}, {138, "APPLE_IP_OVER_IEEE1394"}, {139, "MTP2_WITH_PHDR"}, {140, "MTP2"}, {141, "MTP3"},
    {142, "SCCP"}, {143, "DOCSIS"}, {144, "LINUX_IRDA"}, {145, "IBM_SP"}, {146, "IBM_SN"}, {147, "USER0"},
    {148, "USER1"}, {149, "USER2"}, {150, "USER3"}, {151, "USER4"}, {152, "USER5"}, {153, "USER6"}, {154, "USER7"},
    {155, "USER8"}, {156, "USER9"}, {157, "USER10"}, {158, "USER11"}, {159, "USER12"}, {160, "USER13"},
    {161, "USER14"}, {162, "USER15"}, {163, "IEEE802_11_AVS"}, {164, "JUNIPER_MONITOR"}, {165, "BACNET_MS_TP"},
    {166, "PPP_PPPD"}, {167, "JUNIPER_PPPOE"}, {168, "JUNIPER_PPPOE_ATM"}, {169, "GPRS_LLC"}, {170, "GPF_T"},
    {171, "GPF_F"}, {172, "GCOM_T1E1"}, {173, "GCOM_SERIAL"}, {174, "JUNIPER_PIC_PEER"}, {175, "ERF_ETH"},
    {176, "ERF_POS"}, {177, "LINUX_LAPD"}, {178, "JUNIPER_ETHER"}, {179, "JUNIPER_PPP"}, {180, "JUNIPER_FRELAY"},
    {181, "JUNIPER_CHDLC"}, {182, "MFR"}, {183, "JUNIPER_VP"}, {184, "A429"}, {185, "A653_ICM"}, {186, "USB_FREEBSD"},
    {187, "BLUETOOTH_HCI_H4"}, {188, "IEEE802_16_MAC_CPS"}, {189, "USB_LINUX"}, {190, "CAN20B"},
    {191, "IEEE802_15_4_LINUX"}, {192, "PPI"}, {193, "IEEE802_16_MAC_CPS_RADIO"}, {194, "JUNIPER_ISM"},
    {195, "IEEE802_15_4_WITHFCS"}, {196, "SITA"}, {197, "ERF"}, {198, "RAIF1"}, {199, "IPMB_KONTRON"},
    {200, "JUNIPER_ST"}, {201, "BLUETOOTH_HCI_H4_WITH_PHDR"}, {202, "AX25_KISS"}, {203, "LAPD"}, {204, "PPP_WITH_DIR"},
    {205, "C_HDLC_WITH_DIR"}, {206, "FRELAY_WITH_DIR"}, {207, "LAPB_WITH_DIR"}, {209, "I2C_LINUX"}, {210, "FLEXRAY"},
    {211, "MOST"}, {212, "LIN"}, {213, "X2E_SERIAL"}, {214, "X2E_XORAYA"}, {215, "IEEE802_15_4_NONASK_PHY"},
    {216, "LINUX_EVDEV"}, {217, "GSMTAP_UM"}, {218, "GSMTAP_ABIS"}, {219, "MPLS"}, {220, "USB_LINUX_MMAPPED"},
    {221, "DECT"}, {222, "AOS"}, {223, "WIHART"}, {224, "FC_2"}, {225, "FC_2_WITH_FRAME_DELIMS"}, {226, "IPNET"},
    {227, "CAN_SOCKETCAN"}, {228, "IPV4"}, {229, "IPV6"}, {230, "IEEE802_15_4_NOFCS"}, {231, "DBUS"},
    {232, "JUNIPER_VS"}, {233, "JUNIPER_SRX_E2E"}, {234, "JUNIPER_FIBRECHANNEL"}, {235, "DVB_CI"}, {236, "MUX27010"},
    {237, "STANAG_5066_D_PDU"}, {238, "JUNIPER_ATM_CEMIC"}, {239, "NFLOG"}, {240, "NETANALYZER"},
    {241, "NETANALYZER_TRANSPARENT"}, {242, "IPOIB"}, {243, "MPEG_2_TS"}, {244, "NG40"}, {245, "NFC_LLCP"},
    {246, "PFSYNC"}, {247, "INFINIBAND"}, {248, "SCTP"}, {249, "USBPCAP"}, {250, "RTAC_SERIAL"},
    {251, "BLUETOOTH_LE_LL"}, {252, "WIRESHARK_UPPER_PDU"}, {253, "NETLINK"}, {254, "BLUETOOTH_LINUX_MONITOR"},
    {255, "BLUETOOTH_BREDR_BB"}, {256, "BLUETOOTH_LE_LL_WITH_PHDR"}, {257, "PROFIBUS_DL"}, {258, "PKTAP"},
    {259, "EPON"}, {260, "IPMI_HPM_2"}, {261, "ZWAVE_R1_R2"}, {262, "ZWAVE_R3"}, {263, "WATTSTOPPER_DLM"},
    {264, "ISO_14443"}, {265, "RDS"}, {266, "USB_DARWIN"}, {267, "OPENFLOW"}, {268, "SDLC"}, {269, "TI_LLN_SNIFFER"},
    {270, "LORATAP"}, {271, "VSOCK"}, {272, "NORDIC_BLE"}, {273, "DOCSIS31_XRA31"}, {274, "ETHERNET_MPACKET"},
    {275, "DISPLAYPORT_AUX"}, {276, "LINUX_SLL2"}, {277, "SERCOS_MONITOR"}, {278, "OPENVIZSLA"}, {279, "EBHSCR"},
    {280, "VPP_DISPATCH"}, {281, "DSA_TAG_BRCM"}, {282, "DSA_TAG_BRCM_PREPEND"}, {283, "IEEE802_15_4_TAP"},
    {284, "DSA_TAG_DSA"}, {285, "DSA_TAG_EDSA"}, {286, "ELEE"}, {287, "Z_WAVE_SERIAL"}, {288, "USB_2_0"},
    {289, "ATSC_ALP"}, {290, "ETW"}, {291, "NETANALYZER_NG"}, {292, "ZBOSS_NCP"}, {293, "USB_2_0_LOW_SPEED"},
    {294, "USB_2_0_FULL_SPEED"}, {295, "USB_2_0_HIGH_SPEED"}, {296, "AUERSWALD_LOG"}, {297, "ZWAVE_TAP"},
    {298, "SILABS_DEBUG_CHANNEL"}, {299, "FIRA_UCI"}, {300, "MDB"}, {301, "DECT_NR"}, {302, "EDK2_MM"},
    {303, "DEBUG_ONLY"}, {304, "DECT_NR_TAP"},
});

// Found by giving each of the two programs a file of each link type. They know none after the last of these.
constexpr auto kUnknownToAReader = std::to_array<uint16_t>({
    2, 3, 4, 5, 102, 103, 110, 111, 115, 116, 120, 124, 125, 126, 132, 134, 145, 146, 164, 166, 168, 174, 175, 176, 182,
    185, 191, 193, 194, 198, 205, 206, 207, 216, 217, 218, 219, 221, 222, 223, 232, 233, 234, 238, 244, 246, 247, 257,
    261, 262, 263, 265, 267, 269, 277, 278, 281, 282, 284, 285, 286, 289,
});
// clang-format on

// The names that tcpdump prints, where they differ.
constexpr auto kAliases = std::to_array<NamedLinktype>({{1, "EN10MB"}, {127, "IEEE802_11_RADIO"}});

constexpr uint16_t kLinkIrda = 144;
constexpr uint16_t kLinkLapd = 177;
constexpr uint16_t kLinkErf = 197;
constexpr uint16_t kLinkDbus = 231;
constexpr uint16_t kLinkUsbPcap = 249;
constexpr uint16_t kLinkEbhscr = 279;

std::string_view RegisteredName(uint16_t linktype) {
  for (const NamedLinktype& entry : kRegistry) {
    if (entry.number == linktype) return entry.name;
  }
  return {};
}

std::optional<uint16_t> NumberOf(std::span<const NamedLinktype> table, std::string_view name) {
  for (const NamedLinktype& entry : table) {
    if (entry.name == name) return entry.number;
  }
  return std::nullopt;
}

// An ERF header is followed by a chain of extension headers and, for some record types, a subheader.
uint32_t ErfHeaderBytes(const ByteReader& packet) {
  constexpr uint8_t kMore = 0x80;
  uint32_t size = 16;
  for (uint8_t type = packet.U8(8); (type & kMore) != 0; size += 8) type = packet.U8(size);
  switch (packet.U8(8) & ~kMore) {
    case 2:  // the Ethernet types
    case 11:
    case 16:
    case 20:
      return size + 2;
    case 5:  // the multi-channel types and AAL2
    case 6:
    case 7:
    case 8:
    case 9:
    case 12:
    case 17:
    case 18:
      return size + 4;
    default:
      return size;
  }
}

uint32_t PseudoHeaderBytes(uint16_t linktype, Bytes packet) {
  switch (linktype) {
    case 204:  // PPP_WITH_DIR
      return 1;
    case 123:  // SUNATM
    case 139:  // MTP2_WITH_PHDR
    case 201:  // BLUETOOTH_HCI_H4_WITH_PHDR
    case 254:  // BLUETOOTH_LINUX_MONITOR
      return 4;
    case 196:  // SITA
    case 209:  // I2C_LINUX
      return 5;
    case 245:  // NFC_LLCP
      return 2;
    case kLinkIrda:
    case kLinkLapd:
      return 16;
    case kLinkErf:
      return ErfHeaderBytes({packet, ByteOrder::kBig});
    default:
      return 0;
  }
}

}  // namespace

bool IsAssignedLinktype(uint16_t linktype) {
  // The registry reserves 12 because many writers store their system's DLT_RAW. Both readers take it for raw IP.
  constexpr uint16_t kDltRaw = 12;
  return linktype == kDltRaw || !RegisteredName(linktype).empty();
}

uint16_t LastAssignedLinktype() { return kRegistry.back().number; }

bool BothReadersKnow(uint16_t linktype) {
  if (!IsAssignedLinktype(linktype) || linktype > kUnknownToAReader.back()) return false;
  return !std::binary_search(kUnknownToAReader.begin(), kUnknownToAReader.end(), linktype);
}

std::string LinktypeName(uint16_t linktype) {
  const std::string_view name = RegisteredName(linktype);
  return name.empty() ? std::to_string(linktype) : std::string(name);
}

std::optional<uint16_t> ParseLinktype(std::string_view text) {
  uint16_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), std::to_address(text.end()), number);
  if (error == std::errc() && end == std::to_address(text.end())) return number;
  std::string name(text);
  for (char& letter : name) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  for (const std::string_view prefix : {"LINKTYPE_", "DLT_"}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  const std::optional<uint16_t> registered = NumberOf(kRegistry, name);
  return registered ? registered : NumberOf(kAliases, name);
}

uint32_t MaxCaplen(uint16_t linktype) {
  switch (linktype) {
    case kLinkDbus:
      return 128 * kMiB;
    case kLinkEbhscr:
      return 8 * kMiB;
    case kLinkUsbPcap:
      return kMiB;
    default:
      return kUsualMaxCaplen;
  }
}

bool WiresharkReadsOversize(uint16_t linktype) {
  constexpr std::array<uint16_t, 6> kHuge = {186, 189, 220, kLinkDbus, kLinkUsbPcap, 266};  // USB and D-Bus
  return std::find(kHuge.begin(), kHuge.end(), linktype) != kHuge.end();
}

uint32_t MaxOversizeCaplen(uint16_t linktype) { return WiresharkReadsOversize(linktype) ? 128 * kMiB : 8 * kMiB; }

bool FollowsFileByteOrder(uint16_t linktype) {
  constexpr std::array<uint16_t, 5> kNative = {117, 189, 220, 239, 253};  // PFLOG, Linux's USB, NFLOG and NETLINK
  return std::find(kNative.begin(), kNative.end(), linktype) != kNative.end();
}

// As swap_socketcan_header in libpcap's pcap-util.c has them.
std::vector<Field> CanFields(uint16_t linktype, Bytes packet) {
  constexpr uint16_t kCan = 0x000C;
  constexpr uint16_t kCanFd = 0x000D;
  constexpr uint16_t kCanXl = 0x000E;
  if (linktype != kLinkLinuxSll && linktype != kLinkLinuxSll2) return {};
  const ByteReader header(packet, ByteOrder::kBig);
  const uint16_t protocol = header.U16(linktype == kLinkLinuxSll ? 14 : 0);
  const size_t frame = linktype == kLinkLinuxSll ? 16 : 20;
  std::vector<Field> fields;
  if (protocol == kCan || protocol == kCanFd) fields = {{frame, 4}};  // the id
  // The priority, the payload's length and the acceptance field.
  if (protocol == kCanXl) fields = {{frame, 4}, {frame + 6, 2}, {frame + 8, 4}};
  std::erase_if(fields, [&](Field field) { return !header.Has(field.at, field.size); });
  return fields;
}

bool LibpcapTakesOneInterface(uint16_t linktype) {
  constexpr std::array<uint16_t, 5> kRenumbered = {100, kLinkRaw, 102, 103, 106};
  return std::find(kRenumbered.begin(), kRenumbered.end(), linktype) != kRenumbered.end();
}

bool HasPseudoHeader(uint16_t linktype) { return PseudoHeaderBytes(linktype, {}) != 0; }

bool HoldsPseudoHeader(uint16_t linktype, Bytes packet) {
  const uint16_t protocol = ByteReader(packet, ByteOrder::kBig).U16(14);
  if ((linktype == kLinkIrda && protocol != 0x0017) || (linktype == kLinkLapd && protocol != 0x0030)) return false;
  return packet.size() >= PseudoHeaderBytes(linktype, packet);
}

}  // namespace pcapmend
