// The state machine for one classic pcap file: a file header, then records.
//
//   kFileHeader -> kFirstRecord -> kRecords
//
// A record is held back until the header behind it confirms its length. Where that fails, Advance stops in doubt,
// and recovery settles the record through Take or moves the window past it.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/format/pcap.h"
#include "pcapmend/parse/common_checks.h"

namespace pcapmend {

// So many legal records in a row confirm the first, however unlike the rest of the capture they are.
inline constexpr int kConfirmingRecords = 6;

class PcapParser {
 public:
  enum class State : uint8_t {
    kFileHeader,
    kFirstRecord,  // the dialect is still open
    kRecords,
  };

  // What the file header is to the output.
  enum class Role : uint8_t { kFirst, kJoined };

  // For a whole file header at the window's position. Its magic need not be the one of `layout`.
  PcapParser(CommonChecks& checks, const pcap::Layout& layout, Role role)
      : checks_(checks), layout_(layout), role_(role) {}

  // For records without a file header.
  PcapParser(CommonChecks& checks, const pcap::Layout& layout, const Interface& inferred);

  Progress Advance();

  // Passes on the record at the window's position.
  void Take(const Mend& mend);

  // Reads the records as those of `dialect` from now on.
  void SwitchDialect(pcap::Dialect dialect);

  State state() const { return state_; }
  const pcap::Layout& layout() const { return layout_; }
  const Link& link() const { return link_; }

 private:
  // The last header on a walk along the lengths.
  struct Walk {
    bool has_time = false;
    Time time;
    uint32_t caplen = 0;
    bool vouched = false;  // it is legal, or near the time before it

    bool IsNear(Time next) const { return !has_time || AreNear(time, next); }
  };

  void ReadFileHeader();
  void CheckMagic(const ByteReader& header);
  void CheckVersion(const ByteReader& header);
  void CheckReservedFields(const ByteReader& header);
  void ReadLinkField(const ByteReader& header, Interface& interface);
  size_t SkipAixPadding(Packet& packet) const;
  Region HeaderField(size_t at, size_t size) const;

  void TakeRun();
  bool IsFileHeaderAt(uint64_t offset);
  bool IsLegal(const pcap::RecordHeader& header) const;
  std::optional<bool> Testimony(uint64_t offset, int step, Walk& walk);
  bool OriginalLengthLeadsOn(uint64_t offset, const pcap::RecordHeader& header);
  std::optional<bool> Resemblance(const pcap::RecordHeader& header, int step, const Walk& walk) const;
  bool IsConfirmed();
  bool IsTimeUnitOpen() const;
  bool ShowsNanoseconds();
  void AccountFields(const pcap::RecordHeader& header, const Packet& packet, std::optional<Code> caplen_cause,
                     std::optional<Code> original_cause);

  CommonChecks& checks_;
  pcap::Layout layout_;
  Role role_ = Role::kFirst;
  State state_ = State::kFileHeader;
  Link link_;
  uint64_t header_offset_ = 0;
  uint64_t packets_before_ = 0;
  uint64_t wary_from_ = 0;
  bool readers_swap_lengths_ = false;  // whichever is smaller
  bool magic_accounted_ = false;
  bool time_unit_settled_ = false;
};

}  // namespace pcapmend
