#include "pcapmend/report/remedies.h"

#include "absl/strings/str_cat.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend {
namespace {

// A line of "*" stands for repeats of the row before it, up to the next offset. xxd -r would write zeros for those.
constexpr const char* kReadByteDump =
    R"(perl -ne 's/[|>].*//; ($at, @hex) = split; $at =~ /^[0-9a-f]+$/i or next; )"
    R"(print $row while ($end += 16) <= hex $at; print $row = pack "H*", join "", @hex')";

// text2pcap misreads the summary lines of tshark -Px, and a column of text that looks like digits.
constexpr const char* kReadPacketDump =
    R"(sed -nE 's/^([[:xdigit:]]{4,} *( {1,2}[[:xdigit:]]{2}\b){1,16}).*/\1/p' | text2pcap -q - -)";

// text2pcap takes single bytes, and tcpdump writes pairs.
Remedy TcpdumpRemedy(uint16_t linktype) {
  constexpr const char* kSplitPairs =
      R"(perl -lne '($at, $hex) = /^\s+0x(\w+): ((?: \w+)+)/ and print join " ", $at, $hex =~ /\w\w/g')";
  return {"Capture with tcpdump -w FILE next time. To rebuild the packets, without their real times",
          absl::StrCat(kSplitPairs, " | text2pcap -q -l ", linktype, " - -")};
}

}  // namespace

Remedy RemedyFor(ForeignKind kind) {
  switch (kind) {
    case ForeignKind::kUnknown:
      return {
          "If it is a capture that lost its header, add --like and an intact file from the same source, or --linktype "
          "and a name such as ETHERNET. For a piece from split, use --join; for a disk image, --carve."};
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
    case ForeignKind::kBase64:
      return {"Decode it", "sed /^-----/d | base64 -di"};
    case ForeignKind::kPlainHex:
      return {"Turn it back into bytes", "xxd -r -p"};
    case ForeignKind::kXxdDump:
      return {"Turn it back into bytes", "xxd -r"};
    case ForeignKind::kByteDump:
      return {"Turn it back into bytes", kReadByteDump};
    case ForeignKind::kPacketDump:
      return {"If these are Ethernet frames, rebuild them, without their real times", kReadPacketDump};
    case ForeignKind::kTcpdumpText:
      return {"The packets cannot be rebuilt from this text. Capture again with tcpdump -w FILE."};
    case ForeignKind::kTcpdumpEthernet:
      return TcpdumpRemedy(kLinkEthernet);
    case ForeignKind::kTcpdumpRawIp:
      return TcpdumpRemedy(kLinkRaw);
    case ForeignKind::kTcpdumpLinuxSll:
      return TcpdumpRemedy(kLinkLinuxSll);
    case ForeignKind::kTcpdumpLinuxSll2:
      return TcpdumpRemedy(kLinkLinuxSll2);
  }
  return {};
}

}  // namespace pcapmend
