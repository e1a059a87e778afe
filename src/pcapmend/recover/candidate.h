// Reads what might be a record at any offset, under one framing.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/base/work_budget.h"
#include "pcapmend/format/framing.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/profile.h"
#include "pcapmend/recover/signs.h"

namespace pcapmend {

// No walk along the records goes further. The window holds all of it.
inline constexpr uint64_t kLookAheadBytes = kMiB;

// So many interface descriptions in a row may be lost. A page holds about as many of dumpcap's.
inline constexpr unsigned kMostLostInterfaces = 64;

// A record, a block or a file header, as its bytes describe it.
struct Candidate : PacketHeader {
  uint64_t start = 0;
  uint64_t data_start = 0;
  uint64_t end = 0;
  uint64_t ticks = 0;       // a record's fraction, or a block's timestamp
  uint64_t last_bytes = 0;  // of what was examined of its packet
  uint32_t first_bytes = 0;
  uint32_t block_type = 0;
  uint32_t interface = 0;
  std::optional<uint16_t> linktype;
  bool is_packet = false;
  Signs signs;  // a CandidateReader gives the ending, the field and the content

  uint64_t size() const { return end - start; }
  uint64_t data_end() const { return data_start + caplen; }
  uint32_t wire_bytes() const { return std::max(caplen, original); }  // some writers leave the original length 0
  bool Shows(Value value) const { return signs[PriorOf(value).sign] == value; }
  bool is_file_header() const { return Shows(Value::kFileHeader) || Shows(Value::kLoneHeader); }

  // Whether it ends where its lengths say, as in a valid file.
  bool is_sound() const {
    using enum Value;
    const Value ending = signs[Sign::kEnding];
    return ending == kNone || ending == kTrailer || ending == kOtherBlock || ending == kUnknownBlock;
  }

  // Whether its packet's own headers bear it out.
  bool is_confirmed() const {
    return Shows(Value::kIpFits) || Shows(Value::kOtherLink) || Shows(Value::kKnownProtocol);
  }

  // Whether those do, or a date on the capture's clock.
  bool is_telling() const { return is_confirmed() || Shows(Value::kOwnDay); }
};

inline Candidate FileHeaderCandidate(uint64_t start, uint64_t end) {
  Candidate header{{}, start, end, end};
  header.signs[Sign::kEnding] = Value::kFileHeader;
  return header;
}

// What all of recovery works with.
struct Workspace {
  Window& window;
  WorkBudget& budget;
  const Settings& settings;
  const Profile& profile;  // of the capture up to the window's position
};

inline constexpr Profile kNoProfile{};

class CandidateReader {
 public:
  CandidateReader(const Workspace& workspace, const Framing& framing) : workspace_(workspace), framing_(framing) {}

  // The record as it states itself. Nothing where no record can be, or the input ends within its header.
  std::optional<Candidate> At(uint64_t offset) const { return classic() ? RecordAt(offset) : BlockAt(offset); }

  // The record by another length: a classic one by its original length, or a block up to a trailer nearby.
  std::optional<Candidate> ByOtherLength(uint64_t offset) const;

  // The record that starts where `record` ends, if that is sound and within the look-ahead.
  std::optional<Candidate> After(const Candidate& record) const;

  Bytes Data(const Candidate& record, size_t most = SIZE_MAX) const {
    return window().Recall(record.data_start, std::min<size_t>(record.caplen, most));
  }

  ByteReader WithoutTrailer(const Candidate& block) const {
    return {window().Recall(block.start, block.size() - pcapng::kTrailerBytes), framing_.layout.order};
  }

  // Fills in the content sign, which takes a look into the packet.
  void Examine(Candidate& record) const;

  // Whether right checksums show that `data`, as this record's packet, is intact up to its last byte.
  static bool ChecksumClears(const Candidate& record, Bytes data);
  bool ChecksumClears(const Candidate& record) const { return ChecksumClears(record, Data(record)); }

  // Whether a checksum is wrong, in a capture whose checksums were right.
  bool ChecksumAccuses(const Candidate& record) const;

  // The number at `offset`, in the byte order of a block's lengths.
  uint32_t LengthAt(uint64_t offset) const {
    return ByteReader(window().Recall(offset, sizeof(uint32_t)), framing_.length_order()).U32(0);
  }

  const Workspace& workspace() const { return workspace_; }
  Window& window() const { return workspace_.window; }
  const Settings& settings() const { return workspace_.settings; }
  const Profile& profile() const { return workspace_.profile; }
  const Framing& framing() const { return framing_; }
  bool classic() const { return framing_.format == Format::kPcap; }

 private:
  std::optional<Candidate> RecordAt(uint64_t offset, bool by_original = false) const;
  std::optional<Candidate> BlockAt(uint64_t offset) const;
  std::optional<Candidate> ReadBlockHeader(uint64_t offset) const;
  void ReadPacketFields(Candidate& block) const;
  bool EndsInUnpaddedOption(const Candidate& block, uint64_t unwritten) const;
  bool EndAtTrailer(Candidate& block) const;
  void FitPacket(Candidate& block) const;
  std::optional<Candidate> BlockByTrailer(uint64_t offset) const;

  Workspace workspace_;
  Framing framing_;
};

// The one of milliseconds, microseconds and nanoseconds in which `ticks` lie between 1990 and 2100, if any.
std::optional<uint8_t> ResolutionOf(uint64_t ticks);

}  // namespace pcapmend
