// Checks the lists at the end of a pcapng block: name records and options.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>

#include "pcapmend/base/bytes.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"

namespace pcapmend {

// The code under which the settings remove metadata, if they do.
std::optional<Code> MetadataRemoval(const Settings& settings);

class ListChecker {
 public:
  ListChecker(const Settings& settings, Log& log) : removal_(MetadataRemoval(settings)), log_(log) {}

  // Reports and accounts for the faults of `lists`, which stand at `offset` in a block of `block_type`. Returns the
  // mended lists, which live until the next call.
  Bytes Check(uint32_t block_type, const ByteReader& lists, uint64_t offset);

  // Why the last lists were changed, if they were.
  std::optional<Code> cause() const { return cause_; }

  struct Rule;

 private:
  enum class List : uint8_t { kNames, kOptions };

  // One name record or option.
  struct Item {
    size_t at;
    size_t size;  // with header and padding
    uint16_t type;
    ByteReader value;
  };

  size_t CheckList(List list, size_t at);
  size_t SkipOverrun(List list, size_t at, bool any_kept);
  size_t NextSoundOption(size_t broken) const;
  size_t CheckEndMarker(List list, size_t at, bool any_kept);
  bool CheckName(const Item& item);
  bool CheckOption(const Item& item);
  std::optional<Code> FaultOf(const Item& item, const Rule& rule) const;
  void CheckText(const Item& item, size_t from);
  void CheckFlags(const Item& item);
  void CheckPadding(const Item& item);

  // Edits come in the order of their offsets. Each accounts for the bytes that it replaces.
  void Replace(Code code, size_t at, size_t size, Bytes replacement);
  void Drop(Code code, size_t at, size_t size) { Replace(code, at, size, {}); }
  void Report(Code code, const Item& item, std::string_view detail, Arguments arguments = {});

  std::optional<Code> removal_;
  Log& log_;
  uint32_t block_type_ = 0;
  ByteReader lists_;
  uint64_t offset_ = 0;
  std::bitset<32> seen_;
  std::optional<Code> cause_;
  Buffer mended_;
  size_t copied_ = 0;
};

// Where the lengths of a list lead to its end marker, or past its bytes.
size_t EndMarkerAt(const ByteReader& list);

// Whether `options` is a run of whole options that ends with its bytes or with opt_endofopt.
bool IsFramedList(const ByteReader& options);

// The value of the first option of `type` in a list that has been checked.
std::optional<ByteReader> FindOption(const ByteReader& options, uint16_t type);

}  // namespace pcapmend
