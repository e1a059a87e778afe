// The public C and C++ APIs, against what the pipeline gives for the same settings.
#include <gtest/gtest.h>
#include <pcapmend/pcapmend.h>
#include <pcapmend/sanitizer.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iterator>

#include "pcapmend/report/json.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

using CRun = std::unique_ptr<pcapmend_run, decltype(&pcapmend_free)>;

CRun NewRun() { return {pcapmend_new(nullptr), pcapmend_free}; }

Sanitizer::Result FeedAll(Sanitizer& sanitizer, const Buffer& input) {
  constexpr size_t kChunkBytes = 100;
  for (Bytes rest = input; !rest.empty(); rest = Slice(rest, kChunkBytes)) {
    if (!sanitizer.Feed(rest.data(), std::min(rest.size(), kChunkBytes))) break;
  }
  return sanitizer.Finish();
}

// What the library should report where the pipeline reported `report`.
std::string LibraryJson(Report report) {
  report.path = "-";
  report.truncation.reset();
  for (WrittenFile& file : report.outputs) file.path = "-";
  return RenderJson(report);
}

void ExpectAsPipeline(const Buffer& input, const Sanitizer::Options& options, const Settings& settings) {
  const Outcome expected = Repair(input, settings);
  Sanitizer sanitizer(options);
  sanitizer.WriteToMemory();
  const Sanitizer::Result result = FeedAll(sanitizer, input);
  EXPECT_EQ(result.json, LibraryJson(expected.report));
  EXPECT_EQ(result.packets, expected.report.packets);
  EXPECT_EQ(result.has_output(), HasOutput(expected.verdict()));
  EXPECT_EQ(Text(sanitizer.output()), result.has_output() ? expected.output : Buffer());
}

// The same, for an option that changes the result.
void ExpectEffect(const Buffer& input, const Sanitizer::Options& options, const Settings& settings) {
  ExpectAsPipeline(input, options, settings);
  EXPECT_NE(LibraryJson(Repair(input, settings).report), LibraryJson(Repair(input).report));
}

// Two captures that no one classic header describes, with more between them than any look-ahead.
Buffer LateSecondLinktype() {
  return Capture(kPcap, Traffic{.count = 3000, .max_payload = 1400}).bytes +
         Capture(kPcap, Traffic{.linktype = kLinkRaw}).bytes;
}

TEST(Library, GivesEachVerdict) {
  const Capture capture(kPcap);
  const std::vector<std::pair<Buffer, pcapmend_verdict>> cases = {
      {capture.bytes, PCAPMEND_VALID},
      {Cut(capture.bytes, capture.Data(5) + 3), PCAPMEND_TRUNCATED},
      {capture.With32(capture.SnaplenField(), 0), PCAPMEND_DAMAGED},
      {{}, PCAPMEND_EMPTY},
      {Text("<html>Not found</html>\n"), PCAPMEND_NOT_A_CAPTURE},
      {StoredGzip(StoredGzip(StoredGzip(StoredGzip(StoredGzip(capture.bytes))))), PCAPMEND_REFUSED}};
  for (const auto& [input, verdict] : cases) {
    Sanitizer checker;
    EXPECT_EQ(FeedAll(checker, input).verdict, verdict);
    EXPECT_EQ(checker.output(), "");
    ExpectAsPipeline(input, {}, {});
  }
}

TEST(Library, TakesALostHeaderFromASibling) {
  const Capture sibling(kPcap, Traffic{.linktype = kLinkUser0 + 1});
  Sanitizer sanitizer;
  sanitizer.SetLike(sibling.bytes.data(), sibling.bytes.size());
  sanitizer.WriteToMemory();
  const Bytes records = Slice(sibling.bytes, sibling.Start(0));
  FeedAll(sanitizer, {records.begin(), records.end()});
  EXPECT_EQ(Text(sanitizer.output()), sibling.bytes);
  EXPECT_THROW(Sanitizer().SetLike(records.data(), records.size()), std::logic_error);
}

TEST(Library, GivesThePageWithChartsWhenAsked) {
  for (const bool charts : {false, true}) {
    Sanitizer sanitizer({.charts = charts});
    EXPECT_THROW(sanitizer.Html(), std::logic_error);
    FeedAll(sanitizer, Capture(kPcap).bytes);
    EXPECT_TRUE(sanitizer.Html().starts_with("<!DOCTYPE html>"));
    EXPECT_EQ(sanitizer.Html().find("<svg") != std::string::npos, charts);
  }
}

TEST(Library, EachOptionDoesWhatItsSettingDoes) {
  const Capture capture(kPcap);
  const Buffer cut = Cut(capture.bytes, capture.Data(5) + 3);
  ExpectEffect(cut, {.max_bytes = 200}, {.max_bytes = 200});
  ExpectEffect(cut, {.max_packets = 2}, {.max_packets = 2});
  ExpectEffect(cut, {.max_places = 0}, {.max_places = 0});
  ExpectEffect(cut, {.allowed_linktypes = {kLinkRaw}}, {.allowed_linktypes = {kLinkRaw}});
  ExpectAsPipeline(cut, {.allowed_linktypes = {kLinkEthernet, kLinkRaw}}, {});
  ExpectEffect(cut, {.linktype = kLinkRaw}, {.linktype = kLinkRaw});
  ExpectEffect(cut, {.to = PCAPMEND_PCAPNG}, {.to = Format::kPcapng});
  ExpectEffect(cut, {.drop_partial = true}, {.partial = Partial::kDrop});
  ExpectEffect(cut, {.annotate = true}, {.annotate = true});
  ExpectEffect(cut, {.strict = true}, {.strict = true});
  ExpectEffect(cut, {.min_packets = 7}, {.min_packets = 7});
  ExpectEffect(cut, {.expect_bytes = 7}, {.expect_bytes = 7});

  const Buffer secrets = Capture(kPcapng).bytes + kPcapng.Secrets("CLIENT_RANDOM 00 00\n");
  ExpectEffect(secrets, {.scrub = true}, {.scrub = true});
  ExpectEffect(secrets, {.to = PCAPMEND_PCAP}, {.to = Format::kPcap});

  constexpr uint16_t kUsbLinuxMmapped = 220;
  Packets usb = Sliced(MakePackets({.linktype = kUsbLinuxMmapped}), 0);
  for (Packet& packet : usb) packet.SetData(Noise(&packet == &usb[5] ? kUsualMaxCaplen + 1 : 100));
  ExpectEffect(Capture(kPcap, usb).bytes, {.keep_oversize = true}, {.keep_oversize = true});

  // A zstd frame whose blocks each repeat one byte for 128 KiB.
  const Buffer run = Cut(kPcap.U32(128 * kKiB << 3 | 2), 3) + Buffer{0};
  const Buffer bomb = kPcap.U32(0xfd2fb528) + Buffer{0, 7 << 3} + Times(2100, run);
  ExpectEffect(bomb, {.max_ratio = 100'000}, {.max_ratio = 100'000});
}

TEST(Library, MemoryOutputIsPatchedAndRewrittenAsAFileIs) {
  Packets packets = Sliced(MakePackets({.count = 20'000}), 50);
  packets.back().SetData(Frame(Noise(500)));
  ExpectAsPipeline(Capture(kPcap, packets, 50).bytes, {}, {});
  ExpectAsPipeline(LateSecondLinktype(), {}, {});
}

TEST(Library, MemoryHoldsNoSecondFile) {
  Sanitizer sanitizer({.to = PCAPMEND_PCAP});
  sanitizer.WriteToMemory();
  EXPECT_EQ(FeedAll(sanitizer, LateSecondLinktype()).verdict, PCAPMEND_REFUSED);
}

TEST(Library, CallbackGetsBytesBeforeTheInputEnds) {
  const Capture capture(kPcapng);
  Buffer received;
  Sanitizer sanitizer;
  sanitizer.WriteToCallback(
      [&](const uint8_t* bytes, size_t size) { received.insert(received.end(), bytes, bytes + size); });
  EXPECT_TRUE(sanitizer.Feed(capture.bytes.data(), capture.bytes.size()));
  EXPECT_GE(received.size(), capture.Start(capture.packets.size() - 1));
  EXPECT_EQ(sanitizer.Finish().verdict, PCAPMEND_VALID);
  EXPECT_EQ(received, capture.bytes);
  EXPECT_EQ(sanitizer.output(), "");
}

TEST(Library, CallbackCannotTakeItsHeaderBack) {
  Sanitizer sanitizer;
  sanitizer.WriteToCallback([](const uint8_t*, size_t) {});
  EXPECT_NE(FeedAll(sanitizer, LateSecondLinktype()).json.find("stream-needs-other-header"), std::string::npos);
}

TEST(Library, FeedSaysWhenToStop) {
  const Capture capture(kPcap);
  Sanitizer sanitizer({.name = "up\x1b[2Jload", .max_bytes = 100});
  EXPECT_TRUE(sanitizer.Feed(capture.bytes.data(), 100));
  EXPECT_FALSE(sanitizer.Feed(&capture.bytes[100], 1));
  EXPECT_FALSE(sanitizer.Feed(&capture.bytes[101], 1));
  const Sanitizer::Result result = sanitizer.Finish();
  EXPECT_EQ(result.verdict, PCAPMEND_REFUSED);
  EXPECT_NE(result.text.find("--max-bytes"), std::string::npos) << result.text;
  EXPECT_TRUE(result.text.starts_with("up")) << result.text;
  EXPECT_EQ(result.text.find('\x1b'), std::string::npos);
}

TEST(Library, ExceptionOfTheCallbackReachesTheCallerOfTheCppApi) {
  Sanitizer sanitizer;
  sanitizer.WriteToCallback([](const uint8_t*, size_t) { throw std::range_error("full"); });
  EXPECT_THROW(FeedAll(sanitizer, Capture(kPcap).bytes), std::range_error);
  EXPECT_THROW(sanitizer.Finish(), std::range_error);
}

TEST(Library, MisuseOfTheCppApiIsALogicError) {
  EXPECT_THROW(Sanitizer({.max_ratio = 0}), std::logic_error);
  EXPECT_THROW(Sanitizer({.to = PCAPMEND_PCAP, .annotate = true}), std::logic_error);
}

class LibraryFile : public testing::Test {
 protected:
  LibraryFile() { std::filesystem::create_directory(folder_); }
  ~LibraryFile() override { std::filesystem::remove_all(folder_); }

  static Buffer Load(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  Sanitizer::Result Store(const Buffer& input, const Sanitizer::Options& options = {}, bool replace = false) const {
    Sanitizer sanitizer(options);
    sanitizer.WriteToFile(path_, replace);
    return FeedAll(sanitizer, input);
  }

  const std::string folder_ = testing::TempDir() + "pcapmend-library-" + std::to_string(getpid());
  const std::string path_ = folder_ + "/out.pcap";
  const Capture capture_{kPcap};
};

TEST_F(LibraryFile, AppearsOnlyOnceFinished) {
  Sanitizer sanitizer;
  sanitizer.WriteToFile(path_);
  sanitizer.Feed(capture_.bytes.data(), capture_.bytes.size());
  EXPECT_FALSE(std::filesystem::exists(path_));
  EXPECT_NE(sanitizer.Finish().json.find(path_), std::string::npos);
  EXPECT_EQ(Load(path_), capture_.bytes);
}

TEST_F(LibraryFile, NothingIsLeftOfARefusedOrAbandonedRun) {
  EXPECT_EQ(Store(capture_.bytes, {.max_packets = 3}).verdict, PCAPMEND_REFUSED);
  {
    Sanitizer abandoned;
    abandoned.WriteToFile(path_);
    abandoned.Feed(capture_.bytes.data(), capture_.bytes.size());
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder_));
}

TEST_F(LibraryFile, IsReplacedOnlyWhenAsked) {
  const Buffer other = Capture(kPcapng).bytes;
  Store(capture_.bytes);
  EXPECT_THROW(Store(other), std::runtime_error);
  EXPECT_EQ(Load(path_), capture_.bytes);
  Store(other, {}, /*replace=*/true);
  EXPECT_EQ(Load(path_), other);
}

TEST_F(LibraryFile, EachLinktypeGetsOneInClassicPcap) {
  const std::string second = folder_ + "/out.RAW.pcap";
  EXPECT_NE(Store(LateSecondLinktype(), {.to = PCAPMEND_PCAP}).json.find(second), std::string::npos);
  EXPECT_EQ(Read(Load(second)).packets, MakePackets({.linktype = kLinkRaw}));
}

TEST(CApi, FailedOrThrowingCallbackEndsTheRun) {
  const Capture capture(kPcap);
  const pcapmend_callback failing = [](void* calls, const uint8_t*, size_t) {
    return ++*static_cast<int*>(calls) * 28;
  };
  const pcapmend_callback throwing = [](void* calls, const uint8_t*, size_t) -> int {
    throw ++*static_cast<int*>(calls);
  };
  for (const pcapmend_callback callback : {failing, throwing}) {
    int calls = 0;
    const CRun run = NewRun();
    ASSERT_EQ(pcapmend_write_to_callback(run.get(), callback, &calls), PCAPMEND_OK);
    EXPECT_EQ(pcapmend_feed(run.get(), capture.bytes.data(), capture.bytes.size()), PCAPMEND_ERROR_OUTPUT);
    EXPECT_EQ(pcapmend_finish(run.get()), PCAPMEND_ERROR_OUTPUT);
    EXPECT_NE(std::string(pcapmend_get_error(run.get())).find("callback"), std::string::npos);
    EXPECT_EQ(calls, 1);
  }
}

TEST(CApi, MisuseSticksSoThatNoLimitIsSilentlyLost) {
  const std::vector<pcapmend_status (*)(pcapmend_run*)> misuses = {
      [](pcapmend_run* run) { return pcapmend_set(run, static_cast<pcapmend_option>(999), 1); },
      [](pcapmend_run* run) { return pcapmend_set(run, PCAPMEND_SCRUB, 2); },
      [](pcapmend_run* run) { return pcapmend_set(run, PCAPMEND_TO, 0); },
      [](pcapmend_run* run) { return pcapmend_set(run, PCAPMEND_ALLOW_LINKTYPE, 65'536); },
      [](pcapmend_run* run) { return pcapmend_feed(run, nullptr, 0), pcapmend_set(run, PCAPMEND_MAX_BYTES, 1); },
      [](pcapmend_run* run) { return pcapmend_write_to_memory(run), pcapmend_write_to_memory(run); },
      [](pcapmend_run* run) { return pcapmend_write_to_file(run, nullptr, 0); },
      [](pcapmend_run* run) { return pcapmend_write_to_callback(run, nullptr, nullptr); },
      [](pcapmend_run* run) { return pcapmend_feed(run, nullptr, 1); }};
  for (const auto& misuse : misuses) {
    const CRun run = NewRun();
    EXPECT_STREQ(pcapmend_get_error(run.get()), "");
    EXPECT_EQ(misuse(run.get()), PCAPMEND_ERROR_USAGE);
    EXPECT_EQ(pcapmend_finish(run.get()), PCAPMEND_ERROR_USAGE);
    EXPECT_STRNE(pcapmend_get_error(run.get()), "");
    EXPECT_EQ(pcapmend_get_verdict(run.get()), PCAPMEND_REFUSED);
    EXPECT_EQ(pcapmend_get_packets(run.get()), 0U);
    EXPECT_EQ(pcapmend_get_report(run.get(), PCAPMEND_JSON), nullptr);
    EXPECT_EQ(pcapmend_get_output(run.get(), nullptr), nullptr);
  }
}

TEST(CApi, FinishedRunTakesNoMoreAndKeepsItsReport) {
  const CRun run = NewRun();
  ASSERT_EQ(pcapmend_finish(run.get()), PCAPMEND_OK);
  const char* json = pcapmend_get_report(run.get(), PCAPMEND_JSON);
  const char* text = pcapmend_get_report(run.get(), PCAPMEND_TEXT);
  EXPECT_EQ(pcapmend_feed(run.get(), "x", 1), PCAPMEND_ERROR_USAGE);
  EXPECT_EQ(pcapmend_get_verdict(run.get()), PCAPMEND_EMPTY);
  EXPECT_EQ(pcapmend_get_report(run.get(), PCAPMEND_JSON), json);
  EXPECT_EQ(pcapmend_get_report(run.get(), PCAPMEND_TEXT), text);
  EXPECT_EQ(pcapmend_get_report(run.get(), static_cast<pcapmend_report_style>(9)), nullptr);
}

TEST(CApi, NullRunCountsAsOutOfMemory) {
  size_t size = 1;
  EXPECT_EQ(pcapmend_feed(nullptr, "x", 1), PCAPMEND_ERROR_MEMORY);
  EXPECT_STREQ(pcapmend_get_error(nullptr), "out of memory");
  EXPECT_EQ(pcapmend_get_verdict(nullptr), PCAPMEND_REFUSED);
  EXPECT_EQ(pcapmend_get_packets(nullptr), 0U);
  EXPECT_EQ(pcapmend_get_report(nullptr, PCAPMEND_JSON), nullptr);
  EXPECT_EQ(pcapmend_get_output(nullptr, &size), nullptr);
  EXPECT_EQ(size, 0U);
  pcapmend_free(nullptr);
}

TEST(CApi, TellsItsVersion) { EXPECT_STREQ(pcapmend_version(), PCAPMEND_VERSION); }

}  // namespace
}  // namespace pcapmend::test
