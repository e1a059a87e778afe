// Link types: their names, and what libpcap and Wireshark demand of their records.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

inline constexpr uint16_t kLinkNull = 0;
inline constexpr uint16_t kLinkEthernet = 1;
inline constexpr uint16_t kLinkPpp = 9;
inline constexpr uint16_t kLinkFddi = 10;
inline constexpr uint16_t kLinkRaw = 101;
inline constexpr uint16_t kLinkCiscoHdlc = 104;
inline constexpr uint16_t kLinkIeee80211 = 105;
inline constexpr uint16_t kLinkLinuxSll = 113;
inline constexpr uint16_t kLinkRadiotap = 127;
inline constexpr uint16_t kLinkUser0 = 147;
inline constexpr uint16_t kLinkUsbmon = 189;
inline constexpr uint16_t kLinkPpi = 192;
inline constexpr uint16_t kLinkUsbmonMapped = 220;
inline constexpr uint16_t kLinkLinuxSll2 = 276;

inline constexpr uint32_t kUsualMaxCaplen = 262'144;

bool IsAssignedLinktype(uint16_t linktype);
uint16_t LastAssignedLinktype();

// Whether both tcpdump 4.99 and tshark 4.0 open a capture of this link type.
bool BothReadersKnow(uint16_t linktype);

// The registry's name without its LINKTYPE_ prefix, or the number where it has none.
std::string LinktypeName(uint16_t linktype);

// Takes a number or a name in any case, with or without LINKTYPE_ or DLT_.
std::optional<uint16_t> ParseLinktype(std::string_view text);

// The largest record that libpcap reads in classic pcap.
uint32_t MaxCaplen(uint16_t linktype);

// Whether Wireshark reads records of 128 MiB.
bool WiresharkReadsOversize(uint16_t linktype);

// The largest record that is looked for.
uint32_t MaxOversizeCaplen(uint16_t linktype);

// Whether packets hold numbers in the byte order of their file, so that they cannot move to one of another order.
bool FollowsFileByteOrder(uint16_t linktype);

struct Field {
  size_t at;
  size_t size;
};

// The numbers of a CAN frame in a Linux cooked packet that follow the byte order of the file, unlike all the rest.
std::vector<Field> CanFields(uint16_t linktype, Bytes packet);

// libpcap 1.10 compares a second interface's link type with its own number for the first, so these never match.
bool LibpcapTakesOneInterface(uint16_t linktype);

// Whether Wireshark takes a pseudo-header from the front of each packet, and stops at a packet without one.
bool HasPseudoHeader(uint16_t linktype);

// Whether `packet` starts with such a pseudo-header as Wireshark reads past.
bool HoldsPseudoHeader(uint16_t linktype, Bytes packet);

}  // namespace pcapmend
