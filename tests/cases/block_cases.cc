// Faults in pcapng's blocks, options and name records. Most stand beside their nearest sound twin.
#include "cases/cases.h"

namespace pcapmend::test {
namespace {

using enum Code;

constexpr size_t kSectionBytes = 28;
constexpr uint32_t kNetflixEnterprise = 10949;  // Wireshark parses its custom blocks and options

Example Blocks(const Capture& c, const Buffer& faulty, const Buffer& sound) {
  return {Beside(c, faulty), {}, Beside(c, sound)};
}

Example PacketOptions(const Capture& c, const Buffer& faulty, const Buffer& sound) {
  const auto with = [&](const Buffer& options) {
    return c.WithRecord(kMiddle, c.flavor.Enhanced(c.packets[kMiddle], options));
  };
  return {with(faulty), {}, with(sound)};
}

Example PacketOption(const Capture& c, uint16_t code, const Buffer& faulty, const Buffer& sound) {
  const Flavor f = c.flavor;
  return PacketOptions(c, f.Options(f.Option(code, faulty)), f.Options(f.Option(code, sound)));
}

Example InterfaceOptions(const Capture& c, const Buffer& faulty, const Buffer& sound) {
  const Flavor f = c.flavor;
  const auto with = [&](const Buffer& options) {
    return f.Section() + f.Description(kLinkEthernet, kUsualMaxCaplen, f.Options(options)) + f.Records(c.packets);
  };
  return {with(faulty), {}, with(sound)};
}

Example InterfaceOption(const Capture& c, uint16_t code, const Buffer& faulty, const Buffer& sound) {
  return InterfaceOptions(c, c.flavor.Option(code, faulty), c.flavor.Option(code, sound));
}

Buffer Ipv4Name(Flavor f, const Buffer& name) { return f.Option(1, Buffer{192, 0, 2, 1} + name); }
Buffer SoundName(Flavor f) { return Ipv4Name(f, Text("host.example") + Zeros(1)); }

Example NameRecord(const Capture& c, const Buffer& faulty) {
  const Flavor f = c.flavor;
  return Blocks(c, f.Names(SoundName(f) + faulty), f.Names(SoundName(f) + SoundName(f)));
}

// The middle block's two lengths, each too large by so many bytes.
Example Lengths(const Capture& c, size_t leading, size_t trailing) {
  const size_t length = c.Start(kMiddle + 1) - c.Start(kMiddle);
  return {Overwrite(c.With32(c.Start(kMiddle) + 4, length + leading), c.Start(kMiddle + 1) - 4,
                    c.flavor.U32(length + trailing))};
}

// One packet is a byte over a multiple of 4, so that three bytes pad it.
Capture WithPadding(const Capture& sound, size_t index = kMiddle) {
  Packets packets = sound.packets;
  packets[index].SetData(Frame(Text("odd")));
  return {sound.flavor, packets};
}

Example Unaligned(const Capture& sound, size_t padding_bytes) {
  const Capture c = WithPadding(sound);
  const Buffer body = Part(c.bytes, c.Start(kMiddle) + 8, c.Start(kMiddle + 1) - 4 - 3);
  const Buffer length = c.flavor.U32(12 + body.size());
  return {c.WithRecord(kMiddle, c.flavor.U32(6) + length + body + Zeros(padding_bytes) + length), c.packets, c.bytes};
}

Buffer WithSectionLength(const Capture& c, int64_t excess) {
  const Buffer section = Part(c.bytes, kSectionBytes);
  return c.flavor.Section({}, static_cast<int64_t>(section.size()) + excess) + section;
}

struct Fault {
  Code code;
  std::string_view variant;
  Example (*spoil)(const Capture& sound);
};

constexpr Fault kFaults[] = {
    {kReservedBitsNonzero, "", [](const Capture& c) -> Example { return {c.With16(kSectionBytes + 10, 0x0100)}; }},
    {kReservedBitsNonzero, "flags",
     [](const Capture& c) { return PacketOption(c, 2, c.flavor.U32(0x1001), c.flavor.U32(0x01000e01)); }},
    {kBlockLengthMismatch, "", [](const Capture& c) { return Lengths(c, 0, 4); }},
    {kBlockLengthMismatch, "leading", [](const Capture& c) { return Lengths(c, 12, 0); }},
    {kBlockLengthMismatch, "both", [](const Capture& c) { return Lengths(c, 4, 4); }},
    {kBlockLengthMismatch, "huge", [](const Capture& c) { return Lengths(c, 0xf0000000, 0); }},
    {kBlockLengthUnaligned, "", [](const Capture& c) { return Unaligned(c, 0); }},
    {kBlockLengthUnaligned, "uncounted-padding", [](const Capture& c) { return Unaligned(c, 3); }},
    {kBlockTooShort, "",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(5, Zeros(8)), c.flavor.Statistics()); }},
    {kBlockTooShort, "packet", [](const Capture& c) { return Blocks(c, c.flavor.Block(6, Zeros(16)), {}); }},
    {kBlockTooShort, "custom",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(0xbad, {}), c.flavor.Custom({})); }},
    {kBlockTooShort, "journal",
     [](const Capture& c) {
       return Blocks(c, c.flavor.Block(9, Text("A=1\n")), c.flavor.Block(9, Text("__REALTIME_TIMESTAMP=1700000000\n")));
     }},
    {kBlockTooShort, "journal-of-zeros",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(9, Text("A=1\n") + Zeros(40)), {}); }},
    {kBlockTooShort, "sysdig",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(0x204, Zeros(8)), c.flavor.Block(0x201, Zeros(8))); }},
    {kBlockContentInvalid, "",
     [](const Capture& c) {
       const Buffer secrets = c.flavor.Secrets("CLIENT_RANDOM 00 00\n");
       return Blocks(c, Overwrite(secrets, 12, c.flavor.U32(21)), secrets);
     }},
    {kBlockContentInvalid, "length-wraps",  // with the fields before it, the length passes 32 bits
     [](const Capture& c) {
       const Buffer secrets = c.flavor.Secrets("CLIENT_RANDOM 00 00\n");
       return Blocks(c, Overwrite(secrets, 12, c.flavor.U32(0xfffffffc)), secrets);
     }},
    {kBlockContentInvalid, "hides-packets",  // Wireshark takes it for the end of the file
     [](const Capture& c) {
       const Flavor f = c.flavor;
       return Blocks(c, f.Block(0xbad, f.U32(kNetflixEnterprise) + Zeros(4)), f.Custom(Zeros(4)));
     }},
    {kBlockContentInvalid, "black-box-option",  // Wireshark reads these little-endian, and takes only a few types
     [](const Capture& c) {
       const auto event = [&](uint16_t option) {
         const Buffer options = kPcapng.Options(kPcapng.Option(option, Text("text")));
         return c.flavor.Block(0xbad, c.flavor.U32(kNetflixEnterprise) + kPcapng.U32(1) + options);
       };
       return Blocks(c, event(2), event(1));
     }},
    {kBlockContentInvalid, "black-box-count",
     [](const Capture& c) {
       const Buffer skipped = c.flavor.U32(kNetflixEnterprise) + kPcapng.U32(2);
       return Blocks(c, c.flavor.Block(0xbad, skipped),
                     c.flavor.Block(0xbad, skipped + kPcapng.U32(7) + kPcapng.Comment("note")));
     }},
    {kBadByteOrderMagic, "", [](const Capture& c) -> Example { return {c.With32(8, 0x11111111)}; }},
    {kSectionLengthWrong, "",
     [](const Capture& c) -> Example {
       return {WithSectionLength(c, -4), {}, WithSectionLength(c, 0)};
     }},
    {kSectionLengthWrong, "too-long",
     [](const Capture& c) -> Example {
       const Buffer next = c.flavor.Header();
       return {WithSectionLength(c, 8) + next, {}, WithSectionLength(c, 0) + next};
     }},
    {kInterfaceMissing, "", [](const Capture& c) -> Example { return {Erase(c.bytes, kSectionBytes, c.Start(0))}; }},
    {kInterfaceMissing, "unknown-id",
     [](const Capture& c) -> Example {
       const Buffer block = c.flavor.Enhanced(c.packets[kMiddle], {}, 1);
       return {c.WithRecord(kMiddle, block), {}, c.WithRecord(kMiddle, c.flavor.Description() + block)};
     }},
    {kInterfaceMissing, "statistics",
     [](const Capture& c) { return Blocks(c, c.flavor.Statistics({}, 1), c.flavor.Statistics({}, 0)); }},
    {kCaplenOverBlock, "",
     [](const Capture& sound) -> Example {
       Packet packet = sound.packets[kMiddle];
       packet.SetData(Frame(Text("no padding")));
       Example example = WithPacket(sound, packet);
       example.input = Overwrite(example.input, sound.CaplenField(kMiddle), sound.flavor.U32(packet.caplen() + 64));
       return example;
     }},
    {kCaplenOverBlock, "simple-packet",
     [](const Capture& c) -> Example {
       const Packet sliced = Sliced(Timeless(c.packets[kMiddle]), 40);
       return {c.WithRecord(kMiddle, c.flavor.Simple(sliced)), WithPacket(c, sliced).packets};
     }},
    {kPaddingNonzero, "",
     [](const Capture& sound) -> Example {
       const Capture c = WithPadding(sound);
       return {Overwrite(c.bytes, c.Start(kMiddle + 1) - 5, {0x55}), c.packets, c.bytes};
     }},
    // Its first byte, and behind so many packets that a reader may have stopped looking closely.
    {kPaddingNonzero, "late",
     [](const Capture& sound) -> Example {
       constexpr size_t kLate = 20;
       const Capture c = WithPadding(Capture(sound.flavor, Traffic{.count = kLate + 4, .max_payload = 8}), kLate);
       return {Overwrite(c.bytes, c.Start(kLate + 1) - 7, {0x55}), c.packets, c.bytes};
     }},
    {kPaddingNonzero, "option",
     [](const Capture& c) {
       return PacketOptions(c, Overwrite(c.flavor.Comment("a"), 7, {0x55}), c.flavor.Comment("a"));
     }},
    {kOptionOverrunsBlock, "",
     [](const Capture& c) {
       const Buffer comment = c.flavor.Comment("text");
       return PacketOptions(c, Overwrite(comment, 2, c.flavor.U16(9)), comment);
     }},
    {kOptionLengthInvalid, "", [](const Capture& c) { return InterfaceOption(c, 6, Zeros(1), Zeros(6)); }},
    {kOptionLengthInvalid, "filter", [](const Capture& c) { return InterfaceOption(c, 11, {}, Zeros(1)); }},
    {kOptionLengthInvalid, "flags", [](const Capture& c) { return PacketOption(c, 2, Zeros(8), Zeros(4)); }},
    {kOptionLengthInvalid, "custom", [](const Capture& c) { return PacketOption(c, 2989, Zeros(3), Zeros(4)); }},
    {kOptionLengthInvalid, "netflix",
     [](const Capture& c) { return PacketOption(c, 2989, c.flavor.U32(kNetflixEnterprise), c.flavor.U32(1)); }},
    {kOptionLengthInvalid, "netflix-tcp-info",
     [](const Capture& c) {
       const Buffer kind = c.flavor.U32(kNetflixEnterprise) + kPcap.U32(2);
       return PacketOption(c, 2989, kind + Zeros(15), kind + Zeros(16));
     }},
    {kOptionLengthInvalid, "darwin", [](const Capture& c) { return PacketOption(c, 32774, Zeros(4), Zeros(2)); }},
    {kBlockContentInvalid, "darwin",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(0x80000001, {}), c.flavor.Block(0x80000001, Zeros(4))); }},
    {kOptionLengthInvalid, "hash",
     [](const Capture& c) { return PacketOption(c, 3, Buffer{3} + Noise(4), Buffer{3} + Noise(16)); }},
    {kOptionLengthInvalid, "verdict",
     [](const Capture& c) { return PacketOption(c, 7, Buffer{2} + Zeros(4), Buffer{2} + Zeros(8)); }},
    {kOptionValueInvalid, "", [](const Capture& c) { return InterfaceOption(c, 9, {20}, {19}); }},
    {kOptionValueInvalid, "binary-resolution",
     [](const Capture& c) { return InterfaceOption(c, 9, {0x80 | 64}, {0x80 | 20}); }},
    {kOptionRepeated, "",
     [](const Capture& c) {
       const Flavor f = c.flavor;
       return InterfaceOptions(c, f.Option(9, {6}) + f.Option(9, {9}), Times(2, f.Option(4, Noise(8))));
     }},
    {kOptionRepeated, "speeds",
     [](const Capture& c) {
       const Flavor f = c.flavor;
       const Buffer transmit = f.Option(16, f.U64(1000));
       return InterfaceOptions(c, f.Option(8, f.U64(2000)) + transmit, f.Option(17, f.U64(2000)) + transmit);
     }},
    {kEndOfOptionsMissing, "", [](const Capture& c) { return PacketOptions(c, c.flavor.Option(1, Text("text")), {}); }},
    {kEndOfOptionsMissing, "names",
     [](const Capture& c) { return Blocks(c, c.flavor.Block(4, SoundName(c.flavor)), c.flavor.Names({})); }},
    {kDataAfterOptions, "",
     [](const Capture& c) {
       return PacketOptions(c, c.flavor.Comment("text") + Text("hidden!!"), c.flavor.Comment("text"));
     }},
    {kDataAfterOptions, "simple-packet",
     [](const Capture& c) -> Example {
       const Packet timeless = Timeless(c.packets[kMiddle]);
       const Buffer body = c.flavor.U32(timeless.original) + timeless.data + Zeros(8);
       return {c.WithRecord(kMiddle, c.flavor.Block(3, body)), WithPacket(c, timeless).packets};
     }},
    {kSimplePacketUnreadable, "",
     [](const Capture& sound) -> Example {
       Packets bluetooth = MakePackets({.linktype = 201, .resolution = sound.flavor.resolution});
       for (Packet& packet : bluetooth) packet.SetData(Zeros(4) + packet.data);  // the direction: sent
       const Capture c(sound.flavor, bluetooth);
       const Packet timeless = Timeless(c.packets[kMiddle]);
       return {c.WithRecord(kMiddle, c.flavor.Simple(timeless)), WithPacket(c, timeless).packets,
               sound.WithRecord(kMiddle, c.flavor.Simple(timeless))};
     }},
    {kInvalidUtf8, "", [](const Capture& c) { return PacketOption(c, 1, Text("caf\xe9"), Text("caf\xc3\xa9")); }},
    {kInvalidUtf8, "surrogate",
     [](const Capture& c) { return InterfaceOption(c, 2, Text("\xed\xa0\x80"), Text("\xf0\x9f\xa6\x88")); }},
    {kInvalidUtf8, "time-zone", [](const Capture& c) { return InterfaceOption(c, 18, {0xff}, Text("Asia/Kolkata")); }},
    {kInvalidUtf8, "name",
     [](const Capture& c) {
       return NameRecord(c, Ipv4Name(c.flavor, {0xc0, 0xaf, 0}));
     }},
    {kNameRecordInvalid, "", [](const Capture& c) { return NameRecord(c, Ipv4Name(c.flavor, Text("unterminated"))); }},
    {kNameRecordInvalid, "short", [](const Capture& c) { return NameRecord(c, c.flavor.Option(2, Zeros(8))); }},
    {kNameRecordInvalid, "overrun",
     [](const Capture& c) {
       Example example = NameRecord(c, Overwrite(SoundName(c.flavor), 2, c.flavor.U16(200)));
       example.also = {kEndOfOptionsMissing};
       return example;
     }},
};

}  // namespace

std::vector<Case> BlockCases() {
  std::vector<Case> cases;
  for (const Fault& fault : kFaults) {
    cases.push_back({fault.code, fault.variant, Flavors::kNextGeneration, Verdict::kDamaged, fault.spoil});
  }
  return cases;
}

}  // namespace pcapmend::test
