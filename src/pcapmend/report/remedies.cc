#include "pcapmend/report/remedies.h"

#include "absl/strings/str_cat.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend {
namespace {

// text2pcap takes an offset and single bytes. It stops at groups of bytes, and misreads the lines between packets and a
// column of text that looks like digits.
Remedy PacketDumpRemedy(uint16_t linktype) {
  constexpr const char* kKeepRows = R"(perl -lne '($at, $hex) = /^\s*(?:0x)?([[:xdigit:]]{4,}):?\s+)"
                                    R"(((?:[[:xdigit:]]{2}(?!\S) {0,2}){1,16}|(?:[[:xdigit:]]+(?!\S) ?)+)/ )"
                                    R"(and print join " ", $at, $hex =~ /\w\w/g')";
  return {"Capture with -w FILE next time. To rebuild the packets, without their real times",
          absl::StrCat(kKeepRows, " | text2pcap -q -l ", linktype, " - -")};
}

}  // namespace

Remedy RemedyFor(ForeignKind kind) {
  switch (kind) {
    case ForeignKind::kUnknown:
    case ForeignKind::kUnrelated:
      return {};
    case ForeignKind::kWebPage:
      return {"This may be the error or login page of a download. Fetch the capture again."};
    case ForeignKind::kOtherCaptureFormat:
      return {"Convert it with Wireshark's editcap", "editcap - -"};
    case ForeignKind::kLinkPerPacket:
      return {"If it holds Ethernet frames, convert it with Wireshark's editcap", "editcap -T ether - -"};
    case ForeignKind::kEventTraceLog:
      return {"Convert it on Windows: with etl2pcapng if netsh trace wrote it, or with pktmon etl2pcap if pktmon did."};
    case ForeignKind::kPacketRingBlocks:
      return {"Export the packets as pcap with the program that wrote the file: for Stenographer, with stenoread."};
    case ForeignKind::kTarOrZip:
    case ForeignKind::kOtherArchive:
      return {"Unpack it, and check the files in it."};
    case ForeignKind::kLegacyLz4:
      return {"Unpack it", "lz4 -dc"};
    case ForeignKind::kGitLfsPointer:
      return {"Run git lfs pull in its repository, or fetch only this file from there", "git lfs smudge"};
    case ForeignKind::kLossyUtf8:
      return {
          "The replaced bytes are lost. Get the capture again, and read and write it as bytes, not as text or through "
          "PowerShell's >."};
    case ForeignKind::kPowerShellText:
      return {"If PowerShell's > wrote it, capture again with -w FILE, or redirect in cmd.exe."};
    case ForeignKind::kTcpdumpText:
      return {"The packets cannot be rebuilt from this text. Capture again with tcpdump -w FILE."};
    case ForeignKind::kDumpOfEthernet:
      return PacketDumpRemedy(kLinkEthernet);
    case ForeignKind::kDumpOfRawIp:
      return PacketDumpRemedy(kLinkRaw);
    case ForeignKind::kDumpOfLinuxSll:
      return PacketDumpRemedy(kLinkLinuxSll);
    case ForeignKind::kDumpOfLinuxSll2:
      return PacketDumpRemedy(kLinkLinuxSll2);
  }
  return {};
}

}  // namespace pcapmend
