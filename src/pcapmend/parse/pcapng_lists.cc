#include "pcapmend/parse/pcapng_lists.h"

#include <array>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {

struct ListChecker::Rule {
  enum Value : uint8_t { kBinary, kText, kPrefixedText, kFlags, kResolution, kHash, kVerdict };
  enum Count : uint8_t { kOnce, kMany };
  enum Need : uint8_t { kMetadata, kNeeded };  // to read the packets right

  uint32_t block_type;
  uint16_t type;
  std::string_view name;
  uint16_t shortest;
  uint16_t longest;
  Value value = kBinary;
  Count count = kOnce;
  Need need = kMetadata;
};

namespace {

using Rule = ListChecker::Rule;
using pcapng::kOptionHeaderBytes;

constexpr uint32_t kEveryBlock = 0;
constexpr uint32_t kShb = pcapng::kSectionHeader;
constexpr uint32_t kIdb = pcapng::kInterfaceDescription;
constexpr uint32_t kEpb = pcapng::kEnhancedPacket;
constexpr uint32_t kNrb = pcapng::kNameResolution;
constexpr uint32_t kIsb = pcapng::kInterfaceStatistics;
constexpr uint16_t kAny = UINT16_MAX;
constexpr uint16_t kIfSpeed = 8;
constexpr uint16_t kIfTxspeed = 16;
constexpr uint16_t kIfRxspeed = 17;

constexpr auto kRules = std::to_array<Rule>({
    {kEpb, 2, "epb_flags", 4, 4, Rule::kFlags, Rule::kOnce, Rule::kNeeded},
    {kEpb, 3, "epb_hash", 1, kAny, Rule::kHash, Rule::kMany},
    {kEpb, 4, "epb_dropcount", 8, 8},
    {kEpb, 5, "epb_packetid", 8, 8},
    {kEpb, 6, "epb_queue", 4, 4},
    {kEpb, 7, "epb_verdict", 1, kAny, Rule::kVerdict, Rule::kMany},
    {kEpb, 8, "epb_processid_threadid", 8, 8},
    {kEveryBlock, pcapng::kOptComment, "opt_comment", 0, kAny, Rule::kText, Rule::kMany},
    {kEveryBlock, 2988, "opt_custom", 4, kAny, Rule::kPrefixedText, Rule::kMany},
    {kEveryBlock, 2989, "opt_custom", 4, kAny, Rule::kBinary, Rule::kMany},
    {kEveryBlock, 19372, "opt_custom", 4, kAny, Rule::kPrefixedText, Rule::kMany},
    {kEveryBlock, 19373, "opt_custom", 4, kAny, Rule::kBinary, Rule::kMany},
    {kShb, 2, "shb_hardware", 0, kAny, Rule::kText},
    {kShb, 3, "shb_os", 0, kAny, Rule::kText},
    {kShb, 4, "shb_userappl", 0, kAny, Rule::kText},
    {kIdb, 2, "if_name", 0, kAny, Rule::kText},
    {kIdb, 3, "if_description", 0, kAny, Rule::kText},
    {kIdb, 4, "if_IPv4addr", 8, 8, Rule::kBinary, Rule::kMany},
    {kIdb, 5, "if_IPv6addr", 17, 17, Rule::kBinary, Rule::kMany},
    {kIdb, 6, "if_MACaddr", 6, 6},
    {kIdb, 7, "if_EUIaddr", 8, 8},
    {kIdb, kIfSpeed, "if_speed", 8, 8},
    {kIdb, pcapng::kIfTsresol, "if_tsresol", 1, 1, Rule::kResolution, Rule::kOnce, Rule::kNeeded},
    {kIdb, 10, "if_tzone", 4, 4},
    {kIdb, 11, "if_filter", 1, kAny},
    {kIdb, 12, "if_os", 0, kAny, Rule::kText},
    {kIdb, pcapng::kIfFcslen, "if_fcslen", 1, 1, Rule::kBinary, Rule::kOnce, Rule::kNeeded},
    {kIdb, pcapng::kIfTsoffset, "if_tsoffset", 8, 8, Rule::kBinary, Rule::kOnce, Rule::kNeeded},
    {kIdb, 15, "if_hardware", 0, kAny, Rule::kText},
    {kIdb, kIfTxspeed, "if_txspeed", 8, 8},
    {kIdb, kIfRxspeed, "if_rxspeed", 8, 8},
    {kNrb, 2, "ns_dnsname", 0, kAny, Rule::kText},
    {kNrb, 3, "ns_dnsIP4addr", 4, 4},
    {kNrb, 4, "ns_dnsIP6addr", 16, 16},
    {kIsb, 2, "isb_starttime", 8, 8},
    {kIsb, 3, "isb_endtime", 8, 8},
    {kIsb, 4, "isb_ifrecv", 8, 8},
    {kIsb, 5, "isb_ifdrop", 8, 8},
    {kIsb, 6, "isb_filteraccept", 8, 8},
    {kIsb, 7, "isb_osdrop", 8, 8},
    {kIsb, 8, "isb_usrdeliv", 8, 8},
});

const Rule* FindRule(uint32_t block_type, uint16_t type) {
  // Readers give the obsolete Packet Block the options of its successor.
  if (block_type == pcapng::kObsoletePacket) block_type = kEpb;
  const auto* found = std::find_if(kRules.begin(), kRules.end(), [&](const Rule& rule) {
    return rule.type == type && (rule.block_type == block_type || rule.block_type == kEveryBlock);
  });
  return found == kRules.end() ? nullptr : found;
}

// The length that the first byte of a hash or a verdict calls for; 0 for any.
size_t LengthForKind(Rule::Value value, uint8_t kind) {
  constexpr std::array<size_t, 6> kHashLengths = {0, 0, 5, 17, 21, 5};
  if (value == Rule::kHash) return kind < kHashLengths.size() ? kHashLengths[kind] : 0;
  return value == Rule::kVerdict && (kind == 1 || kind == 2) ? 9 : 0;
}

constexpr std::array<uint8_t, 4> kZeros{};

}  // namespace

std::optional<Code> MetadataRemoval(const Settings& settings) {
  if (settings.scrub) return Code::kMetadataScrubbed;
  if (settings.to == Format::kPcap && !settings.annotate) return Code::kMetadataLeftBehind;
  return std::nullopt;
}

size_t EndMarkerAt(const ByteReader& list) {
  size_t at = 0;
  while (list.U16(at) != 0) at += kOptionHeaderBytes + Padded(list.U16(at + 2));
  return at;
}

bool IsFramedList(const ByteReader& options) {
  const size_t at = EndMarkerAt(options);
  return at == options.size() || (at + kOptionHeaderBytes == options.size() && options.U32(at) == 0);
}

std::optional<ByteReader> FindOption(const ByteReader& options, uint16_t type) {
  for (size_t at = 0; options.U16(at) != 0; at += kOptionHeaderBytes + Padded(options.U16(at + 2))) {
    if (options.U16(at) == type) return options.Child(at + kOptionHeaderBytes, options.U16(at + 2));
  }
  return std::nullopt;
}

Bytes ListChecker::Check(uint32_t block_type, const ByteReader& lists, uint64_t offset) {
  cause_.reset();
  if (lists.size() == 0 && block_type != kNrb) return {};
  block_type_ = block_type;
  lists_ = lists;
  offset_ = offset;
  seen_.reset();
  mended_.clear();
  copied_ = 0;
  size_t at = block_type == kNrb ? CheckList(List::kNames, 0) : 0;
  if (at < lists.size()) at = CheckList(List::kOptions, at);
  if (at < lists.size()) {
    log_.Add(Code::kDataAfterOptions, Kept(offset + at, lists.size() - at), "{} bytes behind opt_endofopt",
             {lists.size() - at});
    Drop(Code::kDataAfterOptions, at, lists.size() - at);
  }
  if (!cause_) return lists.bytes();
  ByteWriter(mended_, lists.order()).Append(Slice(lists.bytes(), copied_));
  return mended_;
}

// Returns where the list ends.
size_t ListChecker::CheckList(List list, size_t at) {
  bool any_kept = false;
  while (at < lists_.size()) {
    const uint16_t length = lists_.U16(at + 2);
    const Item item{at, kOptionHeaderBytes + Padded(length), lists_.U16(at),
                    lists_.Child(at + kOptionHeaderBytes, length)};
    if (item.type == 0 && lists_.Has(at, kOptionHeaderBytes)) return CheckEndMarker(list, at, any_kept);
    if (!lists_.Has(at, kOptionHeaderBytes + length)) {
      at = SkipOverrun(list, at, any_kept);
      if (at == lists_.size()) return at;
      continue;
    }
    if (list == List::kNames ? CheckName(item) : CheckOption(item)) {
      CheckPadding(item);
      any_kept = true;
    }
    at += item.size;
  }
  log_.Add(Code::kEndOfOptionsMissing, Kept(offset_ + lists_.size(), 0), "the block ends without {}",
           {std::string_view(list == List::kNames ? "nrb_record_end" : "opt_endofopt")});
  if (any_kept || list == List::kNames) Replace(Code::kEndOfOptionsMissing, lists_.size(), 0, kZeros);
  return lists_.size();
}

// Drops an item that reaches past the block. Returns where the list goes on, or its end.
size_t ListChecker::SkipOverrun(List list, size_t at, bool any_kept) {
  const bool names = list == List::kNames;
  const Code code = names ? Code::kNameRecordInvalid : Code::kOptionOverrunsBlock;
  const size_t next = names ? lists_.size() : NextSoundOption(at);
  log_.Add(code, Kept(offset_ + at, next - at), "type {} claims {} bytes, and the block has {} left",
           {lists_.U16(at), lists_.U16(at + 2), lists_.size() - at});
  Drop(code, at, next - at);
  if (next == lists_.size() && (any_kept || names)) Replace(code, next, 0, kZeros);
  return next;
}

// Where known options start again behind a broken one, and lead to the end of the block. The time unit may be there.
size_t ListChecker::NextSoundOption(size_t broken) const {
  constexpr size_t kLongestSearchedList = 512;
  if (lists_.size() - broken > kLongestSearchedList) return lists_.size();
  for (size_t at = broken + kOptionHeaderBytes; at < lists_.size(); at += kOptionHeaderBytes) {
    const Rule* rule = FindRule(block_type_, lists_.U16(at));
    const uint16_t length = lists_.U16(at + 2);
    const bool sound = rule != nullptr && length != 0 && length >= rule->shortest && length <= rule->longest;
    if (sound && IsFramedList(lists_.Child(at))) return at;
  }
  return lists_.size();
}

size_t ListChecker::CheckEndMarker(List list, size_t at, bool any_kept) {
  const uint16_t length = lists_.U16(at + 2);
  const Code code = list == List::kNames ? Code::kNameRecordInvalid : Code::kOptionLengthInvalid;
  if (length != 0)
    log_.Add(code, Kept(offset_ + at, kOptionHeaderBytes), "an end marker of length {}, expected 0", {length});
  if (list == List::kOptions && !any_kept && cause_) {
    Drop(*cause_, at, kOptionHeaderBytes);
  } else if (length != 0) {
    Replace(code, at, kOptionHeaderBytes, kZeros);
  }
  return at + kOptionHeaderBytes;
}

// Returns whether the record stays.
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

// Returns whether the option stays.
bool ListChecker::CheckOption(const Item& item) {
  const Rule* rule = FindRule(block_type_, item.type);
  const std::string_view name = rule != nullptr ? rule->name : "unknown option";
  std::optional<Code> removal = rule != nullptr ? FaultOf(item, *rule) : std::nullopt;
  if (rule == nullptr) Report(Code::kUnknownOption, item, "option type {}", {item.type});
  if (!removal && rule != nullptr && item.type < seen_.size()) seen_.set(item.type);
  // Classic pcap holds what an interface needs in its header, and has no room for a packet's flags.
  const bool needed =
      rule != nullptr && rule->need == Rule::kNeeded && (block_type_ == kIdb || removal_ == Code::kMetadataScrubbed);
  if (!removal && !needed) removal = removal_;
  if (removal) {
    Report(*removal, item, "{} of length {}", {name, item.value.size()});
    Drop(*removal, item.at, item.size);
    return false;
  }
  if (rule == nullptr) return true;
  if (rule->value == Rule::kText || rule->value == Rule::kPrefixedText) CheckText(item, rule->shortest);
  if (rule->value == Rule::kFlags) CheckFlags(item);
  return true;
}

std::optional<Code> ListChecker::FaultOf(const Item& item, const Rule& rule) const {
  const size_t length = item.value.size();
  const size_t for_kind = LengthForKind(rule.value, item.value.U8(0));
  if (length < rule.shortest || length > rule.longest || (for_kind != 0 && length != for_kind)) {
    return Code::kOptionLengthInvalid;
  }
  const bool custom = rule.block_type == kEveryBlock && rule.type != pcapng::kOptComment;
  if (custom && item.value.U32(0) == pcapng::kBlackBoxLogEnterprise && length < 8) return Code::kOptionLengthInvalid;
  if (rule.value == Rule::kResolution && !TicksPerSecond(item.value.U8(0))) return Code::kOptionValueInvalid;
  if (rule.count == Rule::kOnce && seen_[item.type]) return Code::kOptionRepeated;
  // One speed for both directions excludes a speed for either.
  const bool one_way = item.type == kIfTxspeed || item.type == kIfRxspeed;
  const bool excluded = one_way ? seen_[kIfSpeed] : item.type == kIfSpeed && (seen_[kIfTxspeed] || seen_[kIfRxspeed]);
  if (block_type_ == kIdb && excluded) return Code::kOptionRepeated;
  return std::nullopt;
}

void ListChecker::CheckText(const Item& item, size_t from) {
  bool reported = false;
  for (size_t at = from; at < item.value.size();) {
    const size_t size = Utf8SequenceSize(Slice(item.value.bytes(), at));
    if (size == 0) {
      if (!reported) Report(Code::kInvalidUtf8, item, "from byte {} of the string on", {at - from});
      reported = true;
      Replace(Code::kInvalidUtf8, item.at + kOptionHeaderBytes + at, 1, AsBytes("?"));
    }
    at += std::max<size_t>(size, 1);
  }
}

void ListChecker::CheckFlags(const Item& item) {
  constexpr uint32_t kReservedFlags = 0xF000;
  const uint32_t flags = item.value.U32(0);
  if ((flags & kReservedFlags) == 0) return;
  Report(Code::kReservedBitsNonzero, item, "bits {} of epb_flags", {Hex{flags & kReservedFlags}});
  Buffer cleared;
  ByteWriter(cleared, lists_.order()).U32(flags & ~kReservedFlags);
  Replace(Code::kReservedBitsNonzero, item.at + kOptionHeaderBytes, cleared.size(), cleared);
}

void ListChecker::CheckPadding(const Item& item) {
  const size_t at = item.at + kOptionHeaderBytes + item.value.size();
  const size_t size = item.at + item.size - at;
  const Bytes padding = Slice(lists_.bytes(), at, size);
  if (padding.size() == size && AllZero(padding)) return;
  // Only a block that ends off the boundary lacks padding, and that has been reported.
  const Code code = AllZero(padding) ? Code::kBlockLengthUnaligned : Code::kPaddingNonzero;
  if (code == Code::kPaddingNonzero) Report(code, item, "behind an item of type {}", {item.type});
  Replace(code, at, padding.size(), Slice(kZeros, 0, size));
}

void ListChecker::Replace(Code code, size_t at, size_t size, Bytes replacement) {
  size = Slice(lists_.bytes(), at, size).size();
  log_.Account(code, replacement.empty() ? Dropped(offset_ + at, size) : Changed(offset_ + at, size));
  ByteWriter(mended_, lists_.order()).Append(Slice(lists_.bytes(), copied_, at - copied_)).Append(replacement);
  copied_ = at + size;
  cause_ = code;
}

void ListChecker::Report(Code code, const Item& item, std::string_view detail, Arguments arguments) {
  log_.Add(code, Kept(offset_ + item.at, Slice(lists_.bytes(), item.at, item.size).size()), detail, arguments);
}

}  // namespace pcapmend
