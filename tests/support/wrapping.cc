#include "support/wrapping.h"

#include <iomanip>
#include <numeric>
#include <sstream>

namespace pcapmend::test {
namespace {

constexpr size_t kTarBlockBytes = 512;
constexpr size_t kGzipHeaderBytes = 10;
constexpr size_t kGzipTrailerBytes = 8;

Buffer Digits(uint64_t number, std::ios_base& (*base)(std::ios_base&)) {
  std::ostringstream text;
  text << base << number;
  return Text(text.str());
}

// The fields that a member's header and its entry in the directory share.
struct ZipFields {
  uint16_t flags;
  uint16_t method;
  uint32_t crc = 0;
  uint32_t stored_bytes = 0;
  uint32_t plain_bytes = 0;

  void WriteTo(ByteWriter& writer, const std::string& name, const Buffer& extra) const {
    writer.U16(45).U16(flags).U16(method).U16(0).U16(0x21).U32(crc).U32(stored_bytes).U32(plain_bytes);
    writer.U16(static_cast<uint16_t>(name.size())).U16(static_cast<uint16_t>(extra.size()));
  }
};

// Appends a member, and returns what the directory says of it.
ZipFields WriteZipMember(const Member& member, ZipStyle style, ByteWriter& writer) {
  const Buffer gzip = StoredGzip(member.content);
  const size_t trailer_at = gzip.size() - kGzipTrailerBytes;
  const Buffer data = style.deflated ? Part(gzip, kGzipHeaderBytes, trailer_at) : member.content;
  const ZipFields fields{static_cast<uint16_t>(style.descriptors ? 8 : 0),
                         static_cast<uint16_t>(style.deflated ? 8 : 0),
                         ByteReader(gzip, ByteOrder::kLittle).U32(trailer_at), static_cast<uint32_t>(data.size()),
                         static_cast<uint32_t>(member.content.size())};
  ZipFields stated = style.descriptors ? ZipFields{fields.flags, fields.method} : fields;
  Buffer extra;
  if (style.zip64) {
    ByteWriter(extra, ByteOrder::kLittle).U16(1).U16(16).U64(stated.plain_bytes).U64(stated.stored_bytes);
    stated.stored_bytes = stated.plain_bytes = UINT32_MAX;
  }
  stated.WriteTo(writer.Append(AsBytes("PK\3\4")), member.name, extra);
  writer.Append(AsBytes(member.name)).Append(extra).Append(data);
  if (!style.descriptors) return fields;
  writer.Append(AsBytes("PK\7\10")).U32(fields.crc);
  for (const uint32_t size : {fields.stored_bytes, fields.plain_bytes}) writer.U32(size).Zeros(style.zip64 ? 4 : 0);
  return fields;
}

}  // namespace

Buffer Latin1AsUtf8(const Buffer& bytes) {
  Buffer text;
  for (const uint8_t byte : bytes) {
    if (byte >= 0x80) text.push_back(static_cast<uint8_t>(0xC0U | byte >> 6U));
    text.push_back(byte < 0x80 ? byte : static_cast<uint8_t>(0x80U | (byte & 0x3FU)));
  }
  return text;
}

Buffer HttpChunks(const Buffer& bytes, size_t chunk_bytes) {
  Buffer body;
  for (size_t at = 0; at < bytes.size(); at += chunk_bytes) {
    const Buffer chunk = Part(bytes, at, at + chunk_bytes);
    body = std::move(body) + Digits(chunk.size(), std::hex) + Text("\r\n") + chunk + Text("\r\n");
  }
  return body + Text("0\r\n\r\n");
}

Buffer HttpResponse(const Buffer& body) {
  return Text("HTTP/1.1 200 OK\r\nContent-Type: application/octet-stream\r\n\r\n") + body;
}

Buffer DockerFrames(const Buffer& bytes, size_t frame_bytes, uint8_t stream) {
  Buffer frames;
  for (size_t at = 0; at < bytes.size(); at += frame_bytes) {
    const Bytes frame = Slice(bytes, at, frame_bytes);
    ByteWriter(frames, ByteOrder::kBig).U8(stream).Zeros(3).U32(static_cast<uint32_t>(frame.size())).Append(frame);
  }
  return frames;
}

Buffer FormUpload(const Buffer& file) {
  const auto field = [](std::string_view name, const Buffer& content) {
    return Text("--b7\r\nContent-Disposition: form-data; name=") + Text(name) + Text("\r\n\r\n") + content +
           Text("\r\n");
  };
  return field("ticket", Text("4711")) + field("file", file) + field("send", Text("yes")) + Text("--b7--\r\n");
}

Buffer Base64Dump(const Buffer& bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  constexpr size_t kLineBytes = 57;
  const ByteReader reader(bytes, ByteOrder::kBig);
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const unsigned bits = unsigned{reader.U8(at)} << 16U | unsigned{reader.U8(at + 1)} << 8U | reader.U8(at + 2);
    for (size_t i = 0; i < 4; ++i) text += at + i <= bytes.size() ? kDigits[bits >> (18 - 6 * i) & 63U] : '=';
    if ((at + 3) % kLineBytes == 0 || at + 3 >= bytes.size()) text += '\n';
  }
  return Text(text);
}

Buffer HexDump(const Buffer& bytes) {
  constexpr size_t kRowBytes = 16;
  std::ostringstream text;
  text << std::hex << std::setfill('0');
  bool is_folded = false;
  for (size_t at = 0; at < bytes.size(); at += kRowBytes) {
    const Bytes row = Slice(bytes, at, kRowBytes);
    const bool repeats = at != 0 && AsText(row) == AsText(Slice(bytes, at - kRowBytes, kRowBytes));
    if (repeats && !is_folded) text << "*\n";
    is_folded = repeats;
    if (repeats) continue;
    text << std::setw(6) << at;
    for (const uint8_t byte : row) text << ' ' << std::setw(2) << unsigned{byte};
    text << '\n';
  }
  text << std::setw(6) << bytes.size() << '\n';
  return Text(text.str());
}

Buffer WithTarField(const Buffer& entry, size_t at, const Buffer& value) {
  constexpr size_t kChecksumAt = 148;
  const Buffer blank = Overwrite(Overwrite(entry, at, value), kChecksumAt, Text("        "));
  const unsigned sum = std::accumulate(blank.begin(), blank.begin() + kTarBlockBytes, 0U);
  return Overwrite(blank, kChecksumAt, Digits(sum, std::oct) + Zeros(1));
}

Buffer TarEntry(const Member& member, char type) {
  Buffer header = Overwrite(Zeros(kTarBlockBytes), 0, Cut(Text(member.name), 100));
  header = Overwrite(header, 124, Digits(member.content.size(), std::oct));
  header = Overwrite(header, 156, {static_cast<uint8_t>(type)});
  header = WithTarField(header, 257, Text("ustar") + Zeros(1) + Text("00"));
  return header + member.content + Zeros((kTarBlockBytes - member.content.size() % kTarBlockBytes) % kTarBlockBytes);
}

Buffer Tar(const std::vector<Member>& members) {
  Buffer archive;
  for (const Member& member : members) archive = std::move(archive) + TarEntry(member);
  return archive + Zeros(2 * kTarBlockBytes);
}

Buffer Zip(const std::vector<Member>& members, ZipStyle style) {
  Buffer archive;
  Buffer directory;
  ByteWriter writer(archive, ByteOrder::kLittle);
  ByteWriter entries(directory, ByteOrder::kLittle);
  for (const Member& member : members) {
    const auto offset = static_cast<uint32_t>(archive.size());
    const ZipFields fields = WriteZipMember(member, style, writer);
    fields.WriteTo(entries.Append(AsBytes("PK\1\2")).U16(45), member.name, {});
    entries.Zeros(10).U32(offset).Append(AsBytes(member.name));
  }
  const auto directory_at = static_cast<uint32_t>(archive.size());
  const auto count = static_cast<uint16_t>(members.size());
  writer.Append(directory).Append(AsBytes("PK\5\6")).Zeros(4).U16(count).U16(count);
  writer.U32(static_cast<uint32_t>(directory.size())).U32(directory_at).U16(0);
  return archive;
}

}  // namespace pcapmend::test
