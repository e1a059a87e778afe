#include "pcapmend/format/linktype.h"

#include <gtest/gtest.h>

#include "pcapmend/format/pcap.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

TEST(LinktypeTest, IsNamedByNumberOrAsTheRegistryOrTcpdumpDoes) {
  for (const std::string_view name : {"1", "ETHERNET", "ethernet", "LINKTYPE_ETHERNET", "dlt_en10mb"}) {
    EXPECT_EQ(ParseLinktype(name), kLinkEthernet) << name;
  }
  EXPECT_EQ(ParseLinktype("zwave_r3"), 262);
  EXPECT_EQ(ParseLinktype("65535"), 65535);
  for (const std::string_view name : {"", "1x", "-1", "65536", "ether", "{raw}", "DLT_"}) {
    EXPECT_EQ(ParseLinktype(name), std::nullopt) << name;
  }
}

TEST(LinktypeTest, OnlyAWholeCanIdFollowsTheFilesByteOrder) {
  const auto cooked = [](uint8_t protocol, size_t payload_bytes) {
    return Zeros(15) + Buffer{protocol} + Zeros(payload_bytes);
  };
  EXPECT_EQ(CanFields(kLinkLinuxSll, cooked(0x0C, 4)).at(0).at, 16U);
  EXPECT_EQ(CanFields(kLinkLinuxSll, cooked(0x0D, 4)).at(0).at, 16U) << "CAN FD";
  EXPECT_EQ(CanFields(kLinkLinuxSll, cooked(0x0E, 11)).size(), 2U) << "CAN XL, cut inside its third number";
  EXPECT_TRUE(CanFields(kLinkLinuxSll, cooked(0x0C, 3)).empty());
  EXPECT_TRUE(CanFields(kLinkLinuxSll, cooked(0x04, 4)).empty());
  EXPECT_TRUE(CanFields(kLinkEthernet, cooked(0x0C, 4)).empty());
}

TEST(LinktypeTest, PseudoHeaderIsHeldExactlyWhereWiresharkReadsThePacket) {
  const auto expect_as_wireshark = [](uint16_t linktype, const Buffer& data, bool held) {
    Packets packets = MakePackets({.count = 1, .linktype = linktype});
    packets[0].SetData(data);
    EXPECT_EQ(HoldsPseudoHeader(linktype, data), held) << linktype;
    if (held) {
      EXPECT_NO_THROW(Editcap(Capture(kPcap, packets).bytes, "-F pcap")) << linktype;
    } else {
      EXPECT_ANY_THROW(Editcap(Capture(kPcap, packets).bytes, "-F pcap")) << linktype;
    }
  };
  constexpr uint16_t kIrda = 144;
  constexpr uint16_t kLapd = 177;
  expect_as_wireshark(kIrda, Zeros(15) + Buffer{0x17}, true);
  expect_as_wireshark(kIrda, Zeros(15) + Buffer{0x30}, false);
  expect_as_wireshark(kLapd, Zeros(15) + Buffer{0x30}, true);
  expect_as_wireshark(kLapd, Zeros(15) + Buffer{0x17}, false);
}

// Draft, "File Header": four bits count the FCS in words of 16 bits.
TEST(LinktypeTest, ClassicHeaderStatesOnlyAnFcsThatItsFieldCanHold) {
  const auto link_field = [](uint8_t fcs_bytes) {
    Buffer header;
    pcap::WriteFileHeader({.linktype = kLinkEthernet, .fcs_bytes = fcs_bytes}, header);
    return ByteReader(header, ByteOrder::kLittle).U32(20);
  };
  EXPECT_EQ(link_field(30), 0xF4000001U);
  EXPECT_EQ(link_field(32), 1U);
  EXPECT_EQ(link_field(3), 1U);
}

TEST(LinktypeTest, ReadableBlockHoldsTheLargestPacketWithItsOptions) {
  constexpr uint16_t kDbus = 231;
  EXPECT_EQ(LargestReadableBlock(kLinkEthernet), 16 * kMiB);
  EXPECT_EQ(LargestReadableBlock(kDbus), 128 * kMiB + 32 + 128 * kKiB);
}

}  // namespace
}  // namespace pcapmend::test
