// Several inputs in one run, as for --join.
#include <gtest/gtest.h>

#include "pcapmend/engine/pipeline.h"
#include "support/compress.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

Report CheckAll(const std::vector<Buffer>& inputs) {
  const Settings settings;
  Pipeline pipeline(settings, nullptr);
  for (size_t i = 0; i < inputs.size(); ++i) {
    pipeline.NextInput("file" + std::to_string(i));
    pipeline.Feed(inputs[i]);
  }
  return pipeline.Finish();
}

TEST(SeveralInputs, EachHasItsOwnLayersAndFormat) {
  const Capture classic(kPcap);
  const Capture blocks(kPcapng);
  const Report report = CheckAll({classic.bytes, Gzip(blocks.bytes), ThroughTerminal(blocks.bytes), classic.bytes});
  EXPECT_EQ(report.packets, 2 * (classic.packets.size() + blocks.packets.size()));
  EXPECT_EQ(report.format, Format::kPcap);
}

TEST(SeveralInputs, PlacesCountInTheirOwnFile) {
  const Capture capture(kPcap);
  const Report report = CheckAll({capture.bytes, Cut(capture.bytes, capture.Data(3) + 9), capture.bytes});
  EXPECT_EQ(report.verdict, Verdict::kTruncated);
  const Finding* const cut = report.Find(Code::kTruncatedTail);
  ASSERT_NE(cut, nullptr);
  EXPECT_EQ(cut->places.at(0).file, "file1");
  EXPECT_EQ(cut->places.at(0).offset, capture.Start(3));
}

TEST(SeveralInputs, OneThatIsNoCaptureSparesTheOthers) {
  const Capture capture(kPcap);
  const Report report = CheckAll({Text("notes\n"), capture.bytes, {}});
  EXPECT_EQ(report.verdict, Verdict::kDamaged);
  EXPECT_EQ(report.packets, capture.packets.size());
}

}  // namespace
}  // namespace pcapmend::test
