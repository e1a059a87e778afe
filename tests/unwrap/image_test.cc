// Captures among the other contents of a disk image, under Settings::carve.
#include "support/compress.h"
#include "support/wrapping.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

// As a file system stores a file.
Buffer InBlocks(const Buffer& file) { return file + Zeros(4096 - file.size() % 4096); }

class DiskImage : public testing::Test {
 protected:
  const Capture first_{kPcap};
  const Capture second_{kPcap, Traffic{.count = 9, .seed = 2, .start_seconds = 1'700'000'100}};
  const Buffer other_file_ = InBlocks(Noise(70'000));
};

TEST_F(DiskImage, OtherContentsAreNoErrorAndNoLoss) {
  const Buffer image = other_file_ + InBlocks(first_.bytes) + other_file_ + InBlocks(second_.bytes) + Zeros(9000);
  const Outcome outcome = RepairChecked(image, {.carve = true});
  EXPECT_EQ(outcome.Faults(), "");
  EXPECT_EQ(outcome.packets(), first_.packets + second_.packets);
  ASSERT_EQ(outcome.report.carved.size(), 2U);
  EXPECT_EQ(outcome.report.carved[0].offset, other_file_.size());
  EXPECT_EQ(outcome.report.carved[0].bytes, first_.bytes.size());
  EXPECT_EQ(outcome.report.carved[1].bytes, second_.bytes.size());
}

TEST_F(DiskImage, CompressedCapturesAreFoundOnceAndOffsetsCountInTheImage) {
  for (const auto compress : {+[](const Buffer& b) { return Gzip(b); }, +[](const Buffer& b) { return StoredGzip(b); },
                              +[](const Buffer& b) { return Zstd(b); }, +[](const Buffer& b) { return Xz(b); },
                              +[](const Buffer& b) { return Bzip2(b); }}) {
    const Buffer stored = compress(Cut(first_.bytes, 300)) + compress(Part(first_.bytes, 300));
    const Buffer before = other_file_ + InBlocks(compress(Text("a log\n")));
    const Outcome outcome = RepairChecked(before + InBlocks(stored) + InBlocks(second_.bytes), {.carve = true});
    EXPECT_EQ(outcome.Faults(), "");
    EXPECT_EQ(outcome.packets(), first_.packets + second_.packets);
    ASSERT_EQ(outcome.report.carved.size(), 2U);
    EXPECT_EQ(outcome.report.carved[0].offset, before.size());
    EXPECT_EQ(outcome.report.carved[0].bytes, stored.size());
    EXPECT_EQ(outcome.report.carved[1].offset, before.size() + InBlocks(stored).size());
  }
}

// These take a decoder many steps, some of which read nothing and put nothing out.
TEST_F(DiskImage, LargerCompressedCapturesAreWhole) {
  for (const size_t count : {300U, 700U, 1500U, 4000U}) {
    const Capture capture(kPcap, Traffic{.count = count});
    for (const auto compress : {Gzip, Zstd, Lz4, Xz, Bzip2}) {
      const Buffer image = other_file_ + InBlocks(compress(capture.bytes)) + other_file_;
      const Outcome outcome = Repair(image, {.carve = true});
      EXPECT_EQ(outcome.Faults(), "") << count;
      EXPECT_EQ(outcome.packets(), capture.packets) << count;
    }
  }
}

TEST_F(DiskImage, CompressedCaptureIsFoundWhereItsFirstBytesComeLate) {
  const Capture large(kPcap, Traffic{.count = 3000, .max_payload = 1400});
  const Buffer one_block = Lz4(large.bytes);
  ASSERT_GT(one_block.size(), kMiB);
  const Buffer skippable_frame = kPcap.U32(0x184d2a50) + kPcap.U32(4) + Text("size");
  for (const Buffer& stored : {one_block, skippable_frame + Zstd(large.bytes)}) {
    EXPECT_EQ(Repair(other_file_ + InBlocks(stored), {.carve = true}).packets(), large.packets);
  }
}

TEST_F(DiskImage, SmallCaptureBetweenTwoOfOneDayIsNoPayload) {
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Capture older(flavor, Traffic{.seed = 3, .start_seconds = 1'600'000'000});
    const Buffer image = other_file_ + InBlocks(first_.bytes) + InBlocks(older.bytes) + InBlocks(second_.bytes);
    const Buffer compressed = InBlocks(Gzip(second_.bytes));  // after it, offsets in the image are not the engine's
    const Packets packets = first_.packets + older.packets + second_.packets;
    EXPECT_EQ(RepairChecked(image, {.carve = true}).packets(), packets);
    EXPECT_EQ(RepairChecked(other_file_ + compressed + image, {.carve = true}).packets(), second_.packets + packets);
  }
}

TEST_F(DiskImage, CaptureInAnIntactPacketStaysThereWhereverItStarts) {
  const Capture carried(kPcap, Traffic{.count = 4, .start_seconds = 1'600'000'000});
  Packets packets = first_.packets;
  const size_t payload_at = first_.Data(5) + Frame({}).size();
  packets[5].SetData(Frame(Noise(kSectorBytes - payload_at % kSectorBytes) + carried.bytes));
  const Buffer image = other_file_ + InBlocks(Capture(kPcap, packets).bytes);
  ASSERT_EQ(AsText(image).find(AsText(carried.bytes)) % kSectorBytes, 0U);
  EXPECT_EQ(RepairChecked(image, {.carve = true}).packets(), packets);
}

TEST_F(DiskImage, WholeCaptureKeepsPacketsWhoseClockJumpsAbout) {
  Packets packets;
  for (const int64_t start : {1'700'000'000, 1'200'000'000, 1'500'000'000, 1'100'000'000, 1'600'000'000}) {
    packets = packets + MakePackets({.count = 1, .linktype = kLinkUser0, .start_seconds = start});
  }
  packets = packets + MakePackets({.count = 3, .linktype = kLinkUser0, .start_seconds = 1'600'000'001});
  EXPECT_EQ(RepairChecked(other_file_ + InBlocks(Capture(kPcap, packets).bytes), {.carve = true}).packets(), packets);
}

TEST_F(DiskImage, CompressedCaptureThatWasOverwrittenIsReportedAndTheNextIsRead) {
  const Buffer stored = StoredGzip(first_.bytes);
  const Buffer image = other_file_ + InBlocks(Overwrite(stored, stored.size() - 20, Noise(20))) + second_.bytes;
  const Outcome outcome = RepairChecked(image, {.carve = true});
  EXPECT_TRUE(outcome.Has(Code::kCompressedStreamCorrupt));
  EXPECT_EQ(outcome.report.carved.at(1).packets, second_.packets.size());
}

TEST_F(DiskImage, CutCompressedCaptureEndsAtTheNextOneOrAtZeros) {
  const Buffer cut = Cut(Gzip(Capture(kPcap, Traffic{.count = 400}).bytes), 8192);
  const Packets readable = Repair(cut).packets();
  for (const size_t zeros : {0U, 4096U, 2U << 20U}) {
    for (const Buffer& next : {second_.bytes, Gzip(second_.bytes)}) {
      const Outcome outcome = RepairChecked(other_file_ + cut + Zeros(zeros) + InBlocks(next), {.carve = true});
      EXPECT_TRUE(outcome.Has(Code::kCompressedStreamCut)) << zeros;
      EXPECT_EQ(outcome.packets(), readable + second_.packets) << zeros;
    }
  }
}

TEST_F(DiskImage, WithoutACaptureIsNone) {
  EXPECT_EQ(Check(other_file_, {.carve = true}).verdict(), Verdict::kNotACapture);
  EXPECT_EQ(Check(Zeros(99'000), {.carve = true}).verdict(), Verdict::kEmpty);
}

}  // namespace
}  // namespace pcapmend::test
