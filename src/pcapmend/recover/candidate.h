// Reads what might be a record at any offset, in either format, so that recovery can weigh it.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/base/work_budget.h"
#include "pcapmend/format/evidence.h"
#include "pcapmend/format/framing.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/legality.h"
#include "pcapmend/parse/profile.h"

namespace pcapmend {

inline constexpr int64_t kYear2100 = 4'102'444'800;

constexpr bool IsOfThisEra(Time time) { return time.seconds >= kYear1990 && time.seconds < kYear2100; }

// A record or block, as its header describes it.
struct Candidate : PacketHeader {
  uint64_t start = 0;
  uint64_t end = 0;
  uint64_t data_start = 0;
  // A block is legal if its trailing length repeats its leading one, and tolerated if only its type is known.
  Legality legality = Legality::kIllegal;
  bool is_packet = true;
  uint32_t block_type = 0;
  uint32_t interface = 0;
  uint64_t ticks = 0;  // a record's fraction, or a block's timestamp
  std::optional<uint16_t> linktype;

  bool legal() const { return legality == Legality::kLegal; }
  uint64_t size() const { return end - start; }
  uint32_t wire_bytes() const { return std::max(caplen, original); }  // some writers leave the original length 0
  // A filter that keeps no bytes of a packet still gives its length. Zeros in a payload do not.
  bool is_blank() const { return caplen == 0 && (original == 0 || original > kUsualMaxCaplen); }
  uint64_t data_end() const { return data_start + caplen; }
};

// What all of recovery works with.
struct Workspace {
  Window& window;
  WorkBudget& budget;
  const Settings& settings;
};

// The input, read under one framing and compared with one profile.
class CandidateReader {
 public:
  CandidateReader(Workspace workspace, const Framing& framing, const Profile& profile)
      : workspace_(workspace), framing_(framing), profile_(profile) {}

  // For a capture of which nothing is known yet.
  CandidateReader(Workspace workspace, const Framing& framing) : CandidateReader(workspace, framing, kBlank) {}

  // Nothing where the input ends within the header.
  std::optional<Candidate> At(uint64_t offset) const;

  // Whether a file header starts at `offset`, where a record is expected.
  bool IsFileHeaderAt(uint64_t offset) const;

  // With an unknown link type, only a confirmation under one of the recognisable ones counts.
  Evidence EvidenceOf(const Candidate& record) const;

  // Whether a right checksum shows that the packet is intact up to its last byte.
  bool ChecksumClears(const Candidate& record) const;

  // Whether the packet's IP header says that it is as long as its record does, but for a trailer.
  bool IpHeaderGivesCaplen(const Candidate& record) const;

  // What the packet's checksums say of it.
  Checksum ChecksumOf(const Candidate& record) const;

  // Whether a checksum is wrong, in a capture whose checksums were right.
  bool ChecksumAccuses(const Candidate& record) const;

  // Whether the two lengths of a record disagree as those of the capture's first do, or of the next.
  bool HasWritersLengths(const Candidate& record) const;

  // The bytes of a block from `at`, counted from its start, up to its trailer.
  ByteReader BlockRest(const Candidate& block, uint64_t at) const;

  // The length at `offset`, in the byte order of a block's lengths.
  uint32_t BlockLengthAt(uint64_t offset) const;

  Workspace workspace() const { return workspace_; }
  Window& window() const { return workspace_.window; }
  WorkBudget& budget() const { return workspace_.budget; }
  const Settings& settings() const { return workspace_.settings; }
  const Framing& framing() const { return framing_; }
  const Profile& profile() const { return profile_; }
  bool classic() const { return framing_.format == Format::kPcap; }

 private:
  static constexpr Profile kBlank{};

  std::optional<Candidate> RecordAt(uint64_t offset) const;
  std::optional<Candidate> BlockAt(uint64_t offset) const;
  void ReadPacketBlock(Candidate& block) const;
  Bytes PacketForChecksum(const Candidate& record) const;

  Workspace workspace_;
  Framing framing_;
  const Profile& profile_;
};

// Whether a classic record's lengths are an error by themselves.
bool HasError(const CandidateReader& reader, const Candidate& record);

// Whether the packet is confirmed under another link type than its own, as none of the capture's first packets was.
bool ShowsOtherLinktype(const CandidateReader& reader, Candidate record);

// The most that the writer takes of a packet, as the packets so far show it, or else the header.
uint32_t SliceBytes(const CandidateReader& reader);

// Whether `record`, at which a parser has stopped, is rather a file header that is cut or has lost its magic number.
bool IsDamagedFileHeader(const CandidateReader& reader, const Candidate& record);

// Whether two sound pcapng blocks start at `offset`, where a classic record is expected.
bool StartsBlocksAt(const CandidateReader& reader, uint64_t offset);

// Whether a classic record's time and lengths are all zero, whatever further fields its dialect has.
bool IsZeroRecordAt(const CandidateReader& reader, uint64_t offset);

// Such zeros are a hole, except as the first record of a device whose clock starts at zero.
bool IsEmptyFirstRecord(const CandidateReader& reader, const Candidate& record);

// The one of milliseconds, microseconds and nanoseconds in which `ticks` lie between 1990 and 2100, if any.
std::optional<uint8_t> ResolutionOf(uint64_t ticks);

}  // namespace pcapmend
