#include "support/reader.h"

#include <pcap/pcap.h>

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <stdexcept>

#include "support/damage.h"

namespace pcapmend::test {
namespace {

void Require(bool holds, const std::string& fault) {
  if (!holds) throw std::runtime_error("unsound capture: " + fault);
}

Time TimeOf(uint64_t ticks, const Interface& interface) {
  uint64_t per_second = 1;
  for (int i = 0; i < (interface.resolution & 0x7f); ++i) per_second *= (interface.resolution & 0x80) != 0 ? 2 : 10;
  const auto nanos = static_cast<uint32_t>(__uint128_t{ticks % per_second} * kNanosPerSecond / per_second);
  return {static_cast<int64_t>(ticks / per_second) + interface.offset_seconds, nanos};
}

// The values of one option in a list, joined.
Buffer OptionValue(ByteReader options, uint16_t code) {
  Buffer value;
  for (; options.U16(0) != 0; options = options.Child(4 + Padded(options.U16(2)))) {
    if (options.U16(0) == code) ByteWriter(value, options.order()).Append(options.Child(4, options.U16(2)).bytes());
  }
  return value;
}

void AddPacket(const Interface& interface, Time time, ByteReader data, uint32_t caplen, uint32_t original,
               Contents& contents) {
  Require(data.Has(0, caplen), "a packet is cut");
  Require(interface.snaplen == 0 || caplen <= interface.snaplen, "a packet is over the snaplen");
  contents.packets.push_back({time, Text(AsText(data.Child(0, caplen).bytes())), original, interface.linktype});
  contents.comments.emplace_back();
}

Contents ReadPcap(Bytes capture) {
  ByteReader file(capture, capture[0] == 0xa1 ? ByteOrder::kBig : ByteOrder::kLittle);
  Require(file.U32(0) == 0xa1b2c3d4 || file.U32(0) == 0xa1b23c4d, "unknown magic");
  Require(file.U16(4) == 2 && file.U16(6) == 4, "the version is not 2.4");
  const bool nanos = file.U32(0) == 0xa1b23c4d;
  Interface interface = {file.order(), static_cast<uint16_t>(file.U32(20)), file.U32(16),
                         nanos ? kNanoseconds : kMicroseconds};
  if ((file.U32(20) & 0x04000000) != 0) interface.fcs_bytes = static_cast<uint8_t>(2 * (file.U32(20) >> 28));
  Contents contents = {.interfaces = {interface}};
  for (file = file.Child(24); file.size() > 0; file = file.Child(uint64_t{16} + file.U32(8))) {
    Require(file.Has(0, 16), "a record header is cut");
    const Time time = {file.U32(0), file.U32(4) * (nanos ? 1 : 1000)};
    AddPacket(interface, time, file.Child(16), file.U32(8), file.U32(12), contents);
  }
  return contents;
}

Interface ReadDescription(ByteReader body) {
  Interface interface = {body.order(), body.U16(0), body.U32(4)};
  if (const Buffer value = OptionValue(body.Child(8), 9); !value.empty()) interface.resolution = value[0];
  if (const Buffer value = OptionValue(body.Child(8), 13); !value.empty()) interface.fcs_bytes = value[0];
  const Buffer offset = OptionValue(body.Child(8), 14);
  interface.offset_seconds = static_cast<int64_t>(ByteReader(offset, body.order()).U64(0));
  return interface;
}

// `first` is the index of the section's first interface.
void ReadPacketBlock(uint32_t type, ByteReader body, size_t first, Contents& contents) {
  const size_t index = first + (type == 6 ? body.U32(0) : (type == 2 ? body.U16(0) : 0));
  Require(index < contents.interfaces.size(), "an interface is missing");
  const Interface& interface = contents.interfaces[index];
  if (type == 3) {
    const uint32_t caplen = interface.snaplen == 0 ? body.U32(0) : std::min(body.U32(0), interface.snaplen);
    AddPacket(interface, {}, body.Child(4), caplen, body.U32(0), contents);
    return;
  }
  const Time time = TimeOf(uint64_t{body.U32(4)} << 32 | body.U32(8), interface);
  AddPacket(interface, time, body.Child(20), body.U32(12), body.U32(16), contents);
  contents.comments.back() = AsText(OptionValue(body.Child(20 + Padded(body.U32(12))), 1));
}

Contents ReadPcapng(Bytes capture) {
  Contents contents = {.format = Format::kPcapng};
  size_t first_interface = 0;
  for (ByteReader file(capture, ByteOrder::kLittle); file.size() > 0; file = file.Child(file.U32(4))) {
    if (file.U32(0) == 0x0a0d0d0a) {
      file = {file.bytes(), file.U8(8) == 0x1a ? ByteOrder::kBig : ByteOrder::kLittle};
      Require(file.U32(8) == 0x1a2b3c4d && file.U16(12) == 1 && file.U16(14) == 0, "a bad section header");
      first_interface = contents.interfaces.size();
    }
    const uint32_t type = file.U32(0);
    const uint32_t length = file.U32(4);
    Require(length >= 12 && length % 4 == 0 && file.U32(length - 4) == length, "a bad block length");
    const ByteReader body = file.Child(8, length - 12);
    contents.block_types.push_back(type);
    if (type == 1) contents.interfaces.push_back(ReadDescription(body));
    if (type == 2 || type == 3 || type == 6) ReadPacketBlock(type, body, first_interface, contents);
  }
  return contents;
}

using File = std::unique_ptr<FILE, int (*)(FILE*)>;

// A name under which a child process can open the file.
std::string PathOf(const File& file) { return "/dev/fd/" + std::to_string(fileno(file.get())); }

}  // namespace

Contents Read(Bytes capture) {
  Require(capture.size() >= 24, "no file header");
  return AsText(capture).starts_with("\n\r\r\n") ? ReadPcapng(capture) : ReadPcap(capture);
}

std::optional<Packets> ReadWithLibpcap(Buffer capture) {
  FILE* const file = fmemopen(capture.data(), capture.size(), "r");
  std::string error(PCAP_ERRBUF_SIZE, '\0');
  pcap_t* const handle = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, error.data());
  if (handle == nullptr) {
    std::fclose(file);
    return std::nullopt;
  }
  const auto linktype = static_cast<uint16_t>(pcap_datalink(handle) == DLT_RAW ? kLinkRaw : pcap_datalink(handle));
  Packets packets;
  pcap_pkthdr* header = nullptr;
  const uint8_t* data = nullptr;
  int status = 0;
  while ((status = pcap_next_ex(handle, &header, &data)) == 1) {
    // libpcap 1.10 takes classic pcap's seconds for signed.
    const int64_t seconds = header->ts.tv_sec < 0 ? static_cast<uint32_t>(header->ts.tv_sec) : header->ts.tv_sec;
    const Time time = {seconds, static_cast<uint32_t>(header->ts.tv_usec)};
    packets.push_back({time, Text(AsText({data, header->caplen})), header->len, linktype});
  }
  pcap_close(handle);
  if (status != PCAP_ERROR_BREAK) return std::nullopt;
  return packets;
}

Buffer Editcap(const Buffer& capture, const std::string& options) {
  const File input(std::tmpfile(), std::fclose);
  const File output(std::tmpfile(), std::fclose);
  const File errors(std::tmpfile(), std::fclose);
  std::fwrite(capture.data(), 1, capture.size(), input.get());
  std::fflush(input.get());
  const std::string command =
      "editcap " + options + " " + PathOf(input) + " " + PathOf(output) + " 2>" + PathOf(errors);
  const int status = std::system(command.c_str());
  const std::string complaint(AsText(ReadFile(PathOf(errors))));
  Require(status == 0 && complaint.empty(), complaint);
  return ReadFile(PathOf(output));
}

Buffer ReadFile(const std::string& path) {
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::fseek(file.get(), 0, SEEK_END);
  Buffer bytes(static_cast<size_t>(std::ftell(file.get())));
  std::rewind(file.get());
  if (!bytes.empty()) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  return bytes;
}

}  // namespace pcapmend::test
