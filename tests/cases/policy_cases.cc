// Changes that a caller asks for, and limits.
#include "cases/cases.h"

namespace pcapmend::test {
namespace {

using enum Code;
using enum Flavors;

// libpcap's limit on a block.
constexpr size_t kMaxBlockBytes = 16 * kMiB;

// A zstd frame (RFC 8878) of `start` in a raw block, and so many blocks of 128 KiB of zeros behind it.
Buffer Zstd(uint8_t window_log, const Buffer& start, size_t zero_blocks) {
  const auto header = [](size_t size, size_t type, bool last) {
    return Cut(kPcap.U32(size << 3 | type << 1 | (last ? 1 : 0)), 3);
  };
  return kPcap.U32(0xfd2fb528) + Buffer{0, static_cast<uint8_t>((window_log - 10) << 3)} +
         header(start.size(), 0, false) + start + Times(zero_blocks, header(128 * kKiB, 1, false) + Zeros(1)) +
         header(0, 0, true);
}

Buffer Nested(Buffer bytes, size_t layers) {
  for (size_t i = 0; i < layers; ++i) bytes = StoredGzip(bytes);
  return bytes;
}

Buffer Commented(const Capture& c) {
  return c.WithRecord(kMiddle, c.flavor.Enhanced(c.packets[kMiddle], c.flavor.Comment("a comment")));
}

Example After2106(const Capture& c) {
  Packet late = c.packets[kMiddle];
  late.time = {UINT32_MAX, 999'999'000};
  Example example = WithPacket(c, late);
  example.near_miss = example.input;
  late.time.seconds += 1000;
  example.input = WithPacket(c, late).input;
  example.settings.to = Format::kPcap;
  return example;
}

constexpr Case kCases[] = {
    {kMetadataScrubbed, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {.input = Commented(c), .settings = {.scrub = true}}; }},
    {kPacketWithheld, "", kNextGeneration, Verdict::kValid,  // the captured length takes in the comment
     [](const Capture& c) -> Example {
       const Buffer swallowing = c.flavor.U32(Padded(c.packets[kMiddle].caplen()) + 16);
       return {.input = Overwrite(Commented(c), c.CaplenField(kMiddle), swallowing),
               .packets = Without(c.packets, kMiddle),
               .near_miss = Overwrite(Commented(c), c.SnaplenField(), c.flavor.U32(20)),
               .also = {kCaplenOverOriginal},
               .settings = {.scrub = true}};
     }},
    {kInterfacesAligned, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example {
       return {.input = Beside(c, c.flavor.Description(kLinkRaw)),
               .near_miss = Beside(c, c.flavor.Description()),
               .settings = {.to = Format::kPcapng}};
     }},
    {kMetadataLeftBehind, "", kNextGeneration, Verdict::kValid,
     [](const Capture& c) -> Example { return {.input = Commented(c), .settings = {.to = Format::kPcap}}; }},
    {kFormatConverted, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example {
       const Flavor other = c.flavor.classic() ? kPcapng : kPcap;
       return {.input = c.bytes, .near_miss = Capture(other).bytes, .settings = {.to = other.format}};
     }},
    {kPacketUnrepresentable, "", kNextGeneration, Verdict::kValid, After2106},
    {kStreamHeader, "", kAll, Verdict::kValid,
     [](const Capture& c) -> Example { return {.input = c.With32(c.SnaplenField(), 1500), .to_stream = true}; }},
    {kGateRefusal, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = c.bytes + Noise(4000),
               .near_miss = c.bytes + Noise(400),
               .also = {kTrailingData},
               .settings = {.gate = true}};
     }},
    {kStreamCannotTakeBack, "", kClassic, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = Cut(c.bytes, c.Start(kMiddle)) + c.bytes, .also = {kConcatenatedCapture}, .to_stream = true};
     }},
    {kStreamNeedsOtherHeader, "", kClassic, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = c.bytes + Capture(c.flavor, Traffic{.linktype = kLinkRaw}).bytes,
               .near_miss = c.bytes + Capture(c.flavor, Traffic{.seed = 2}).bytes,
               .also = {kConcatenatedCapture},
               .to_stream = true};
     }},
    {kLimitBytes, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = c.bytes + c.flavor.Record(c.packets[kLast]), .settings = {.max_bytes = c.bytes.size()}};
     }},
    {kLimitPackets, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = c.bytes + c.flavor.Record(c.packets[kLast]), .settings = {.max_packets = c.packets.size()}};
     }},
    {kLimitRatio, "", kOne, Verdict::kRefused,  // 260 MiB and 1 MiB of zeros
     [](const Capture& c) -> Example {
       return {Zstd(17, c.bytes, 2080), {}, Zstd(17, c.bytes, 8)};
     }},
    {kLimitLayers, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {Nested(c.bytes, 20), {}, Nested(c.bytes, 2)};
     }},
    {kLimitWindow, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {Zstd(31, c.bytes, 0), {}, Zstd(23, c.bytes, 0)};
     }},
    {kLimitInterfaces, "", kNextGeneration, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {Beside(c, Times(100'000, c.flavor.Description())), {}, Beside(c, Times(1000, c.flavor.Description()))};
     }},
    {kLimitBlockSize, "", kNextGeneration, Verdict::kRefused,
     [](const Capture& c) -> Example {
       const auto with_block = [&](size_t size) { return Beside(c, c.flavor.Custom(Buffer(size - 16, 'x'))); };
       return {with_block(kMaxBlockBytes + 4), {}, with_block(kMaxBlockBytes)};
     }},
    {kLinktypeNotAllowed, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = Capture(c.flavor, Traffic{.linktype = kLinkRaw}).bytes,
               .settings = {.allowed_linktypes = {kLinkEthernet, kLinkLinuxSll}}};
     }},
    {kUnexpectedSize, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = Cut(c.bytes, c.Start(kLast)), .settings = {.expect_bytes = c.bytes.size()}};
     }},
    {kUnexpectedSize, "longer", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = c.bytes + Zeros(1), .settings = {.expect_bytes = c.bytes.size()}};
     }},
    {kStrictRefusal, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = Cut(c.bytes, c.bytes.size() - 9), .also = {kTruncatedTail}, .settings = {.strict = true}};
     }},
    {kTooFewPackets, "", kAll, Verdict::kRefused,
     [](const Capture& c) -> Example {
       return {.input = Cut(c.bytes, c.Start(kLast)), .settings = {.min_packets = c.packets.size()}};
     }},
};

}  // namespace

std::vector<Case> PolicyCases() { return {std::begin(kCases), std::end(kCases)}; }

}  // namespace pcapmend::test
