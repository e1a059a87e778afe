#include "fuzz/truth/traffic.h"

#include <string_view>

#include "fuzz/mutator/pieces.h"

namespace pcapmend::fuzz::truth {
namespace {

using namespace std::string_view_literals;

constexpr uint64_t kMicrosecond = 1000;
constexpr uint64_t kMillisecond = 1'000'000;
constexpr uint64_t kDay = 86'400 * kSecond;

struct LinkHeader {
  uint16_t linktype;
  std::string_view start;
  bool has_ethertype = false;
  std::string_view end;
};

LinkHeader HeaderOf(Link link) {
  switch (link) {
    case Link::kEthernet:
    case Link::kOtherEthertype:
      return {1, "\x3c\x22\xfb\x91\x5e\x07\xa4\x83\xe7\x2b\xc0\x19"sv, true};
    case Link::kHyperV:  // its first four bytes pass for a length
      return {1, "\0\x15\x5d\1\x64\x03\0\x15\x5d\1\x64\x07"sv, true};
    case Link::kZeroAddresses:
      return {1, "\0\0\0\0\0\0\0\0\0\0\0\0"sv, true};
    case Link::kVlan:
      return {1, "\2\0\0\0\0\1\2\0\0\0\0\2\x81\0\0\x64"sv, true};
    case Link::kRaw:
      return {101};
    case Link::kLoopback:
      return {0, "\2\0\0\0"sv};
    case Link::kCooked:
      return {113, "\0\0\0\1\0\6\2\0\0\0\0\1\0\0"sv, true};
    case Link::kCooked2:
      return {276, "", true, "\0\0\0\0\0\2\0\1\0\6\2\0\0\0\0\1\0\0"sv};
    case Link::kRadiotap:
      return {127, "\0\0\x08\0\0\0\0\0\x08\1\0\0\2\0\0\0\0\1\2\0\0\0\0\2\2\0\0\0\0\3\0\0\xaa\xaa\3\0\0\0"sv, true};
    case Link::kPpp:
      return {9, "\0\x21"sv};
    case Link::kHdlc:
      return {104, "\x0f\0"sv, true};
    case Link::kPpi:
      return {192, "\0\0\x08\0\1\0\0\0\2\0\0\0\0\1\2\0\0\0\0\2"sv, true};
    case Link::kUsb:
      return {220};
    case Link::kCan:
      return {227};
    case Link::kTiny:
      return {195};
    case Link::kOpaque:
      break;
  }
  return {148};
}

void SetU16(Buffer& buffer, size_t at, uint16_t value) {
  buffer[at] = static_cast<uint8_t>(value >> 8);
  buffer[at + 1] = static_cast<uint8_t>(value);
}

class Source {
 public:
  Source(const Part& part, uint64_t start_nanos, Random& random)
      : style_(part.style), count_(part.packets), start_(start_nanos), random_(random) {}

  Packet Next(uint32_t index) {
    elapsed_ += Pause();
    Packet packet = {.nanos = Time(index), .interface = random_.Below(style_.links.size())};
    const Link link = style_.links[packet.interface];
    packet.linktype = LinktypeOf(link);
    Fill(link, packet);
    Capture(packet);
    return packet;
  }

 private:
  uint64_t Pause() {
    if (style_.clock == Clock::kSparse)
      return kDay + random_.Below(2'000'000) * 100 * kMillisecond + random_.Below(kSecond);
    if (style_.clock != Clock::kBursts) return 20 * kMicrosecond + random_.Below(20 * kMillisecond);
    return random_.OneIn(30) ? random_.Below(3600) * kSecond : random_.Below(5 * kMicrosecond);
  }

  uint64_t Time(uint32_t index) {
    const uint64_t now = start_ + elapsed_;
    switch (style_.clock) {
      case Clock::kJitter:
        return now - random_.Below(100 * kMillisecond);
      case Clock::kWholeSeconds:
        return now / kSecond * kSecond;
      case Clock::kFrozen:
        return start_;
      case Clock::kAfter2038:
        return now + 700'000'000 * kSecond;
      case Clock::kBoot:
        return boot_ + elapsed_;
      case Clock::kZero:
        return 0;
      case Clock::kSetLate:
        return index < count_ / 3 ? boot_ + elapsed_ : now;
      default:
        return now;
    }
  }

  size_t PayloadSize() {
    switch (style_.sizes) {
      case Sizes::kSmall:
        return random_.Below(120);
      case Sizes::kEqual:
        return equal_size_;
      case Sizes::kFull:
        return random_.OneIn(4) ? 0 : 1448;
      case Sizes::kOffloaded:
        if (random_.OneIn(16)) return random_.Below(65'000);
        break;
      case Sizes::kMixed:
        break;
    }
    return random_.OneIn(3) ? 1448 : random_.Size(10) - 1;
  }

  Buffer MakePayload(uint64_t nanos) {
    const size_t size = PayloadSize();
    Buffer payload;
    ByteWriter writer(payload, style_.order);
    switch (style_.payload) {
      case Payload::kNoise:
        return random_.Noise(size);
      case Payload::kZeros:
        break;
      case Payload::kText:
        while (payload.size() < size) {
          writer.Append(AsBytes(random_.Of({"GET /index.html HTTP/1.1\r\n"sv, "Host: example.org\r\n"sv, "ok\n"sv})));
        }
        break;
      case Payload::kSmallNumbers:
        while (payload.size() < size) writer.U32(random_.Size(7) - 1);
        break;
      case Payload::kOldCapture:
        return Carry(size, nanos - std::min(nanos, 7 * kDay));
      case Payload::kLiveCapture:
        return Carry(size, nanos - std::min(nanos, 50 * kMicrosecond));
    }
    payload.resize(size);
    return payload;
  }

  // The next bytes of a capture that crosses the captured link.
  Buffer Carry(size_t size, uint64_t nanos) {
    while (carried_.size() < size) {
      Packet inner;
      AppendIp(Link::kEthernet, random_.Noise(random_.Below(100)), inner);
      Content record = Blank(style_.IsPcapng() ? kEnhancedPacket : kRecord, style_.order);
      const uint64_t micros = nanos / kMicrosecond;
      if (style_.IsPcapng()) {
        record.Set(4, static_cast<uint32_t>(micros >> 32));
        record.Set(8, static_cast<uint32_t>(micros));
      } else {
        record.Set(0, static_cast<uint32_t>(micros / 1'000'000));
        record.Set(4, static_cast<uint32_t>(micros % 1'000'000));
      }
      record.SetData(inner.data);
      ByteWriter(carried_, style_.order).Append(Encode(record).bytes);
    }
    Buffer next = Copy(Slice(carried_, 0, size));
    Replace(carried_, 0, size, {});
    return next;
  }

  void Fill(Link link, Packet& packet) {
    ByteWriter writer(packet.data, ByteOrder::kBig);
    switch (link) {
      case Link::kOtherEthertype:
        writer.Append(AsBytes(HeaderOf(link).start)).U16(0x7070).Append(MakePayload(packet.nanos));
        break;
      case Link::kUsb:
        AppendUsb(packet);
        break;
      case Link::kCan:
        writer.U32(random_.Of<uint32_t>({0x0c4, 0x1a0, 0x7e8})).U32(0x08000000).Append(random_.Noise(random_.Below(9)));
        packet.data.resize(16);
        break;
      case Link::kTiny:
        writer.Append(random_.Noise(3 + random_.Below(8)));
        break;
      case Link::kOpaque:
        writer.U8(0x7e).Append(MakePayload(packet.nanos));
        break;
      default:
        AppendIp(link, MakePayload(packet.nanos), packet);
    }
  }

  // usbmon's header repeats the time and two lengths, much as a record header does.
  void AppendUsb(Packet& packet) {
    const Buffer payload = random_.OneIn(3) ? Buffer() : MakePayload(packet.nanos);
    const auto size = static_cast<uint32_t>(payload.size());
    ByteWriter writer(packet.data, style_.order);
    writer.U64(0xffff880000000000 + random_.Below(8) * 192).U8(random_.Of<uint8_t>({'S', 'C'})).U8(3).U8(0x81).U8(4);
    writer.U16(1).U8('-').U8(0).U64(packet.nanos / kSecond).U32(static_cast<uint32_t>(packet.nanos % kSecond / 1000));
    writer.U32(0).U32(size).U32(size).Zeros(24).Append(payload);
  }

  void AppendIp(Link link, Bytes payload, Packet& packet) {
    const LinkHeader header = HeaderOf(link);
    const bool ipv6 = header.has_ethertype && random_.OneIn(8);
    const bool tcp = style_.sizes == Sizes::kEqual || !random_.OneIn(3);
    const uint8_t protocol = tcp ? 6 : 17;
    const auto sender = static_cast<uint8_t>(1 + random_.Below(2));
    const auto segment_bytes = static_cast<uint16_t>((tcp ? 20 : 8) + payload.size());
    Buffer& data = packet.data;
    ByteWriter writer(data, ByteOrder::kBig);
    writer.Append(AsBytes(header.start));
    if (header.has_ethertype) writer.U16(ipv6 ? 0x86dd : 0x0800).Append(AsBytes(header.end));

    const size_t ip_at = data.size();
    if (ipv6) {
      writer.U32(0x60000000).U16(segment_bytes).U8(protocol).U8(64);
      writer.U64(0x20010db800000000).U64(sender).U64(0x20010db800000000).U64(3U - sender);
    } else {
      writer.U16(0x4500).U16(20 + segment_bytes).U16(++ip_id_).U16(0x4000).U8(64).U8(protocol).U16(0);
      writer.U32(0xc0000200U + sender).U32(0xc0000203U - sender);
      if (style_.checksums != Checksums::kZero) SetU16(data, ip_at + 10, ~OnesComplementSum(Slice(data, ip_at)));
    }
    const size_t segment_at = data.size();
    const size_t addresses_at = ip_at + (ipv6 ? 8 : 12);
    packet.shows_link = link <= Link::kRadiotap && (style_.slice == 0 || style_.slice >= segment_at);

    writer.U16(sender == 1 ? 49152 : 443).U16(sender == 1 ? 443 : 49152);
    if (tcp) {
      writer.U32(sequence_ += segment_bytes).U32(1).U16(0x5018).U16(502).U32(0);
    } else {
      writer.U16(segment_bytes).U16(0);
    }
    writer.Append(payload);
    SetChecksum({addresses_at, segment_at}, protocol, sender, packet);
  }

  // The segment follows the `addresses`, and reaches to the end of the packet.
  void SetChecksum(Range addresses, uint8_t protocol, uint8_t sender, Packet& packet) const {
    if (style_.checksums == Checksums::kZero) return;
    const Bytes segment = Slice(packet.data, addresses.end);
    Buffer summed = Copy(addresses.Of(packet.data));
    ByteWriter writer(summed, ByteOrder::kBig);
    writer.U16(protocol).U16(static_cast<uint16_t>(segment.size()));
    const size_t checksum_at = addresses.end + (protocol == 6 ? 16 : 6);
    const bool one_way = style_.checksums == Checksums::kOffloadedOneWay;
    if (style_.checksums == Checksums::kOffloaded || (one_way && sender == 1)) {
      SetU16(packet.data, checksum_at, OnesComplementSum(summed));
      return;
    }
    writer.U16(OnesComplementSum(segment));
    const uint16_t checksum = ~OnesComplementSum(summed);
    SetU16(packet.data, checksum_at, checksum == 0 ? 0xffff : checksum);
    packet.checksummed = {addresses.begin, packet.data.size()};
  }

  // What the network card and the capturing program do to a packet.
  void Capture(Packet& packet) {
    Buffer& data = packet.data;
    if (packet.linktype == 1 && style_.habit == Habit::kPadding) data.resize(std::max<size_t>(data.size(), 60));
    if (packet.linktype == 1 && style_.habit == Habit::kTrailer) Replace(data, data.size(), 0, random_.Noise(4));
    const auto wire_bytes = static_cast<uint32_t>(data.size());
    packet.original_length = wire_bytes;
    // A Simple Packet Block has one length only.
    if (style_.container == Container::kSimpleBlocks) return;
    if (style_.slice != 0) data.resize(std::min<size_t>(data.size(), style_.slice));
    if (style_.habit == Habit::kEmptyRecords && random_.OneIn(16)) {
      data.clear();
      packet.shows_link = false;
    }
    if (packet.checksummed.end > data.size()) packet.checksummed = {};
    if (style_.original_length == OriginalLength::kWithFcs) packet.original_length += 4;
    if (style_.original_length == OriginalLength::kFourShort)
      packet.original_length -= std::min(packet.original_length, 4U);
    if (style_.original_length == OriginalLength::kZero && !data.empty()) packet.original_length = 0;
    // Without a checksum, an IP header shows itself only by giving the packet's length.
    const bool has_true_length = std::max<size_t>(packet.original_length, data.size()) == wire_bytes;
    if (style_.checksums == Checksums::kZero && !has_true_length) packet.shows_link = false;
  }

  const Style& style_;
  uint32_t count_;
  uint64_t start_;
  Random& random_;
  uint64_t boot_ = random_.Of<uint64_t>({0, 40, 90'000}) * kSecond;
  size_t equal_size_ = random_.Size(8);
  uint64_t elapsed_ = 0;
  uint16_t ip_id_ = 0;
  uint32_t sequence_ = static_cast<uint32_t>(random_.Next());
  Buffer carried_;
};

}  // namespace

uint16_t LinktypeOf(Link link) { return HeaderOf(link).linktype; }

uint16_t OnesComplementSum(Bytes bytes) {
  uint64_t sum = 0;
  for (size_t at = 0; at < bytes.size(); ++at) sum += at % 2 == 0 ? bytes[at] * 256U : bytes[at];
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<uint16_t>(sum);
}

std::vector<Packet> MakeTraffic(const Part& part, uint64_t start_nanos, Random& random) {
  Source source(part, start_nanos, random);
  std::vector<Packet> packets;
  for (uint32_t index = 0; index < part.packets; ++index) {
    const bool duplicate = part.style.habit == Habit::kDuplicates && index > 0 && random.OneIn(4);
    packets.push_back(duplicate ? packets.back() : source.Next(index));
  }
  return packets;
}

}  // namespace pcapmend::fuzz::truth
