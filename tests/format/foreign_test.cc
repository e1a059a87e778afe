// What an input that is no capture is taken for, since that chooses the remedy.
#include "pcapmend/format/foreign.h"

#include <gtest/gtest.h>

#include "support/run.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

ForeignKind KindOfInput(const Buffer& input) {
  const Outcome outcome = Check(input);
  EXPECT_EQ(outcome.verdict(), Verdict::kNotACapture) << outcome;
  return KindOfForeign(outcome.report.foreign_name);
}

Buffer HexDigits(const Buffer& bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string digits;
  for (const uint8_t byte : bytes) digits += {kDigits[byte >> 4U], kDigits[byte & 15U]};
  return Text(digits);
}

// How a tool prints a row of 16 bytes.
struct DumpStyle {
  std::string_view before_offset;  // of four digits
  std::string_view after_offset;
  size_t group_bytes;
  std::string_view after_bytes;
};

constexpr DumpStyle kXxd = {"0000", ":", 2, "  ................"};
constexpr DumpStyle kHexdumpC = {"0000", " ", 1, "  |................|"};
constexpr DumpStyle kTsharkX = {"", " ", 1, "   ................"};
constexpr DumpStyle kTcpdumpX = {"\t0x", ": ", 2, ""};

Buffer Dump(const Buffer& bytes, const DumpStyle& style) {
  Buffer text;
  for (size_t row = 0; row < bytes.size(); row += 16) {
    text = text + Text(style.before_offset) + HexDigits(kFlavors[1].U16(row)) + Text(style.after_offset);
    for (size_t at = row; at < std::min(row + 16, bytes.size()); at += style.group_bytes) {
      text = text + Text(" ") + HexDigits(Part(bytes, at, at + style.group_bytes));
    }
    text = text + Text(style.after_bytes) + Text("\n");
  }
  return text;
}

Buffer PrintedByTcpdump(const Buffer& packet) {
  return Text("12:00:00.000001 IP 192.0.2.1.1 > 192.0.2.2.2: UDP, length 5\n") + Dump(packet, kTcpdumpX);
}

TEST(ForeignTest, DumpsOfPacketsAreToldFromDumpsOfOtherBytes) {
  for (const DumpStyle& style : {kXxd, kHexdumpC, kTsharkX}) {
    EXPECT_EQ(KindOfInput(Dump(Frame(Text("hello")), style)), ForeignKind::kDumpOfEthernet);
  }
  EXPECT_EQ(KindOfInput(Dump(Noise(64), kTsharkX)), ForeignKind::kDumpOfEthernet);
  EXPECT_EQ(KindOfInput(Dump(Noise(64), kXxd)), ForeignKind::kUnrelated);
}

TEST(ForeignTest, RowsOfNumbersAreNoDumpUnlessTheyCountBytes) {
  for (const std::string_view table : {"0001 d4 c3\n0002 b2 a1\n", "0000 d4 c3\n0001 b2 a1\n", "0 d4 c3\n10 b2 a1\n",
                                       "0000 d4 c3\nis all\n", "0000 is no dump\n0010 at all\n"}) {
    EXPECT_EQ(KindOfInput(Text(table)), ForeignKind::kUnrelated) << table;
  }
}

TEST(ForeignTest, TcpdumpsBytesShowTheirLinktype) {
  const auto printed = [](uint16_t linktype, size_t serial = 0) {
    return KindOfInput(PrintedByTcpdump(Frame(Text("hello"), linktype, serial)));
  };
  EXPECT_EQ(printed(kLinkEthernet), ForeignKind::kDumpOfEthernet);
  EXPECT_EQ(printed(kLinkRaw), ForeignKind::kDumpOfRawIp);
  EXPECT_EQ(printed(kLinkRaw, 6), ForeignKind::kDumpOfRawIp) << "IPv6";
  EXPECT_EQ(printed(kLinkLinuxSll), ForeignKind::kDumpOfLinuxSll);
  EXPECT_EQ(printed(kLinkLinuxSll2), ForeignKind::kDumpOfLinuxSll2);
  EXPECT_EQ(printed(kLinkIeee80211), ForeignKind::kTcpdumpText);
}

TEST(ForeignTest, EthernetBytesThatLookLikeAnEthertypeMakeNoCookedHeader) {
  const Buffer to_virtualbox = Overwrite(Frame(Text("hello")), 0, {0x08, 0x00, 0x27});
  EXPECT_EQ(KindOfInput(PrintedByTcpdump(to_virtualbox)), ForeignKind::kDumpOfEthernet);
  const Buffer vlan_256_of_priority_4 = Insert(Frame(Text("hello")), 12, {0x81, 0x00, 0x81, 0x00});
  EXPECT_EQ(KindOfInput(PrintedByTcpdump(vlan_256_of_priority_4)), ForeignKind::kDumpOfEthernet);
}

TEST(ForeignTest, ALaterPacketShowsWhatAnArpPacketDoesNot) {
  const Buffer arp = PrintedByTcpdump(Buffer{0, 1, 8, 0, 6, 4, 0, 1} + Zeros(20));
  EXPECT_EQ(KindOfInput(arp + PrintedByTcpdump(Frame(Text("hello"), kLinkRaw))), ForeignKind::kDumpOfRawIp);
}

TEST(ForeignTest, ACaptureWithReplacementCharactersIsNotSearched) {
  const auto decoded_as_ascii = [](const Buffer& bytes) {
    Buffer text;
    for (const uint8_t byte : bytes) text = std::move(text) + (byte < 0x80 ? Buffer{byte} : Text("\uFFFD"));
    return text;
  };
  for (const Flavor flavor : {kFlavors[1], kFlavors[2], kFlavors[3], kPcapng}) {
    EXPECT_EQ(KindOfInput(decoded_as_ascii(Capture(flavor).bytes)), ForeignKind::kLossyUtf8) << flavor;
  }
}

TEST(ForeignTest, WhatPowerShellMadeOfAFileHeaderIsKnown) {
  for (const Flavor flavor : kFlavors) {
    const std::string_view name = NameBySignature(ThroughPowerShell7(flavor.Header())).value_or("");
    EXPECT_EQ(KindOfForeign(name), ForeignKind::kPowerShellText) << flavor;
  }
  EXPECT_EQ(NameBySignature(Text("\r\n\r\n\r\nThree empty lines come first.")), std::nullopt);
}

TEST(ForeignTest, RawBlocksOfAPacketRingAreNamed) {
  const Buffer frame = Frame(Text("hello"));
  const auto words = [](std::initializer_list<uint64_t> values) {
    Buffer bytes;
    for (const uint64_t value : values) bytes = std::move(bytes) + kPcap.U32(value);
    return bytes;
  };
  const Buffer packet = words({0, 1'700'000'000, 5000, frame.size(), frame.size(), 1}) + Zeros(58) + frame;
  const Buffer block = words({2, 48, 1, 1, 48, 48 + packet.size()}) + Zeros(24) + packet;
  EXPECT_EQ(KindOfInput(block + Zeros(4096 - block.size())), ForeignKind::kPacketRingBlocks);
  EXPECT_EQ(NameBySignature(words({2, 48, 0, 400'000, 7000, 16, 16}) + Zeros(16) + words({48})), std::nullopt)
      << "an obsolete Packet Block of pcapng";
}

TEST(ForeignTest, SignaturesHaveTheirKinds) {
  EXPECT_EQ(KindOfInput(Text("%PDF-1.7") + Noise(100)), ForeignKind::kUnrelated);
  EXPECT_EQ(KindOfInput(Tar({{"a", Capture(kPcap).bytes}})), ForeignKind::kTarOrZip);
  EXPECT_EQ(KindOfInput(Noise(100)), ForeignKind::kUnknown);
}

TEST(ForeignTest, ErfNeedsDatedRecordsOfAKnownTypeThatLeadToEachOther) {
  const auto record = [](int64_t seconds, uint8_t type, uint8_t length) {
    return Noise(4) + kPcap.U32(static_cast<uint64_t>(seconds)) + Buffer{type, 0, 0, length, 0, 0, 0, 0};
  };
  const auto is_erf = [](const Buffer& head) {
    return KindOfForeign(NameByContent(head)) == ForeignKind::kOtherCaptureFormat;
  };
  EXPECT_TRUE(is_erf(record(kYear1990, 48, 16)));
  EXPECT_TRUE(is_erf(record(kYear1990, 2, 16) + record(kYear2038 - 1, 2, 80)));
  EXPECT_FALSE(is_erf(record(kYear1990, 2, 80)));
  EXPECT_FALSE(is_erf(record(kYear1990 - 1, 2, 16)));
  EXPECT_FALSE(is_erf(record(kYear2038, 2, 16)));
  EXPECT_FALSE(is_erf(record(kYear1990, 0, 16)));
  EXPECT_FALSE(is_erf(record(kYear1990, 49, 16)));
}

}  // namespace
}  // namespace pcapmend::test
