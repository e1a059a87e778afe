// The fast path: it takes what real tools write, and gives the same output and report as the ordinary path.
#include "pcapmend/parse/runs.h"

#include <gtest/gtest.h>

#include "fuzz/difference.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

// What a writer does to its packets. Each habit is on in about half of the captures.
enum Habit : uint8_t { kJitter, kSlices, kOneSlice, kShortOriginals, kOptions, kOtherBlocks, kJumps, kFaults, kHabits };

class Writer {
 public:
  explicit Writer(uint64_t seed) : random_(seed), f_(kFlavors[std::min<size_t>(random_.Below(9), 4 + seed % 2)]) {
    for (bool& habit : habits_) habit = random_.Below(2) == 0;
  }

  Buffer Write() {
    constexpr std::array<int64_t, 4> kStarts = {1'700'000'000, 1'700'000'000, 100, kYear2038 - 1};
    const uint32_t snaplen = random_.Below(3) == 0 ? 64 : kUsualMaxCaplen;
    const Flavor nanos = {Format::kPcapng, f_.order, kNanoseconds};
    Buffer bytes = f_.Header(kLinkEthernet, snaplen);
    if (!f_.classic()) bytes = bytes + f_.Description(kLinkEthernet, snaplen, f_.Options(f_.Option(9, {9})));
    int64_t jump_seconds = 0;
    for (Packet packet : MakePackets({.count = 70, .start_seconds = kStarts[random_.Below(4)], .max_payload = 40})) {
      if (Shows(kJumps, 16)) jump_seconds += static_cast<int64_t>(random_.Below(2 * kSecondsPerDay));
      packet.time.seconds += jump_seconds - (Shows(kJitter, 3) ? 1 : 0);
      packet = Sliced(packet, snaplen);
      if (Shows(kSlices, 3)) packet = Sliced(packet, habits_[kOneSlice] ? 40 : 30 + random_.Below(20));
      if (Shows(kShortOriginals, 3)) packet.original = packet.caplen() - 4;
      if (Shows(kFaults, 40)) packet.data[packet.data.size() - 1] ^= 1;
      if (f_.classic()) {
        bytes = std::move(bytes) + f_.Record(packet);
      } else if (Shows(kOtherBlocks, 4)) {
        const bool simple = packet.caplen() == std::min(packet.original, snaplen) && random_.Below(2) == 0;
        bytes = std::move(bytes) + (simple ? f_.Simple(packet) : f_.Obsolete(packet, Options()));
      } else {
        const auto interface = static_cast<uint32_t>(random_.Below(2));
        bytes = std::move(bytes) + (interface == 1 ? nanos : f_).Enhanced(packet, Options(), interface);
      }
    }
    if (Shows(kFaults, 1)) bytes = Overwrite(bytes, bytes.size() - 1 - random_.Below(2000), random_.Draw(1));
    return bytes;
  }

 private:
  bool Shows(Habit habit, size_t one_in) { return habits_[habit] && random_.Below(one_in) == 0; }

  Buffer Options() {
    Buffer options;
    if (Shows(kOptions, 2)) options = f_.Option(2, f_.U32(Shows(kFaults, 20) ? 0x1001 : 1));
    if (Shows(kOptions, 4))
      options = options + f_.Option(1, Text(Shows(kFaults, 10) ? "caf\xe9" : "a caf\xc3\xa9 nearby"));
    if (Shows(kOptions, 4)) options = options + f_.Option(0x8101, Text("local"));
    if (Shows(kFaults, 30)) options = options + options;
    return options.empty() ? options : f_.Options(options);
  }

  Random random_;
  Flavor f_;
  std::array<bool, kHabits> habits_{};
};

TEST(RunsTest, TheResultIsThatOfTheOrdinaryPath) {
  const std::vector<Settings> variants = {{},
                                          {.scrub = true},
                                          {.annotate = true},
                                          {.checksums = true},
                                          {.partial = Partial::kDrop, .checksums = true},
                                          {.to = Format::kPcap},
                                          {.to = Format::kPcapng},
                                          {.scrub = true, .to = Format::kPcap},
                                          {.scrub = true, .charts = true},
                                          {.max_packets = 50},
                                          {.charts = true}};
  for (uint64_t seed = 0; seed < 440; ++seed) {
    const Buffer bytes = Writer(seed).Write();
    Settings settings = variants[seed % variants.size()];
    settings.max_places = seed % 3;
    const Delivery delivery = {.to_stream = seed % 5 == 0};
    const Outcome fast = Repair(bytes, settings, delivery);
    settings.fast_paths = false;
    const Outcome plain = Repair(bytes, settings, delivery);
    ASSERT_EQ(fuzz::Difference(fast.report, plain.report), "") << "seed " << seed << ": " << fast << "\n" << plain;
    ASSERT_EQ(fast.output, plain.output) << "seed " << seed;
  }
}

// Rules as they are once every list of places is full.
RunRules Lenient() {
  return {.span = INT64_MAX,
          .longest_step_back = kNanosPerSecond,
          .slices = true,
          .short_originals = true,
          .flags = true,
          .other_options = true,
          .unknown_options = true,
          .obsolete_blocks = true,
          .simple_blocks = true};
}

TEST(RunsTest, CountsNotesAndStepsOverOptions) {
  const Flavor f = kPcapng;
  const Packets p = MakePackets();
  const std::array<Link, 2> links = {Link({.linktype = kLinkEthernet}, Format::kPcapng),
                                     Link({.linktype = kLinkEthernet, .resolution = kNanoseconds}, Format::kPcapng)};
  const Buffer blocks = f.Enhanced(p[1], f.Options(f.Option(2, f.U32(1)))) + f.Enhanced(p[0], f.Comment("older")) +
                        Flavor{Format::kPcapng, f.order, kNanoseconds}.Enhanced(Sliced(p[2], 30), {}, 1) +
                        f.Simple(p[3]) + f.Obsolete(p[4], f.Options(f.Option(0x8101, Text("local"))));
  const RunTally tally = ScanPcapngRun(blocks + f.Record(p[5]), Lenient(), f.order, links);
  EXPECT_EQ(tally.run.bytes.size(), blocks.size());
  EXPECT_EQ(tally.run.packets, 5);
  EXPECT_EQ(tally.steps_back, 1);
  EXPECT_EQ(tally.slices, 1);
  EXPECT_EQ(tally.simple_blocks, 1);
  EXPECT_EQ(tally.obsolete_blocks, 1);
  EXPECT_EQ(tally.unknown_options, 1);
}

// Repairs `bytes`, and expects the same without the fast path and from a check.
Outcome RepairByBothPaths(const Buffer& bytes, Settings settings = {}) {
  Outcome fast = Repair(bytes, settings);
  Report checked = Check(bytes, settings).report;
  checked.outputs = fast.report.outputs;
  EXPECT_EQ(fuzz::Difference(fast.report, checked), "");
  settings.fast_paths = false;
  const Outcome plain = Repair(bytes, settings);
  EXPECT_EQ(fuzz::Difference(fast.report, plain.report), "");
  EXPECT_EQ(fast.output, plain.output);
  return fast;
}

// The fast path starts after 16 packets.
constexpr Traffic kLongEnoughForARun = {.count = 40};

TEST(RunsTest, NoFaultInAListOfOptionsSlipsThrough) {
  const Flavor f = kPcapng;
  const Capture c(f, kLongEnoughForARun);
  const auto faults = [&](const Buffer& options) {
    return RepairByBothPaths(c.WithRecord(30, f.Enhanced(c.packets[30], options))).Faults();
  };
  EXPECT_EQ(faults(f.Options(f.Option(2988, f.U32(0xffffffff) + Text("text")))), "");
  EXPECT_EQ(faults(f.Options(f.Option(2988, f.U32(1) + Text("caf\xe9")))), "") << "only a note";
  EXPECT_EQ(faults(f.Options(f.Option(0x8001, Text("local")))), "option-length-invalid");
  EXPECT_EQ(faults(Overwrite(f.Comment("abc"), 7, {1})), "padding-nonzero");
  EXPECT_EQ(faults(f.Option(2, f.U32(1)) + f.U16(0) + f.U16(4)), "option-length-invalid");
  EXPECT_EQ(faults(f.Options(f.Option(2, {1}))), "option-length-invalid");
}

TEST(RunsTest, NoFaultInASimplePacketBlockSlipsThrough) {
  const Flavor f = kPcapng;
  const Packet packet = Sliced(MakePackets()[0], 40);
  const Buffer run = Times(30, f.Simple(packet));
  const auto around = [&](const Buffer& block) { return RepairByBothPaths(f.Header(1, 40) + run + block + run); };
  EXPECT_FALSE(around({}).report.earliest) << "such blocks have no time";
  EXPECT_TRUE(around(f.Simple({})).Has(Code::kEmptyRecord));
  EXPECT_EQ(around(f.Simple({.data = packet.data, .original = 300'000})).Faults(), "");
  EXPECT_EQ(around(f.Block(3, f.U32(packet.original) + packet.data + Zeros(4))).Faults(), "data-after-options");
}

TEST(RunsTest, NoPacketWithoutItsPseudoHeaderSlipsThrough) {
  constexpr uint16_t kBluetoothWithDirection = 201;
  Packets packets = MakePackets({.count = 40, .linktype = kBluetoothWithDirection});
  for (Packet& packet : packets) packet.SetData(Zeros(4) + packet.data);
  packets[30].SetData(Zeros(3));
  for (const Flavor f : {kPcap, kPcapng}) {
    EXPECT_EQ(RepairByBothPaths(Capture(f, packets).bytes).packets(), Without(packets, 30)) << f;
  }
  const Buffer simple = Capture(kPcapng, packets).WithRecord(30, kPcapng.Simple(packets[29]));
  EXPECT_EQ(RepairByBothPaths(simple).Faults(), "simple-packet-unreadable");
}

TEST(RunsTest, SlicedRecordOfAnOldVersionHasItsLengthsSwappedBack) {
  Packets packets = MakePackets(kLongEnoughForARun);
  packets[30] = Sliced(packets[30], 40);
  const Capture c(kPcap, packets);
  const Buffer old = Overwrite(c.With16(6, 2), c.CaplenField(30), kPcap.U32(packets[30].original) + kPcap.U32(40));
  EXPECT_EQ(RepairByBothPaths(old).output, c.bytes);
}

TEST(RunsTest, ShortOriginalLengthsAreAllRaised) {
  for (const Flavor f : {kPcap, kPcapng}) {
    const Capture c(f, kLongEnoughForARun);
    Packets packets = c.packets;
    for (Packet& packet : packets) packet.original -= 4;
    EXPECT_EQ(RepairByBothPaths(Capture(f, packets).bytes).output, c.bytes) << f;
  }
}

TEST(RunsTest, TimesBefore1970AreLeftAlone) {
  const Flavor f = kPcapng;
  const Buffer offset = f.Options(f.Option(14, f.U64(static_cast<uint64_t>(-1'800'000'000))));
  const Buffer bytes = f.Section() + f.Description(1, 0, offset) + f.Records(MakePackets(kLongEnoughForARun));
  const Outcome outcome = RepairByBothPaths(bytes);
  EXPECT_EQ(outcome.output, bytes);
  EXPECT_EQ(outcome.report.latest.value().seconds, -100'000'000);
}

TEST(RunsTest, OptionsStayOrGoAsTheOutputAllows) {
  const Flavor f = kPcapng;
  const Packets packets = MakePackets(kLongEnoughForARun);
  const auto on = [&](uint32_t interface) {
    Buffer blocks;
    for (size_t i = 0; i < packets.size(); ++i) {
      blocks = blocks + f.Enhanced(packets[i], i < 30 ? Buffer() : f.Options(f.Option(2, f.U32(1))), interface);
    }
    return blocks;
  };
  const Buffer after_idle = f.Header(kLinkRaw) + f.Description() + on(1);
  EXPECT_EQ(RepairByBothPaths(after_idle, {.to = Format::kPcapng}).output, f.Header() + on(0));
  const Outcome classic = RepairByBothPaths(f.Header() + on(0), {.to = Format::kPcap});
  EXPECT_EQ(classic.packets(), packets);
  EXPECT_EQ(classic.Count(Code::kMetadataLeftBehind), 10U);
}

TEST(RunsTest, AWrongChecksumIsCountedOnceThoughItsPacketWaitsForMoreInput) {
  Packets packets = MakePackets(kLongEnoughForARun);
  packets[30].data.back() ^= 1U;
  for (const Flavor f : {kPcap, kPcapng}) {
    for (uint64_t chunking = 1; chunking < 30; ++chunking) {
      const Outcome outcome =
          Repair(Capture(f, packets).bytes, {.partial = Partial::kDrop, .checksums = true}, {chunking});
      EXPECT_EQ(outcome.packets(), Without(packets, 30)) << f << " " << chunking;
    }
  }
}

TEST(RunsTest, TicksThatAreNoWholeNanosecondsKeepTheirFraction) {
  const Flavor f = kPcapng;
  Packets packets = MakePackets(kLongEnoughForARun);
  for (size_t i = 0; i < packets.size(); ++i) packets[i].time = {static_cast<int64_t>(i), 1000};
  // What is written as a million ticks is 976.5625 seconds.
  const Buffer clock = f.Options(f.Option(9, {0x80 | 10}) + f.Option(14, f.U64(1'700'000'000)));
  const Buffer bytes = f.Section() + f.Description(kLinkEthernet, 0, clock) + f.Records(packets);
  EXPECT_EQ(RepairByBothPaths(bytes, {.to = Format::kPcap}).packets(), Read(bytes).packets);
}

TEST(RunsTest, ASecondOptionDoesNotEndARun) {
  const Flavor f = kPcapng;
  const std::array<Link, 1> links = {Link({.linktype = kLinkEthernet}, Format::kPcapng)};
  const Packets p = MakePackets();
  const Buffer block = f.Enhanced(p[0], f.Options(f.Option(1, Text("odd")) + f.Option(2, f.U32(1))));
  EXPECT_EQ(ScanPcapngRun(block + f.Record(p[1]), Lenient(), f.order, links).run.bytes.size(), block.size());
}

TEST(RunsTest, AHugeTimeOffsetDoesNotWrapIntoOrdinaryTimes) {
  constexpr int64_t kWrapsToZero = int64_t{1} << 55;  // in nanoseconds, a multiple of 2 to the 64th
  constexpr uint64_t kTicks = 1'700'000'000'000'000;
  EXPECT_GE(Link({.offset_seconds = kWrapsToZero}, Format::kPcapng).NanosOf(kTicks), kMostRunSeconds * kNanosPerSecond);
  EXPECT_LT(Link({.offset_seconds = -kWrapsToZero}, Format::kPcapng).NanosOf(kTicks), 0);
}

}  // namespace
}  // namespace pcapmend::test
