// Checks the lists at the end of a pcapng block: name records and options.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/pcapng_options.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

// The code under which the settings remove metadata, if they do.
std::optional<Code> MetadataRemoval(const Settings& settings);

// Whether an option stays where metadata is removed under that code.
bool OutlivesRemoval(const pcapng::OptionInfo& info, Code removal);

class ListChecker {
 public:
  ListChecker(const Settings& settings, Log& log) : removal_(MetadataRemoval(settings)), log_(log) {}

  // Reports and accounts for the faults of `lists`, which are at `offset` in a block of `block_type`. Returns the
  // mended lists, which live until the next call. The bytes of a block that is `dropped` are accounted already.
  Bytes Check(uint32_t block_type, const ByteReader& lists, uint64_t offset, bool dropped);

  // Why the last lists were changed, if they were.
  std::optional<Code> cause() const { return cause_; }

 private:
  // How the two kinds of list differ.
  struct List {
    bool holds_names;
    std::string_view end_marker;
    Code overrun;
    Code bad_end_marker;
  };
  static constexpr List kNames = {true, "nrb_record_end", Code::kNameRecordInvalid, Code::kNameRecordInvalid};
  static constexpr List kOptions = {false, "opt_endofopt", Code::kOptionOverrunsBlock, Code::kOptionLengthInvalid};

  // One name record or option.
  struct Item {
    size_t at;
    size_t size;  // with header and padding
    uint16_t type;
    ByteReader value;
  };

  size_t CheckList(const List& list, size_t at);
  size_t DropOverrun(const List& list, size_t at);
  size_t CheckEndMarker(const List& list, size_t at);
  bool CheckName(const Item& item);
  bool CheckOption(const Item& item);
  std::optional<Code> FaultOf(const Item& item, const pcapng::OptionInfo& info) const;
  bool ContradictsSpeed(uint16_t type) const;
  void CheckText(const Item& item, size_t from);
  void CheckFlags(const Item& item);
  void CheckPadding(const Item& item);

  // Edits come in the order of their offsets. Each accounts for the bytes that it replaces.
  void Replace(Code code, size_t at, size_t size, Bytes replacement);
  void Drop(Code code, size_t at, size_t size) { Replace(code, at, size, {}); }
  void Remove(Code code, const Item& item, std::string_view name);
  void Report(Code code, const Item& item, std::string_view detail, Arguments arguments = {});

  std::optional<Code> removal_;
  Log& log_;
  uint32_t block_type_ = 0;
  ByteReader lists_;
  uint64_t offset_ = 0;
  bool dropped_ = false;
  std::bitset<32> seen_;  // by type, of the options that may appear only once
  bool needs_end_marker_ = false;
  std::optional<Code> cause_;
  Buffer mended_;
  size_t copied_ = 0;
};

// For the fast path. Whether a packet's list holds epb_flags alone, the most common list of all.
inline bool IsOnlyValidFlags(const ByteReader& options) {
  if (options.size() != 12 || options.U32(8) != 0) return false;
  if (options.U16(0) != pcapng::kEpbFlags || options.U16(2) != 4) return false;
  return (options.U32(4) & pcapng::kReservedFlags) == 0;
}

// For the fast path. Nothing if ListChecker might find more in a packet's list than options of unknown types.
std::optional<uint32_t> CountUnknownInValidPacketOptions(const ByteReader& options);

}  // namespace pcapmend
