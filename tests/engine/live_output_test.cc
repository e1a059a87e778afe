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
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override { ADD_FAILURE() << "a stream is rewritten"; }
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }

  Buffer bytes;
};

class LiveOutput : public testing::Test {
 protected:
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

}  // namespace
}  // namespace pcapmend::test
