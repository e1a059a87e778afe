// Valid captures that hold something worth knowing.
#include "cases/cases.h"
#include "support/compress.h"

namespace pcapmend::test {
namespace {

using enum Code;
using enum Flavors;

Example Twins(const Capture& noted, const Capture& plain) { return {noted.bytes, noted.packets, plain.bytes}; }

Example StartingAt(const Capture& c, int64_t noted_seconds, int64_t plain_seconds) {
  return Twins(Capture(c.flavor, Traffic{.start_seconds = noted_seconds}),
               Capture(c.flavor, Traffic{.start_seconds = plain_seconds}));
}

// The clock is set before the middle packet.
Capture Stepped(const Capture& c, int64_t seconds) {
  Packets packets = c.packets;
  for (size_t i = kMiddle; i <= kLast; ++i) packets[i].time.seconds += seconds;
  return {c.flavor, packets};
}

Packets Labelled(Packets packets, uint16_t linktype) {
  for (Packet& packet : packets) packet.linktype = linktype;
  return packets;
}

Example SimplePacket(const Capture& c) {
  const Packet timeless = Timeless(c.packets[kMiddle]);
  return {c.WithRecord(kMiddle, c.flavor.Description() + c.flavor.Simple(timeless)), WithPacket(c, timeless).packets,
          c.WithRecord(kMiddle, c.flavor.Simple(timeless))};
}

constexpr Case kCases[] = {
    {kLinktypeMismatch, "", kAll, Verdict::kValid,
     [](const Capture& c) {
       const Capture raw(c.flavor, Traffic{.linktype = kLinkRaw});
       return Twins(Capture(c.flavor, Labelled(raw.packets, kLinkEthernet)), raw);
     }},
    {kLinktypeMismatch, "ethernet-as-raw", kAll, Verdict::kValid,
     [](const Capture& c) { return Intact(Capture(c.flavor, Labelled(c.packets, kLinkRaw))); }},
    {kLinktypeMismatch, "appended", kAll, Verdict::kValid,
     [](const Capture& c) {
       const Capture sound(c.flavor, Traffic{.count = 120, .max_payload = 8});
       Packets packets = sound.packets;
       for (size_t i = 30; i < packets.size(); ++i)
         packets[i].SetData(Buffer(packets[i].data.begin() + 14, packets[i].data.end()));
       return Twins(Capture(c.flavor, packets), sound);
     }},
    {kLinktypeDamaged, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {Capture(c.flavor, Labelled(c.packets, kLinkEthernet ^ 0x1000)).bytes};
     }},
    {kLinktypeUnassigned, "", kAll, Verdict::kValid,
     [](const Capture& c) {
       return Twins(Capture(c.flavor, Traffic{.linktype = 4000}), Capture(c.flavor, Traffic{.linktype = kLinkUser0}));
     }},
    {kLinktypeUnassigned, "beside-dlt-raw", kClassic, Verdict::kValid,
     [](const Capture& c) {
       return Twins(Capture(c.flavor, Traffic{.linktype = 4001}), Capture(c.flavor, Traffic{.linktype = 12}));
     }},
    {kTimeUnitTooFine, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       const Flavor f = c.flavor;
       const auto with = [&](uint8_t exponent) {
         return Beside(c, f.Description(kLinkEthernet, kUsualMaxCaplen, f.Options(f.Option(9, {exponent}))));
       };
       return {with(11), {}, with(10)};
     }},
    {kSnaplenLarge, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(c.SnaplenField(), kUsualMaxCaplen + 1)}; }},
    {kSnaplenLarge, "all-ones", kAll, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(c.SnaplenField(), 0xffffffff)}; }},
    {kSlicedBelowSnaplen, "", kAll, Verdict::kValid,
     [](const Capture& c) {
       const Packets sliced = Sliced(c.packets, 60);
       return Twins(Capture(c.flavor, sliced, 61), Capture(c.flavor, sliced, 60));
     }},
    {kEmptyRecord, "", kAll, Verdict::kValid,
     [](const Capture& c) { return WithPacket(c, {c.packets[kMiddle].time}); }},
    {kTimeZero, "", kAll, Verdict::kValid,
     [](const Capture& c) {
       Packets packets = c.packets;
       for (Packet& packet : packets) packet.time = {};
       return Twins(Capture(c.flavor, packets), Capture(c.flavor, Traffic{.start_seconds = 1}));
     }},
    {kTimeBefore1990, "", kAll, Verdict::kValid,
     [](const Capture& c) { return StartingAt(c, kYear1990 - 1, kYear1990); }},
    {kTimeAfter2038, "", kAll, Verdict::kValid,
     [](const Capture& c) { return StartingAt(c, kYear2038, kYear2038 - 1); }},
    {kTimeBackwards, "", kAll, Verdict::kValid,
     [](const Capture& c) {
       Packets packets = c.packets;
       packets[kMiddle].time = packets[kMiddle - 1].time;
       return Twins(Stepped(c, -1), Capture(c.flavor, packets));
     }},
    {kTimeJump, "", kAll, Verdict::kValid,
     [](const Capture& c) { return Twins(Stepped(c, kSecondsPerDay + 1), Stepped(c, kSecondsPerDay - 1)); }},
    {kMixedInterfaces, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {Beside(c, c.flavor.Description(kLinkRaw)), {}, Beside(c, c.flavor.Description())};
     }},
    {kSnaplensDiffer, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {Beside(c, c.flavor.Description(kLinkEthernet, 1500))}; }},
    {kSnaplensDiffer, "stream", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {.input = Beside(c, c.flavor.Description(kLinkEthernet, 1 << 20)), .to_stream = true};
     }},
    {kCustomOptionNotText, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       const Flavor f = c.flavor;
       const auto with = [&](const Buffer& text) {
         return c.WithRecord(kMiddle, f.Enhanced(c.packets[kMiddle], f.Options(f.Option(2988, f.U32(32473) + text))));
       };
       return {with({0xc8, 0}), {}, with(Text("text"))};
     }},
    // The first is idle and has the farthest time offset. The second has enough packets to start a fast path.
    {kSnaplensDiffer, "idle-first", kNextGeneration, Verdict::kValid,
     [](const Capture& sound) -> Example {
       const Flavor f = sound.flavor;
       const Packets packets = Capture(f, Traffic{.count = 24, .max_payload = 8}).packets;
       const Buffer offset = f.Options(f.Option(14, f.U64(uint64_t{1} << 63)));
       Buffer bytes = f.Section() + f.Description(kLinkEthernet, 1500, offset) + f.Description();
       for (const Packet& packet : packets) bytes = bytes + f.Enhanced(packet, {}, 1);
       return {bytes, packets};
     }},
    {kMixedInterfaces, "byte-orders", kNextGeneration, Verdict::kValid,
     [](const Capture&) -> Example {
       const Capture little(kPcapng);
       const Capture big({Format::kPcapng, ByteOrder::kBig});
       return {little.bytes + big.bytes, little.packets + big.packets, big.bytes + big.bytes};
     }},
    {kMixedInterfaces, "raw-ip-twice", kNextGeneration, Verdict::kValid,  // libpcap compares 101 with its own 12
     [](const Capture& c) -> Example {
       const Capture raw(c.flavor, Traffic{.linktype = kLinkRaw});
       return {Beside(raw, c.flavor.Description(kLinkRaw)), raw.packets, raw.bytes};
     }},
    {kMixedInterfaces, "none", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {c.flavor.Section(), Packets(), c.flavor.Header()};
     }},
    {kSectionLengthUpdated, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       const Flavor f = c.flavor;
       const Buffer blocks = f.Description() + f.Records(c.packets) + f.Custom(Text("vendor"));
       return {.input = f.Section({}, static_cast<int64_t>(blocks.size())) + blocks,
               .near_miss = f.Section() + blocks,
               .settings = {.scrub = true}};
     }},
    {kUnknownBlock, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {Beside(c, c.flavor.Block(0x80000101, Text("local"))), {}, Beside(c, c.flavor.Custom(Text("vendor")))};
     }},
    {kUnknownOption, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       const Flavor f = c.flavor;
       const auto with = [&](uint16_t code) { return Beside(c, f.Statistics(f.Options(f.Option(code, f.U64(1))))); };
       return {with(0x8101), {}, with(2989)};
     }},
    {kUnknownOption, "name-record", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {Beside(c, c.flavor.Names(c.flavor.Option(99, Text("other"))))}; }},
    {kObsoletePacketBlock, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.WithRecord(kMiddle, c.flavor.Obsolete(c.packets[kMiddle]))}; }},
    {kSimplePacketAmbiguous, "", kNextGeneration, Verdict::kValid, SimplePacket},
    {kSecretsPresent, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {Beside(c, c.flavor.Secrets("CLIENT_RANDOM 00 00\n"))}; }},
    {kCompressedInput, "", kAll, Verdict::kValid, [](const Capture& c) -> Example { return {StoredGzip(c.bytes)}; }},
    // A seed for campaigns: bzip2 has no stored blocks, so the mutator cannot write it.
    {kCompressedInput, "bzip2", kAll, Verdict::kValid, [](const Capture& c) -> Example { return {Bzip2(c.bytes)}; }},
    {kLinktypeOverridden, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {.input = Capture(c.flavor, Labelled(c.packets, kLinkRaw)).bytes,
               .settings = {.linktype = kLinkEthernet}};
     }},
};

}  // namespace

std::vector<Case> NoteCases() { return {std::begin(kCases), std::end(kCases)}; }

}  // namespace pcapmend::test
