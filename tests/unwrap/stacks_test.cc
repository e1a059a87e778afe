// Layers that can be undone exactly: alone, in any order, cut, around damage, and where they only seem to be.
#include "pcapmend/report/json.h"
#include "pcapmend/unwrap/choice.h"
#include "support/compress.h"
#include "support/wrapping.h"
#include "unwrap/outcomes.h"

namespace pcapmend::test {
namespace {

struct Channel {
  std::string name;
  Buffer (*wrap)(const Buffer&);
};

void PrintTo(const Channel& channel, std::ostream* stream) { *stream << channel.name; }

const std::vector<Channel>& Channels() {
  static const std::vector<Channel> channels = {
      {"terminal", ThroughTerminal},
      {"utf8", Latin1AsUtf8},
      {"chunks", [](const Buffer& bytes) { return HttpChunks(bytes); }},
      {"response", [](const Buffer& bytes) { return HttpResponse(HttpChunks(bytes, 1000)); }},
      {"docker", [](const Buffer& bytes) { return DockerFrames(bytes); }},
      {"form", FormUpload},
      {"gzip", Gzip},
      {"base64", Base64Dump},
  };
  return channels;
}

// A form within a form needs a boundary of its own, which FormUpload does not choose.
bool CanStack(const std::vector<const Channel*>& stack) {
  return std::count_if(stack.begin(), stack.end(), [](const Channel* one) { return one->name == "form"; }) < 2;
}

const Capture& Sound(Flavor flavor) {
  static const Capture classic(kPcap, Traffic{.count = 40, .max_payload = 200});
  static const Capture blocks(kPcapng, Traffic{.count = 40, .max_payload = 200});
  return flavor.classic() ? classic : blocks;
}

class EachChannel : public testing::TestWithParam<Channel> {
 protected:
  static Buffer Wrap(const Buffer& bytes) { return GetParam().wrap(bytes); }
};

INSTANTIATE_TEST_SUITE_P(, EachChannel, testing::ValuesIn(Channels()), testing::PrintToStringParamName());

TEST_P(EachChannel, IsUndoneAroundEveryOther) {
  for (const Channel& inner : Channels()) {
    if (!CanStack({&GetParam(), &inner})) continue;
    for (const Flavor flavor : {kPcap, kPcapng}) {
      const Outcome outcome = RepairChecked(Wrap(inner.wrap(Sound(flavor).bytes)));
      EXPECT_TRUE(outcome.output == Sound(flavor).bytes) << inner.name << " " << flavor << ": " << outcome;
      EXPECT_EQ(outcome.report.partial_packets, 0U) << inner.name;
    }
  }
}

TEST_P(EachChannel, IsUndoneInACaptureLongerThanAnyHead) {
  const Capture large(kPcap, Traffic{.count = 700, .max_payload = 1000});
  const Buffer input = Wrap(large.bytes);
  const Outcome outcome = Repair(input);
  EXPECT_TRUE(outcome.output == large.bytes) << outcome;
  EXPECT_EQ(RenderJson(Repair(input, {}, {.chunking = 5}).report), RenderJson(outcome.report));
}

TEST_P(EachChannel, IsUndoneWithoutAFileHeader) {
  const Capture& sound = Sound(kPcap);
  const Outcome outcome = RepairChecked(Wrap(Part(sound.bytes, sound.Start(0))));
  EXPECT_EQ(outcome.packets(), sound.packets) << outcome;
}

TEST_P(EachChannel, CutGivesThePacketsBeforeIt) {
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Capture& sound = Sound(flavor);
    const Buffer whole = Wrap(sound.bytes);
    for (size_t size = whole.size() * 3 / 4; size < whole.size(); size += 97) {
      const Outcome outcome = Repair(Cut(whole, size), {.partial = Partial::kDrop});
      ASSERT_GE(outcome.report.packets, 24U) << size << outcome;
      ASSERT_EQ(outcome.packets(), First(sound.packets, outcome.report.packets)) << size;
    }
  }
}

TEST_P(EachChannel, DamageInsideCostsWhatItWouldWithoutIt) {
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Capture& sound = Sound(flavor);
    const Buffer damaged = Erase(sound.bytes, sound.Data(20) + 9, sound.Data(22) + 30);
    const Outcome outcome = RepairChecked(Wrap(damaged), {.partial = Partial::kDrop});
    EXPECT_EQ(outcome.packets(), Repair(damaged, {.partial = Partial::kDrop}).packets()) << outcome;
  }
}

TEST_P(EachChannel, IsPayloadInsideAValidCapture) {
  Packets packets = First(Sound(kPcap).packets, 3);
  packets[0].SetData(Wrap(Capture(kPcap).bytes));
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Capture carrier(flavor, packets);
    const Outcome outcome = Repair(carrier.bytes);
    EXPECT_EQ(LayersOf(outcome), "");
    EXPECT_EQ(outcome.output, carrier.bytes);
  }
}

TEST_P(EachChannel, AroundOtherDataIsNoCapture) {
  EXPECT_EQ(RepairChecked(Wrap(Noise(3000))).verdict(), Verdict::kNotACapture);
}

TEST(Stacks, RandomOnesOfFourAreUndone) {
  Random random(1);
  for (int round = 0; round < 16; ++round) {
    const Capture& sound = Sound(round % 2 == 0 ? kPcap : kPcapng);
    Buffer input = sound.bytes;
    std::vector<const Channel*> stack;
    std::string story;
    while (stack.size() < 4) {
      stack.push_back(&Channels()[random.Below(Channels().size())]);
      input = stack.back()->wrap(input);
      story += stack.back()->name + " ";
    }
    if (!CanStack(stack)) continue;
    const Outcome outcome = Repair(input);
    EXPECT_TRUE(outcome.output == sound.bytes) << story << outcome;
  }
}

TEST(Stacks, EachLayerIsInTheReportAndTheLedger) {
  const Buffer& plain = Sound(kPcap).bytes;
  const Buffer framed = DockerFrames(plain);
  const Buffer input = Latin1AsUtf8(framed);
  const Outcome outcome = Repair(input);
  ASSERT_EQ(LayersOf(outcome), "utf-8 docker-frames");
  EXPECT_EQ(outcome.report.layers[0].input_bytes, input.size());
  EXPECT_EQ(outcome.report.layers[1].output_bytes, plain.size());
  EXPECT_EQ(outcome.report.bytes.input, input.size());
  EXPECT_EQ(outcome.report.bytes.kept, plain.size());
  EXPECT_EQ(outcome.report.Find(Code::kDockerFrames)->dropped_bytes, framed.size() - plain.size());
}

TEST(Stacks, EightLayersAreTheLimit) {
  Buffer input = Sound(kPcap).bytes;
  for (int layers = 0; layers < 8; ++layers) input = HttpChunks(input);
  EXPECT_TRUE(Repair(input).output == Sound(kPcap).bytes);
  EXPECT_TRUE(RepairChecked(HttpChunks(input)).Has(Code::kLimitLayers));
}

TEST(Stacks, MaxBytesCountsWhatLayersRemove) {
  for (const Buffer& input : {DockerFrames(Sound(kPcap).bytes), ThroughTerminal(Sound(kPcap).bytes)}) {
    EXPECT_EQ(RepairChecked(input, {.max_bytes = input.size()}).verdict(), Verdict::kDamaged);
    EXPECT_EQ(RepairChecked(input, {.max_bytes = input.size() - 1}).verdict(), Verdict::kRefused);
    EXPECT_EQ(RepairChecked(input, {.max_bytes = input.size() / 2}).verdict(), Verdict::kRefused);
  }
}

TEST(Stacks, TerminalAroundEachCodecIsUndone) {
  // bzip2 and zstd give nothing for the head of this much.
  const Capture large(kPcap, Traffic{.count = 300, .max_payload = 1000});
  for (const auto pack : {Zstd, Lz4, Xz, Bzip2}) {
    for (const Capture* capture : {&Sound(kPcap), &large}) {
      const Outcome outcome = Repair(ThroughTerminal(pack(capture->bytes)));
      EXPECT_TRUE(outcome.output == capture->bytes) << outcome;
    }
  }
}

TEST(Stacks, StoredTextProtocolIsNoTerminal) {
  Packets packets = MakePackets({.count = 30});
  for (Packet& packet : packets) packet.SetData(Frame(Text("GET / HTTP/1.1\r\nHost: a\r\n\r\n!")));
  const Capture capture(kPcap, packets);
  EXPECT_EQ(LayersOf(Repair(StoredGzip(capture.bytes))), "gzip");
  EXPECT_EQ(LayersOf(Repair(Part(capture.bytes, capture.Start(0)))), "");
}

TEST(Stacks, GuessOfAnOuterLayerMakesOnePacketPartial) {
  const Capture& sound = Sound(kPcap);
  const Buffer framed = DockerFrames(sound.bytes, sound.bytes.size());
  // In place of one character of a MAC address stands a byte that is not UTF-8.
  const size_t at = 8 + sound.Data(20) + 1;
  const Buffer input = Latin1AsUtf8(Cut(framed, at)) + Buffer{0xFF} + Latin1AsUtf8(Part(framed, at + 1));
  EXPECT_EQ(RepairChecked(input, {.partial = Partial::kDrop}).packets(), Without(sound.packets, 20));
}

TEST(Utf8, IsFoundAfterASectionHeaderThatItLeftAlone) {
  const Packets& packets = Sound(kPcapng).packets;
  const Buffer records = kPcapng.Description() + kPcapng.Records(packets);
  const Buffer plain = kPcapng.Section({}, 0x7000) + records;
  const Outcome outcome = RepairChecked(Latin1AsUtf8(plain));
  EXPECT_EQ(outcome.packets(), packets) << outcome;
}

TEST(Utf8, SignsOfWindows1252AreUndone) {
  const Capture& sound = Sound(kPcap);
  Buffer input;
  for (const uint8_t byte : sound.bytes)
    input = std::move(input) + (byte == 0x80 ? Text("\xE2\x82\xAC") : Latin1AsUtf8({byte}));
  ASSERT_TRUE(Contains(input, "\xE2\x82\xAC"));
  EXPECT_EQ(Repair(input).output, sound.bytes);
}

TEST(Frames, DockersStandardErrorIsLeftOut) {
  const Buffer& plain = Sound(kPcap).bytes;
  const Buffer status = DockerFrames(Text("tcpdump: listening on eth0\n"), 300, 2);
  const Buffer input = status + DockerFrames(Cut(plain, 500)) + status + DockerFrames(Part(plain, 500)) + status;
  const Outcome outcome = RepairChecked(input);
  EXPECT_EQ(outcome.output, plain);
  EXPECT_EQ(outcome.Faults(), "docker-frames");
}

TEST(Frames, DockersEmptyFramesAreLeftOut) {
  const Buffer& plain = Sound(kPcap).bytes;
  const Buffer empty = Buffer{1} + Zeros(7) + Buffer{2} + Zeros(7);
  const Outcome outcome = RepairChecked(empty + DockerFrames(Cut(plain, 500)) + empty + DockerFrames(Part(plain, 500)));
  EXPECT_EQ(outcome.output, plain);
  EXPECT_EQ(outcome.Count(Code::kDockerFrames), 1U) << outcome;
}

TEST(Frames, WrongSizeCostsNothing) {
  const Buffer& plain = Sound(kPcap).bytes;
  Buffer docker = DockerFrames(plain);
  docker.at(3 * 308 + 7) ^= 0x40U;
  Buffer http = HttpChunks(plain);
  http.at(3 * 307 + 1) = '7';
  for (const Buffer& input : {docker, http}) EXPECT_EQ(RepairChecked(input).output, plain);
}

TEST(Frames, ReadingContinuesPastLostBytes) {
  const Capture& sound = Sound(kPcap);
  for (const Buffer& whole : {DockerFrames(sound.bytes), HttpChunks(sound.bytes)}) {
    const Packets found = RepairChecked(Erase(whole, 2000, 2350), {.partial = Partial::kDrop}).packets();
    EXPECT_GE(found.size(), sound.packets.size() - 5);
    EXPECT_EQ(FalsePackets(found, sound.packets), 0U);
  }
}

TEST(Frames, ChunkExtensionsAndTrailersAreLeftOut) {
  const Buffer& plain = Sound(kPcap).bytes;
  const Buffer rest = HttpChunks(Part(plain, 26));
  const Buffer input = Text("1A;signature=abc\r\n") + Cut(plain, 26) + Text("\r\n") + Cut(rest, rest.size() - 2) +
                       Text("Digest: x\r\n\r\n");
  const Outcome outcome = RepairChecked(input);
  EXPECT_EQ(outcome.output, plain);
  EXPECT_EQ(outcome.Count(Code::kHttpChunks), 1U) << outcome;
}

TEST(Frames, MissingLastChunkIsReported) {
  const Buffer whole = HttpChunks(Sound(kPcap).bytes);
  EXPECT_EQ(RepairChecked(Cut(whole, whole.size() - 5)).Count(Code::kHttpChunks), 2U);
}

TEST(FormUpload, InTheFirstPacketOfAFragmentIsNoLayer) {
  Packets packets = MakePackets({.count = 30});
  packets[0].SetData(Frame(Text("Hello\r\n--frontier\r\nContent-Type: text/plain\r\n\r\nthe first part")));
  packets[20].SetData(Frame(Text("the last part\r\n--frontier\r\nContent-Type: text/plain\r\n\r\n")));
  const Capture mail(kPcap, packets);
  const Outcome outcome = Repair(Part(mail.bytes, AsText(mail.bytes).find("Hello")));
  EXPECT_TRUE(outcome.report.layers.empty()) << outcome;
  EXPECT_EQ(outcome.packets(), Without(packets, 0));
}

TEST(HttpChunks, TextAtTheStartOfAFragmentIsNoSize) {
  const Capture c(kPcap, Traffic{.count = 40});
  for (const std::string_view text : {"ffff; padding:0\r\n", "13389\r\nAccept-Ranges: bytes\r\n"}) {
    const Outcome outcome = Repair(Text(text) + Part(c.bytes, c.Start(1)));
    EXPECT_EQ(LayersOf(outcome), "") << text;
    EXPECT_EQ(outcome.packets(), From(c.packets, 1)) << text;
  }
}

TEST(FormUpload, AroundAFragmentIsALayer) {
  const Capture& sound = Sound(kPcap);
  const Buffer fragment = Part(sound.bytes, sound.Start(3) + 5);
  for (const Buffer& input : {FormUpload(fragment), HttpChunks(fragment)}) {
    const Outcome outcome = Repair(input);
    EXPECT_FALSE(outcome.report.layers.empty()) << outcome;
    EXPECT_EQ(outcome.output, Repair(fragment).output);
  }
}

TEST(FormUpload, CutCaptureDoesNotTakeInTheBoundary) {
  const Capture& sound = Sound(kPcap);
  const Buffer cut = Cut(sound.bytes, sound.Start(30) - 4);
  EXPECT_EQ(RepairChecked(FormUpload(cut)).output, Repair(cut).output);
}

TEST(LeadingText, BeforeACompressedCaptureIsLeftOut) {
  const Outcome outcome = RepairChecked(Text("Welcome to the router\n") + Gzip(Sound(kPcap).bytes));
  EXPECT_EQ(outcome.output, Sound(kPcap).bytes);
  EXPECT_EQ(outcome.Faults(), "leading-data");
}

// A few packets that fill more than `bytes`.
Capture LongerThan(size_t bytes) {
  Packets packets = MakePackets({.count = bytes / 20'000 + 1});
  for (Packet& packet : packets) packet.SetData(Frame(Noise(20'000, packet.time.nanos)));
  return {kPcap, packets};
}

TEST(Stacks, DamageInsideTheEighthLayerIsRepaired) {
  const Capture& sound = Sound(kPcap);
  Buffer input = Insert(sound.bytes, sound.Start(20), Noise(50));
  for (int layers = 0; layers < 8; ++layers) input = DockerFrames(input, 4000);
  EXPECT_TRUE(Repair(input).output == sound.bytes);
}

TEST(Stacks, MaxBytesHoldsWhereALayerIsFoundLate) {
  Packets packets = MakePackets({.count = 20});
  for (size_t i = 0; i < packets.size(); ++i) {
    packets[i].time = {1'700'000'000 + 16 * static_cast<int64_t>(i)};
    packets[i].SetData(Frame(i < 5 ? Text("plain") : Buffer(30'000, 'x') + Text("\n."), kLinkEthernet, 0));
  }
  const Outcome outcome =
      Repair(ThroughTerminal(Capture(kPcap, packets).bytes), {.max_bytes = 350 * kKiB}, {.to_stream = true});
  EXPECT_TRUE(outcome.Has(Code::kTerminalLineEnds)) << outcome;
  EXPECT_TRUE(outcome.Has(Code::kLimitBytes)) << outcome;
}

// As UTF-8, with a byte that is not UTF-8 in place of the character at `at`.
Buffer Utf8WithAStrayByte(const Buffer& bytes, size_t at) {
  return Latin1AsUtf8(Cut(bytes, at)) + Buffer{0xFF} + Latin1AsUtf8(Part(bytes, at + 1));
}

TEST(Stacks, GuessIsHandedThroughASecondTextLayer) {
  const Capture& sound = Sound(kPcap);
  const size_t at = Latin1AsUtf8(Cut(sound.bytes, sound.Data(20) + 1)).size();
  const Buffer input = Utf8WithAStrayByte(Latin1AsUtf8(sound.bytes), at);
  EXPECT_EQ(RepairChecked(input, {.partial = Partial::kDrop}).packets(), Without(sound.packets, 20));
}

TEST(Stacks, GuessInACompressedMemberMakesAllOfItThatFollowsPartial) {
  const Capture& sound = Sound(kPcap);
  const Buffer front = StoredGzip(Cut(sound.bytes, sound.Start(20)));
  const Buffer middle = StoredGzip(Part(sound.bytes, sound.Start(20), sound.Start(30)));
  const Buffer members = front + middle + StoredGzip(Part(sound.bytes, sound.Start(30)));
  constexpr size_t kUncheckedTimeAt = 4;
  const Buffer input = Utf8WithAStrayByte(members, front.size() + kUncheckedTimeAt);
  EXPECT_EQ(RepairChecked(input, {.partial = Partial::kDrop}).packets(), Without(sound.packets, 20, 10));
}

TEST(Utf8, ConsoleCodePageIsUndoneExactlyWhereTheLinesWereLeftAlone) {
  const Outcome outcome = RepairChecked(CodePage437AsUtf8(Sound(kPcap).bytes));
  EXPECT_EQ(outcome.output, Sound(kPcap).bytes);
  EXPECT_EQ(outcome.Faults(), "saved-as-utf8");
  EXPECT_TRUE(FirstPlace(outcome, Code::kSavedAsUtf8).detail.starts_with("read as code page 437"));
}

TEST(Utf8, PowerShellGivesTheSamePacketsAsThroughUtf16) {
  for (const Flavor flavor : {kPcap, kPcapng}) {
    const Buffer& plain = Sound(flavor).bytes;
    for (const std::string_view mark : {"", "\xEF\xBB\xBF"}) {
      const Outcome outcome = Repair(Text(mark) + ThroughPowerShell7(plain));
      EXPECT_EQ(outcome.Faults(), "powershell-redirect");
      EXPECT_EQ(outcome.packets(), Repair(ThroughPowerShell(plain)).packets());
    }
  }
}

TEST(Frames, FrameTooLongToHoldIsPassedOnInPieces) {
  const Buffer plain = LongerThan(kMiB + 100 * kKiB).bytes;
  const Outcome outcome = Repair(DockerFrames(plain, plain.size()));
  EXPECT_TRUE(outcome.output == plain);
  EXPECT_EQ(outcome.Count(Code::kDockerFrames), 1U) << outcome;
}

TEST(Frames, SearchAfterAWrongSizePassesOverHeadersInAPacket) {
  Packets packets = LongerThan(70'000).packets;
  const Buffer empty_frame = {1, 0, 0, 0, 0, 0, 0, 0};
  const Buffer long_frame = {1, 0, 0, 0, 0, 0x20, 0, 0};
  packets.back().SetData(Frame(empty_frame + long_frame + Noise(20'000)));
  const Buffer plain = Capture(kPcap, packets).bytes;
  // Only the end of the input bears out the frame after the wrong size.
  Buffer input = DockerFrames(plain, 25'000);
  input.at(2 * 25'008 + 7) ^= 1U;
  EXPECT_TRUE(RepairChecked(input).output == plain);
}

TEST(Frames, TransferThatEndsBeforeItsLastEmptyLineIsReported) {
  const Buffer whole = HttpChunks(Sound(kPcap).bytes);
  for (const size_t missing : {2U, 7U}) {
    const Outcome outcome = RepairChecked(Cut(whole, whole.size() - missing));
    EXPECT_EQ(outcome.output, Sound(kPcap).bytes);
    EXPECT_EQ(outcome.Count(Code::kHttpChunks), 2U) << missing;
  }
}

TEST(Frames, SpacesAndTabsMayFollowAChunksSize) {
  for (const std::string_view text : {"  ", "\t;name=value"}) {
    EXPECT_EQ(RepairChecked(Insert(HttpChunks(Sound(kPcap).bytes), 3, Text(text))).output, Sound(kPcap).bytes);
  }
}

TEST(LeadingText, ThatOnlyStartsLikeALayerIsLeftOutAllTheSame) {
  const std::string rule(73, '-');
  for (const std::string& text : {std::string("0\r\n\r\n"), std::string("0123456789abcdef\r\n"),
                                  std::string("--\r\nContent-Type: a\r\n\r\n"), rule + "\r\nContent-Type: a\r\n\r\n"}) {
    const Outcome outcome = RepairChecked(Text(text) + Sound(kPcap).bytes);
    EXPECT_EQ(LayersOf(outcome), "") << text;
    EXPECT_EQ(outcome.output, Sound(kPcap).bytes) << text;
  }
}

TEST(FormUpload, HeaderNamesMayBeInLowerCase) {
  const Buffer form = Overwrite(FormUpload(Sound(kPcap).bytes), 6, Text("content-disposition"));
  EXPECT_EQ(LayersOf(Repair(form)), "form-upload");
}

TEST(FormUpload, LongerBoundaryInAPacketIsContent) {
  Packets packets = Sound(kPcap).packets;
  packets[20].SetData(Frame(Text("\r\n--b71\r\nContent-Type: text/plain\r\n\r\n.")));
  EXPECT_EQ(RepairChecked(FormUpload(Capture(kPcap, packets).bytes)).packets(), packets);
}

TEST(FormUpload, FileWhoseHeadersLackTheirEmptyLineIsFound) {
  const Buffer form = FormUpload(Sound(kPcap).bytes);
  const size_t file_at = AsText(form).find(AsText(Sound(kPcap).bytes));
  EXPECT_EQ(RepairChecked(Erase(form, file_at - 2, file_at)).output, Sound(kPcap).bytes);
}

TEST(FormUpload, FileAfterManyFieldsIsFound) {
  const Buffer field = Text("--b7\r\nContent-Disposition: form-data; name=tag\r\n\r\nvalue\r\n");
  for (const size_t count : {0U, 5U, 40U}) {
    const Outcome outcome = Repair(Times(count, field) + FormUpload(Gzip(Sound(kPcap).bytes)));
    EXPECT_TRUE(outcome.output == Sound(kPcap).bytes) << outcome;
    EXPECT_EQ(LayersOf(outcome), "form-upload gzip");
  }
  EXPECT_EQ(Check(Times(40, field)).verdict(), Verdict::kNotACapture);
}

TEST(FormUpload, FloodOfTinyFieldsIsRefused) {
  const Buffer field = Text("--b7\r\nContent-Type: a\r\n\r\n\r\n");
  EXPECT_TRUE(Repair(Times(1000, field) + FormUpload(Sound(kPcap).bytes)).output == Sound(kPcap).bytes);
  EXPECT_TRUE(Check(Times(2000, field) + FormUpload(Sound(kPcap).bytes)).Has(Code::kLimitLayers));
}

TEST(FormUpload, LongFieldsReadAlikeInAnyPieces) {
  // The first field ends just before a piece of input does.
  const Buffer notes = Text("--b7\r\nContent-Disposition: form-data; name=notes\r\n\r\n") + Buffer(65'000, 'x');
  const Buffer form = FormUpload(Sound(kPcap).bytes);
  const Buffer input = Cut(form, form.size() - 8) + notes + Text("\r\n") + notes + Text("\r\n--b7--") + Zeros(70'000);
  EXPECT_EQ(RepairChecked(input).output, Sound(kPcap).bytes);
}

TEST(Stacks, PlainMembersOfAnArchiveLeaveTheTrialsToALaterOne) {
  const Buffer plain = LongerThan(kHeadBytes).bytes;
  const Buffer framed = DockerFrames(plain, 4000);
  LayerChooser chooser;
  // So many heads would pay for as many trials as an input starts with.
  for (int member = 1; member < 16; ++member) EXPECT_FALSE(chooser.Choose({Slice(plain, 0, kHeadBytes)}, false).layer);
  EXPECT_TRUE(chooser.Choose({Slice(framed, 0, kHeadBytes)}, false).layer);
}

TEST(Stacks, LongStoredBlockKeepsTheTextChannelInsideIt) {
  const Capture c(kPcap, Traffic{.count = 1500});
  for (const Buffer& text : {ThroughTerminal(c.bytes), Latin1AsUtf8(c.bytes)}) {
    const Outcome outcome = Repair(StoredGzip(text));
    EXPECT_EQ(outcome.report.layers.at(0).name, "gzip");
    EXPECT_TRUE(outcome.output == c.bytes);
  }
}

TEST(Stacks, SearchForAFrameTakesNoneThatIsTooLongToHold) {
  const Capture c(kPcap, Traffic{.count = 12'000});
  constexpr size_t kFrameBytes = 8 + 300;
  const Buffer false_header = Buffer{1, 0, 0, 0} + kFlavors[1].U32(3405 * kFrameBytes);
  const Buffer damaged = Insert(DockerFrames(c.bytes), 10 * kFrameBytes, Text("?") + false_header);
  EXPECT_GE(Repair(damaged, {.partial = Partial::kDrop}).report.packets, c.packets.size() - 2);
}

TEST(FormUpload, OfACaptureThatWentThroughATerminalIsRestored) {
  const Buffer form = FormUpload(ThroughTerminal(Text("tcpdump: listening on eth0\n") + Sound(kPcap).bytes));
  // Bare line feeds in another field show that the form itself met no terminal.
  const Buffer input = Insert(form, AsText(form).find("4711"), Times(50, Text("a\n")));
  EXPECT_EQ(RepairChecked(input).output, Sound(kPcap).bytes);
}

}  // namespace
}  // namespace pcapmend::test
