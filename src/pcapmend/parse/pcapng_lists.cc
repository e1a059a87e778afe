#include "pcapmend/parse/pcapng_lists.h"

#include <array>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/format/pcapng_vendors.h"

namespace pcapmend {

namespace {

using pcapng::kOptionHeaderBytes;
using pcapng::OptionInfo;

constexpr std::array<uint8_t, 4> kZeros{};

// How many bytes at the start of `text` are valid UTF-8.
size_t ValidTextBytes(Bytes text) {
  constexpr uint64_t kHighBits = 0x8080'8080'8080'8080;
  const ByteReader words(text, ByteOrder::kLittle);
  size_t at = 0;
  while (words.Has(at, 8) && (words.U64(at) & kHighBits) == 0) at += 8;
  while (at < text.size()) {
    const Character character = ReadUtf8(text.subspan(at));
    if (!character.valid) break;
    at += character.size;
  }
  return at;
}

bool HasValidValue(const OptionInfo& info, const ByteReader& value) {
  if (!info.Allows(value)) return false;
  switch (info.value) {
    case OptionInfo::Value::kText:
      return ValidTextBytes(value.bytes()) == value.size();
    case OptionInfo::Value::kCustomText:
      return ValidTextBytes(Slice(value.bytes(), 4)) == value.size() - 4;
    case OptionInfo::Value::kFlags:
      return (value.U32(0) & pcapng::kReservedFlags) == 0;
    default:
      return true;
  }
}

}  // namespace

std::optional<uint32_t> CountUnknownInValidPacketOptions(const ByteReader& options) {
  uint32_t unknown = 0;
  std::bitset<32> seen;
  size_t at = 0;
  for (; options.U16(at) != 0; at += kOptionHeaderBytes + Padded(options.U16(at + 2))) {
    const uint16_t type = options.U16(at);
    const ByteReader value = options.Child(at + kOptionHeaderBytes, options.U16(at + 2));
    const size_t padding_at = at + kOptionHeaderBytes + value.size();
    for (size_t i = padding_at; i < Padded(padding_at); ++i) {
      if (options.U8(i) != 0) return std::nullopt;
    }
    const OptionInfo* info = pcapng::FindOptionInfo(pcapng::kEnhancedPacket, type);
    if (info == nullptr) {
      if (!pcapng::WiresharkReadsUnknownOption(pcapng::kEnhancedPacket, type, value.size())) return std::nullopt;
      ++unknown;
      continue;
    }
    if (!HasValidValue(*info, value)) return std::nullopt;
    if (info->count == OptionInfo::Count::kMany) continue;
    if (seen[type]) return std::nullopt;
    seen.set(type);
  }
  if (at + kOptionHeaderBytes != options.size() || options.U32(at) != 0) return std::nullopt;
  return unknown;
}

std::optional<Code> MetadataRemoval(const Settings& settings) {
  if (settings.scrub) return Code::kMetadataScrubbed;
  if (settings.to == Format::kPcap && !settings.annotate) return Code::kMetadataLeftBehind;
  return std::nullopt;
}

bool OutlivesRemoval(const OptionInfo& info, Code removal) {
  if (info.role == OptionInfo::Role::kMetadata) return false;
  // Classic pcap holds what an interface needs in its header, and has no room for a packet's flags.
  return removal == Code::kMetadataScrubbed || info.block_type == pcapng::kInterfaceDescription;
}

Bytes ListChecker::Check(uint32_t block_type, const ByteReader& lists, uint64_t offset, bool dropped) {
  const bool has_names = block_type == pcapng::kNameResolution;
  cause_.reset();
  if (lists.size() == 0 && !has_names) return {};
  block_type_ = block_type;
  lists_ = lists;
  offset_ = offset;
  dropped_ = dropped;
  seen_.reset();
  mended_.clear();
  copied_ = 0;
  size_t at = 0;
  if (has_names) at = CheckList(kNames, 0);
  if (at < lists.size()) at = CheckList(kOptions, at);
  if (at < lists.size()) {
    log_.Add(Code::kDataAfterOptions, Kept(offset + at, lists.size() - at), "{} bytes after opt_endofopt",
             {lists.size() - at});
    Drop(Code::kDataAfterOptions, at, lists.size() - at);
  }
  if (!cause_) return lists.bytes();
  ByteWriter(mended_, lists.order()).Append(Slice(lists.bytes(), copied_));
  return mended_;
}

// Returns where the list ends.
size_t ListChecker::CheckList(const List& list, size_t at) {
  // Draft, "Name Resolution Block": nrb_record_end is there even without records. An empty option list has no marker.
  needs_end_marker_ = list.holds_names;
  while (at < lists_.size()) {
    const uint16_t length = lists_.U16(at + 2);
    const Item item{at, static_cast<size_t>(kOptionHeaderBytes + Padded(length)), lists_.U16(at),
                    lists_.Child(at + kOptionHeaderBytes, length)};
    if (item.type == 0 && lists_.Has(at, kOptionHeaderBytes)) return CheckEndMarker(list, at);
    if (!lists_.Has(at, kOptionHeaderBytes + length)) return DropOverrun(list, at);
    const bool kept = list.holds_names ? CheckName(item) : CheckOption(item);
    if (kept) CheckPadding(item);
    needs_end_marker_ |= kept;
    at += item.size;
  }
  log_.Add(Code::kEndOfOptionsMissing, Kept(offset_ + lists_.size(), 0), "the block ends without {}",
           {list.end_marker});
  if (needs_end_marker_) Replace(Code::kEndOfOptionsMissing, lists_.size(), 0, kZeros);
  return lists_.size();
}

// Drops an item that reaches past the block. Nothing shows where the next one starts, so the rest goes with it.
size_t ListChecker::DropOverrun(const List& list, size_t at) {
  const size_t rest = lists_.size() - at;
  log_.Add(list.overrun, Kept(offset_ + at, rest), "type {} claims {} bytes, and the block has {} left",
           {lists_.U16(at), lists_.U16(at + 2), rest});
  Drop(list.overrun, at, rest);
  if (needs_end_marker_) Replace(list.overrun, lists_.size(), 0, kZeros);
  return lists_.size();
}

size_t ListChecker::CheckEndMarker(const List& list, size_t at) {
  const uint16_t length = lists_.U16(at + 2);
  if (length != 0) {
    log_.Add(list.bad_end_marker, Kept(offset_ + at, kOptionHeaderBytes), "an end marker of length {}, expected 0",
             {length});
  }
  if (cause_ && !needs_end_marker_) {
    Drop(*cause_, at, kOptionHeaderBytes);
  } else if (length != 0) {
    Replace(list.bad_end_marker, at, kOptionHeaderBytes, kZeros);
  }
  return at + kOptionHeaderBytes;
}

// Draft, "Name Resolution Block": an address, then names that each end in a zero. Returns whether the record stays.
bool ListChecker::CheckName(const Item& item) {
  constexpr std::array<size_t, 5> kAddressBytes = {0, 4, 16, 6, 8};
  if (item.type >= kAddressBytes.size()) {
    Report(Code::kUnknownOption, item, "name record type {}", {item.type});
    return true;
  }
  const size_t address_bytes = kAddressBytes[item.type];
  if (item.value.size() < address_bytes + 2 || item.value.bytes().back() != 0) {
    Report(Code::kNameRecordInvalid, item, "{} bytes, expected an address of {} and a name that ends in a zero",
           {item.value.size(), address_bytes});
    Drop(Code::kNameRecordInvalid, item.at, item.size);
    return false;
  }
  CheckText(item, address_bytes);
  return true;
}

// Draft, "Options". Returns whether the option stays.
bool ListChecker::CheckOption(const Item& item) {
  const OptionInfo* info = pcapng::FindOptionInfo(block_type_, item.type);
  if (info == nullptr) {
    if (!pcapng::WiresharkReadsUnknownOption(block_type_, item.type, item.value.size())) {
      Remove(Code::kOptionLengthInvalid, item, "an option of Apple's");
      return false;
    }
    Report(Code::kUnknownOption, item, "option type {}", {item.type});
    if (removal_) Remove(*removal_, item, "unknown option");
    return !removal_;
  }
  if (const std::optional<Code> fault = FaultOf(item, *info)) {
    Remove(*fault, item, info->name);
    return false;
  }
  if (item.type < seen_.size()) seen_.set(item.type);
  if (removal_ && !OutlivesRemoval(*info, *removal_)) {
    Remove(*removal_, item, info->name);
    return false;
  }
  if (info->value == OptionInfo::Value::kText) CheckText(item, 0);
  if (info->value == OptionInfo::Value::kCustomText && !HasValidValue(*info, item.value)) {
    Report(Code::kCustomOptionNotText, item, "enterprise {}", {item.value.U32(0)});
  }
  if (info->value == OptionInfo::Value::kFlags) CheckFlags(item);
  return true;
}

std::optional<Code> ListChecker::FaultOf(const Item& item, const OptionInfo& info) const {
  if (!info.Allows(item.value)) return Code::kOptionLengthInvalid;
  const bool is_resolution = info.value == OptionInfo::Value::kResolution;
  if (is_resolution && !TicksPerSecond(item.value.U8(0))) return Code::kOptionValueInvalid;
  if (info.count == OptionInfo::Count::kOnce && seen_[item.type]) return Code::kOptionRepeated;
  if (ContradictsSpeed(item.type)) return Code::kOptionRepeated;
  return std::nullopt;
}

// Draft, "Interface Description Block": if_speed excludes if_txspeed and if_rxspeed.
bool ListChecker::ContradictsSpeed(uint16_t type) const {
  if (block_type_ != pcapng::kInterfaceDescription) return false;
  switch (type) {
    case pcapng::kIfSpeed:
      return seen_[pcapng::kIfTxspeed] || seen_[pcapng::kIfRxspeed];
    case pcapng::kIfTxspeed:
    case pcapng::kIfRxspeed:
      return seen_[pcapng::kIfSpeed];
    default:
      return false;
  }
}

void ListChecker::Remove(Code code, const Item& item, std::string_view name) {
  Report(code, item, "{} of length {}", {name, item.value.size()});
  Drop(code, item.at, item.size);
}

// Draft, "Strings": they are UTF-8.
void ListChecker::CheckText(const Item& item, size_t from) {
  const Bytes text = item.value.bytes();
  size_t at = from + ValidTextBytes(Slice(text, from));
  if (at < text.size()) Report(Code::kInvalidUtf8, item, "from byte {} of the string on", {at - from});
  for (; at < text.size(); at += 1 + ValidTextBytes(Slice(text, at + 1))) {
    Replace(Code::kInvalidUtf8, item.at + kOptionHeaderBytes + at, 1, AsBytes("?"));
  }
}

void ListChecker::CheckFlags(const Item& item) {
  using pcapng::kReservedFlags;
  const uint32_t flags = item.value.U32(0);
  if ((flags & kReservedFlags) == 0) return;
  Report(Code::kReservedBitsNonzero, item, "bits {} of epb_flags", {Hex{flags & kReservedFlags}});
  Buffer cleared;
  ByteWriter(cleared, lists_.order()).U32(flags & ~kReservedFlags);
  Replace(Code::kReservedBitsNonzero, item.at + kOptionHeaderBytes, cleared.size(), cleared);
}

// Draft, "Alignment": padding is zero.
void ListChecker::CheckPadding(const Item& item) {
  const size_t at = item.at + kOptionHeaderBytes + item.value.size();
  const size_t size = item.at + item.size - at;
  const Bytes padding = Slice(lists_.bytes(), at, size);
  if (padding.size() == size && AllZero(padding)) return;
  // Only a block that ends off the boundary lacks padding, and that has been reported.
  Code code = Code::kBlockLengthUnaligned;
  if (!AllZero(padding)) {
    code = Code::kPaddingNonzero;
    Report(code, item, "after an item of type {}", {item.type});
  }
  Replace(code, at, padding.size(), Slice(kZeros, 0, size));
}

void ListChecker::Replace(Code code, size_t at, size_t size, Bytes replacement) {
  size = Slice(lists_.bytes(), at, size).size();
  if (!dropped_) log_.Account(code, replacement.empty() ? Dropped(offset_ + at, size) : Changed(offset_ + at, size));
  ByteWriter(mended_, lists_.order()).Append(Slice(lists_.bytes(), copied_, at - copied_)).Append(replacement);
  copied_ = at + size;
  cause_ = code;
}

void ListChecker::Report(Code code, const Item& item, std::string_view detail, Arguments arguments) {
  log_.Add(code, Kept(offset_ + item.at, Slice(lists_.bytes(), item.at, item.size).size()), detail, arguments);
}

}  // namespace pcapmend
