// Which link type a few packets speak for, by what Examine finds in them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "pcapmend/format/evidence.h"

namespace pcapmend {

// How many packets fit one link type.
struct Votes {
  void Count(const Evidence& evidence);

  uint16_t linktype = 0;
  unsigned with_ip = 0;     // confirmed by an IP header
  unsigned confirmed = 0;   // in any way
  unsigned recognised = 0;  // confirmed or plausible
  unsigned contradicted = 0;
};

// The votes for each link type that can be told from packet bytes alone.
class LinkVotes {
 public:
  void Count(Bytes packet, uint32_t original);

  unsigned packets() const { return packets_; }

  // The link type that confirms most packets, if it also recognises half of them or shows many IP headers.
  std::optional<Votes> Winner() const;

 private:
  unsigned packets_ = 0;
  std::array<Votes, kRecognisableLinktypes.size()> votes_;
};

// Notices packets of another link type than the stated one: from the start, or from where a writer appended them
// without a header. It takes a sample now and then, so the packets in between cost nothing.
class LinkWatch {
 public:
  struct Mismatch {
    uint64_t offset;  // of the sample that showed it
    bool from_start;
    uint16_t stated;
    Votes likely;
    unsigned packets;
  };

  // Records that start before this offset need not be shown.
  uint64_t next_offset() const { return next_offset_; }

  void Show(uint64_t offset, uint16_t linktype, Bytes packet, uint32_t original);

  // The first one. Ask once the input has ended.
  std::optional<Mismatch> Found() const;

 private:
  void EndSample(uint64_t offset);

  uint64_t next_offset_ = 0;
  uint64_t sample_offset_ = 0;
  uint16_t stated_ = 0;
  bool is_first_sample_ = true;
  LinkVotes sample_;
};

}  // namespace pcapmend
