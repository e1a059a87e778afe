// What the first pass learns that casts doubt on packets which it has written already: damage further on, which
// gives wrong checksums a meaning, and a compressed stream that fails. The finishing pass acts on it.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/repair/checksum_watch.h"
#include "pcapmend/repair/output.h"

namespace pcapmend {

// Offsets in the capture, inside all layers.
struct Stretch {
  uint64_t begin = 0;
  uint64_t end = UINT64_MAX;
};

// How far the first pass has come.
struct Milestone {
  uint64_t offset = 0;
  uint64_t frames = 0;  // that it has written
};

// What came out of a compressed stream between its last checksum that held and a fault.
struct UnverifiedStretch : Stretch {
  Code code{};
  std::optional<size_t> place;  // among those of `code`, if it is listed
  bool is_corrupt = false;      // otherwise the stream is cut, which spoils nothing unless it also lost bytes
  bool has_damage = false;
  PacketRange frames;             // `last` is UINT64_MAX until a packet lies past the end
  uint64_t trouble = UINT64_MAX;  // the offset of the first sign that the bytes are wrong
  uint64_t trouble_frame = 0;
};

class Hindsight {
 public:
  // Without an `output`, or with a stream, there will be no finishing pass, so each packet is judged as it comes.
  Hindsight(const Settings& settings, const Output* output);

  // Damage in one file, or in one carved capture, says nothing about the others.
  void BeginCapture(uint64_t offset);
  void NoteDamage(uint64_t offset);

  // A layer's fault, at the latest place of `code` in `log`, leaves all from `verified` to `end` unverified.
  void NoteUnverified(Code code, const Log& log, Milestone verified, uint64_t end, bool is_corrupt);

  // For all that is written. Of a run that is copied in one piece, the count is enough.
  void NotePacket(const Packet& packet);
  void CountFrames(uint64_t count) { frames_ += count; }
  bool NeedsEachPacket() const { return open_ != unverified_.size(); }
  uint64_t frames() const { return frames_; }

  // Whether the first pass reads the checksums of the packet at `offset`. A valid input is spared that where it can be.
  bool Watches(uint64_t offset) const { return offset < unwatched_.begin || offset >= unwatched_.end; }

  // Counts a packet's checksums. Returns whether they show damage, unless that is left to the finishing pass.
  bool Accuses(uint64_t offset, uint16_t linktype, Bytes packet);

  // Leaves a packet with a wrong checksum to the finishing pass. All such lie before passed_end().
  void LetPass(uint64_t offset, const Checksums& checksums);
  uint64_t passed_end() const { return passed_end_; }

  // Ends the first pass.
  void Close();

  bool can_revise() const { return can_revise_; }

  // Whether checksums count at `offset`.
  bool IsDamaged(uint64_t offset) const;

  // The part of the damaged captures whose checksums are not counted yet.
  std::optional<Stretch> Unwatched() const;

  // Whether a packet went out whose checksum, by all that are counted now, shows damage.
  bool MayHaveLetDamagePass() const;

  // That had been written when damage first showed, or all if it never did.
  uint64_t frames_before_damage() const { return frames_before_damage_.value_or(frames_); }

  ChecksumWatch& watch() { return watch_; }
  std::vector<UnverifiedStretch>& unverified() { return unverified_; }

 private:
  bool JudgeWrongChecksum(uint64_t offset, const Checksums& checksums);
  void NoteTrouble(uint64_t offset);

  bool can_revise_;
  bool checks_all_;
  uint64_t frames_ = 0;
  uint64_t capture_offset_ = 0;
  std::vector<Stretch> damaged_;  // the last is open if it is the present capture
  std::optional<uint64_t> last_damage_;
  std::vector<uint64_t> troubles_;

  ChecksumWatch watch_;
  uint64_t watched_packets_ = 0;
  uint64_t passed_end_ = 0;
  Stretch unwatched_;
  std::optional<uint64_t> frames_before_damage_;
  std::optional<uint64_t> last_accused_;

  std::vector<UnverifiedStretch> unverified_;
  size_t open_ = 0;  // the first whose last frame is still to come
};

}  // namespace pcapmend
