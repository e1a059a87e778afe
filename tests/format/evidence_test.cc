// What a packet's own headers say of its link type and its integrity.
#include "pcapmend/format/evidence.h"

#include <gtest/gtest.h>

#include "pcapmend/format/checksum.h"
#include "pcapmend/format/packet_checksums.h"
#include "support/capture.h"

namespace pcapmend::test {
namespace {

constexpr Evidence::Grade kConfirmed = Evidence::Grade::kConfirmed;
constexpr Evidence::Grade kPlausible = Evidence::Grade::kPlausible;
constexpr Evidence::Grade kContradicts = Evidence::Grade::kContradicts;

Buffer NetworkU16(size_t value) { return kFlavors[1].U16(value); }

Evidence::Grade GradeAs(uint16_t linktype, const Buffer& packet) {
  return Examine(linktype, packet, static_cast<uint32_t>(packet.size())).grade;
}

Buffer EthernetOf(size_t type, const Buffer& payload) { return Noise(12) + NetworkU16(type) + payload; }

// 802.11 with three addresses, of which the last two are equal, as from an access point.
Buffer WifiOf(uint8_t type_and_subtype, uint8_t flags, const Buffer& body) {
  return Buffer{type_and_subtype, flags, 0, 0} + Noise(6) + Times(2, Noise(6, 2)) + Zeros(2) + body;
}

TEST(EvidenceTest, IpIsFoundUnderTagsAndTunnels) {
  const Buffer ip = Frame(Text("hello"), kLinkRaw);
  for (const Buffer& frame :
       {EthernetOf(0x0800, ip), EthernetOf(0x88A8, Buffer{0, 1, 0x81, 0, 0, 2, 8, 0} + ip),
        EthernetOf(0x8864, Zeros(8) + ip), EthernetOf(0x8847, Zeros(4) + ip), EthernetOf(0x8848, Zeros(4) + ip)}) {
    const Evidence evidence = Examine(kLinkEthernet, frame, static_cast<uint32_t>(frame.size()));
    EXPECT_EQ(evidence.ip_at, frame.size() - ip.size());
    EXPECT_EQ(evidence.ip_end, frame.size());
  }
}

TEST(EvidenceTest, IpWithoutItsChecksumMustFillTheFrame) {
  const Buffer frame = Overwrite(Frame(Text("hello")), 14 + 10, Zeros(2));
  EXPECT_EQ(GradeAs(kLinkEthernet, frame), kConfirmed);
  EXPECT_EQ(GradeAs(kLinkEthernet, frame + Noise(4)), kConfirmed) << "an FCS";
  EXPECT_EQ(GradeAs(kLinkEthernet, frame + Zeros(60 - frame.size())), kConfirmed) << "padding";
  EXPECT_EQ(GradeAs(kLinkEthernet, frame + Noise(5)), kPlausible);
  const Buffer ipv6 = Frame(Text("hello"), kLinkRaw, 6);
  EXPECT_EQ(Examine(kLinkRaw, Cut(ipv6, 40), static_cast<uint32_t>(ipv6.size())).grade, kConfirmed);
  EXPECT_EQ(Examine(kLinkRaw, Cut(ipv6, 39), static_cast<uint32_t>(ipv6.size())).grade, kContradicts);
  EXPECT_EQ(GradeAs(kLinkRaw, ipv6 + Noise(5)), kContradicts);
}

TEST(EvidenceTest, RawIpWithAWrongChecksumMayKeepEthernetsPadding) {
  const Buffer ip = Overwrite(Frame(Text("hi"), kLinkRaw), 10, Text("XX"));
  EXPECT_EQ(GradeAs(kLinkRaw, ip + Zeros(46 - ip.size())), kPlausible);
  EXPECT_EQ(GradeAs(kLinkRaw, ip + Zeros(100)), kContradicts);
}

TEST(EvidenceTest, UsbmonHeaderGivesTheLengthInEitherByteOrder) {
  for (const Flavor writer : {kPcap, kFlavors[1]}) {
    const Buffer header = Noise(8) + Buffer{'C', 3} + Zeros(22) + writer.U32(512) + writer.U32(13) + Zeros(8);
    EXPECT_EQ(GradeAs(kLinkUsbmon, header + Noise(13)), kConfirmed);
    EXPECT_EQ(GradeAs(kLinkUsbmonMapped, header + Zeros(16) + Noise(13)), kConfirmed);
    EXPECT_EQ(Examine(kLinkUsbmon, header + Noise(13), 48 + 512).grade, kConfirmed) << "the length asked for";
    EXPECT_EQ(GradeAs(kLinkUsbmon, header + Noise(14)), kPlausible);
    EXPECT_EQ(GradeAs(kLinkUsbmon, Overwrite(header, 8, Text("X")) + Noise(13)), kContradicts) << "no event";
    EXPECT_EQ(GradeAs(kLinkUsbmon, Overwrite(header, 9, Buffer{4}) + Noise(13)), kContradicts) << "no transfer";
  }
}

TEST(EvidenceTest, EthernetWithoutIpNeedsAnAssignedTypeOrATrueLength) {
  EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(0x0806, Buffer{0, 1, 8, 0, 6, 4} + Zeros(22))), kConfirmed) << "ARP";
  EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(0x0806, Zeros(28))), kPlausible);
  EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(0x88CC, Zeros(46))), kConfirmed) << "LLDP";
  for (const size_t rare : {0x88B5U, 0x893AU, 0x0842U}) {
    EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(rare, Zeros(46))), kPlausible) << rare;
  }
  EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(0x1234, Zeros(46))), kContradicts);

  const auto spanning_tree = [](size_t stated, size_t size) {
    return GradeAs(kLinkEthernet, EthernetOf(stated, Buffer{0x42, 0x42} + Zeros(size - 2)));
  };
  EXPECT_EQ(spanning_tree(3, 46), kConfirmed);
  EXPECT_EQ(spanning_tree(2, 46), kContradicts) << "shorter than an LLC header";
  EXPECT_EQ(spanning_tree(38, 54), kConfirmed) << "padding, a tag's worth more and an FCS";
  EXPECT_EQ(spanning_tree(38, 55), kContradicts);
  EXPECT_EQ(spanning_tree(1500, 1500), kConfirmed);
  EXPECT_EQ(spanning_tree(1500, 1504), kConfirmed);
  EXPECT_EQ(spanning_tree(1500, 1499), kContradicts);
  EXPECT_EQ(spanning_tree(1501, 1501), kContradicts);
  EXPECT_EQ(GradeAs(kLinkEthernet, EthernetOf(46, Zeros(46))), kPlausible);
}

TEST(EvidenceTest, IpIsFoundOnSerialLinksAndUnderPpi) {
  constexpr uint16_t kPppOrHdlc = 50;
  const Buffer ip = Frame(Text("hello"), kLinkRaw);
  const std::vector<std::pair<uint16_t, Buffer>> link_headers = {
      {kLinkPpp, {0xFF, 3, 0, 0x21}},        {kLinkPpp, {0, 0x21}},         {kLinkPpp, {0x21}},
      {kPppOrHdlc, {0xFF, 3, 0, 0x21}},      {kPppOrHdlc, {0x8F, 0, 8, 0}}, {kLinkCiscoHdlc, {0x0F, 0, 8, 0}},
      {kLinkPpi, {0, 0, 8, 0, 101, 0, 0, 0}}};
  for (const auto& [linktype, header] : link_headers) {
    EXPECT_EQ(VerifyChecksum(linktype, header + ip), Checksum::kGood) << linktype;
    EXPECT_EQ(GradeAs(linktype, Buffer{0x3C, 0x22} + ip), kContradicts) << linktype;
  }
  EXPECT_EQ(GradeAs(kLinkPpp, Buffer{0xC0, 0x21} + Noise(8)), kPlausible);
  EXPECT_EQ(GradeAs(kLinkCiscoHdlc, Buffer{0x8F, 0, 0x20, 0} + Noise(8)), kPlausible);
  EXPECT_EQ(GradeAs(kLinkPpi, Times(40, {0, 0, 8, 0, 192, 0, 0, 0})), kContradicts);
}

TEST(EvidenceTest, CookedHeadersHaveSmallNumbers) {
  const auto cooked = [](size_t direction, size_t hardware, size_t address_bytes, size_t protocol = 0x88CC) {
    const Buffer fields = NetworkU16(direction) + NetworkU16(hardware) + NetworkU16(address_bytes);
    return GradeAs(kLinkLinuxSll, fields + Noise(8) + NetworkU16(protocol) + Zeros(46));
  };
  EXPECT_EQ(cooked(7, 830, 32), kConfirmed);
  EXPECT_EQ(cooked(0, 0xFFFE, 0), kConfirmed);
  EXPECT_EQ(cooked(8, 1, 6), kContradicts);
  EXPECT_EQ(cooked(0, 0, 6), kContradicts);
  EXPECT_EQ(cooked(0, 831, 6), kContradicts);
  EXPECT_EQ(cooked(0, 1, 33), kContradicts);
  EXPECT_EQ(cooked(0, 1, 6, 0x1234), kPlausible);
  EXPECT_EQ(cooked(0, 1, 4, 0x1234), kContradicts);
}

TEST(EvidenceTest, WifiControlFramesHaveFixedSizes) {
  const auto control = [](uint8_t type_and_subtype, size_t size) {
    return GradeAs(kLinkIeee80211, Buffer{type_and_subtype} + Noise(size - 1));
  };
  EXPECT_EQ(control(0xA4, 16), kConfirmed) << "PS-Poll";
  EXPECT_EQ(control(0xC4, 10), kConfirmed) << "CTS";
  EXPECT_EQ(control(0xD4, 14), kConfirmed) << "Ack, with an FCS";
  EXPECT_EQ(control(0xD4, 16), kContradicts);
  EXPECT_EQ(control(0xA4, 17), kContradicts);
  EXPECT_EQ(control(0x44, 160), kPlausible);
  EXPECT_EQ(control(0x94, 16), kPlausible) << "Block Ack";
  EXPECT_EQ(control(0x94, 161), kContradicts);
  EXPECT_EQ(control(0x34, 16), kContradicts);
}

TEST(EvidenceTest, BeaconsComeFromTheAccessPointAndNameIt) {
  const Buffer name = Noise(12) + Buffer{0, 32} + Noise(32);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x80, 0, name)), kConfirmed);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x50, 0, name)), kConfirmed) << "a probe response";
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x40, 0, name)), kPlausible) << "a probe request";
  for (const size_t spoilt : {10U, 15U, 36U, 37U}) {
    EXPECT_EQ(GradeAs(kLinkIeee80211, Overwrite(WifiOf(0x80, 0, name), spoilt, {33})), kPlausible) << spoilt;
  }
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x40, 1, name)), kContradicts) << "none goes to the distribution system";
}

TEST(EvidenceTest, WifiDataHasAnLlcHeaderUnlessEncryptedOrEmpty) {
  const Buffer llc = Buffer{0xAA, 0xAA, 3, 0, 0, 0, 0x12, 0x34};
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x08, 1, llc)), kConfirmed);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x88, 1, Zeros(2) + llc)), kConfirmed) << "QoS";
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x88, 3, Zeros(8) + llc)), kConfirmed) << "and a fourth address";
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x08, 0x41, Noise(40))), kPlausible);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x48, 1, {})), kPlausible);
  EXPECT_EQ(GradeAs(kLinkIeee80211, Cut(WifiOf(0x48, 1, {}), 23)), kContradicts);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x08, 1, Noise(40))), kContradicts);
  EXPECT_EQ(GradeAs(kLinkIeee80211, WifiOf(0x09, 1, llc)), kContradicts) << "version 1";
  EXPECT_EQ(GradeAs(kLinkIeee80211, Overwrite(WifiOf(0x08, 1, llc), 10, Zeros(6))), kContradicts) << "no sender";
}

TEST(EvidenceTest, RadiotapWithFieldsConfirmsAnEncryptedFrame) {
  const Buffer encrypted = WifiOf(0x08, 0x41, Noise(40));
  const Buffer with_rate = {0, 0, 9, 0, 4, 0, 0, 0, 108};
  EXPECT_EQ(GradeAs(kLinkRadiotap, with_rate + encrypted), kConfirmed);
  EXPECT_EQ(GradeAs(kLinkRadiotap, with_rate), kPlausible);
  EXPECT_EQ(GradeAs(kLinkRadiotap, Overwrite(with_rate, 4, {0x20}) + encrypted), kPlausible);
  EXPECT_EQ(GradeAs(kLinkRadiotap, Buffer{0, 0, 8, 0, 4, 0, 0, 0} + encrypted), kPlausible);
  EXPECT_EQ(GradeAs(kLinkRadiotap, Overwrite(with_rate, 2, {7}) + encrypted), kContradicts);
  EXPECT_EQ(GradeAs(kLinkRadiotap, Overwrite(with_rate, 0, {1}) + encrypted), kContradicts);
  EXPECT_EQ(GradeAs(kLinkRadiotap, Cut(with_rate, 8)), kContradicts);
}

TEST(EvidenceTest, AChecksumThatWasLeftToTheCardIsNotWrong) {
  struct Segment {
    size_t serial;
    size_t protocol;
    size_t checksum_at;
  };
  for (const auto& [serial, protocol, checksum_at] : {Segment{0, 17, 26}, Segment{1, 6, 36}}) {
    const Buffer ip = Frame(Text("hello"), kLinkRaw, serial);
    const Buffer without_length = Part(ip, 12, 20) + NetworkU16(protocol);
    const Buffer pseudo_header = without_length + NetworkU16(ip.size() - 20);
    for (const Buffer& summed : {Buffer(), without_length, pseudo_header}) {
      EXPECT_EQ(VerifyChecksum(kLinkRaw, Overwrite(ip, checksum_at, NetworkU16(InternetSum(summed)))),
                Checksum::kUnknown);
    }
    EXPECT_EQ(VerifyChecksum(kLinkRaw, ip), Checksum::kGood);
    EXPECT_EQ(VerifyChecksum(kLinkRaw, Overwrite(ip, checksum_at, NetworkU16(1))), Checksum::kBad);
  }
}

TEST(EvidenceTest, ATunnelWithoutAChecksumIsJudgedByThePacketInside) {
  const Buffer ip = Frame(Text("hello"), kLinkRaw);
  const Buffer frame = Frame(Text("hello"));
  const auto udp_to = [](size_t port) { return NetworkU16(50'000) + NetworkU16(port) + Zeros(4); };
  const std::vector<std::pair<uint8_t, Buffer>> tunnels = {
      {4, ip},
      {47, Buffer{0, 0, 8, 0} + ip},
      {47, Buffer{0x30, 0, 0x65, 0x58} + Noise(8) + frame},  // with a key and a sequence number
      {17, udp_to(4789) + Buffer{8, 0, 0, 0, 0, 0, 1, 0} + frame},
      {17, udp_to(6081) + Buffer{2, 0, 0x65, 0x58, 0, 0, 1, 0} + Noise(8) + frame}};
  for (const auto& [protocol, segment] : tunnels) {
    Buffer packet = Buffer{0x45, 0} + NetworkU16(20 + segment.size()) + Buffer{0, 0, 0, 0, 64, protocol, 0, 0};
    packet = packet + Noise(8) + segment;
    EXPECT_EQ(VerifyChecksum(kLinkRaw, packet), Checksum::kGood) << segment.size();
    packet.back() ^= 1U;
    EXPECT_EQ(VerifyChecksum(kLinkRaw, packet), Checksum::kBad) << segment.size();
  }
}

TEST(EvidenceTest, ThePacketInATunnelDoesNotClearTheBytesAfterIt) {
  const Buffer segment = Frame(Text("hello"), kLinkRaw) + Noise(6);
  const Buffer header = Buffer{0x45, 0} + NetworkU16(20 + segment.size()) + Buffer{0, 0, 0, 0, 64, 4, 0, 0} + Noise(8);
  EXPECT_EQ(VerifyChecksum(kLinkRaw, header + segment), Checksum::kUnknown);
  const Buffer padded = Overwrite(segment, segment.size() - 6, Zeros(6));
  EXPECT_EQ(VerifyChecksum(kLinkRaw, header + padded), Checksum::kGood);
}

TEST(EvidenceTest, NoChecksumJudgesAFragmentOrASlice) {
  const Buffer ip = Frame({}, kLinkRaw);
  EXPECT_EQ(VerifyChecksum(kLinkRaw, ip), Checksum::kGood);
  EXPECT_EQ(VerifyChecksum(kLinkRaw, Cut(Frame(Text("hello"), kLinkRaw), 30)), Checksum::kUnknown);
  const Checksums fragment = ReadChecksums(kLinkRaw, Overwrite(ip, 6, {0x20}));
  EXPECT_EQ(fragment.transport, Checksum::kUnknown);
  EXPECT_EQ(fragment.ip_header, Checksum::kBad);
  EXPECT_EQ(ReadChecksums(kLinkRaw, Overwrite(ip, 10, Zeros(2))).ip_header, Checksum::kUnknown);
}

}  // namespace
}  // namespace pcapmend::test
