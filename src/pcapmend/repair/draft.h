// An output file as the first pass leaves it, with all that the finishing pass needs to know about it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "pcapmend/base/window.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/copies.h"
#include "pcapmend/repair/origins.h"
#include "pcapmend/repair/spool.h"

namespace pcapmend {

// Where packets outgrow a header, the first pass goes on in the form that they need. So a draft may be classic pcap
// in microseconds, then in nanoseconds, and then pcapng.
struct DraftHeaders {
  std::optional<Interface> classic;   // the final header of the classic records at its start
  uint64_t nanos_from = 0;            // records before this offset count in microseconds, whatever that header says
  uint64_t pcapng_from = UINT64_MAX;  // two blocks that describe `classic` come first, if there is that
  std::optional<uint32_t> snaplen;    // for all interfaces of pcapng
  bool lacks_snaplen = false;         // a patch could not give it to them
  std::string early_comment;          // for the interfaces that are described before the next offset
  uint64_t early_end = 0;

  bool ends_as_pcapng() const { return pcapng_from != UINT64_MAX; }
  bool are_late() const { return nanos_from != 0 || early_end != 0 || lacks_snaplen || (classic && ends_as_pcapng()); }
};

struct Draft {
  explicit Draft(Spool new_spool) : spool(std::move(new_spool)) {}

  Spool spool;
  DraftHeaders headers;
  Origins origins;
  Copies copies;
};

// A record or block that was read back. Its bytes live until the call returns.
struct DraftRecord {
  uint64_t offset = 0;
  ByteReader bytes;
  uint32_t block_type = 0;  // 0 for a classic record
  uint64_t frame = 0;       // as Wireshark numbers the draft; 0 for a block that is no frame

  std::optional<Packet> packet;  // its origin is in the input; a classic one counts ticks as the final header does
  uint64_t packet_index = 0;     // how many packets come before it
  uint16_t linktype = 0;
  bool was_partial = false;
  bool follows_gap = false;
};

// Turns the pieces of a draft into records. It reads only what the first pass wrote, and so checks nothing.
class DraftReader {
 public:
  // Returns whether to go on.
  using Taker = std::function<bool(const DraftRecord&)>;

  DraftReader(const Draft& draft, Taker take);

  // Returns whether more is wanted.
  bool Feed(Bytes piece);

 private:
  bool ReadRecords();
  bool ReadClassic(DraftRecord& record);
  bool ReadBlock(DraftRecord& record);
  void ReadPacketBlock(DraftRecord& record) const;
  void Number(DraftRecord& record);

  const Draft& draft_;
  Taker take_;
  Window window_;
  uint64_t next_offset_;
  ByteOrder order_ = ByteOrder::kLittle;
  std::vector<Interface> interfaces_;
  uint64_t frames_ = 0;
  uint64_t packets_ = 0;
};

// Passes each record of the draft to `take`, and leaves the draft as it is.
void ReadDraft(Draft& draft, const DraftReader::Taker& take);

}  // namespace pcapmend
