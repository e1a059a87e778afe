// Captures in tar and zip files, under Settings::carve.
#include "pcapmend/diagnostics/log.h"
#include "support/compress.h"
#include "support/wrapping.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

using Members = std::vector<Member>;

struct Archiver {
  std::string name;
  Buffer (*pack)(const Members&);
};

void PrintTo(const Archiver& archiver, std::ostream* stream) { *stream << archiver.name; }

Outcome Carve(const Buffer& archive) { return RepairChecked(archive, {.partial = Partial::kDrop, .carve = true}); }

// Rows of a time and small numbers, as in a database.
Buffer Table() {
  Buffer rows;
  for (uint32_t row = 0; row < 100; ++row) {
    rows = rows + kPcap.U32(1'700'000'000 + row) + kPcap.U32(row) + kPcap.U32(8) + kPcap.U32(8) + kPcap.U64(row);
  }
  return rows;
}

class EachArchiver : public testing::TestWithParam<Archiver> {
 protected:
  static Buffer Pack(const Members& members) { return GetParam().pack(members); }

  const Capture first_{kPcap};
  const Capture second_{kPcap, Traffic{.count = 9, .seed = 2, .start_seconds = 1'700'000'100}};
};

INSTANTIATE_TEST_SUITE_P(
    , EachArchiver,
    testing::Values(Archiver{"tar", Tar}, Archiver{"tar_gz", [](const Members& all) { return StoredGzip(Tar(all)); }},
                    Archiver{"zip", [](const Members& all) { return Zip(all); }},
                    Archiver{"zip_stored", [](const Members& all) { return Zip(all, {.deflated = false}); }},
                    Archiver{"zip_piped", [](const Members& all) { return Zip(all, {.descriptors = true}); }},
                    Archiver{"zip_stored_piped",
                             [](const Members& all) {
                               return Zip(all, {false, true});
                             }},
                    Archiver{"zip64", [](const Members& all) { return Zip(all, {.deflated = false, .zip64 = true}); }},
                    Archiver{"zip64_piped",
                             [](const Members& all) {
                               return Zip(all, {true, true, true});
                             }}),
    testing::PrintToStringParamName());

TEST_P(EachArchiver, GivesItsCapturesAndListsThem) {
  const Outcome outcome = Carve(Pack({{"log", Text("text\n")},
                                      {"../a.pcap", first_.bytes},
                                      {"empty", {}},
                                      {"table", Table()},
                                      {"log.gz", Gzip(Text("more text\n"))},
                                      {"b.pcap.zst", Zstd(second_.bytes)}}));
  EXPECT_EQ(outcome.packets(), first_.packets + second_.packets);
  EXPECT_EQ(outcome.Faults(), "");
  ASSERT_EQ(outcome.report.carved.size(), 2U);
  EXPECT_EQ(outcome.report.carved[0].member, "../a.pcap");
  EXPECT_EQ(outcome.report.carved[1].member, "b.pcap.zst");
  EXPECT_EQ(outcome.report.carved[1].packets, second_.packets.size());
  EXPECT_EQ(FirstPlace(outcome, Code::kArchiveMemberSkipped).file, "log");
}

TEST_P(EachArchiver, OneCaptureComesBackByteForByte) {
  EXPECT_EQ(Carve(Pack({{"table", Table()}, {"a", first_.bytes}})).output, first_.bytes);
}

TEST_P(EachArchiver, IsNoCaptureUnlessCarved) {
  const Buffer archive = Pack({{"a.pcap", first_.bytes}});
  for (const Buffer& input : {archive, HttpChunks(archive), FormUpload(archive), HttpResponse(archive)}) {
    EXPECT_EQ(RepairChecked(input).verdict(), Verdict::kNotACapture);
    EXPECT_EQ(Carve(input).packets(), first_.packets);
  }
}

TEST_P(EachArchiver, WithoutACaptureIsNone) {
  EXPECT_EQ(Carve(Pack({{"log", Text("text\n")}, {"table", Table()}})).verdict(), Verdict::kNotACapture);
}

TEST_P(EachArchiver, CutAnywhereGivesWhatLiesBeforeIt) {
  const Buffer whole = Pack({{"a", first_.bytes}, {"b", second_.bytes}});
  const Packets all = first_.packets + second_.packets;
  const size_t end = AsText(whole).find(AsText(second_.bytes)) + second_.bytes.size();
  for (size_t size = end - second_.bytes.size() - 40; size <= end; size += 13) {
    const Outcome outcome = Repair(Cut(whole, size), {.partial = Partial::kDrop, .carve = true});
    ASSERT_EQ(outcome.verdict(), Verdict::kTruncated) << size << outcome;
    ASSERT_TRUE(outcome.Has(Code::kArchiveCut)) << size;
    ASSERT_EQ(outcome.packets(), First(all, outcome.report.packets)) << size;
    ASSERT_GE(outcome.report.packets, first_.packets.size() - 1) << size;
  }
}

TEST_P(EachArchiver, CutMemberDoesNotRunIntoTheNext) {
  const Outcome outcome = Carve(Pack({{"a", Cut(first_.bytes, first_.Data(5) + 9)}, {"b", second_.bytes}}));
  EXPECT_EQ(outcome.packets(), First(first_.packets, 5) + second_.packets);
  EXPECT_EQ(FirstPlace(outcome, Code::kTruncatedTail).file, "a");
  EXPECT_EQ(FirstPlace(outcome, Code::kTruncatedTail).offset, first_.Start(5));
}

TEST_P(EachArchiver, MembersHaveLayersOfTheirOwn) {
  const Outcome outcome =
      Carve(Pack({{"a", ThroughTerminal(first_.bytes)}, {"inner.tar", Tar({{"b", second_.bytes}})}}));
  EXPECT_EQ(outcome.packets(), first_.packets + second_.packets);
  EXPECT_EQ(outcome.report.carved.at(1).member, "b");
}

TEST_P(EachArchiver, SkippedMembersCountAgainstMaxBytes) {
  const Buffer archive = Pack({{"log", Noise(200'000)}, {"a", first_.bytes}});
  EXPECT_TRUE(Check(archive, {.carve = true, .max_bytes = 100'000}).Has(Code::kLimitBytes));
  EXPECT_EQ(Check(archive, {.carve = true, .max_bytes = 210'000}).verdict(), Verdict::kValid);
}

TEST(Archives, ReportDoesNotGrowWithTheMembers) {
  const Capture capture(kPcap, Traffic{.count = 1});
  const Outcome outcome = Check(Zip(Members(200, {"a.gz", StoredGzip(capture.bytes)})), {.carve = true});
  EXPECT_EQ(outcome.report.packets, 200U);
  EXPECT_EQ(LayersOf(outcome), "zip gzip");
  EXPECT_EQ(outcome.report.carved.size() + outcome.report.carved_omitted, 200U);
  EXPECT_GT(outcome.report.carved_omitted, 0U);
}

TEST(Archives, BombSpreadOverMembersIsRefused) {
  const Buffer bomb = Zip(Members(40, {"zeros.zst", Times(8, Zstd(Zeros(kMiB)))}));
  EXPECT_EQ(Check(bomb, {.carve = true}).Faults(), "limit-ratio");
}

TEST(Archives, NestingIsLimited) {
  Buffer archive = Capture(kPcap).bytes;
  for (int depth = 0; depth < 5; ++depth) archive = Zip({{"again", archive}});
  EXPECT_EQ(Carve(archive).Faults(), "limit-layers");
}

TEST(Tar, LongNamesAreRead) {
  const std::string name = std::string(150, 'n') + ".pcap";
  const Buffer rest = Tar({{name, Capture(kPcap).bytes}});
  EXPECT_EQ(Carve(TarEntry({"././@LongLink", Text(name) + Zeros(1)}, 'L') + rest).report.carved.at(0).member, name);
  const Buffer records = Text("11 mtime=1\n165 path=" + name + "\n");
  EXPECT_EQ(Carve(TarEntry({"PaxHeader", records}, 'x') + rest).report.carved.at(0).member, name);
}

TEST(Tar, CaptureAfterADestroyedHeaderIsKept) {
  const Capture capture(kPcapng);
  const Buffer whole = Tar({{"log", Text("text\n")}, {"a", capture.bytes}, {"b", capture.bytes}});
  const Outcome outcome = Carve(Overwrite(whole, 1024, Noise(300)));
  EXPECT_TRUE(outcome.Has(Code::kArchiveUnreadable));
  EXPECT_EQ(outcome.packets(), capture.packets + capture.packets) << outcome;
}

TEST(Zip, WrongChecksumCastsDoubtOnThatMemberAlone) {
  const Capture capture(kPcap);
  Buffer archive = Zip({{"a", capture.bytes}, {"b", capture.bytes}, {"c", capture.bytes}});
  archive.at(archive.size() / 2) ^= 1U;
  const Outcome outcome = RepairChecked(archive, {.carve = true});
  const Place& place = FirstPlace(outcome, Code::kCompressedStreamCorrupt);
  EXPECT_EQ(place.file, "b");
  EXPECT_TRUE(place.packet > 12 && place.packet <= 24) << outcome;
}

TEST(Zip, EncryptedMemberIsNamedAndDroppedAndTheNextIsRead) {
  const Capture capture(kPcap);
  for (const bool descriptors : {false, true}) {
    Buffer archive = Zip({{"secret", Noise(500)}, {"a", capture.bytes}}, {.descriptors = descriptors});
    archive.at(6) |= 1U;
    const Outcome outcome = Carve(archive);
    EXPECT_EQ(outcome.Faults(), "archive-unreadable");
    EXPECT_EQ(FirstPlace(outcome, Code::kArchiveUnreadable).detail, "secret is encrypted");
    EXPECT_GT(outcome.report.bytes.dropped, 500U);
    EXPECT_EQ(outcome.output, capture.bytes);
  }
}

TEST(Zip, MemberOfAnotherCodecIsRead) {
  const Capture capture(kPcap);
  const Buffer checksum = Part(Cut(Zip({{"a", capture.bytes}}), 18), 14);
  const Buffer archive = Overwrite(Zip({{"a", Bzip2(capture.bytes)}}, {.deflated = false}), 8, {12});
  const Outcome outcome = Carve(Overwrite(archive, 14, checksum));
  EXPECT_EQ(outcome.Faults(), "");
  EXPECT_EQ(outcome.output, capture.bytes);
}

TEST_P(EachArchiver, DamagedMemberIsRepairedAsItIsAlone) {
  for (const Buffer& damaged :
       {Overwrite(second_.bytes, 0, {'X'}), Part(second_.bytes, 24), second_.bytes + Noise(99)}) {
    const Outcome outcome = Carve(Pack({{"a", first_.bytes}, {"b", damaged}}));
    const Outcome alone = Repair(damaged, {.partial = Partial::kDrop});
    EXPECT_EQ(outcome.packets(), first_.packets + alone.packets());
    EXPECT_EQ(outcome.Faults(), alone.Faults());
  }
}

TEST_P(EachArchiver, LongerThanItsHeadReadsAlikeInAnyPieces) {
  const Outcome outcome = Carve(Pack({{"log", Noise(70'000)}, {"a", first_.bytes}, {"b", second_.bytes}}));
  EXPECT_EQ(outcome.packets(), first_.packets + second_.packets);
}

class TarFields : public testing::Test {
 protected:
  static constexpr size_t kSizeAt = 124;
  static constexpr size_t kMagicAt = 257;
  static constexpr size_t kPrefixAt = 345;

  // Expects the capture and no fault from these entries, and returns the capture's name.
  std::string NameIn(const Buffer& entries) const {
    const Outcome outcome = Carve(entries + Tar({}));
    EXPECT_EQ(outcome.output, capture_.bytes);
    EXPECT_EQ(outcome.Faults(), "");
    return outcome.report.carved.empty() ? "" : outcome.report.carved[0].member;
  }

  static Buffer Pax(const std::string& records) { return TarEntry({"PaxHeader", Text(records)}, 'x'); }

  const Capture capture_{kPcap};
  const Buffer entry_ = TarEntry({"a", capture_.bytes});
};

TEST_F(TarFields, PrefixIsPartOfTheNameExceptInGnusFormat) {
  const Buffer prefixed = WithTarField(entry_, kPrefixAt, Text("folder"));
  EXPECT_EQ(NameIn(prefixed), "folder/a");
  EXPECT_EQ(NameIn(WithTarField(prefixed, kMagicAt, Text("ustar  ") + Zeros(1))), "a");
}

TEST_F(TarFields, SizeMayBeBinaryOrAPaxRecord) {
  EXPECT_EQ(NameIn(WithTarField(entry_, kSizeAt, Buffer{0x80, 0, 0, 0} + kFlavors[1].U64(capture_.bytes.size()))), "a");
  const Buffer size_record = Pax("13 size=" + std::to_string(capture_.bytes.size()) + "\n");
  EXPECT_EQ(NameIn(size_record + WithTarField(entry_, kSizeAt, Text("00000"))), "a");
}

TEST_F(TarFields, HardLinkHasNoDataWhateverItsSize) {
  EXPECT_EQ(NameIn(Cut(TarEntry({"link", Noise(2000)}, '1'), 512) + entry_), "a");
}

TEST_F(TarFields, BrokenOrHugePaxRecordsLeaveTheShortName) {
  EXPECT_EQ(NameIn(Pax("0 path=b\n") + entry_), "a");
  EXPECT_EQ(NameIn(Pax("99 path=b\n") + entry_), "a");
  EXPECT_EQ(NameIn(Pax("9 path=b\n" + std::string(70'000, ' ')) + entry_), "a");
}

TEST_F(TarFields, PaxRecordsFarIntoAnArchiveAreWaitedFor) {
  EXPECT_EQ(NameIn(TarEntry({"log", Noise(70'000)}) + Pax("9 path=b\n") + entry_), "b");
}

TEST_F(TarFields, HolesOfASparseMemberAreZeros) {
  Packets packets = MakePackets({.count = 3});
  packets[1].SetData(Frame(Zeros(600) + Text("end")));
  const Capture holed(kPcap, packets);
  const size_t from = holed.Data(1) + 100;
  const size_t to = from + 400;
  const std::string map = Substitute("2\n0\n{}\n{}\n{}\n", {from, to, holed.bytes.size() - to});
  const Buffer data = Text(map) + Zeros(512 - map.size()) + Erase(holed.bytes, from, to);
  const std::string size = std::to_string(holed.bytes.size());
  const std::string records =
      Substitute("22 GNU.sparse.major=1\n{} GNU.sparse.realsize={}\n", {24 + size.size(), size});
  const Outcome outcome = Carve(Pax(records) + TarEntry({"a", data}) + Tar({}));
  EXPECT_EQ(outcome.Faults(), "");
  EXPECT_EQ(outcome.output, holed.bytes);
}

TEST_F(TarFields, SparseMemberWithoutAMapIsReportedAndTheNextIsRead) {
  for (const Buffer& sparse : {TarEntry({"b", capture_.bytes}, 'S'), Pax("22 GNU.sparse.major=1\n") + entry_}) {
    const Outcome outcome = Carve(sparse + entry_ + Tar({}));
    EXPECT_EQ(outcome.Faults(), "archive-unreadable");
    EXPECT_EQ(outcome.output, capture_.bytes);
  }
}

TEST_F(TarFields, HugeHoleIsABomb) {
  const Buffer records = Pax("33 GNU.sparse.size=1000000000000\n");
  EXPECT_EQ(Check(records + TarEntry({"a", {}}) + Tar({}), {.carve = true}).Faults(), "limit-ratio");
}

TEST_F(TarFields, CutInPaddingOrInPaxRecordsIsACut) {
  for (const Buffer& cut : {Cut(entry_, entry_.size() - 1), entry_ + Cut(Pax("9 path=b\n"), 520)}) {
    const Outcome outcome = Carve(cut);
    EXPECT_EQ(outcome.Faults(), "archive-cut");
    EXPECT_EQ(outcome.output, capture_.bytes);
  }
}

TEST_F(TarFields, LastMemberWithoutASizeIsReadToTheEnd) {
  Packets packets = capture_.packets;
  packets[9].SetData(Frame(Text("a packet that mentions ustar")));
  const Capture last(kPcap, packets);
  const Buffer sizeless = WithTarField(TarEntry({"b", last.bytes}), kSizeAt, Text("none"));
  const Outcome outcome = Carve(TarEntry({"log", Noise(70'000)}) + Cut(sizeless, 512 + last.bytes.size()));
  EXPECT_EQ(outcome.Faults(), "archive-unreadable");
  EXPECT_EQ(outcome.output, last.bytes);
}

class ZipHeader : public testing::Test {
 protected:
  static constexpr size_t kMethodAt = 8;
  static constexpr size_t kStoredSizeAt = 18;
  static constexpr size_t kExtraLengthAt = 28;
  static constexpr size_t kAfterName = 31;  // of one letter

  void ExpectCapture(const Buffer& archive, std::string_view faults) const {
    const Outcome outcome = Carve(archive);
    EXPECT_EQ(outcome.output, capture_.bytes) << outcome;
    EXPECT_EQ(outcome.Faults(), faults);
  }

  const Capture capture_{kPcap};
  const Members alone_ = {{"a", capture_.bytes}};
  const Members after_log_ = {{"l", Noise(500)}, {"a", capture_.bytes}};
};

TEST_F(ZipHeader, Zip64FieldMayFollowAnother) {
  const Buffer time_field = kPcap.U16(0x5455) + kPcap.U16(5) + Noise(5);
  const Buffer archive = Insert(Zip(alone_, {.deflated = false, .zip64 = true}), kAfterName, time_field);
  ExpectCapture(Overwrite(archive, kExtraLengthAt, kPcap.U16(time_field.size() + 20)), "");
}

TEST_F(ZipHeader, DeflatedMemberNeedsNoSize) {
  ExpectCapture(Overwrite(Zip(alone_), kStoredSizeAt, kPcap.U32(UINT32_MAX)), "");
}

TEST_F(ZipHeader, DescriptorMayLackItsMagicWhereTheSizeIsKnown) {
  const Buffer piped = Zip(alone_, {.deflated = false, .descriptors = true});
  const Buffer sized = Overwrite(piped, kStoredSizeAt, kPcap.U32(capture_.bytes.size()));
  const size_t descriptor_at = kAfterName + capture_.bytes.size();
  ExpectCapture(Erase(sized, descriptor_at, descriptor_at + 4), "");
}

TEST_F(ZipHeader, CutBeforeTheChecksumIsACut) {
  const Buffer piped = Zip(alone_, {.descriptors = true});
  ExpectCapture(Cut(piped, AsText(piped).find("PK\7\10") + 7), "archive-cut");
}

TEST_F(ZipHeader, JunkBetweenMembersIsReported) {
  const Buffer archive = Zip(after_log_, {.deflated = false});
  // The second size leaves the next header across the end of a piece of input.
  for (const size_t size : {25U, 65'530U})
    ExpectCapture(Insert(archive, kAfterName + 500, Noise(size)), "archive-unreadable");
}

TEST_F(ZipHeader, MemberOfAnUnknownMethodIsReportedAndTheNextIsRead) {
  constexpr uint8_t kPpmd = 98;
  ExpectCapture(Overwrite(Zip(after_log_), kMethodAt, {kPpmd}), "archive-unreadable");
}

TEST_F(ZipHeader, BrokenMemberSparesTheNext) {
  constexpr uint8_t kReservedBlockType = 7;
  ExpectCapture(Overwrite(Zip(after_log_), kAfterName, {kReservedBlockType}), "compressed-stream-corrupt");
  ExpectCapture(Overwrite(Zip(after_log_), kStoredSizeAt, kPcap.U32(100)), "compressed-stream-corrupt");
}

TEST(Archives, ForeignFileIsCountedToItsEnd) {
  const Buffer archive = Zip({{"log", Noise(140'000)}});
  EXPECT_EQ(RepairChecked(archive).report.bytes.dropped, archive.size());
}

TEST(Archives, BombInsideALayerThatInflatesNothingIsRefused) {
  const Buffer bomb = Zstd(Xz(Capture(kPcap).bytes)) + Times(17, Zstd(Zeros(kMiB)));
  EXPECT_EQ(Check(Tar({{"bomb", bomb}}), {.carve = true}).Faults(), "limit-ratio");
  EXPECT_TRUE(Check(HttpChunks(bomb)).Has(Code::kLimitRatio));
}

TEST(Archives, StoredMemberFromAPipeEndsAtADescriptorAroundTheEndOfAPiece) {
  for (size_t size = 64 * kKiB - 28; size <= 64 * kKiB + 4; size += 8) {
    Packets packets = MakePackets({.count = 1});
    packets[0].SetData(Noise(size - 40));
    const Buffer zip = Zip({{"a.pcap", Capture(kPcap, packets).bytes}}, {.deflated = false, .descriptors = true});
    const Outcome outcome = Repair(zip, {.carve = true});
    EXPECT_EQ(outcome.Faults(), "") << size;
    EXPECT_TRUE(outcome.packets() == packets) << size;
  }
}

TEST(Archives, OneOfExactlyMaxBytesPasses) {
  const Buffer archive = Tar({{"a", Capture(kPcap).bytes}});
  EXPECT_EQ(Check(archive, {.carve = true, .max_bytes = archive.size()}).verdict(), Verdict::kValid);
  EXPECT_EQ(Check(archive, {.carve = true, .max_bytes = archive.size() - 1}).verdict(), Verdict::kRefused);
}

}  // namespace
}  // namespace pcapmend::test
