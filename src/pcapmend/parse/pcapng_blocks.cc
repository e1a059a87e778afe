// The part of PcapngParser that checks the blocks that hold no packet, and the lists at the end of every block.
#include "pcapmend/format/pcapng_vendors.h"
#include "pcapmend/parse/pcapng_parser.h"

namespace pcapmend {
namespace {

using pcapng::kBodyAt;

// libpcap refuses a Section Header Block over 1 MiB.
constexpr uint64_t kLongestSectionOptions = kMiB - 32;

// Mending a list copies it. Wireshark writes at most 1 MiB of names in a block.
constexpr uint64_t kLongestLists = 8 * kMiB;

// Draft, "Section Header Block": readers must take 1.2 for 1.0, and writers must not write it.
std::optional<Code> VersionFault(uint16_t major, uint16_t minor) {
  if (major != 1) return Code::kUnsupportedVersion;
  if (minor == 0) return std::nullopt;
  return minor == 2 ? Code::kLegacyVersion : Code::kUnsupportedVersion;
}

}  // namespace

Bytes PcapngParser::CheckRest(Current& current, size_t at) {
  const auto report = [&](Code code, Region region, std::string_view detail, Arguments arguments) {
    if (current.dropped) region.fate = Region::Fate::kKept;
    checks_.log.Add(code, region, detail, arguments);
  };
  const Bytes padding = current.block.Child(at, Padded(at) - at).bytes();
  if (!AllZero(padding)) {
    report(Code::kPaddingNonzero, Changed(current.offset + at, padding.size()), "after the block's data", {});
  }
  const ByteReader lists = current.block.Child(Padded(at));
  const uint64_t offset = current.offset + Padded(at);
  if (lists.size() > (current.type == pcapng::kSectionHeader ? kLongestSectionOptions : kLongestLists)) {
    checks_.log.Refuse(Code::kLimitBlockSize, current.offset, "{} bytes of options or names", {lists.size()});
    return {};
  }
  if (current.type == pcapng::kSimplePacket && lists.size() != 0) {
    report(Code::kDataAfterOptions, Dropped(offset, lists.size()), "{} bytes after the packet", {lists.size()});
    current.cause = Code::kDataAfterOptions;
    return {};
  }
  const Bytes mended = lists_.Check(current.type, lists, offset, current.dropped);
  if (lists_.cause()) current.cause = lists_.cause();
  return mended;
}

// Draft, "Section Header Block".
void PcapngParser::TakeSection(Current& current) {
  constexpr size_t kOptionsAt = 24;
  Log& log = checks_.log;
  const ByteReader& block = current.block;
  if (block.U32(0) != pcapng::kSectionHeader) {
    log.Add(Code::kBadMagic, Changed(current.offset, 4), "expected {}", {Hex{pcapng::kSectionHeader}});
  }
  if (block.U32(kBodyAt) != pcapng::kByteOrderMagic) {
    log.Add(Code::kBadByteOrderMagic, Changed(current.offset + kBodyAt, 4), "expected {}",
            {Hex{pcapng::kByteOrderMagic}});
    log.Infer("byte-order", Name(order_), "the block's two lengths agree in this order");
  }
  const uint16_t major = block.U16(pcapng::kSectionVersionAt);
  const uint16_t minor = block.U16(pcapng::kSectionVersionAt + 2);
  if (const std::optional<Code> fault = VersionFault(major, minor)) {
    log.Add(*fault, Changed(current.offset + pcapng::kSectionVersionAt, 4), "version {}.{}, expected 1.0",
            {major, minor});
  }
  const Bytes options = CheckRest(current, kOptionsAt);
  AccountLengths(current, kOptionsAt + options.size());
  section_body_offset_ = current.offset + current.mend.size;
  BeginSection({OriginOf(current, 0), order_, block.U64(pcapng::kSectionLengthAt), options});
}

// Draft, "Interface Description Block".
void PcapngParser::TakeInterface(Current& current) {
  constexpr size_t kReservedAt = 10;
  const ByteReader& block = current.block;
  if (!HasRoomForInterface(current.offset)) return;
  if (block.U16(kReservedAt) != 0) {
    checks_.log.Add(Code::kReservedBitsNonzero, Changed(current.offset + kReservedAt, 2),
                    "{} in the reserved field of an interface", {Hex{block.U16(kReservedAt)}});
  }
  ByteReader options(CheckRest(current, pcapng::kInterfaceOptionsAt), order_);
  Buffer with_unit;
  const uint8_t resolution = current.mend.resolution.value_or(kMicroseconds);
  if (resolution != kMicroseconds && !pcapng::FindOption(options, pcapng::kIfTsresol)) {
    checks_.log.Infer("time-unit", TimeUnitName(resolution), "the options that may have stated it are broken");
    ByteWriter writer(with_unit, order_);
    writer.U16(pcapng::kIfTsresol).U16(1).U8(resolution).Zeros(3).Append(options.bytes());
    if (options.size() == 0) writer.U32(0);
    options = {with_unit, order_};
  }
  AccountLengths(current, pcapng::kInterfaceOptionsAt + options.size());
  Interface interface = pcapng::ReadInterface(block, options);
  interface.linktype =
      checks_.ChooseLinktype(interface.linktype, current.mend.linktype, Changed(current.offset + kBodyAt, 2));
  readable_block_ = std::max(readable_block_, LargestReadableBlock(interface.linktype));
  interfaces_.Describe(
      Declare({OriginOf(current, 4), interface, current.offset + pcapng::kSnaplenAt, 4, options.bytes()}));
}

bool PcapngParser::CheckBlockSize(const Current& current, uint64_t size) {
  if (size <= readable_block_) return true;
  checks_.log.Refuse(Code::kLimitBlockSize, current.offset, "a block of {} bytes, and the limit is {}",
                     {size, readable_block_});
  return false;
}

// Draft, "Interface Statistics Block": an interface id and a time, then options.
bool PcapngParser::ReadStatistics(const Current& current, Block& out) {
  const uint32_t id = current.block.U32(kBodyAt);
  out.interface = interfaces_.NumberOf(id);
  if (!out.interface) {
    Discard(current, Code::kInterfaceMissing, "statistics of interface {}", {id});
    return false;
  }
  if (out.interface != id) checks_.log.Account(renumbering_cause_, Changed(current.offset + kBodyAt, 4));
  out.content = current.block.Child(kBodyAt + 4, 8).bytes();
  return true;
}

// Draft, "Decryption Secrets Block": a type, a length and so many bytes, then options.
bool PcapngParser::ReadSecrets(const Current& current, Block& out) {
  constexpr uint64_t kFieldsBytes = 8;
  const uint32_t length = current.block.U32(kBodyAt + 4);
  if (!current.block.Has(kBodyAt, kFieldsBytes + length)) {
    Discard(current, Code::kBlockContentInvalid, "{} bytes of secrets in a block of {}", {length, current.mend.size});
    return false;
  }
  checks_.log.Add(Code::kSecretsPresent, Kept(current.offset, current.mend.size), "{} bytes of type {}",
                  {length, Hex{current.block.U32(kBodyAt)}});
  out.content = current.block.Child(kBodyAt, kFieldsBytes + length).bytes();
  return true;
}

// Fills in all that precedes the block's lists. Returns false if the block is dropped.
bool PcapngParser::ReadContent(const Current& current, Block& out) {
  if (current.type == pcapng::kInterfaceStatistics) return ReadStatistics(current, out);
  if (current.type == pcapng::kDecryptionSecrets) return ReadSecrets(current, out);
  if (current.type == pcapng::kNameResolution) return true;
  if (!pcapng::WiresharkReadsBlock(current.block)) {
    Discard(current, Code::kBlockContentInvalid, "a vendor's block of type {} that Wireshark stops at",
            {Hex{current.type}});
    return false;
  }
  // Draft, "Custom Block": only the owner of the enterprise number knows where the data ends and options start.
  out.content = current.block.Child(kBodyAt).bytes();
  return true;
}

void PcapngParser::TakeOther(Current& current) {
  static constexpr pcapng::BlockInfo kUnknown = {0, "unknown block", 0, false, false};
  Log& log = checks_.log;
  const pcapng::BlockInfo* info = pcapng::FindBlock(current.type);
  if (info == nullptr) info = &kUnknown;
  if (!info->in_draft) {
    log.Add(Code::kUnknownBlock, Kept(current.offset, current.mend.size), "block type {}", {Hex{current.type}});
  }
  if (const std::optional<Code> removal = MetadataRemoval(checks_.settings)) {
    Discard(current, *removal, "{}", {info->name});
    return;
  }
  Block out{current.type};
  if (!CheckBlockSize(current, current.mend.size)) return;
  if (!ReadContent(current, out)) return;
  size_t lists_at = kBodyAt + out.content.size();
  if (out.interface) lists_at += 4;
  out.lists = CheckRest(current, lists_at);
  AccountLengths(current, Padded(lists_at) + out.lists.size());
  out.origin = OriginOf(current, 0);
  if (info->is_frame) checks_.AdmitFrame(current.offset, info->name);
  out.is_frame = info->is_frame;
  if (!log.refused()) checks_.sink.OnBlock(out);
}

}  // namespace pcapmend
