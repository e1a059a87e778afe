// What a report says of a capture's fields, and what a repair writes into them.
#include <gtest/gtest.h>

#include "fuzz/guarantees.h"
#include "support/run.h"

namespace pcapmend::test {
namespace {

class FieldsTest : public testing::TestWithParam<Flavor> {
 protected:
  const Flavor f_ = GetParam();
  const Capture c_{f_};
};

using ClassicFieldsTest = FieldsTest;
using BlockFieldsTest = FieldsTest;

INSTANTIATE_TEST_SUITE_P(, FieldsTest, testing::ValuesIn(kFlavors), testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, ClassicFieldsTest, testing::ValuesIn(kFlavors.begin(), kFlavors.end() - 2),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, BlockFieldsTest, testing::ValuesIn(kFlavors.end() - 2, kFlavors.end()),
                         testing::PrintToStringParamName());

TEST_P(FieldsTest, DescribesTheCapture) {
  const Report report = Check(c_.bytes).report;
  EXPECT_EQ(report.format, f_.format);
  EXPECT_EQ(report.interfaces, Read(c_.bytes).interfaces);
  EXPECT_EQ(report.earliest, c_.packets.front().time);
  EXPECT_EQ(report.latest, c_.packets.back().time);
  EXPECT_EQ(report.bytes.kept, c_.bytes.size());
}

TEST_P(FieldsTest, ACutAtEveryOffsetKeepsEveryWholePacket) {
  const Capture c(f_, Traffic{.count = 4});
  for (size_t size = 4, whole = 0; size < c.bytes.size(); ++size) {
    if (size >= c.Start(whole + 1)) ++whole;
    Packets expected = First(c.packets, whole);
    if (size > c.Data(whole)) expected.push_back(Sliced(c.packets[whole], size - c.Data(whole)));
    const bool between_blocks = size == c.Start(whole) || (!f_.classic() && size == f_.Section().size());
    const Outcome outcome = Repair(Cut(c.bytes, size));
    SCOPED_TRACE(testing::Message() << "cut at " << size << ": " << outcome);
    ASSERT_EQ(outcome.verdict(), between_blocks ? Verdict::kValid : Verdict::kTruncated);
    ASSERT_EQ(outcome.packets(), expected);
    ASSERT_EQ(Repair(Cut(c.bytes, size), {}, {.chunking = fuzz::kBytewise, .to_stream = true}).packets(), expected);
  }
}

TEST_P(FieldsTest, PlacesACutByOffsetAndPacket) {
  const Report report = Check(Cut(c_.bytes, c_.Data(7) + 10)).report;
  ASSERT_NE(report.Find(Code::kTruncatedTail), nullptr);
  const Place& place = report.Find(Code::kTruncatedTail)->places.at(0);
  EXPECT_EQ(place.offset, c_.Start(7));
  EXPECT_EQ(place.length, c_.Data(7) + 10 - c_.Start(7));
  EXPECT_EQ(place.packet, 8);
  EXPECT_EQ(report.partial_packets, 1);
  EXPECT_EQ(report.truncation.value().size, c_.Start(7));
}

TEST_P(FieldsTest, CountsEveryRepeatAndListsTheFirstFew) {
  Packets packets = c_.packets;
  for (Packet& packet : packets) --packet.original;
  const Outcome outcome = Repair(Capture(f_, packets).bytes, {.max_places = 3});
  ASSERT_EQ(outcome.Count(Code::kCaplenOverOriginal), packets.size());
  EXPECT_EQ(outcome.report.Find(Code::kCaplenOverOriginal)->places.size(), 3);
  EXPECT_EQ(outcome.report.bytes.changed, 4 * packets.size());
  EXPECT_EQ(outcome.output, c_.bytes);
}

TEST_P(ClassicFieldsTest, KeepsAnOversizeRecordOnRequest) {
  Packets packets = MakePackets({.linktype = 220, .resolution = f_.resolution});  // USB, with 64 bytes of header
  for (Packet& packet : packets) packet.SetData(Zeros(64) + packet.data);
  packets[5].SetData(Zeros(64) + Buffer(kUsualMaxCaplen, 'x'));
  const Buffer bytes = Capture(f_, packets).bytes;
  EXPECT_EQ(Repair(bytes).packets(), Sliced(packets, kUsualMaxCaplen));
  EXPECT_EQ(Repair(bytes, {.keep_oversize = true}).packets(), packets);
}

TEST_P(FieldsTest, AllowsTheLargerRecordsOfUsbPcap) {
  Packets packets = MakePackets({.linktype = 249, .resolution = f_.resolution});
  packets[5].SetData(Buffer(kMiB, 'x'));
  const Outcome outcome = Check(Capture(f_, packets, kMiB).bytes);
  EXPECT_EQ(outcome.Faults(), "") << outcome;
}

TEST_P(ClassicFieldsTest, OneRunListsEveryDeviation) {
  Buffer bytes = Overwrite(c_.bytes, 8, f_.U32(3600) + f_.U32(0) + f_.U32(60) + f_.U32(0x28000001));
  bytes = Cut(Overwrite(bytes, c_.OriginalField(2), f_.U32(1)), c_.Start(11) + 3);
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.Faults(),
            "truncated-record-header reserved-bits-nonzero caplen-over-snaplen "
            "reserved-field-nonzero fcs-length-without-flag caplen-over-original");
  EXPECT_EQ(outcome.packets(), First(c_.packets, 11));
}

TEST_P(ClassicFieldsTest, RestoresTheHeaderExactly) {
  EXPECT_EQ(Repair(c_.With32(0, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(4, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(8, 3600)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(16, 0)).output, c_.bytes);
  EXPECT_EQ(Repair(c_.With32(20, 0xfbff0001)).output, c_.bytes);
}

TEST_P(ClassicFieldsTest, KeepsAndReportsAnFcsLength) {
  const Buffer bytes = c_.With32(20, 0x24000001);
  const Outcome outcome = Repair(bytes);
  EXPECT_EQ(outcome.report.interfaces.at(0).fcs_bytes, 4);
  EXPECT_EQ(outcome.output, bytes);
}

TEST_P(BlockFieldsTest, EachInterfaceHasItsOwnClock) {
  const auto description = [&](uint8_t resolution, uint64_t offset_seconds) {
    return f_.Description(kLinkEthernet, 0,
                          f_.Options(f_.Option(9, {resolution}) + f_.Option(14, f_.U64(offset_seconds))));
  };
  Packet packet = c_.packets[0];
  packet.time = {0, 1536 * 1000};  // written as 1536 ticks
  const Buffer bytes = f_.Section() + description(3, 1'600'000'000) + description(0x80 | 10, 1'700'000'000) +
                       f_.Enhanced(packet, {}, 0) + f_.Enhanced(packet, {}, 1);
  const Report report = Check(bytes).report;
  EXPECT_EQ(report.earliest, (Time{1'600'000'001, 536'000'000}));
  EXPECT_EQ(report.latest, (Time{1'700'000'001, 500'000'000}));
  EXPECT_EQ(Repair(bytes, {.to = Format::kPcap}).packets(), Read(bytes).packets);
}

TEST_P(BlockFieldsTest, DropsTheOptionAndKeepsTheRest) {
  const auto with = [&](const Buffer& option) {
    const Buffer options = f_.Options(f_.Option(1, Text("before")) + option + f_.Option(1, Text("behind")));
    return c_.WithRecord(5, f_.Enhanced(c_.packets[5], options));
  };
  EXPECT_EQ(Repair(with(f_.Option(2, Zeros(3)))).output, with({}));
  EXPECT_EQ(Repair(with(f_.Option(1, Text("caf\xe9")))).output, with(f_.Option(1, Text("caf?"))));
  EXPECT_EQ(Repair(with(f_.Option(2, f_.U32(0xf001)))).output, with(f_.Option(2, f_.U32(1))));
}

TEST_P(BlockFieldsTest, KeepsSoundMetadataAroundDamage) {
  const Buffer names = f_.Names(f_.Option(1, Buffer{192, 0, 2, 1, 'a', 0}), f_.Comment("names"));
  const Buffer metadata = names + f_.Secrets("CLIENT_RANDOM 00 00\n") + f_.Custom(Text("vendor")) + f_.Statistics();
  EXPECT_EQ(Repair(Insert(c_.bytes, c_.Start(5), metadata + Noise(50) + metadata)).output,
            Insert(c_.bytes, c_.Start(5), metadata + metadata));
}

TEST_P(BlockFieldsTest, KeepsAStatedSectionLengthTrue) {
  const auto section = [&](const Buffer& blocks) {
    return f_.Section({}, static_cast<int64_t>(blocks.size())) + blocks;
  };
  const Buffer sound = f_.Description() + f_.Records(c_.packets);
  const Buffer bytes = Times(2, section(sound + f_.Statistics({}, 7)));
  EXPECT_EQ(Repair(bytes).output, Times(2, section(sound)));
  EXPECT_EQ(Repair(bytes, {}, {.to_stream = true}).output, Times(2, f_.Section() + sound));
  EXPECT_EQ(Check(Cut(section(sound), sound.size())).verdict(), Verdict::kTruncated);
}

TEST_P(BlockFieldsTest, ReportsASuppliedInterfaceAsInferred) {
  const Outcome outcome = Repair(f_.Section() + f_.Records(MakePackets({.linktype = kLinkLinuxSll})));
  const auto linktype = std::ranges::find(outcome.report.inferences, "linktype", &Inference::field);
  ASSERT_NE(linktype, outcome.report.inferences.end()) << outcome;
  EXPECT_EQ(linktype->value, "LINUX_SLL");
  EXPECT_NE(linktype->evidence, "");
}

TEST_P(FieldsTest, OffersToTruncateOnlyWhereThatMakesTheFileValid) {
  const Buffer cut = Cut(c_.bytes, c_.Data(7) + 10);
  EXPECT_TRUE(Check(cut).report.truncation);
  EXPECT_FALSE(Check(Overwrite(cut, c_.OriginalField(2), f_.U32(1))).report.truncation);
}

TEST_P(ClassicFieldsTest, SaysWhereNoReaderTakesAKeptOversizeRecord) {
  Packets packets = c_.packets;
  packets[5].SetData(packets[5].data + Buffer(kUsualMaxCaplen, 'x'));
  const Outcome outcome = Repair(Capture(f_, packets).bytes, {.keep_oversize = true});
  EXPECT_EQ(outcome.packets(), packets);
  ASSERT_TRUE(outcome.Has(Code::kCaplenOverMaximum));
  EXPECT_TRUE(
      outcome.report.Find(Code::kCaplenOverMaximum)->places.at(0).detail.ends_with("Wireshark stops at it too"));
}

TEST_P(ClassicFieldsTest, ADialectsMagicWithoutItsVersionIsOnlyAWrongMagic) {
  constexpr uint32_t kIxiaMagic = 0x1C0001AB;
  const Outcome outcome = Repair(Overwrite(c_.bytes, 0, f_.U32(kIxiaMagic) + Zeros(4)));
  EXPECT_EQ(outcome.output, c_.bytes);
  EXPECT_EQ(outcome.Faults(), "bad-magic unsupported-version");
}

// Draft, "Interface Description Block".
TEST_P(BlockFieldsTest, SpeedExcludesEitherOneWaySpeed) {
  const auto with = [&](const Buffer& options) { return f_.Section() + f_.Description(1, 0, f_.Options(options)); };
  for (const uint16_t one_way : {uint16_t{16}, uint16_t{17}}) {
    const Buffer first = f_.Option(one_way, f_.U64(1000));
    EXPECT_EQ(Repair(with(first + f_.Option(8, f_.U64(1000)))).output, with(first));
  }
}

TEST_P(BlockFieldsTest, ListThatEndsOffTheBoundaryIsCompleted) {
  const auto unpadded = [&](const Buffer& options) {
    const Buffer length = f_.U32(24 + options.size());
    return c_.bytes + f_.U32(5) + length + Part(f_.Statistics(), 8, 20) + options + length;
  };
  const Buffer sound = c_.bytes + f_.Statistics(f_.Comment("abc"));
  EXPECT_EQ(Repair(unpadded(Cut(f_.Comment("abc"), 7))).output, sound);
  EXPECT_EQ(Repair(unpadded(Cut(f_.Comment("abc"), 10))).output, sound);
}

TEST_P(BlockFieldsTest, PacketBlockWithoutRoomForAnyOfItsPacketIsDropped) {
  const Buffer hollow = Overwrite(f_.Enhanced(Sliced(c_.packets[5], 0)), 20, f_.U32(c_.packets[5].original));
  const Outcome outcome = Repair(c_.WithRecord(5, hollow));
  EXPECT_EQ(outcome.packets(), Without(c_.packets, 5));
  EXPECT_EQ(outcome.Faults(), "block-content-invalid");
}

TEST_P(BlockFieldsTest, BlocksOfASuppliedInterfaceGetItsNewNumber) {
  const auto on = [&](uint16_t id) {
    return Overwrite(f_.Obsolete(c_.packets.back()), 8, f_.U16(id)) + f_.Statistics({}, id);
  };
  EXPECT_EQ(Repair(c_.bytes + on(7)).output, c_.bytes + f_.Description() + on(1));
}

TEST_P(BlockFieldsTest, BlackBoxLogIsDroppedWhereAnOptionOfItDoesNotFit) {
  const auto faults = [&](const Buffer& option) {
    return Check(c_.bytes + f_.Block(0xbad, f_.U32(10949) + kPcap.U32(1) + option)).Faults();
  };
  EXPECT_EQ(faults(kPcapng.Option(2989, Noise(8))), "");
  EXPECT_EQ(faults(Cut(kPcapng.Option(2989, Noise(8)), 8)), "block-content-invalid");
  EXPECT_EQ(faults(kPcapng.Option(2989, Noise(3))), "block-content-invalid") << "it lacks an enterprise number";
}

TEST_P(BlockFieldsTest, WiresharksOwnBlockIsDroppedWhereItsEntryDoesNotFit) {
  const auto faults = [&](const Buffer& entry) {
    return Check(c_.bytes + f_.Block(0xbad, f_.U32(32622) + entry)).Faults();
  };
  const auto process = [](const Buffer& body) { return kPcap.U32(3) + kPcap.U32(body.size()) + body; };
  EXPECT_EQ(faults(kPcap.U32(9) + kPcap.U32(4) + Noise(4)), "");
  EXPECT_EQ(faults(process(Noise(4) + kPcapng.Option(6, Zeros(4))) + f_.Comment("sshd")), "");
  for (const Buffer& entry : {kPcap.U32(9), kPcap.U32(9) + kPcap.U32(5) + Noise(4), process({}),
                              process(Noise(4) + kPcapng.Option(6, Zeros(2)))}) {
    EXPECT_EQ(faults(entry), "block-content-invalid");
  }
}

TEST_P(BlockFieldsTest, TimesSurviveABrokenOptionBeforeTheTimeUnit) {
  const Flavor nanos = {Format::kPcapng, f_.order, kNanoseconds};
  const Packets packets = Capture(kFlavors[2]).packets;
  const Buffer options = f_.Options(Overwrite(f_.Option(2, Text("eth0")), 2, f_.U16(0x104)) + f_.Option(9, {9}));
  const Buffer input = f_.Section() + f_.Description(kLinkEthernet, 0, options) + nanos.Records(packets);
  const Outcome outcome = Repair(input);
  EXPECT_EQ(outcome.Faults(), "option-overruns-block");
  EXPECT_EQ(ReadWithLibpcap(outcome.output), packets);
  EXPECT_EQ(fuzz::BrokenGuarantee(input, {}), "");
}

TEST_P(BlockFieldsTest, AnUnassignedLinktypeIsMendedForEachInterface) {
  const Packets raw = MakePackets({.count = 12, .linktype = kLinkRaw});
  const Buffer input = f_.Header(0x4001) + f_.Description(0x4065) + OnInterface(1, raw, f_) + f_.Records(c_.packets);
  EXPECT_EQ(Repair(input).packets(), raw + c_.packets);
  EXPECT_FALSE(Check(input, {.linktype = kLinkUser0}).Has(Code::kLinktypeDamaged));
}

TEST_P(BlockFieldsTest, AFlippedInterfaceIdAddsNoLinktype) {
  const Packets opaque = MakePackets({.count = 12, .linktype = kLinkUser0 + 1});
  Buffer bytes = f_.Header() + f_.Description(kLinkUser0 + 1);
  for (size_t i = 0; i < opaque.size(); ++i) bytes = bytes + f_.Enhanced(opaque[i], {}, i == 5 ? 1 ^ 8 : 1);
  EXPECT_EQ(Repair(bytes).packets(), opaque);

  // These packets look like no link type, not even their own.
  Packets odd = c_.packets;
  for (Packet& packet : odd) packet.SetData(Buffer(60, 0xEE));
  const Capture capture(f_, odd);
  EXPECT_EQ(Repair(capture.With32(capture.Start(5) + 8, 4)).packets(), odd);
}

TEST(FieldLimits, OptionsBeyondWhatReadersTakeAreRefused) {
  const Flavor f = kPcapng;
  const Buffer comment = f.Option(1, Buffer(65'532, 'x'));
  EXPECT_EQ(Check(f.Section(f.Options(Times(15, comment)))).Faults(), "");
  EXPECT_EQ(Check(f.Section(f.Options(Times(16, comment)))).Faults(), "limit-block-size");
  const Buffer packet = f.Enhanced(MakePackets()[0], f.Options(Times(128, comment)));
  EXPECT_EQ(Check(f.Header() + packet).Faults(), "limit-block-size");
}

TEST(FieldLimits, InterfacesThatAreUselessSuppliedOrLostCountTowardsTheLimit) {
  const Flavor f = kPcapng;
  const Buffer full = f.Section() + Times(128, Times(128, f.Description()));
  const auto on = [&](uint32_t id) { return Times(3, f.Enhanced(MakePackets()[0], {}, id)); };
  for (const Buffer& more : {f.Block(1, {}), on(16'384), Noise(20) + f.Description() + on(16'385)}) {
    EXPECT_TRUE(Check(full + more).Has(Code::kLimitInterfaces));
  }
}

TEST(FieldLimits, OversizeLengthThatNoTrailerConfirmsIsOnlyDamage) {
  const Capture c(kPcapng);
  const Buffer claim = kPcapng.U32(0x80000001) + kPcapng.U32(9 * kMiB + 4 * kKiB) + Zeros(9 * kMiB + 8 * kKiB);
  EXPECT_EQ(Repair(Insert(c.bytes, c.Start(5), claim)).output, c.bytes);
}

TEST(MixedOrder, OtherFaultsAreMendedUnderTypesAndLengthsOfTheOtherOrder) {
  const Flavor f = kFlavors[5];
  const auto turned = [](const Buffer& block) {
    const Buffer length = kPcapng.U32(block.size());
    return kPcapng.U32(ByteReader(block, ByteOrder::kBig).U32(0)) + length + Part(block, 8, block.size() - 4) + length;
  };
  constexpr uint16_t kPppWithDirection = 204;
  Packets packets = MakePackets({.count = 2, .linktype = kPppWithDirection});
  packets[0].time = {};
  const Buffer bytes = turned(f.Section()) + turned(f.Description(kPppWithDirection)) + turned(f.Simple(packets[0])) +
                       turned(f.Enhanced(packets[1]));
  const Outcome outcome = Repair(Cut(bytes, bytes.size() - 2));
  EXPECT_EQ(outcome.output, Capture(f, packets).bytes) << outcome;
  EXPECT_EQ(outcome.report.bytes.changed, 8U + 12 + 12 + 8) << "a section's type reads alike, and a trailer is cut";
}

TEST_P(BlockFieldsTest, AnFcsLengthCountsBitsFromEightOn) {
  for (const auto& [stated, bytes] : {std::pair<uint8_t, uint8_t>{4, 4}, {7, 7}, {8, 1}, {32, 4}}) {
    const Buffer description = f_.Description(kLinkEthernet, 0, f_.Options(f_.Option(13, {stated})));
    EXPECT_EQ(Check(f_.Section() + description).report.interfaces.at(0).fcs_bytes, bytes);
  }
}

TEST_P(FieldsTest, SuggestsALinktypeOnlyIfMostPacketsShowIt) {
  const auto suggested = [&](size_t raw_count) {
    const Packets raw = MakePackets({.count = raw_count, .linktype = kLinkRaw});
    const Packets opaque = MakePackets({.count = 16 - raw_count, .linktype = kLinkUser0});
    return Check(f_.Header(kLinkEthernet) + f_.Records(raw + opaque)).report.likely_linktype;
  };
  EXPECT_EQ(suggested(8), std::nullopt);
  EXPECT_EQ(suggested(9), kLinkRaw);
}

TEST_P(FieldsTest, TheMapCoversAllOfAnUndamagedInput) {
  const Histogram<MapCell> map = Check(c_.bytes, {.charts = true}).report.map;
  EXPECT_EQ(map.cells.size(), (c_.bytes.size() + map.cell_width - 1) / map.cell_width);
}

TEST_P(BlockFieldsTest, DropsOnlyCustomBlocksForWhatWiresharkMakesOfTheirEnterprise) {
  constexpr uint32_t kNetflixEnterprise = 10949;
  const auto with_block = [&](uint32_t type) {
    return Insert(c_.bytes, c_.Start(5), f_.Block(type, f_.U32(kNetflixEnterprise) + Zeros(4)));
  };
  EXPECT_EQ(Repair(with_block(0xbad)).output, c_.bytes);
  EXPECT_EQ(Repair(with_block(0x40000bad)).output, c_.bytes);
  EXPECT_EQ(Repair(with_block(0x80000002)).output, with_block(0x80000002));
}

}  // namespace
}  // namespace pcapmend::test
