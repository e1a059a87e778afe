#include "pcapmend/format/foreign.h"

#include <algorithm>
#include <array>
#include <string>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/foreign_text.h"

namespace pcapmend {
namespace {

using namespace std::string_view_literals;
using enum ForeignKind;

struct Foreign {
  ForeignKind kind;
  std::string_view name;
};

struct Signature {
  size_t at;
  std::string_view bytes;
  Foreign foreign;
};

constexpr Foreign kNetMon = {kOtherCaptureFormat, "a Microsoft Network Monitor capture"};
constexpr Foreign kEtl = {kEventTraceLog, "a Windows event trace log (ETL)"};
constexpr Foreign kZip = {kTarOrZip, "a zip archive"};
constexpr Foreign kTar = {kTarOrZip, "a tar archive"};
constexpr Foreign kJpeg = {kUnrelated, "a JPEG image"};

constexpr auto kSignatures = std::to_array<Signature>({
    {0, "snoop\0\0\0"sv, {kOtherCaptureFormat, "a Sun snoop capture"}},
    {0, "btsnoop\0"sv, {kOtherCaptureFormat, "a btsnoop Bluetooth log"}},
    {0, "GMBU", kNetMon},
    {0, "RTSS", kNetMon},
    {0, "XCP\0"sv, {kOtherCaptureFormat, "a NetXRay or Windows Sniffer capture"}},
    {0, "TRSNIFF data", {kOtherCaptureFormat, "a DOS Sniffer capture"}},
    {0, "iptrace ", {kOtherCaptureFormat, "an AIX iptrace capture"}},
    {0, "\x7Fver", {kOtherCaptureFormat, "an OmniPeek capture"}},
    {0, "\xAA\xAA\xAA\xAA\x20\0\0\0"sv, {kOtherCaptureFormat, "an InfoVista 5View capture"}},
    {0, "\1\x10\x4C\0\1\5"sv, {kOtherCaptureFormat, "a Novell LANalyzer capture"}},
    {0, "TR\0d\0\0\0\0\0\0\0\x80"sv, {kLinkPerPacket, "an HP-UX nettl trace"}},
    {0, "ObserverPktBuffer", {kOtherCaptureFormat, "a Viavi Observer capture"}},
    {0, "\5VNF", {kOtherCaptureFormat, "a Visual Networks capture"}},
    {0, "EyeSDN", {kOtherCaptureFormat, "an EyeSDN trace"}},
    {0, "Session Transcript", {kOtherCaptureFormat, "a Catapult DCT2000 trace"}},
    {0, "\0\0\2\0\x12\5\0\x10"sv, {kOtherCaptureFormat, "a Tektronix K12 capture"}},
    {0, "+---------+---------------+----------+", {kLinkPerPacket, "a Tektronix K12 text export"}},
    // A buffer header of 72 bytes, then a system trace header: version 2, type 1 or 2 for 32 or 64 bits, flags 0xC0.
    {72, "\2\0\1\xC0"sv, kEtl},
    {72, "\2\0\2\xC0"sv, kEtl},
    {0, "PK\3\4", kZip},
    {0, "PK\5\6", kZip},
    {0, "PK\7\10PK\3\4", kZip},
    {0, "PK00PK\3\4", kZip},
    {257, "ustar", kTar},
    {512 + 257, "ustar", kTar},  // after the label of tar -V
    {0, "7z\xBC\xAF\x27\x1C", {kOtherArchive, "a 7-Zip archive"}},
    {0, "Rar!\x1A\7", {kOtherArchive, "a RAR archive"}},
    {0, "!<arch>\n", {kOtherArchive, "an ar archive or Debian package"}},
    {0, "07070", {kOtherArchive, "a cpio archive"}},
    {0, "\x02\x21\x4C\x18", {kLegacyLz4, "compressed in lz4's legacy format"}},
    {0, "version https://git-lfs", {kGitLfsPointer, "a Git LFS pointer, which only refers to the real file"}},
    {0, "\177ELF", {kUnrelated, "an ELF program or library"}},
    {0, "MZ\x90\0"sv, {kUnrelated, "a Windows program or library"}},
    {0, "\xCF\xFA\xED\xFE", {kUnrelated, "a Mach-O program or library"}},
    {0, "%PDF-", {kUnrelated, "a PDF document"}},
    {0, "\x89PNG", {kUnrelated, "a PNG image"}},
    {0, "GIF8", {kUnrelated, "a GIF image"}},
    {6, "JFIF", kJpeg},
    {6, "Exif", kJpeg},
    {0, "SQLite format 3", {kUnrelated, "an SQLite database"}},
});

// What is told by content.
constexpr Foreign kErf = {kOtherCaptureFormat, "an Endace ERF capture"};
constexpr Foreign kPacketRing = {kPacketRingBlocks, "raw blocks of a Linux packet ring (TPACKET_V3)"};
constexpr Foreign kPowerShell = {kPowerShellText,
                                 "a capture that PowerShell turned into text, in a way that lost bytes"};
constexpr Foreign kUtf16 = {kPowerShellText, "UTF-16 text"};
constexpr Foreign kReplaced = {kLossyUtf8, "binary data that was saved as UTF-8 text, with replacement characters"};
constexpr Foreign kBinary = {kUnknown, "binary data without a known signature, in which no records were found"};

// The kinds that KindOfText gives.
constexpr auto kTexts = std::to_array<Foreign>({
    {kUnrelated, "text"},
    {kWebPage, "an HTML page"},
    {kTcpdumpText, "tcpdump's text output"},
    {kDumpOfEthernet, "a hex dump of each packet, probably of Ethernet frames"},
    {kDumpOfRawIp, "a hex dump of each packet, from its IP header on"},
    {kDumpOfLinuxSll, "a hex dump of each packet, with LINUX_SLL headers"},
    {kDumpOfLinuxSll2, "a hex dump of each packet, with LINUX_SLL2 headers"},
});

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kReplacement = "\xEF\xBF\xBD";

std::string_view WithoutByteOrderMark(Bytes head) {
  const std::string_view text = AsText(head);
  return text.starts_with(kByteOrderMark) ? text.substr(kByteOrderMark.size()) : text;
}

// The text with '?' for each character outside ASCII. Empty unless it is UTF-8, or UTF-16 with a byte-order mark.
std::string AsciiOf(Bytes head) {
  constexpr size_t kLongestCharacterBytes = 4;
  const bool is_utf16 = AsText(head).starts_with("\xFF\xFE");
  std::string ascii;
  for (size_t at = 0; at + kLongestCharacterBytes <= head.size();) {
    const Character character =
        is_utf16 ? Character{ByteReader(head, ByteOrder::kLittle).U16(at), 2, true} : ReadUtf8(head.subspan(at));
    if (!character.valid) return "";
    ascii += character.value < 0x80 ? static_cast<char>(character.value) : '?';
    at += character.size;
  }
  return ascii;
}

// PowerShell decodes a program's output through the console's code page, and ends each line with CR LF. Whatever the
// page, the ASCII in a file header is left: classic pcap's version and time zone, or pcapng's two magic numbers.
bool IsPowerShellText(Bytes head) {
  const std::string text = AsciiOf(head);
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  const bool is_classic = has("?") && has("\2\0\4\0\0\0\0\0\0\0\0"sv);
  const bool is_pcapng = has("\r\n\r\n\r\n") && (has("M<+\x1A") || has("\x1A+<M"));
  const size_t line_feed = text.find('\n', 1);
  const bool has_bare_line_feed = line_feed != std::string::npos && text[line_feed - 1] != '\r';
  return (is_classic || is_pcapng) && !has_bare_line_feed;
}

// A block of <linux/if_packet.h>: its version, the size of its header, its status, the number of packets, the offset of
// the first, and its length. A packet starts with the offset of the next, its time and its two lengths.
bool IsPacketRingBlock(Bytes head) {
  constexpr uint32_t kVersion3 = 2;
  constexpr uint32_t kHeaderBytes = 48;
  const ByteReader block(head, ByteOrder::kLittle);
  if (block.U32(0) != kVersion3 || block.U32(4) != kHeaderBytes) return false;
  if (block.U32(16) < kHeaderBytes || block.U32(16) > block.U32(20)) return false;
  const ByteReader packet = block.Child(block.U32(16));
  return block.U32(12) == 0 || (packet.U32(8) < kNanosPerSecond && packet.U32(12) <= packet.U32(16));
}

// ERF has no file header. Its records start with a dated time, a small type and their own length.
bool LooksLikeErf(Bytes head) {
  constexpr size_t kHeaderBytes = 16;
  constexpr unsigned kLastType = 48;
  unsigned records = 0;
  size_t at = 0;
  for (; at + kHeaderBytes <= head.size(); ++records) {
    const uint32_t seconds = ByteReader(head, ByteOrder::kLittle).U32(at + 4);
    const ByteReader header = ByteReader(head, ByteOrder::kBig).Child(at);
    const unsigned type = header.U8(8) & 0x7FU;
    if (type == 0 || type > kLastType || header.U16(10) < kHeaderBytes) return false;
    if (seconds < kYear1990 || seconds >= kYear2038) return false;
    at += header.U16(10);
  }
  return records >= 2 || (records == 1 && at == head.size());
}

bool HasNoBinaryBytes(Bytes head) {
  constexpr std::string_view kUsualControls = "\n\r\t\f\x1B";
  return std::all_of(head.begin(), head.end(), [&](uint8_t byte) {
    return byte >= ' ' || kUsualControls.find(static_cast<char>(byte)) != std::string_view::npos;
  });
}

}  // namespace

std::optional<std::string_view> NameBySignature(Bytes head) {
  for (const Signature& signature : kSignatures) {
    if (AsText(Slice(head, signature.at)).starts_with(signature.bytes)) return signature.foreign.name;
  }
  if (IsPacketRingBlock(head)) return kPacketRing.name;
  if (const std::optional<std::string_view> lossy = NameLossyUtf8(head)) return lossy;
  if (IsPowerShellText(head)) return kPowerShell.name;
  return std::nullopt;
}

std::optional<std::string_view> NameLossyUtf8(Bytes head) {
  // Each magic of classic pcap and gzip has a byte that is no UTF-8. So has the section length of pcapng.
  constexpr auto kMagics = std::to_array<std::string_view>(
      {"\uFFFD\u00F2\uFFFD", "\uFFFD\uFFFD\uFFFD\uFFFD\0\2"sv, "M<\uFFFD\uFFFD", "\uFFFD\uFFFD<M", "\x1F\uFFFD\x08"});
  const std::string_view text = WithoutByteOrderMark(Slice(head, 0, kLossyHeadBytes));
  if (std::any_of(kMagics.begin(), kMagics.end(), [&](std::string_view magic) { return text.starts_with(magic); })) {
    return kReplaced.name;
  }
  // Whatever decodes a file may translate the line ends in pcapng's magic number as well, as Python does.
  constexpr size_t kLeastLineEnds = 3;
  const bool starts_section = text.find_first_not_of("\r\n") >= kLeastLineEnds;
  const bool has_order =
      text.find("M<+\x1A") != std::string_view::npos || text.find("\x1A+<M") != std::string_view::npos;
  if (starts_section && has_order && text.find(kReplacement) != std::string_view::npos) return kReplaced.name;
  return std::nullopt;
}

std::string_view NameByContent(Bytes head) {
  const std::string_view text = AsText(head);
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) return kUtf16.name;
  if (LooksLikeErf(head)) return kErf.name;
  if (WithoutByteOrderMark(head).starts_with(kReplacement)) return kReplaced.name;
  if (!HasNoBinaryBytes(head)) return kBinary.name;
  const ForeignKind kind = KindOfText(WithoutByteOrderMark(head));
  for (const Foreign& foreign : kTexts) {
    if (foreign.kind == kind) return foreign.name;
  }
  return kTexts.front().name;
}

ForeignKind KindOfForeign(std::string_view name) {
  for (const Signature& signature : kSignatures) {
    if (signature.foreign.name == name) return signature.foreign.kind;
  }
  for (const Foreign& foreign : kTexts) {
    if (foreign.name == name) return foreign.kind;
  }
  for (const Foreign& foreign : {kErf, kUtf16, kReplaced, kPowerShell, kPacketRing}) {
    if (foreign.name == name) return foreign.kind;
  }
  return kUnknown;
}

}  // namespace pcapmend
