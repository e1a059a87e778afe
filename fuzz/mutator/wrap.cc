#include "fuzz/mutator/wrap.h"

#include <charconv>
#include <numeric>
#include <string>
#include <string_view>

#include "fuzz/mutator/pieces.h"
#include "fuzz/mutator/stored.h"

namespace pcapmend::fuzz {
namespace {

using namespace std::string_view_literals;

constexpr size_t kTarBlockBytes = 512;

void Append(Buffer& buffer, std::string_view text) { buffer.insert(buffer.end(), text.begin(), text.end()); }

std::string Digits(size_t number, int base) {
  std::array<char, 24> digits{};
  return {digits.data(), std::to_chars(digits.data(), std::next(digits.data(), digits.size()), number, base).ptr};
}

// The writes of a program with a buffer, or without one.
std::vector<Bytes> Writes(Bytes bytes, Random& random) {
  const uint32_t fixed = random.Of<uint32_t>({0, 0, 100, 1024});
  std::vector<Bytes> writes;
  for (size_t at = 0; at < bytes.size(); at += writes.back().size()) {
    writes.push_back(Slice(bytes, at, fixed != 0 ? fixed : 16 + random.Size(10)));
  }
  return writes;
}

std::string_view MemberName(Random& random) {
  return random.Of({"eth0.pcap"sv, "logs/a.pcapng.gz"sv, "../../\x1b[2J<script>\xff"sv});
}

void AppendTarMember(std::string_view name, char type, Bytes content, Buffer& archive) {
  Buffer header(kTarBlockBytes);
  const std::string size = Digits(content.size(), 8);
  Overwrite(header, 0, AsBytes(name));
  Overwrite(header, 100, AsBytes("0000644"));
  Overwrite(header, 124, AsBytes(std::string(11 - size.size(), '0') + size));
  Overwrite(header, 148, AsBytes(std::string(8, ' ') + type));
  Overwrite(header, 257, AsBytes("ustar\00000"sv));
  const std::string sum = Digits(std::accumulate(header.begin(), header.end(), size_t{0}), 8);
  Overwrite(header, 148, AsBytes(std::string(6 - sum.size(), '0') + sum + '\0'));
  ByteWriter(archive, {}).Append(header).Append(content).Zeros((0 - content.size()) % kTarBlockBytes);
}

// Stored, or in deflate's stored blocks. A streaming writer puts the sizes after the member, in a data descriptor.
void AppendZipMember(std::string_view name, Bytes content, Random& random, Buffer& archive) {
  const bool deflated = random.OneIn(2);
  const bool streamed = random.OneIn(3);
  const Buffer packed = deflated ? Deflated(content) : Copy(content);
  Buffer sizes;
  ByteWriter(sizes, ByteOrder::kLittle)
      .U32(Crc32(content))
      .U32(static_cast<uint32_t>(packed.size()))
      .U32(static_cast<uint32_t>(content.size()));
  ByteWriter writer(archive, ByteOrder::kLittle);
  writer.U32(0x04034b50).U16(20).U16(streamed ? 8 : 0).U16(deflated ? 8 : 0).U32(0x00210000);
  writer.Append(streamed ? Buffer(sizes.size()) : sizes);
  writer.U16(static_cast<uint16_t>(name.size())).U16(0).Append(AsBytes(name)).Append(packed);
  if (streamed) writer.U32(0x08074b50).Append(sizes);
}

}  // namespace

Buffer ThroughTerminal(Bytes bytes, Random& /*random*/) {
  Buffer text;
  for (const uint8_t byte : bytes) {
    if (byte == '\n') text.push_back('\r');
    text.push_back(byte);
  }
  return text;
}

// Read as Latin-1.
Buffer AsUtf8(Bytes bytes, Random& random) {
  Buffer text;
  if (random.OneIn(4)) Append(text, "\xef\xbb\xbf");
  for (const uint8_t byte : bytes) {
    if (byte >= 0x80) text.push_back(static_cast<uint8_t>(0xc0 | byte >> 6));
    text.push_back(static_cast<uint8_t>(byte >= 0x80 ? byte & 0xbf : byte));
  }
  return text;
}

Buffer InHttpChunks(Bytes bytes, Random& random) {
  Buffer response;
  if (random.OneIn(2)) Append(response, "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n");
  const std::string extension = random.OneIn(8) ? ";a=b" : "";
  for (const Bytes chunk : Writes(bytes, random)) {
    Append(response, Digits(chunk.size(), 16) + extension + "\r\n");
    Append(response, AsText(chunk));
    Append(response, "\r\n");
  }
  Append(response, random.Of({"0\r\n\r\n"sv, "0\r\nExpires: 0\r\n\r\n"sv}));
  return response;
}

Buffer InDockerFrames(Bytes bytes, Random& random) {
  Buffer stream;
  ByteWriter writer(stream, ByteOrder::kBig);
  for (const Bytes write : Writes(bytes, random)) {
    if (random.OneIn(8)) writer.U32(0x02000000).U32(7).Append(AsBytes("Got 12\n"));  // standard error
    writer.U32(0x01000000).U32(static_cast<uint32_t>(write.size())).Append(write);
  }
  return stream;
}

Buffer InForm(Bytes bytes, Random& random) {
  const std::string boundary = "------" + Digits(random.Below(UINT32_MAX), 16);
  const std::string part = boundary + "\r\nContent-Disposition: form-data; name=";
  Buffer form;
  if (random.OneIn(2)) Append(form, part + "\"note\"\r\n\r\nhello\r\n");
  Append(form, part + "\"file\"; filename=\"a.pcap\"\r\n\r\n");
  Append(form, AsText(bytes));
  Append(form, "\r\n" + boundary + "--\r\n");
  return form;
}

Buffer Compressed(Bytes bytes, Random& random) { return Stored(bytes, random.Below(bytes.size() + 1), random); }

// In ASCII mode, in either direction.
Buffer ThroughFtp(Bytes bytes, Random& random) {
  const bool to_unix = random.OneIn(2);
  Buffer text;
  for (const uint8_t byte : bytes) {
    if (byte == '\n') {
      const bool paired = !text.empty() && text.back() == '\r';
      if (paired && to_unix) text.pop_back();
      if (!paired && !to_unix) text.push_back('\r');
    }
    text.push_back(byte);
  }
  return text;
}

// As its > does under a Latin-1 code page.
Buffer ThroughPowershell(Bytes bytes, Random& /*random*/) {
  Buffer text;
  ByteWriter writer(text, ByteOrder::kLittle);
  writer.U16(0xfeff);
  uint8_t last = 0;
  for (const uint8_t byte : bytes) {
    if (byte != '\r' && byte != '\n') {
      writer.U16(byte);
    } else if (byte == '\r' || last != '\r') {
      writer.U16('\r').U16('\n');
    }
    last = byte;
  }
  writer.U16('\r').U16('\n');
  return text;
}

Buffer InTar(Bytes bytes, Random& random) {
  Buffer archive;
  if (random.OneIn(4)) AppendTarMember("system.log", '0', AsBytes("started\n"), archive);
  if (random.OneIn(8)) AppendTarMember("././@LongLink", 'L', AsBytes("a/long/name\0"sv), archive);
  if (random.OneIn(8)) AppendTarMember("header", 'x', AsBytes("15 path=b.pcap\n"), archive);
  AppendTarMember(MemberName(random), '0', bytes, archive);
  if (random.OneIn(4)) AppendTarMember("again.pcap", '0', Slice(bytes, 0, random.Size(10)), archive);
  if (random.OneIn(4)) archive.resize(archive.size() + 2 * kTarBlockBytes);
  return archive;
}

Buffer InZip(Bytes bytes, Random& random) {
  Buffer archive;
  if (random.OneIn(4)) AppendZipMember("system.log", AsBytes("started\n"), random, archive);
  AppendZipMember(MemberName(random), bytes, random, archive);
  if (random.OneIn(4)) AppendZipMember("again.pcap", Slice(bytes, 0, random.Size(10)), random, archive);
  // The start of the central directory, which a reader of a stream has no use for.
  if (random.OneIn(2)) ByteWriter(archive, ByteOrder::kLittle).U32(0x02014b50).Append(random.Noise(42));
  return archive;
}

Buffer InImage(Bytes bytes, Random& random) {
  Buffer image = random.Noise(random.Size(9));
  ByteWriter writer(image, {});
  writer.Append(bytes).Zeros(random.Size(9) - 1).Append(random.Noise(random.Size(7)));
  if (random.OneIn(2)) writer.Append(Slice(bytes, 0, random.Size(10)));
  return image;
}

Buffer Wrap(Bytes bytes, Random& random) {
  auto* const wrap = random.Of({ThroughTerminal, ThroughTerminal, AsUtf8, InHttpChunks, InDockerFrames, InForm,
                                Compressed, Compressed, ThroughFtp, ThroughPowershell, InTar, InZip, InImage});
  return wrap(bytes, random);
}

}  // namespace pcapmend::fuzz
