// Names what a file is, where it is no capture that can be read here.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

// No function needs more of a file's start than this.
inline constexpr size_t kForeignHeadBytes = 4 * kKiB;

// For formats with a sure signature. Such a file is never searched for records, whatever it embeds.
std::optional<std::string_view> NameBySignature(Bytes head);

// For a capture that was decoded as UTF-8, which replaced its other bytes with U+FFFD. The magic of pcapng survives
// that, so ask this before trusting a magic. The first kLossyHeadBytes are enough.
inline constexpr size_t kLossyHeadBytes = 24;
std::optional<std::string_view> NameLossyUtf8(Bytes head);

// A best guess, for a file in which no records were found.
std::string_view NameByContent(Bytes head);

// Files of one kind call for the same remedy.
enum class ForeignKind : uint8_t {
  kUnknown,    // binary data, which may be a capture without its header
  kUnrelated,  // text, a picture, a program
  kWebPage,
  kOtherCaptureFormat,  // one that Wireshark reads
  kLinkPerPacket,       // one that Wireshark reads, but converts only if it is told the link type
  kEventTraceLog,
  kPacketRingBlocks,
  kTarOrZip,
  kOtherArchive,
  kLegacyLz4,
  kGitLfsPointer,
  kLossyUtf8,
  kPowerShellText,
  kTcpdumpText,     // without bytes that can be converted
  kDumpOfEthernet,  // a hex dump of each packet, of these link types
  kDumpOfRawIp,
  kDumpOfLinuxSll,
  kDumpOfLinuxSll2,
};

// The kind of a name that one of the functions above gave.
ForeignKind KindOfForeign(std::string_view name);

}  // namespace pcapmend
