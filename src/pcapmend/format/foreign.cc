#include "pcapmend/format/foreign.h"

#include <array>

#include "pcapmend/format/capture.h"

namespace pcapmend {
namespace {

using namespace std::string_view_literals;

struct Signature {
  size_t at;
  std::string_view bytes;
  std::string_view name;
};

constexpr std::string_view kNetMon = "a Microsoft Network Monitor capture, which editcap converts";
constexpr std::string_view kZip = "a zip archive: unpack it with unzip, and check the files in it";

constexpr auto kSignatures = std::to_array<Signature>({
    {0, "snoop\0\0\0"sv, "a Sun snoop capture, which editcap converts"},
    {0, "btsnoop\0"sv, "a btsnoop Bluetooth log, which editcap converts"},
    {0, "GMBU", kNetMon},
    {0, "RTSS", kNetMon},
    {0, "XCP\0"sv, "a NetXRay or Windows Sniffer capture, which editcap converts"},
    {0, "TRSNIFF data", "a DOS Sniffer capture, which editcap converts"},
    {0, "iptrace ", "an AIX iptrace capture, which editcap converts"},
    {0, "\x7Fver", "an OmniPeek capture, which editcap converts"},
    {0, "PK\3\4", kZip},
    {0, "PK\5\6", kZip},
    {257, "ustar", "a tar archive: unpack it with tar, and check the files in it"},
    {0, "7z\xBC\xAF\x27\x1C", "a 7-Zip archive: unpack it with 7z, and check the files in it"},
    {0, "Rar!\x1A\7", "a RAR archive: unpack it with unrar, and check the files in it"},
    {0, "!<arch>\n", "an ar archive or Debian package"},
    {0, "07070", "a cpio archive"},
    {0, "\177ELF", "an ELF program or library"},
    {0, "MZ\x90\0"sv, "a Windows program or library"},
    {0, "\xCF\xFA\xED\xFE", "a Mach-O program or library"},
    {0, "%PDF-", "a PDF document"},
    {0, "\x89PNG", "a PNG image"},
    {0, "GIF8", "a GIF image"},
    {6, "JFIF", "a JPEG image"},
    {6, "Exif", "a JPEG image"},
    {0, "SQLite format 3", "an SQLite database"},
});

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

bool IsMostlyText(Bytes head) {
  const auto control = std::count_if(head.begin(), head.end(), [](uint8_t byte) {
    return byte < ' ' && byte != '\n' && byte != '\r' && byte != '\t' && byte != '\f' && byte != '\x1B';
  });
  return control == 0;
}

}  // namespace

std::optional<std::string_view> NameBySignature(Bytes head) {
  for (const Signature& signature : kSignatures) {
    if (AsText(Slice(head, signature.at)).starts_with(signature.bytes)) return signature.name;
  }
  return std::nullopt;
}

std::string_view NameByContent(Bytes head) {
  const std::string_view text = AsText(head);
  const auto has = [&](std::initializer_list<std::string_view> words) {
    return std::any_of(words.begin(), words.end(),
                       [&](std::string_view word) { return text.find(word) != std::string_view::npos; });
  };
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    return "UTF-16 text. If PowerShell's > wrote it, capture again with -w FILE or redirect in cmd.exe";
  }
  if (text.starts_with("\xEF\xBF\xBD") || text.starts_with("\xEF\xBB\xBF\xEF\xBF\xBD")) {
    return "binary data that was saved as UTF-8 text, which destroys it: capture or copy it again in binary mode";
  }
  if (LooksLikeErf(head)) return "an Endace ERF capture, which editcap converts";
  if (!IsMostlyText(head)) return "binary data without a known signature, in which no records were found";
  if (has({"<html", "<HTML", "<!DOCTYPE html", "<!doctype html"})) {
    return "an HTML page, perhaps the error or login page of a download: fetch the capture again";
  }
  if (has({"listening on ", ", length ", "Flags [", "packets captured"})) {
    return "tcpdump's text output: capture with tcpdump -w FILE. If it shows the bytes (-xx), text2pcap converts it";
  }
  return "text. If it is a hex dump of packets, text2pcap converts it";
}

}  // namespace pcapmend
