// Captures in tar and zip files, under Settings::carve.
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

Outcome Carve(const Buffer& archive) { return RepairChecked(archive, {.drop_partial = true, .carve = true}); }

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
    const Outcome outcome = Repair(Cut(whole, size), {.drop_partial = true, .carve = true});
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
  EXPECT_EQ(place.suspect.value_or(PacketRange{}).first, 13U);
  EXPECT_EQ(place.suspect.value_or(PacketRange{}).last, 24U);
}

TEST(Zip, EncryptedMemberIsReportedAndTheNextIsRead) {
  const Capture capture(kPcap);
  const Outcome outcome = Carve(Overwrite(Zip({{"secret", Noise(500)}, {"a", capture.bytes}}), 6, {1}));
  EXPECT_EQ(outcome.Faults(), "archive-unreadable");
  EXPECT_EQ(outcome.output, capture.bytes);
}

TEST(Zip, MemberOfAnotherCodecIsRead) {
  const Capture capture(kPcap);
  const Buffer archive = Overwrite(Zip({{"a", Bzip2(capture.bytes)}}, {.deflated = false}), 8, {12});
  EXPECT_EQ(Carve(archive).output, capture.bytes);
}

}  // namespace
}  // namespace pcapmend::test
