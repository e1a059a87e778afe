// What a stream has been given, and when.
#include <gtest/gtest.h>

#include "pcapmend/engine/pipeline.h"
#include "pcapmend/repair/output.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

class GatheredStream final : public Output {
 public:
  void Write(Bytes more, std::optional<uint64_t> /*source_offset*/) override {
    bytes.insert(bytes.end(), more.begin(), more.end());
  }
  bool IsStream() const override { return true; }
  void Patch(uint64_t /*offset*/, Bytes /*patch*/) override { ADD_FAILURE() << "a stream is patched"; }
  void ReadBack(const std::function<bool(Bytes)>& /*take*/) override { ADD_FAILURE() << "a stream is read"; }
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override { ADD_FAILURE() << "a stream is rewritten"; }
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }

  Buffer bytes;
};

class LiveOutput : public testing::Test {
 protected:
  // Feeds `packets`, and gives those that have come out while the input is still open.
  Packets GivenSoFar(const Packets& packets) {
    pipeline_.Feed(Capture(kPcap, packets).bytes);
    return Read(stream_.bytes).packets;
  }

  const Settings settings_{};
  GatheredStream stream_;
  Pipeline pipeline_{settings_, &stream_};
};

TEST_F(LiveOutput, GetsNothingFromAnInputThatIsNoCapture) {
  pipeline_.Feed(Text("Dear reader,\nthis is a letter.\n"));
  EXPECT_EQ(pipeline_.Finish().verdict, Verdict::kNotACapture);
  EXPECT_EQ(stream_.bytes, Buffer());
}

TEST_F(LiveOutput, WaitsForSixteenPacketsAtMostUnderAClockSinceBoot) {
  Packets packets = MakePackets({.count = 16, .start_seconds = 100});
  for (Packet& packet : packets) packet.SetData(Frame(Text("one size")));
  pipeline_.Feed(Capture(kPcap, packets).bytes);
  ASSERT_FALSE(stream_.bytes.empty());
  EXPECT_EQ(Read(stream_.bytes).packets, First(packets, 15)) << "the last waits for the header after it";
}

TEST_F(LiveOutput, IsNotHeldUpByAStepBackInTime) {
  Packets packets = MakePackets({.count = 40});
  packets[30].time.seconds -= 2;
  EXPECT_EQ(GivenSoFar(packets), First(packets, 39));
}

// Four bytes out of step, each frame reads as a sound one without its tag.
TEST(LiveOutputWithVlanTags, KeepsItsStepAfterALossOfFourBytes) {
  Packets packets = MakePackets({.count = 30});
  for (Packet& packet : packets) packet.SetData(Insert(packet.data, 12, Buffer{0x81, 0, 0, 7}));
  const Capture c(kPcap, packets);
  for (size_t i = 10; i + 1 < packets.size(); ++i) {
    const Buffer damaged = Erase(c.bytes, c.Start(i + 1) - 4, c.Start(i + 1));
    EXPECT_EQ(Repair(damaged, {.partial = Partial::kDrop}, {.to_stream = true}).packets(), Without(packets, i)) << i;
  }
}

using LiveOutputSinceBoot = LiveOutput;

TEST_F(LiveOutputSinceBoot, IsNotHeldUpByALongPause) {
  Packets packets = OpaqueOfSize(100, 16);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time.seconds = i < 50 ? 100 : 700;
  EXPECT_EQ(GivenSoFar(packets), First(packets, 99));
}

TEST_F(LiveOutputSinceBoot, IsNotHeldUpByAClockOfWholeSeconds) {
  Packets packets = OpaqueOfSize(100, 16);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {static_cast<int64_t>(100 + i / 10)};
  EXPECT_EQ(GivenSoFar(packets), First(packets, 99));
}

TEST_F(LiveOutputSinceBoot, IsNotHeldUpByATimeThatReadsAsTheStartOfABlock) {
  Packets packets = MakePackets({.count = 100, .max_payload = 10});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {6, static_cast<uint32_t>(200'000'000 + i * 4000)};
  packets[50].SetData(Frame(Noise(300)));
  EXPECT_EQ(GivenSoFar(packets), First(packets, 99));
}

TEST_F(LiveOutputSinceBoot, IsNotHeldUpByAPayloadThatReadsAsALongRecord) {
  Packets packets = MakePackets({.count = 100, .max_payload = 10});
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {static_cast<int64_t>(100 + i * 90)};
  packets[50].SetData(Frame(Noise(300)));
  const Buffer false_header = kPcap.U32(4500) + kPcap.U32(0) + Times(2, kPcap.U32(60'000));
  packets[49].SetData(Frame(false_header));
  EXPECT_EQ(GivenSoFar(packets), First(packets, 99));
}

}  // namespace
}  // namespace pcapmend::test
