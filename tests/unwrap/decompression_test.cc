// Compressed input, in each format: whole, cut, corrupt, in several members and layers, and over the limits.
#include <gtest/gtest.h>
#include <lzma.h>

#include <ostream>
#include <string>

#include "pcapmend/io/compressor.h"
#include "pcapmend/report/json.h"
#include "support/compress.h"
#include "support/wrapping.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

struct Packer {
  std::string name;
  Buffer (*pack)(const Buffer&);
  size_t block_bytes;  // how much of the capture a cut may take with it, beyond what lies behind the cut
};

std::ostream& operator<<(std::ostream& stream, const Packer& packer) { return stream << packer.name; }

// Packets that compress well, and fill several of any decoder's blocks.
const Capture& Large() {
  static const Capture capture = [] {
    Packets packets = MakePackets({.count = 1200});
    for (Packet& packet : packets) packet.SetData(Frame(Times(3, packet.data)));
    return Capture(kPcap, packets);
  }();
  return capture;
}

bool StartsWith(const Buffer& bytes, const Buffer& front) { return Cut(bytes, front.size()) == front; }

// Repairs `input` whole, and expects the same from other deliveries.
Outcome RepairEachWay(const Buffer& input, const Settings& settings = {}) {
  Outcome whole = Repair(input, settings);
  for (const uint64_t chunking : {fuzz::kBytewise, uint64_t{7}}) {
    const Outcome chunked = Repair(input, settings, {chunking});
    EXPECT_EQ(RenderJson(chunked.report), RenderJson(whole.report)) << "chunking " << chunking;
    if (HasOutput(whole.verdict())) {
      EXPECT_TRUE(chunked.output == whole.output) << "chunking " << chunking;
    }
  }
  return whole;
}

class EachCodec : public testing::TestWithParam<Packer> {
 protected:
  static Buffer Pack(const Buffer& bytes) { return GetParam().pack(bytes); }

  const Capture capture_{kPcap};
  const Buffer front_ = Pack(Cut(capture_.bytes, capture_.Start(3) + 5));
  const Buffer back_ = Pack(Part(capture_.bytes, capture_.Start(3) + 5));
};

INSTANTIATE_TEST_SUITE_P(Decompression, EachCodec,
                         testing::Values(Packer{"gzip", Gzip, 0}, Packer{"zstd", Zstd, 128 * kKiB},
                                         Packer{"lz4", Lz4, 0}, Packer{"xz", Xz, 0},
                                         Packer{"bzip2", Bzip2, 128 * kKiB}),
                         testing::PrintToStringParamName());

TEST_P(EachCodec, SoundCaptureComesBackByteForByte) {
  const Buffer packed = Pack(Large().bytes);
  const Outcome outcome = RepairEachWay(packed);
  EXPECT_EQ(outcome.Faults(), "");
  EXPECT_TRUE(outcome.output == Large().bytes);
  EXPECT_TRUE(outcome.Has(Code::kCompressedInput));
  ASSERT_EQ(outcome.report.layers.size(), 1U);
  EXPECT_EQ(outcome.report.layers[0].name, GetParam().name);
  EXPECT_EQ(outcome.report.layers[0].input_bytes, packed.size());
  EXPECT_EQ(outcome.report.layers[0].output_bytes, Large().bytes.size());
  EXPECT_EQ(outcome.report.bytes.kept, Large().bytes.size());
}

TEST_P(EachCodec, MembersAreJoined) {
  const Outcome outcome = RepairEachWay(Pack({}) + front_ + Pack({}) + back_);
  EXPECT_EQ(outcome.Faults(), "");
  EXPECT_EQ(outcome.output, capture_.bytes);
}

TEST_P(EachCodec, MemberOfAnotherFormatIsJoined) {
  EXPECT_EQ(Repair(StoredGzip(Cut(capture_.bytes, capture_.Start(3) + 5)) + back_).output, capture_.bytes);
}

TEST_P(EachCodec, NothingCompressedIsEmptyAndTextIsNoCapture) {
  EXPECT_EQ(Check(Pack({})).verdict(), Verdict::kEmpty);
  EXPECT_EQ(Check(Pack(Text("Dear reader,\nthis is a letter.\n"))).verdict(), Verdict::kNotACapture);
}

TEST_P(EachCodec, CutKeepsWhatInflatesAndReportsBothLayers) {
  const Buffer packed = Pack(Large().bytes);
  const size_t size = packed.size() * 3 / 4;
  const Outcome outcome = RepairEachWay(Cut(packed, size), {.partial = Partial::kDrop});
  EXPECT_EQ(outcome.verdict(), Verdict::kTruncated) << outcome;
  EXPECT_TRUE(StartsWith(Large().bytes, outcome.output));
  EXPECT_GT(outcome.output.size() + GetParam().block_bytes, Large().bytes.size() * 7 / 10);
  EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCut).offset, size);
  EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCut).layer, 0U);
  EXPECT_FALSE(outcome.report.truncation) << "truncating a compressed file mends nothing";
}

TEST_P(EachCodec, CutAtEveryOffsetOfTheLastMemberInventsNothing) {
  const Buffer whole = Pack(Cut(capture_.bytes, capture_.Start(2)));
  const Buffer last = Pack(Part(capture_.bytes, capture_.Start(2), capture_.Start(5)));
  for (size_t size = 1; size < last.size(); ++size) {
    const Outcome outcome = Repair(whole + Cut(last, size), {.partial = Partial::kDrop});
    ASSERT_EQ(outcome.verdict(), Verdict::kTruncated) << size << outcome;
    ASSERT_EQ(outcome.Count(Code::kCompressedStreamCut), 1U) << size;
    ASSERT_TRUE(StartsWith(capture_.bytes, outcome.output)) << size;
    ASSERT_GE(outcome.report.packets, size + 1 == last.size() ? 5U : 2U) << size;
  }
}

// Nothing vouches for these packets, and a decoder copies them without a look, so it fails late or never.
TEST_P(EachCodec, ADownloadThatWasTriedAgainGivesEachPacketOnce) {
  const Capture capture(kPcap, OpaqueOfSize(300, 1000));
  const Buffer packed = Pack(capture.bytes);
  const Buffer small = Cut(packed, packed.size() / 7);
  const Buffer large = Cut(packed, packed.size() * 3 / 4);
  for (const Buffer& tries : {small, large, small + large, large + small}) {
    const Outcome outcome = Repair(tries + packed);
    EXPECT_TRUE(outcome.output == capture.bytes) << tries.size() << outcome;
    EXPECT_EQ(outcome.verdict(), Verdict::kDamaged);
  }
  EXPECT_EQ(FirstPlace(RepairEachWay(small + packed), Code::kCompressedStreamCorrupt).offset, small.size());
}

TEST_P(EachCodec, MemberThatYieldsNothingCastsNoDoubtOnTheNext) {
  const Packets later = MakePackets({.linktype = kLinkUser0, .start_seconds = 1'800'000'000});
  const Capture jumping(kPcap, MakePackets({.linktype = kLinkUser0}) + later);
  const Buffer broken = Cut(Pack({}), 10) + Times(2000, Text("\xff"));
  EXPECT_EQ(Repair(broken + Pack(jumping.bytes)).packets(), jumping.packets);
}

TEST_P(EachCodec, CorruptionKeepsWhatLiesBeforeIt) {
  const Buffer packed = Pack(Large().bytes);
  const Outcome outcome = RepairEachWay(Overwrite(packed, packed.size() * 3 / 4, Noise(2000)));
  EXPECT_EQ(outcome.verdict(), Verdict::kDamaged);
  EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCorrupt).layer, 0U);
  EXPECT_TRUE(StartsWith(outcome.output, Cut(Large().bytes, Large().bytes.size() * 7 / 10 - GetParam().block_bytes)));
}

TEST_P(EachCodec, WrongChecksumLosesNoByteAndTheNextMemberIsRead) {
  Buffer spoilt = front_;
  spoilt[spoilt.size() - 2] ^= 1;
  const Outcome outcome = RepairEachWay(spoilt + back_);
  EXPECT_EQ(outcome.Faults(), "compressed-stream-corrupt");
  EXPECT_EQ(outcome.output, capture_.bytes);
}

TEST_P(EachCodec, WrongChecksumCastsDoubtOnThatMemberAlone) {
  const auto member = [&](size_t begin, size_t end) { return Pack(Part(Large().bytes, begin, Large().Start(end))); };
  Buffer spoilt = member(Large().Start(900), 1000);
  spoilt[spoilt.size() - 2] ^= 1;
  const Outcome outcome = RepairEachWay(member(0, 900) + spoilt + member(Large().Start(1000), 1200));
  const std::optional<PacketRange> suspect = FirstPlace(outcome, Code::kCompressedStreamCorrupt).suspect;
  EXPECT_EQ(outcome.packets(), Large().packets);
  if (GetParam().name == "bzip2") {
    EXPECT_FALSE(suspect) << "it has verified each block before the stream's end";
    return;
  }
  EXPECT_EQ(suspect.value_or(PacketRange{}).first, 901U) << outcome;
  EXPECT_EQ(suspect.value_or(PacketRange{}).last, 1000U) << outcome;
}

// Whether each packet is a real one, or lies in a range that the report calls suspect.
bool VouchesOnlyForRealPackets(const Outcome& outcome) {
  Packets vouched_for = outcome.packets();
  for (const Code code : {Code::kCompressedStreamCut, Code::kCompressedStreamCorrupt}) {
    const std::optional<PacketRange> range = outcome.Has(code) ? FirstPlace(outcome, code).suspect : std::nullopt;
    if (range) vouched_for = Without(vouched_for, range->first - 1, range->last + 1 - range->first);
  }
  auto real = Large().packets.begin();
  for (const Packet& packet : vouched_for) real = std::find(real, Large().packets.end(), packet);
  return real != Large().packets.end();
}

TEST_P(EachCodec, SuspectRangeHoldsEveryPacketThatAFlippedBitSpoils) {
  const Buffer packed = Pack(Large().bytes);
  for (size_t tenth = 3; tenth < 10; tenth += 3) {
    Buffer spoilt = packed;
    spoilt[packed.size() * tenth / 10] ^= 4;
    const Outcome outcome = RepairKeepingAll(spoilt);
    if (tenth == 3 && !HasOutput(outcome.verdict())) continue;  // zstd loses its whole first block
    EXPECT_TRUE(VouchesOnlyForRealPackets(outcome)) << tenth << outcome;
  }
}

TEST_P(EachCodec, UnwrittenZerosVouchForNoFalsePacket) {
  const Buffer packed = Pack(Large().bytes);
  for (size_t unwritten = 20; unwritten < packed.size() / 2; unwritten += unwritten / 2) {
    const Outcome outcome =
        Repair(Cut(packed, packed.size() - unwritten) + Zeros(unwritten), {.partial = Partial::kDrop});
    EXPECT_TRUE(VouchesOnlyForRealPackets(outcome)) << unwritten << outcome;
  }
}

TEST(Decompression, UnwrittenZerosAreNotDecoded) {
  for (const auto pack : {Gzip, Xz, Bzip2}) {
    const Buffer packed = pack(Large().bytes);
    const Buffer cut = Cut(packed, packed.size() * 3 / 4);
    for (const size_t zeros : {size_t{16}, 2 * kMiB}) {
      const Outcome outcome = Repair(cut + Zeros(zeros), {.partial = Partial::kDrop});
      EXPECT_EQ(outcome.verdict(), Verdict::kTruncated) << zeros << outcome;
      EXPECT_TRUE(outcome.output == Repair(cut, {.partial = Partial::kDrop}).output) << zeros;
      EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCut).offset, cut.size() - TrailingZeros(cut));
    }
    EXPECT_EQ(RepairEachWay(cut + Zeros(5000)).report.layers.at(0).undecoded_bytes, 5000 + TrailingZeros(cut));
  }
}

TEST(Decompression, MemberAfterALongHoleIsRead) {
  const Buffer first = Gzip(Capture(kPcap, Traffic{.count = 100, .seed = 2}).bytes);
  const Outcome outcome = Repair(Cut(first, first.size() / 2) + Zeros(2 * kMiB) + Gzip(Large().bytes));
  const Packets packets = outcome.packets();
  ASSERT_GT(packets.size(), Large().packets.size()) << outcome;
  EXPECT_TRUE(From(packets, packets.size() - Large().packets.size()) == Large().packets);
}

TEST(Decompression, StreamThatLostBytesAndSeemsCutIsSuspect) {
  const Buffer packed = Lz4With(Large().bytes, {.blockSizeID = LZ4F_max4MB});
  EXPECT_FALSE(FirstPlace(Check(Cut(packed, packed.size() / 2)), Code::kCompressedStreamCut).suspect);
  for (size_t tenth = 2; tenth < 9; ++tenth) {
    const size_t at = packed.size() * tenth / 10;
    const Outcome outcome = Repair(Erase(packed, at, at + 100), {.partial = Partial::kDrop});
    EXPECT_TRUE(VouchesOnlyForRealPackets(outcome)) << tenth << outcome;
  }
}

TEST_P(EachCodec, BrokenStreamThatYieldsNothingIsNotEmpty) {
  EXPECT_EQ(RepairEachWay(Cut(front_, 11)).verdict(), Verdict::kNotACapture);
  EXPECT_EQ(RepairEachWay(Cut(front_, 10) + Times(200, {0xff})).verdict(), Verdict::kNotACapture);
}

TEST_P(EachCodec, MemberOfARestartedWriterIsFoundBehindACutOne) {
  const Buffer killed = Pack(Capture(kPcap, Traffic{.count = 100, .seed = 2}).bytes);
  const Outcome outcome = RepairEachWay(Cut(killed, killed.size() / 2) + Pack(Large().bytes));
  const Place& lost = FirstPlace(outcome, Code::kCompressedStreamCorrupt);
  EXPECT_EQ(lost.offset + lost.length, killed.size() / 2);
  const Packets packets = outcome.packets();
  ASSERT_GE(packets.size(), Large().packets.size()) << outcome;
  EXPECT_TRUE(Without(packets, 0, packets.size() - Large().packets.size()) == Large().packets);
}

TEST_P(EachCodec, JunkBetweenAndBehindMembersIsReportedWhereItStands) {
  const Buffer junk = Times(30'000, Text("\x1f(\x04\xfd"
                                         "B"));  // the first byte of each format's signature
  const Outcome outcome = RepairEachWay(front_ + junk + back_ + Text("\n"));
  EXPECT_EQ(outcome.Faults(), "trailing-data");
  EXPECT_EQ(outcome.Count(Code::kTrailingData), 2U);
  EXPECT_EQ(FirstPlace(outcome, Code::kTrailingData).offset, front_.size());
  EXPECT_EQ(FirstPlace(outcome, Code::kTrailingData).length, junk.size());
  EXPECT_EQ(outcome.output, capture_.bytes);
}

TEST_P(EachCodec, ZerosAreLegalPaddingOnlyInXz) {
  const bool xz = GetParam().name == "xz";
  EXPECT_EQ(Check(front_ + back_ + Zeros(512)).Faults(), xz ? "" : "zero-filled-tail");
  EXPECT_EQ(Check(front_ + Zeros(512) + back_).Faults(), xz ? "" : "trailing-data");
}

TEST_P(EachCodec, ZerosThatFillTheLastBlockOfATapeAreNoFault) {
  const Buffer packed = front_ + back_;
  EXPECT_EQ(Check(packed + Zeros(10'240 - packed.size())).Faults(), "");
}

TEST_P(EachCodec, EachRecordMayBeAMemberOfItsOwn) {
  const Capture small(kPcap, Traffic{.count = 1300, .max_payload = 20});
  Buffer members = Pack(Cut(small.bytes, small.Start(0)));
  for (size_t i = 0; i < small.packets.size(); ++i) {
    members = std::move(members) + Pack(Part(small.bytes, small.Start(i), small.Start(i + 1)));
  }
  EXPECT_TRUE(Repair(members).output == small.bytes);
}

TEST(Decompression, FloodOfStreamsThatEachNeedANewDecoderIsRefused) {
  EXPECT_EQ(RepairEachWay(Zstd(Capture(kPcap).bytes) + Times(1000, Gzip({}) + Zstd({}))).Faults(), "limit-layers");
}

TEST_P(EachCodec, MaxBytesCountsAfterDecompression) {
  const Buffer packed = Pack(Large().bytes);
  EXPECT_EQ(Check(packed, {.max_bytes = Large().bytes.size()}).verdict(), Verdict::kValid);
  const Outcome outcome = RepairEachWay(packed, {.max_bytes = Large().bytes.size() - 1});
  EXPECT_EQ(outcome.verdict(), Verdict::kRefused);
  EXPECT_EQ(FirstPlace(outcome, Code::kLimitBytes).offset, Large().bytes.size() - 1);
}

TEST(Decompression, PlainInputHasNoLayer) {
  const Outcome outcome = RepairEachWay(Capture(kPcapng).bytes);
  EXPECT_FALSE(outcome.Has(Code::kCompressedInput));
  EXPECT_TRUE(outcome.report.layers.empty());
}

TEST(Decompression, StartOfASignatureIsPlain) {
  for (const Buffer& input : {Text("\x1f\x8b"), Text("BZh9"), Text("BZh9 is no bzip2")}) {
    const Outcome outcome = RepairEachWay(input);
    EXPECT_TRUE(outcome.report.layers.empty());
    EXPECT_EQ(outcome.report.bytes.input, input.size());
  }
}

TEST(Decompression, ACaptureThatCarriesItsOwnCompressedStartIsWhole) {
  Packets packets = MakePackets({.count = 40});
  packets[2].SetData(Frame(Zeros(100)));
  packets[30].SetData(Frame(Zeros(1400)));
  const auto stored = [&] { return StoredGzip(Capture(kPcap, packets).bytes); };
  packets[2].SetData(Frame(Cut(stored(), 100)));
  packets[30].SetData(Frame(Cut(stored(), 1400)));
  EXPECT_EQ(RepairEachWay(stored()).Faults(), "");
}

TEST(Decompression, AMemberThatComesTwiceAndThenInAPacketIsNoRetry) {
  const Buffer member = Gzip(Capture(kPcapng, Traffic{.count = 2}).bytes);
  Packets packets = MakePackets({.count = 40});
  packets[9].SetData(Frame(member));
  EXPECT_EQ(Repair(member + member + StoredGzip(Capture(kPcapng, packets).bytes)).Faults(), "");
}

TEST(Decompression, SkippableFramesAreSkipped) {
  const Capture capture(kPcap);
  const Buffer skippable = kPcap.U32(0x184d2a5e) + kPcap.U32(3) + Text("abc");
  for (const Buffer& member : {Zstd(capture.bytes), Lz4(capture.bytes)}) {
    const Outcome outcome = RepairEachWay(skippable + member + skippable);
    EXPECT_EQ(outcome.Faults(), "");
    EXPECT_EQ(outcome.output, capture.bytes);
  }
}

TEST(Decompression, CutLz4BlockYieldsItsFrontWhateverTheFrameOptions) {
  const Capture noisy(kPcap, Packets(4, {.data = Noise(60'000), .original = 60'000}));
  for (const Capture* capture : {&Large(), &noisy}) {
    for (const LZ4F_blockMode_t mode : {LZ4F_blockLinked, LZ4F_blockIndependent}) {
      const Buffer packed = Lz4With(capture->bytes, {.blockSizeID = LZ4F_max64KB,
                                                     .blockMode = mode,
                                                     .contentSize = capture->bytes.size(),
                                                     .blockChecksumFlag = LZ4F_blockChecksumEnabled});
      EXPECT_TRUE(Repair(packed).output == capture->bytes);
      const Outcome outcome = Repair(Cut(packed, packed.size() - 20), {.partial = Partial::kDrop});
      EXPECT_TRUE(outcome.output == Cut(capture->bytes, capture->Start(capture->packets.size() - 1))) << outcome;
    }
  }
}

TEST(Decompression, BlockChecksumsNarrowTheSuspectRange) {
  const LZ4F_frameInfo_t checked = {.blockSizeID = LZ4F_max64KB, .blockChecksumFlag = LZ4F_blockChecksumEnabled};
  for (Buffer packed : {Lz4With(Large().bytes, checked), Bzip2(Large().bytes)}) {
    packed[packed.size() * 3 / 4] ^= 4;
    const Outcome outcome = RepairKeepingAll(packed);
    EXPECT_GT(FirstPlace(outcome, Code::kCompressedStreamCorrupt).suspect.value_or(PacketRange{}).first, 400U)
        << outcome;
  }
}

TEST(Decompression, LayersNestUpToTheLimit) {
  const Capture capture(kPcapng);
  const Buffer four = Xz(Lz4(Zstd(Bzip2(capture.bytes))));
  const Outcome outcome = RepairEachWay(four);
  EXPECT_EQ(outcome.output, capture.bytes);
  ASSERT_EQ(outcome.report.layers.size(), 4U);
  EXPECT_EQ(outcome.report.layers.front().name, "xz");
  EXPECT_EQ(outcome.report.layers.back().name, "bzip2");
  EXPECT_EQ(RepairEachWay(Gzip(four)).Faults(), "limit-layers");
}

TEST(Decompression, FindingNamesTheLayerThatItsOffsetCountsIn) {
  const Buffer inner = Gzip(Capture(kPcap).bytes);
  const Outcome outcome = Check(Zstd(Cut(inner, inner.size() - 1)));
  EXPECT_EQ(outcome.Faults(), "compressed-stream-cut");
  EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCut).layer, 1U);
  EXPECT_EQ(FirstPlace(outcome, Code::kCompressedStreamCut).offset, inner.size() - 1);
}

// A frame whose header claims a window of 2^`window_log` bytes. The byte behind its flags holds the exponent.
Buffer ZstdWithWindow(const Buffer& bytes, unsigned window_log) {
  const Buffer last_raw_block = Cut(kPcap.U32(bytes.size() << 3 | 1), 3);
  return kPcap.U32(0xfd2fb528) + Buffer{0, static_cast<uint8_t>((window_log - 10) << 3)} + last_raw_block + bytes;
}

// The same for xz, whose block header holds the size of the dictionary and ends in a checksum.
Buffer XzWithWindow(const Buffer& bytes, unsigned window_log) {
  constexpr size_t kBlockHeader = 12;
  const Buffer packed = Xz(bytes);
  Buffer header = Part(packed, kBlockHeader, kBlockHeader + size_t{4} * packed[kBlockHeader]);
  header.at(AsText(header).rfind("\x21\x01") + 2) = static_cast<uint8_t>(2 * (window_log - 12));
  return Overwrite(packed, kBlockHeader, header + kPcap.U32(lzma_crc32(header.data(), header.size(), 0)));
}

TEST(Decompression, WindowIsLimitedAndMoreSoInsideTwoOtherLayers) {
  const Buffer plain = Capture(kPcap).bytes;
  for (const auto with_window : {ZstdWithWindow, XzWithWindow}) {
    EXPECT_EQ(Check(with_window(plain, 27)).Faults(), "");
    EXPECT_EQ(RepairEachWay(with_window(plain, 28)).Faults(), "limit-window");
    EXPECT_EQ(Check(Gzip(with_window(plain, 27))).Faults(), "");
    EXPECT_EQ(Check(Gzip(Gzip(with_window(plain, 26)))).Faults(), "");
    EXPECT_EQ(Check(Gzip(Gzip(with_window(plain, 27)))).Faults(), "limit-window");
  }
}

TEST(Decompression, RatioAppliesOnce256MiBHaveComeOut) {
  const Buffer mebibyte = Zstd(Zeros(kMiB));
  EXPECT_EQ(Check(Times(256, mebibyte)).verdict(), Verdict::kEmpty);
  const Buffer bomb = Times(257, mebibyte);
  const Outcome outcome = Check(bomb);
  EXPECT_EQ(outcome.verdict(), Verdict::kRefused);
  EXPECT_LT(FirstPlace(outcome, Code::kLimitRatio).offset, 257 * kMiB);
  EXPECT_EQ(RenderJson(Repair(bomb, {}, {fuzz::kBytewise}).report), RenderJson(outcome.report));
  EXPECT_EQ(Check(bomb, {.max_ratio = 2 * kMiB / mebibyte.size()}).verdict(), Verdict::kEmpty);
}

TEST(Decompression, BombThatTheInnerLayerSwallowsIsRefused) {
  const Outcome outcome = Check(Zstd(Xz(Capture(kPcap).bytes)) + Times(17, Zstd(Zeros(kMiB))));
  EXPECT_EQ(outcome.Faults(), "limit-ratio");
}

TEST(Decompression, FloodOfCorruptMembersIsSkippedInBlocks) {
  const Capture capture(kPcap);
  const Buffer corrupt = Cut(Gzip({}), 10) + Buffer{0xff};  // a block of the reserved type
  const Outcome outcome = RepairEachWay(Times(20'000, corrupt) + Zeros(64 * kKiB) + Gzip(capture.bytes));
  EXPECT_GT(outcome.Count(Code::kCompressedStreamCorrupt), 256U);
  EXPECT_LT(outcome.Count(Code::kCompressedStreamCorrupt), 270U);
  EXPECT_EQ(outcome.output, capture.bytes);
}

TEST(MaxBytes, RefusesPlainInputAtTheSamePointForAnyChunking) {
  const Capture capture(kPcap);
  EXPECT_EQ(Check(capture.bytes, {.max_bytes = capture.bytes.size()}).verdict(), Verdict::kValid);
  for (const size_t limit : {size_t{0}, size_t{10}, capture.Start(3), capture.bytes.size() - 1}) {
    const Outcome outcome = RepairEachWay(capture.bytes, {.max_bytes = limit});
    EXPECT_EQ(outcome.Faults(), "limit-bytes");
    EXPECT_EQ(outcome.report.bytes.dropped, limit);
  }
}

TEST(Compressor, IsChosenByTheExtension) {
  EXPECT_TRUE(Compressor::IsWantedFor("a.pcap.gz"));
  EXPECT_TRUE(Compressor::IsWantedFor("a.pcap.zst"));
  EXPECT_FALSE(Compressor::IsWantedFor("a.gz.pcap"));
  EXPECT_EQ(Compressor::For("a.gz.pcap", {}), nullptr);
}

TEST(Compressor, WritesTheSameForAnyChunking) {
  const Buffer plain = Large().bytes + Noise(300'000);
  for (const std::string_view path : {"a.gz", "a.zst"}) {
    EXPECT_TRUE(CompressFor(path, plain, 777) == CompressFor(path, plain)) << path;
  }
}

TEST_P(EachCodec, BlockThatInflatesToMoreThanOnePieceComesOutWhole) {
  const Capture padded(kPcap, Packets(4, {.data = Buffer(60'000, 'x'), .original = 60'000}));
  EXPECT_TRUE(Repair(Pack(padded.bytes)).output == padded.bytes);
}

TEST(Decompression, WindowIsLimitedInsideFramesToo) {
  const Buffer packed = ZstdWithWindow(Noise(70'000), 28);
  EXPECT_TRUE(Check(HttpChunks(packed)).Has(Code::kLimitWindow));
}

TEST(Decompression, BrokenSizeOfAnLz4BlockCastsNoDoubtOnTheCheckedBlockBeforeIt) {
  const Buffer packed =
      Lz4With(Large().bytes, {.blockSizeID = LZ4F_max64KB, .blockChecksumFlag = LZ4F_blockChecksumEnabled});
  size_t size_at = 7;
  for (int block = 0; block < 4; ++block) size_at += 4 + ByteReader(packed, ByteOrder::kLittle).U32(size_at) + 4;
  const Outcome outcome = Repair(Overwrite(packed, size_at, kPcap.U32(kMiB)));
  const PacketRange suspect = FirstPlace(outcome, Code::kCompressedStreamCorrupt).suspect.value_or(PacketRange{1, 0});
  ASSERT_GT(outcome.report.packets, 100U);
  EXPECT_LE(suspect.last + 1 - suspect.first, 2U) << "only those that waited for more bytes";
}

TEST(Decompression, CorruptMembersInsideEachOtherAreNotAllDecoded) {
  Buffer nested = Noise(500);
  for (int i = 0; i < 60; ++i) {
    nested = StoredGzip(nested);
    nested = Overwrite(nested, nested.size() - 8, Noise(4));
  }
  EXPECT_LE(Check(Gzip(Capture(kPcap).bytes) + nested).report.bytes.input, 8 * nested.size());
}

}  // namespace
}  // namespace pcapmend::test
