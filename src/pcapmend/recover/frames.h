// Reads what might be a record at any offset, in either format, so that recovery can weigh it.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/format/evidence.h"
#include "pcapmend/format/framing.h"
#include "pcapmend/parse/habits.h"
#include "pcapmend/parse/interface_table.h"

namespace pcapmend {

// A guess makes the window hold no more than this. Longer blocks are only read where the structure leads to them.
inline constexpr uint64_t kLongestGuessBytes = 2 * kMiB;

// A record or block, as its header describes it.
struct Frame {
  uint64_t start = 0;
  uint64_t end = 0;
  bool is_packet = true;
  bool is_known = true;  // not a block of an unknown type
  bool legal = false;    // a record's fields are in range; a block's trailing length repeats its leading one

  uint64_t data_start = 0;
  uint32_t caplen = 0;
  uint32_t original = 0;
  bool lengths_agree = false;
  uint32_t interface = 0;
  uint64_t ticks = 0;  // a record's fraction, or a block's timestamp
  std::optional<Time> time;
  std::optional<uint16_t> linktype;

  uint64_t data_end() const { return data_start + caplen; }
};

// A file header, and how the records behind it are framed.
struct FileStart {
  Framing framing;
  uint64_t records_start = 0;
};

class FrameReader {
 public:
  FrameReader(Window& window, const Habits& habits, const Framing& framing)
      : window_(window), habits_(habits), framing_(framing) {}

  // Nothing where the input ends within the header, or the header is zeros.
  std::optional<Frame> At(uint64_t offset) const;

  std::optional<FileStart> FileStartAt(uint64_t offset) const;

  // With an unknown link type, only a confirmation under one of the recognisable ones counts.
  Evidence EvidenceOf(const Frame& frame) const;

  // Whether a record may be a header read a byte out of step, which multiplies both its lengths alike.
  bool IsSuspect(const Frame& frame) const;

  // Whether a length that leads to `offset` is borne out: by the end of the input, a file header, a sound block, or a
  // record with agreeing lengths and a time near `time`.
  bool Lands(uint64_t offset, std::optional<Time> time) const;

  Window& window() const { return window_; }
  const Habits& habits() const { return habits_; }
  const Framing& framing() const { return framing_; }
  FrameReader With(const Framing& framing) const { return {window_, habits_, framing}; }

 private:
  std::optional<Frame> RecordAt(uint64_t offset) const;
  std::optional<Frame> BlockAt(uint64_t offset) const;

  Window& window_;
  const Habits& habits_;
  Framing framing_;
};

// The decimal resolution under which `ticks` lie between 1990 and 2100. There is at most one.
std::optional<uint8_t> ResolutionOf(uint64_t ticks);

}  // namespace pcapmend
