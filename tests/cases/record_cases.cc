// Cut ends, and faults in the fields of a file header or a record.
#include "cases/cases.h"

namespace pcapmend::test {
namespace {

using enum Code;
using enum Flavors;

constexpr size_t kLinktypeField = 20;
constexpr uint32_t kKuznetzovMagic = 0xa1b2cd34;

Buffer WithVersion(const Capture& c, uint16_t major, uint16_t minor) {
  return Overwrite(c.bytes, c.flavor.classic() ? 4 : 12, c.flavor.U16(major) + c.flavor.U16(minor));
}

// Sliced packets, whose original length stands before their captured length.
Example SwappedLengths(const Capture& sound, uint16_t major, uint16_t minor) {
  const Capture c(sound.flavor, Sliced(sound.packets, 60), 60);
  Buffer bytes = WithVersion(c, major, minor);
  for (size_t i = 0; i <= kLast; ++i) {
    const Packet& packet = c.packets[i];
    bytes = Overwrite(bytes, c.CaplenField(i), c.flavor.U32(packet.original) + c.flavor.U32(packet.caplen()));
  }
  return {bytes, c.packets, c.bytes};
}

// `extra` stands behind each record's two lengths.
Example LongerHeaders(const Capture& c, Buffer header, const Buffer& extra) {
  for (const Packet& packet : c.packets) header = std::move(header) + Insert(c.flavor.Record(packet), 16, extra);
  return {header};
}

Buffer KuznetzovFields(Flavor f) { return f.U32(2) + f.U16(0x0800) + Buffer{4, 0}; }
Buffer KuznetzovHeader(const Capture& c) { return Cut(c.With32(0, kKuznetzovMagic), c.Start(0)); }

Capture InNanoseconds(const Capture& c) { return Capture({Format::kPcap, c.flavor.order, kNanoseconds}); }

Example Oversize(const Capture& c) {
  Packet packet = c.packets[kMiddle];
  packet.SetData(packet.data + Buffer(kUsualMaxCaplen, 'x'));
  Example example = WithPacket(c, Sliced(packet, kUsualMaxCaplen));
  example.near_miss = example.input;
  example.input = WithPacket(c, packet).input;
  example.also = {kCaplenOverSnaplen};
  return example;
}

Example PseudoHeaderCut(const Capture& sound, uint16_t linktype) {
  Packets packets = MakePackets({.linktype = linktype, .resolution = sound.flavor.resolution});
  for (Packet& packet : packets) packet.SetData(Buffer{0, 0, 0, 1} + packet.data);
  const Capture c(sound.flavor, packets);
  return {WithPacket(c, Sliced(packets[kMiddle], 3)).input, Without(packets, kMiddle),
          WithPacket(c, Sliced(packets[kMiddle], 4)).input};
}

// Wireshark demands that an IrDA pseudo-header end in the protocol number 0x0017.
Example WrongIrdaProtocol(const Capture& sound) {
  Packets packets = MakePackets({.linktype = 144, .resolution = sound.flavor.resolution});
  for (Packet& packet : packets) packet.SetData(Zeros(15) + Buffer{0x17} + packet.data);
  const Capture c(sound.flavor, packets);
  return {Overwrite(c.bytes, c.Data(kMiddle) + 15, {0x01}), Without(packets, kMiddle), c.bytes};
}

Packets CutInLast(const Capture& c) { return First(c.packets, kLast) + Packets{Sliced(c.packets[kLast], 30)}; }

constexpr Case kCases[] = {
    {kEmptyFile, "", kOne, Verdict::kEmpty,
     [](const Capture& c) -> Example {
       return {{}, {}, c.flavor.Header()};
     }},
    {kEmptyFile, "zeros", kOne, Verdict::kEmpty, [](const Capture&) -> Example { return {Zeros(512)}; }},
    {kNotACapture, "", kOne, Verdict::kNotACapture,
     [](const Capture&) -> Example { return {Text("<!DOCTYPE html>\n<html><h1>404 Not Found</h1></html>\n")}; }},
    {kNotACapture, "noise", kOne, Verdict::kNotACapture, [](const Capture&) -> Example { return {Noise(1000)}; }},
    {kTruncatedFileHeader, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, 18), Packets(), c.flavor.Header()};
     }},
    {kTruncatedRecordHeader, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Start(kLast) + 6), First(c.packets, kLast), Cut(c.bytes, c.Start(kLast))};
     }},
    {kTruncatedTail, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Data(kLast) + 30), CutInLast(c), Cut(c.bytes, c.Start(kLast) + 6)};
     }},
    {kTruncatedTail, "no-packet-bytes", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Data(kLast)), First(c.packets, kLast)};
     }},
    {kPartialPacket, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Data(kLast) + 30), CutInLast(c), Capture(c.flavor, CutInLast(c)).bytes, {kTruncatedTail}};
     }},
    {kPartialPacket, "dropped", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Data(kLast) + 30),
               First(c.packets, kLast),
               {},
               {kTruncatedTail},
               {.partial = Partial::kDrop}};
     }},
    {kZeroFilledTail, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       Packet padded = c.packets[kLast];
       padded.SetData(padded.data + Zeros(512));
       return {c.bytes + Zeros(512), {}, c.WithRecord(kLast, c.flavor.Record(padded))};
     }},
    {kBadMagic, "", kClassic, Verdict::kDamaged, [](const Capture& c) -> Example { return {c.With32(0, 0x12345678)}; }},
    {kBadMagic, "of-a-dialect", kClassicMicro, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {c.With32(0, kKuznetzovMagic)}; }},
    {kUnsupportedVersion, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {WithVersion(c, 7, 1)}; }},
    {kLegacyVersion, "", kClassic, Verdict::kValid, [](const Capture& c) { return SwappedLengths(c, 2, 1); }},
    {kLegacyVersion, "2.2", kClassic, Verdict::kValid, [](const Capture& c) { return SwappedLengths(c, 2, 2); }},
    {kLegacyVersion, "2.3-swapped", kClassic, Verdict::kValid,
     [](const Capture& c) { return SwappedLengths(c, 2, 3); }},
    {kLegacyVersion, "543.0", kClassic, Verdict::kValid, [](const Capture& c) { return SwappedLengths(c, 543, 0); }},
    {kLegacyVersion, "2.3", kClassic, Verdict::kValid,
     [](const Capture& sound) -> Example {
       const Capture c(sound.flavor, Sliced(sound.packets, 60), 60);
       return {WithVersion(c, 2, 3), c.packets};
     }},
    {kLegacyVersion, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {WithVersion(c, 1, 2)}; }},
    {kReservedFieldNonzero, "", kClassic, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(8, 3600)}; }},
    {kReservedFieldNonzero, "accuracy", kClassic, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(12, 6)}; }},
    {kReservedBitsNonzero, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {c.With32(kLinktypeField, 0x08000001), {}, c.With32(kLinktypeField, 0x04000001)};
     }},
    {kReservedBitsNonzero, "reserved3", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {c.With32(kLinktypeField, 0x02010001)}; }},
    {kFcsLengthWithoutFlag, "", kClassic, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {c.With32(kLinktypeField, 0x20000001), {}, c.With32(kLinktypeField, 0x24000001)};
     }},
    {kSnaplenZero, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {c.With32(c.SnaplenField(), 0), {}, Capture({Format::kPcapng, c.flavor.order}, c.packets, 0).bytes};
     }},
    {kCaplenOverSnaplen, "", kAll, Verdict::kDamaged,
     [](const Capture& sound) -> Example {
       const Capture c(sound.flavor, Sliced(sound.packets, 96), 96);
       return {c.With32(c.SnaplenField(), 95), c.packets, c.bytes};
     }},
    {kCaplenOverOriginal, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(c.OriginalField(kMiddle), c.packets[kMiddle].caplen() - 1)}; }},
    {kCaplenOverOriginal, "unset", kAll, Verdict::kValid,
     [](const Capture& c) -> Example { return {c.With32(c.OriginalField(kMiddle), 0)}; }},
    {kCaplenOverMaximum, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       const Buffer lengths = c.flavor.U32(0x7fffff00) + c.flavor.U32(0x7fffff00);
       return {.input = Overwrite(c.bytes, c.CaplenField(kMiddle), lengths),
               .also = {kOriginalLengthImplausible},
               .settings = {.partial = Partial::kKeep}};
     }},
    {kCaplenOverMaximum, "confirmed", kAll, Verdict::kDamaged, Oversize},
    {kCaplenDamaged, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {c.With32(c.CaplenField(kMiddle), c.packets[kMiddle].caplen() ^ 16)}; }},
    {kOriginalLengthImplausible, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {c.With32(c.OriginalField(kMiddle), 0xdeadbeef), {}, c.With32(c.OriginalField(kMiddle), 65535)};
     }},
    {kPseudoHeaderCut, "", kAll, Verdict::kDamaged, [](const Capture& c) { return PseudoHeaderCut(c, 201); }},
    {kPseudoHeaderCut, "sunatm", kAll, Verdict::kDamaged, [](const Capture& c) { return PseudoHeaderCut(c, 123); }},
    {kPseudoHeaderCut, "irda", kAll, Verdict::kDamaged, WrongIrdaProtocol},
    {kTimestampFractionOutOfRange, "", kClassic, Verdict::kValid,
     [](const Capture& c) -> Example {
       const uint32_t unit_nanos = c.flavor.resolution == kNanoseconds ? 1 : 1000;
       const Time time = c.packets[kMiddle].time;
       const Buffer uncarried = c.flavor.U32(static_cast<uint64_t>(time.seconds) - 1) +
                                c.flavor.U32((kNanosPerSecond + time.nanos) / unit_nanos);
       return {Overwrite(c.bytes, c.Start(kMiddle), uncarried),
               {},
               c.With32(c.Start(kMiddle) + 4, kNanosPerSecond / unit_nanos - 1)};
     }},
    {kTimestampFractionOutOfRange, "negative", kClassic, Verdict::kValid,
     [](const Capture& c) -> Example {
       const uint32_t unit_nanos = c.flavor.resolution == kNanoseconds ? 1 : 1000;
       const Time time = c.packets[kMiddle].time;
       const Buffer unborrowed = c.flavor.U32(static_cast<uint64_t>(time.seconds) + 1) +
                                 c.flavor.U32(0 - (kNanosPerSecond - time.nanos) / unit_nanos);
       return {Overwrite(c.bytes, c.Start(kMiddle), unborrowed)};
     }},
    {kTimestampFractionOutOfRange, "nanoseconds", kClassicMicro, Verdict::kValid,
     [](const Capture& sound) -> Example {
       const Capture c = InNanoseconds(sound);
       return {c.With32(0, 0xa1b2c3d4), c.packets, c.bytes};
     }},
    {kKuznetzovDialect, "", kClassicMicro, Verdict::kValid,
     [](const Capture& c) { return LongerHeaders(c, KuznetzovHeader(c), KuznetzovFields(c.flavor)); }},
    {kLegacyDialect, "", kClassicMicro, Verdict::kDamaged,  // Red Hat 6.1
     [](const Capture& c) { return LongerHeaders(c, c.flavor.Header(), KuznetzovFields(c.flavor)); }},
    {kLegacyDialect, "nokia", kClassicMicro, Verdict::kDamaged,
     [](const Capture& c) { return LongerHeaders(c, c.flavor.Header(), Zeros(4)); }},
    {kLegacyDialect, "suse", kClassicMicro, Verdict::kDamaged,
     [](const Capture& c) {
       Example example = LongerHeaders(c, KuznetzovHeader(c), KuznetzovFields(c.flavor) + Zeros(4));
       example.also = {kKuznetzovDialect};  // whose magic it shares
       return example;
     }},
    {kLegacyDialect, "ixia", kClassicMicro, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {Insert(c.With32(0, 0x1c0001ab), c.Start(0), c.flavor.U32(c.bytes.size() - c.Start(0)))};
     }},
    {kLegacyDialect, "aix-fddi", kClassicMicro, Verdict::kDamaged,  // three bytes pad the front of each frame
     [](const Capture& sound) -> Example {
       const Flavor nanos = InNanoseconds(sound).flavor;
       const Packets packets = MakePackets({.linktype = kLinkFddi, .resolution = kNanoseconds});
       Buffer bytes = Overwrite(Cut(WithVersion(sound, 2, 2), sound.Start(0)), kLinktypeField, nanos.U32(15));
       for (Packet packet : packets) {
         packet.SetData(Zeros(3) + packet.data);
         bytes = bytes + nanos.Record(packet);
       }
       return {bytes, packets, {}, {kLegacyVersion}};
     }},
    {kLegacyDialect, "aix", kClassicMicro,
     Verdict::kDamaged,  // version 2.2, nanoseconds, and the SNMP number for Ethernet
     [](const Capture& sound) -> Example {
       const Capture c = InNanoseconds(sound);
       const Buffer header = Overwrite(Cut(WithVersion(sound, 2, 2), c.Start(0)), kLinktypeField, c.flavor.U32(6));
       return {Overwrite(c.bytes, 0, header), c.packets, {}, {kLegacyVersion}};
     }},
    {kWideTimeval, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       Buffer bytes = c.flavor.Header();
       for (const Packet& packet : c.packets) {
         const Buffer record = c.flavor.Record(packet);
         const ByteReader time(record, c.flavor.order);
         bytes = std::move(bytes) + c.flavor.U64(time.U32(0)) + c.flavor.U64(time.U32(4)) + Part(record, 8);
       }
       return {bytes};
     }},
};

}  // namespace

std::vector<Case> RecordCases() { return {std::begin(kCases), std::end(kCases)}; }

}  // namespace pcapmend::test
