// Damage that breaks the framing, or that befell the file as a whole.
#include <functional>

#include "cases/cases.h"

namespace pcapmend::test {
namespace {

using enum Code;
using enum Flavors;

constexpr size_t kGzipHeaderBytes = 10;
constexpr size_t kGzipTrailerBytes = 8;

// Other traffic, which starts so many seconds later than the sound capture.
Capture Another(Flavor flavor, int64_t delay_seconds, uint16_t linktype = kLinkEthernet) {
  return Capture(flavor,
                 Traffic{.linktype = linktype, .seed = 2, .start_seconds = Traffic().start_seconds + delay_seconds});
}

Example Joined(const Capture& first, const Capture& second) {
  return {first.bytes + second.bytes, first.packets + second.packets};
}

// What is left of a second capture from inside its middle packet on, behind a whole one.
Example ThenTailOf(const Capture& c, const Capture& other) {
  return {c.bytes + Part(other.bytes, other.Data(kMiddle) + 10),
          c.packets + Without(other.packets, 0, kMiddle + 1),
          c.bytes + Part(other.bytes, other.Start(kMiddle)),
          {kFramingLost, kCaplenOverMaximum}};
}

template <uint16_t kLinktype>
Example Headerless(const Capture& sound) {
  const Capture c(sound.flavor, Traffic{.linktype = kLinktype});
  return {Part(c.bytes, c.Start(0)), c.packets, c.bytes, {kMissingFileHeader, kInterfaceMissing}};
}

// Packets of text pass through `transport`. They take turns at the kinds of line end, so that lengths and checksums
// leave one way back.
Example Transported(const Capture& sound, const std::vector<std::string>& line_ends,
                    Buffer (*transport)(const Buffer&)) {
  Packets packets = sound.packets;
  for (size_t i = 0; i <= kLast; ++i) {
    packets[i].SetData(Frame(Text("DATA." + line_ends[i % line_ends.size()] + "QUIT"), kLinkEthernet, i));
  }
  const Capture c(sound.flavor, packets);
  return {transport(c.bytes), packets, c.bytes};
}

Example CaptureInPayload(const Capture& sound) {
  const Packets inner = First(Another(sound.flavor, -3600).packets, 4);
  Packet carrier = sound.packets[kMiddle];
  carrier.SetData(Frame(Capture(sound.flavor, inner).bytes));
  const Buffer bytes = WithPacket(sound, carrier).input;
  return {Overwrite(bytes, sound.Start(kMiddle), Noise(sound.Data(kMiddle) - sound.Start(kMiddle))),
          Without(sound.packets, kMiddle),
          bytes,
          {kFramingLost, kCaplenOverMaximum}};
}

Example LengthsInTheOtherOrder(const Capture& c) {
  Buffer bytes = c.bytes;
  for (size_t start = 0, size = 0; start < bytes.size(); start += size) {
    size = ByteReader(c.bytes, c.flavor.order).U32(start + 4);
    for (const size_t at : {start, start + 4, start + size - 4}) {
      const Buffer field = Part(bytes, at, at + 4);
      bytes = Overwrite(bytes, at, Buffer(field.rbegin(), field.rend()));
    }
  }
  return {bytes};
}

// Every record as `record` writes it, under a header with this snaplen.
Buffer Written(const Capture& c, uint32_t snaplen, const std::function<Buffer(const Packet&)>& record) {
  Buffer bytes = Capture(c.flavor, Packets(), snaplen).bytes;
  for (const Packet& packet : c.packets) bytes = bytes + record(packet);
  return bytes;
}

Buffer WithCaplen(const Capture& c, const Packet& packet, uint64_t caplen) {
  return Overwrite(c.flavor.Record(packet), 8, c.flavor.U32(static_cast<uint32_t>(caplen)));
}

Example SnaplenNotApplied(const Capture& c) {
  constexpr uint32_t kSnaplen = 48;
  const auto record = [&](const Packet& packet) {
    return WithCaplen(c, packet, std::min<size_t>(packet.data.size(), kSnaplen));
  };
  return {Written(c, kSnaplen, record), {}, c.bytes, {kCaplenOverSnaplen}};
}

Example CaplenRoundedUp(const Capture& c) {
  return {Written(c, kUsualMaxCaplen, [&](const Packet& packet) {
    const uint64_t padded = Padded(packet.data.size());
    return WithCaplen(c, packet, padded) + Zeros(padded - packet.data.size());
  })};
}

Example OptionPaddingMissing(const Capture& c) {
  return {.input = Written(c, kUsualMaxCaplen,
                           [&](const Packet& packet) {
                             const Buffer bare = c.flavor.Record(packet);
                             const Buffer length = c.flavor.U32(static_cast<uint32_t>(bare.size() + 12));
                             const Buffer comment = c.flavor.U16(1) + c.flavor.U16(6) + Text("flow 1");
                             return Overwrite(Cut(bare, bare.size() - 4), 4, length) + comment + length;
                           }),
          .also = {kEndOfOptionsMissing}};
}

constexpr Case kCases[] = {
    {kInsertedText, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {Insert(c.bytes, c.Data(kMiddle) + 30, Text("Got 12\r"))}; }},
    {kSnaplenNotApplied, "", kClassic, Verdict::kDamaged, SnaplenNotApplied},
    {kCaplenMisused, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {Written(c, kUsualMaxCaplen, [&](const Packet& packet) { return WithCaplen(c, packet, UINT32_MAX); })};
     }},
    {kCaplenRoundedUp, "", kClassic, Verdict::kDamaged, CaplenRoundedUp},
    {kOptionPaddingMissing, "", Flavors::kNextGeneration, Verdict::kDamaged, OptionPaddingMissing},
    {kLeadingData, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {Text("tcpdump: listening on eth0, link-type EN10MB\n") + c.bytes}; }},
    {kLeadingData, "line-feed", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example { return {Text("\n") + c.bytes}; }},
    {kTrailingData, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {c.bytes + Text("12 packets captured\n0 packets dropped by kernel\n")};
     }},
    {kMissingFileHeader, "", kAll, Verdict::kDamaged, Headerless<kLinkEthernet>},
    {kMissingFileHeader, "loopback", kAll, Verdict::kDamaged, Headerless<kLinkNull>},
    {kMissingFileHeader, "raw-ip", kAll, Verdict::kDamaged, Headerless<kLinkRaw>},
    {kMissingFileHeader, "cooked", kAll, Verdict::kDamaged, Headerless<kLinkLinuxSll>},
    {kMissingFileHeader, "cooked-v2", kAll, Verdict::kDamaged, Headerless<kLinkLinuxSll2>},
    {kMissingFileHeader, "802.11", kAll, Verdict::kDamaged, Headerless<kLinkIeee80211>},
    {kMissingFileHeader, "radiotap", kAll, Verdict::kDamaged, Headerless<kLinkRadiotap>},
    {kMissingFileHeader, "inside-a-record", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {
           Part(c.bytes, c.Data(0) + 9), Without(c.packets, 0), {}, {kLeadingData, kFramingLost, kInterfaceMissing}};
     }},
    {kLinktypeUnsettled, "", kAll, Verdict::kDamaged, Headerless<kLinkUser0>},
    {kConcatenatedCapture, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) {
       Example example = Joined(c, Another(c.flavor, 60));
       example.near_miss = Times(2, Capture({Format::kPcapng, c.flavor.order}).bytes);
       return example;
     }},
    {kConcatenatedCapture, "other-byte-order", kClassic, Verdict::kDamaged,
     [](const Capture& c) {
       return Joined(c,
                     Another({.order = c.flavor.order == ByteOrder::kBig ? ByteOrder::kLittle : ByteOrder::kBig}, 60));
     }},
    {kConcatenatedCapture, "nanoseconds", kClassicMicro, Verdict::kDamaged,
     [](const Capture& c) { return Joined(c, Another({.resolution = kNanoseconds}, 60)); }},
    {kConcatenatedCapture, "larger-snaplen", kClassic, Verdict::kDamaged,
     [](const Capture& c) {
       Packets later = Another(c.flavor, 60).packets;
       later[kLast - 2].SetData(Frame(Noise(300)));
       return Joined({c.flavor, c.packets, 256}, {c.flavor, later});
     }},
    {kConcatenatedCapture, "other-linktype", kClassic, Verdict::kDamaged,
     [](const Capture& c) { return Joined(c, Another(c.flavor, 60, kLinkRaw)); }},
    {kConcatenatedCapture, "other-format", kAll, Verdict::kDamaged,
     [](const Capture& c) { return Joined(c, Another(c.flavor.classic() ? kPcapng : kPcap, 60)); }},
    {kFramingLost, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {Beside(c, Noise(101)), {}, {}, {kCaplenOverMaximum}};
     }},
    {kZeroFilledHole, "", kAll, Verdict::kDamaged, [](const Capture& c) -> Example { return {Beside(c, Zeros(160))}; }},
    {kRecordCutShort, "", kAll, Verdict::kDamaged,
     [](const Capture& c) {
       Example example = WithPacket(c, Sliced(c.packets[kMiddle], 34));  // up to the end of its IP header
       example.near_miss = example.input;
       example.input = Erase(c.bytes, c.Data(kMiddle) + 34, c.Start(kMiddle + 1));
       return example;
     }},
    {kRepeatedStretch, "", kAll, Verdict::kDamaged,  // the write is taken up again from inside an earlier packet
     [](const Capture& c) -> Example {
       return {Cut(c.bytes, c.Data(7) + 20) + Part(c.bytes, c.Data(3) + 11),
               {},
               c.bytes + c.flavor.Record(c.packets[kLast])};
     }},
    {kTextInsteadOfPackets, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       return {c.flavor.Header() + Times(5, Text("1700000000.123,192.0.2.1,192.0.2.2,TCP,60\n")),
               Packets(),
               {},
               {kCaplenOverMaximum}};
     }},
    {kTerminalLineEnds, "", kAll, Verdict::kDamaged,
     [](const Capture& c) {
       return Transported(c, {"\n", "\r\n", "\r"}, ThroughTerminal);
     }},
    {kAsciiTransfer, "", kAll, Verdict::kDamaged,
     [](const Capture& c) {
       return Transported(c, {"\r\n", "\n", "\r\n"}, FtpToUnix);
     }},
    {kAsciiTransfer, "to-windows", kAll, Verdict::kDamaged,
     [](const Capture& c) {
       return Transported(c, {"\n", "\r\n", "\n"}, FtpToWindows);
     }},
    {kPowershellRedirect, "", kAll, Verdict::kDamaged,
     [](const Capture& c) {
       return Transported(c, {"\n", "\r\n", "\r"}, ThroughPowerShell);
     }},
    {kCompressedStreamCut, "", kAll, Verdict::kTruncated,
     [](const Capture& c) -> Example {
       const Buffer gzip = StoredGzip(c.bytes);
       const size_t lost_bytes = c.bytes.size() - c.Start(kLast) + kGzipTrailerBytes;
       return {Cut(gzip, gzip.size() - lost_bytes), First(c.packets, kLast), gzip};
     }},
    {kCompressedStreamCorrupt, "", kAll, Verdict::kDamaged,  // the checksum is wrong
     [](const Capture& c) -> Example {
       const Buffer gzip = StoredGzip(c.bytes);
       return {Overwrite(gzip, gzip.size() - kGzipTrailerBytes, Noise(4)), {}, gzip};
     }},
    {kCompressedStreamCorrupt, "middle-member", kAll, Verdict::kDamaged,  // deflate has no block type 3
     [](const Capture& c) -> Example {
       const Buffer middle = StoredGzip(c.flavor.Record(c.packets[kMiddle]));
       return {StoredGzip(Cut(c.bytes, c.Start(kMiddle))) + Overwrite(middle, kGzipHeaderBytes, {0x07}) +
                   StoredGzip(Part(c.bytes, c.Start(kMiddle + 1))),
               Without(c.packets, kMiddle)};
     }},
    {kOlderStretch, "", kAll, Verdict::kDamaged,
     [](const Capture& c) { return ThenTailOf(c, Another(c.flavor, -3600)); }},
    {kOverlappingWriters, "", kAll, Verdict::kDamaged,
     [](const Capture& c) { return ThenTailOf(c, Another(c.flavor, 0)); }},
    {kRepeatedStart, "", kAll, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       const Buffer first_try = Cut(c.bytes, c.Data(kMiddle) + 5);
       return {.input = first_try + c.bytes,
               .packets = c.packets,
               .near_miss = first_try + Another(c.flavor, 60).bytes,
               .also = {kRecordCutShort, kConcatenatedCapture}};
     }},
    {kSearchCutShort, "", kOne, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       // Records seem to start at each number of this table.
       return {.input = Beside(c, Times(2000, {1, 0})), .near_miss = Beside(c, Noise(4000)), .also = {kFramingLost}};
     }},
    {kSwappedWrites, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       const Buffer second_header = Part(c.bytes, c.Start(kMiddle + 1), c.Data(kMiddle + 1));
       return {Insert(Erase(c.bytes, c.Start(kMiddle + 1), c.Data(kMiddle + 1)), c.Data(kMiddle), second_header)};
     }},
    {kMixedByteOrder, "", kClassic, Verdict::kDamaged,
     [](const Capture& c) -> Example {
       Flavor other = c.flavor;
       other.order = Opposite(other.order);
       return {Overwrite(c.bytes, 0, other.Header())};
     }},
    {kMixedByteOrder, "block-lengths", Flavors::kNextGeneration, Verdict::kDamaged, LengthsInTheOtherOrder},
    {kChecksumWrong, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example {
       Packet hit = c.packets[kLast];
       hit.data.back() ^= 1U;
       Example example = WithPacket(c, hit);
       example.settings = {.partial = Partial::kKeep, .checksums = true};
       return example;
     }},
    {kCaptureInPayload, "", kAll, Verdict::kDamaged, CaptureInPayload},
};

}  // namespace

std::vector<Case> RecoveryCases() { return {std::begin(kCases), std::end(kCases)}; }

}  // namespace pcapmend::test
