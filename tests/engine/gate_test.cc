// --gate passes only what libpcap and Wireshark read alike, and the limits bound all that they would see.
#include <gtest/gtest.h>

#include "fuzz/guarantees.h"
#include "support/damage.h"
#include "support/run.h"
#include "support/wrapping.h"

namespace pcapmend::test {
namespace {

class GateTest : public testing::Test {
 protected:
  static Settings Gate(Settings settings = {}) {
    ApplyGate(settings);
    return settings;
  }

  static void ExpectBothRead(const Buffer& input, const Packets& packets) {
    EXPECT_EQ(fuzz::BrokenGuarantee(input, {Gate()}), "");
    const Buffer output = Repair(input, Gate()).output;
    EXPECT_EQ(ReadWithLibpcap(output), packets);
    EXPECT_EQ(ReadWithWireshark(output), packets);
  }

  static bool IsRefused(const Buffer& input, const Settings& settings = {}) {
    return Repair(input, Gate(settings)).Has(Code::kGateRefusal) &&
           Check(input, Gate(settings)).Has(Code::kGateRefusal);
  }

  const Flavor f_ = kPcapng;
  const Capture ethernet_{kPcapng};
  const Capture cooked_{kPcapng, Traffic{.linktype = kLinkLinuxSll}};
};

TEST_F(GateTest, ACutPacketAndAnIdleInterfaceAreLeftOut) {
  ExpectBothRead(Cut(ethernet_.bytes, ethernet_.Data(11) + 9), First(ethernet_.packets, 11));
  ExpectBothRead(ethernet_.bytes + f_.Description(4097), ethernet_.packets);
}

TEST_F(GateTest, LinktypesMustBeOneThatBothReadersKnow) {
  EXPECT_TRUE(IsRefused(ethernet_.bytes + cooked_.bytes));
  EXPECT_TRUE(IsRefused(ethernet_.bytes + cooked_.bytes, {.to = Format::kPcap}));
  for (const uint16_t linktype : std::initializer_list<uint16_t>{4097, 247, 293}) {
    const Capture unknown(kPcap, Traffic{.linktype = linktype});
    EXPECT_TRUE(IsRefused(unknown.bytes)) << linktype;
    EXPECT_FALSE(IsRefused(unknown.bytes, {.allowed_linktypes = {linktype}})) << linktype;
  }
}

TEST_F(GateTest, JunkAfterACompressedCaptureCountsToo) {
  EXPECT_TRUE(IsRefused(StoredGzip(ethernet_.bytes) + Noise(4000)));
  EXPECT_FALSE(IsRefused(ethernet_.bytes + f_.Secrets(std::string(4000, 'k')))) << "metadata is no junk";
}

TEST_F(GateTest, TimesThatTcpdumpCannotShowAreRefused) {
  EXPECT_TRUE(IsRefused(Capture(kPcap, Traffic{.start_seconds = kYear2038}).bytes));
  EXPECT_FALSE(IsRefused(Capture(kPcap, Traffic{.start_seconds = kYear2038 - 9}).bytes));
}

TEST_F(GateTest, PicosecondsBecomeNanoseconds) {
  Packet packet = ethernet_.packets[0];
  const uint64_t picoseconds = 1'000'999'999'999'999;
  const Buffer fields = f_.U32(0) + f_.U32(picoseconds >> 32U) + f_.U32(picoseconds);
  const Buffer block = Overwrite(f_.Enhanced(packet), 8, fields);
  packet.time = {1000, 999'999'999};
  const Buffer header = f_.Section() + f_.Description(kLinkEthernet, 65535, f_.Options(f_.Option(9, {12})));
  ExpectBothRead(header + Times(40, block), Packets(40, packet));
}

TEST_F(GateTest, SimplePacketsGetATime) {
  const Packet& packet = ethernet_.packets[0];
  const Buffer output = Repair(f_.Header() + Times(40, f_.Simple(packet)), Gate()).output;
  EXPECT_EQ(output, f_.Header() + Times(40, f_.Enhanced(WithoutTimes({packet}).front())));
}

TEST_F(GateTest, MaxBytesBoundsAnOutputThatGrowsInEitherPass) {
  const Buffer classic = Capture(kPcap, Traffic{.count = 100}).bytes;
  const Buffer joined = classic + Capture(kPcap, Traffic{.count = 2, .linktype = kLinkRaw}).bytes;
  for (const std::optional<Format> to : {std::optional<Format>(), std::optional(Format::kPcapng)}) {
    const size_t size = Repair(joined, {.to = to}).output.size();
    EXPECT_EQ(Repair(joined, {.to = to, .max_bytes = size}).output.size(), size);
    EXPECT_TRUE(Repair(joined, {.to = to, .max_bytes = size - 1}).Has(Code::kLimitBytes));
    EXPECT_TRUE(Check(joined, {.to = to, .max_bytes = size - 1}).Has(Code::kLimitBytes));
  }
}

TEST_F(GateTest, LimitsCountEveryFrameThatWiresharkShows) {
  const Buffer input = ethernet_.bytes + f_.Block(9, Text("__REALTIME_TIMESTAMP=1700000000000000\nMESSAGE=hi\n"));
  EXPECT_TRUE(Check(input, {.max_packets = 12}).Has(Code::kLimitPackets));
  EXPECT_EQ(Check(input, {.max_packets = 13}).verdict(), Verdict::kValid);
  EXPECT_TRUE(Check(input, {.allowed_linktypes = {kLinkEthernet}}).Has(Code::kLinktypeNotAllowed));
  EXPECT_EQ(Check(input, {.scrub = true, .max_packets = 12, .allowed_linktypes = {kLinkEthernet}}).verdict(),
            Verdict::kValid);
}

}  // namespace
}  // namespace pcapmend::test
