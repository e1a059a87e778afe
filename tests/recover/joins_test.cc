// Captures that were joined with cat, with damage at the seam.
#include <gtest/gtest.h>

#include "support/run.h"

namespace pcapmend::test {
namespace {

constexpr int64_t kLater = 1'700'004'000;

TEST(Join, SecondHeaderWithoutItsMagicNumberStillGivesTheLinktype) {
  const Capture first(kPcap);
  for (const Flavor flavor : {kPcap, kFlavors[1], kFlavors[2]}) {
    const Capture second(flavor, Traffic{.count = 20, .linktype = 148, .start_seconds = kLater});
    const Outcome outcome = Repair(first.bytes + Overwrite(second.bytes, 0, Noise(4)), {.partial = Partial::kDrop});
    EXPECT_EQ(outcome.packets(), first.packets + second.packets) << flavor << outcome;
    EXPECT_TRUE(outcome.Has(Code::kBadMagic));
    EXPECT_FALSE(outcome.Has(Code::kFramingLost));
  }
}

TEST(Join, OlderFileAfterACutIsNoPayloadEvenIfItsClockCatchesUp) {
  const Capture first(kPcap);
  const Packets older = MakePackets({.count = 100, .seed = 2, .start_seconds = 1'600'000'000});
  const Capture merged(kPcap, older + MakePackets({.seed = 3, .start_seconds = kLater}));
  const Outcome outcome = Repair(Cut(first.bytes, first.Data(11) + 9) + merged.bytes, {.partial = Partial::kDrop});
  EXPECT_TRUE(outcome.packets() == First(first.packets, 11) + merged.packets) << outcome;
  EXPECT_TRUE(outcome.Has(Code::kConcatenatedCapture));
}

TEST(Join, TwoWritersThatTakeTurnsKeepTheirLinktypes) {
  const Packets wired = MakePackets({.count = 40});
  const Packets cooked = MakePackets({.count = 40, .linktype = kLinkLinuxSll, .seed = 2});
  Buffer bytes = kPcap.Header();
  Packets expected;
  for (size_t first = 0; first < 40; first += 5) {
    for (const Packets* writer : {&wired, &cooked}) {
      const Packets turn = First(Without(*writer, 0, first), 5);
      bytes = std::move(bytes) + kPcap.Records(turn) + Noise(30);
      expected = expected + turn;
    }
  }
  EXPECT_TRUE(Repair(bytes).packets() == expected);
}

TEST(Join, FirstTimeOfACaptureInsideACutPacketIsDoubtedLikeAnyOther) {
  const Capture first(kPcap);
  Packets second = MakePackets({.linktype = kLinkLinuxSll, .seed = 2, .start_seconds = kLater});
  second[0].time.seconds = 900'000'000;
  const Outcome outcome =
      Repair(Cut(first.bytes, first.Start(12) - 40) + kPcap.Records(second), {.partial = Partial::kDrop});
  EXPECT_EQ(outcome.packets(), First(first.packets, 11) + Without(second, 0)) << outcome;
}

TEST(Join, SmallOlderFileInsideALongCutPacketIsNotAdvisedToBeCutOff) {
  Packets packets = MakePackets();
  packets.back().SetData(Frame(Noise(9000)));
  const Capture first(kPcap, packets);
  const Buffer cut = Cut(first.bytes, first.Data(11) + 500);
  ASSERT_TRUE(Check(cut).report.truncation);
  const Outcome outcome = Check(cut + Capture(kPcap, Traffic{.seed = 2, .start_seconds = 1'600'000'000}).bytes);
  EXPECT_FALSE(outcome.report.truncation);
  EXPECT_TRUE(outcome.Has(Code::kCaptureInPayload));
}

TEST(Join, HeadersWithoutMagicNumbersAreNoPackets) {
  const Capture first(kPcap);
  const Buffer empty = Overwrite(kPcap.Header(), 0, Text("XXXX"));
  EXPECT_EQ(Repair(first.bytes + Times(3, empty)).packets(), first.packets);
}

TEST(Join, SecondCaptureWithWideTimesIsFoundAfterText) {
  const Capture first(kPcap);
  const Packets second = MakePackets({.seed = 2, .start_seconds = kLater});
  Buffer bytes = first.bytes + Text("Got 12\n") + kPcap.Header();
  for (const Packet& packet : second) {
    const Buffer time = kPcap.U64(static_cast<uint64_t>(packet.time.seconds)) + kPcap.U64(packet.time.nanos / 1000);
    bytes = std::move(bytes) + time + Part(kPcap.Record(packet), 8);
  }
  EXPECT_EQ(Repair(bytes).packets(), first.packets + second);
}

TEST(Join, ShortSecondCaptureWithoutItsHeaderIsNoPayload) {
  const Capture first(kPcap);
  const Capture second(kPcapng, Traffic{.count = 6, .seed = 2, .start_seconds = kLater});
  const Buffer bytes = first.bytes + Overwrite(second.bytes, 0, Zeros(second.Start(0))) + Noise(300);
  EXPECT_EQ(Repair(bytes).packets(), first.packets + second.packets);
}

TEST(Join, LongPayloadOfAnotherLinktypeStartsNoCapture) {
  Packets packets = MakePackets({.count = 30, .linktype = kLinkLinuxSll});
  const Packets carried = MakePackets({.count = 200, .start_seconds = 1'699'000'000});
  packets[15].SetData(Frame(kPcap.Records(carried) + Noise(9), kLinkLinuxSll));
  const Capture c(kPcap, packets);
  EXPECT_EQ(Repair(Overwrite(c.bytes, c.Start(15), Noise(40))).packets(), Without(packets, 15));
}

}  // namespace
}  // namespace pcapmend::test
