// Finds the copies of one capture in a draft, as when a download broke off and the next try was appended.
//
// The first pass only sees that a capture starts with the same packet as an earlier one. The finishing pass compares
// them, and leaves out the packets that the longest copy has too.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/parse/records.h"

namespace pcapmend {

struct DraftRecord;

class Copies {
 public:
  // --- The first pass ---

  // Copies in separate files or archive members are there on purpose, and stay.
  void EndInput();
  void BeginCapture() { awaits_first_packet_ = true; }

  // The packets do not show a cut in a record that is left out.
  void NoteCutEnd() { has_cut_end_ = true; }

  // Returns whether a capture starts with the packet, and an earlier one did too. `section_offset` is that of the
  // pcapng section in the draft which holds it.
  bool Add(const Packet& packet, std::optional<uint64_t> section_offset) {
    const bool is_plain = !awaits_first_packet_ && !packet.partial && !packet.follows_gap && !packet.changed;
    if (!is_plain) return AddUnusual(packet, section_offset);
    AddPlain(1);
    return false;
  }
  void AddPlain(uint64_t count) {
    packets_ += count;
    last_was_mended_ = false;
  }

  // After the last EndInput: whether there are copies to compare.
  bool empty() const { return copies_.empty(); }

  uint64_t packets() const { return packets_; }

  // --- The finishing pass ---

  // Takes each record in turn. Returns whether later ones are needed.
  bool Compare(const DraftRecord& record);

  // Once all are compared.
  bool IsSpare(const DraftRecord& record) const;

 private:
  struct Copy {
    // Its first packet.
    std::optional<Time> time;
    uint32_t original = 0;
    Buffer first_bytes;

    bool is_classic = false;
    bool follows_cut = false;
    std::optional<uint64_t> section_offset;  // if it starts a section of the draft
    uint64_t begin = 0;                      // this and the next two are indexes of packets
    uint64_t sound_end = UINT64_MAX;         // the first that is partial or follows a gap
    uint64_t end = UINT64_MAX;
    size_t longest = 0;  // among the copies of its capture
    std::optional<uint64_t> next_section_offset;

    size_t hash = 0;                     // of the sound packets
    std::optional<size_t> longest_hash;  // of as many in the longest copy

    uint64_t sound_packets() const { return sound_end - begin; }
    bool StartsLike(const Copy& other) const;
  };

  bool AddUnusual(const Packet& packet, std::optional<uint64_t> section_offset);
  uint64_t SpareEnd(const Copy& copy) const;

  std::vector<Copy> starts_;        // of the captures in the present input
  std::optional<size_t> repeated_;  // the first of them that came again
  std::optional<Copy> last_start_;  // of the input before
  std::vector<Copy> copies_;
  uint64_t packets_ = 0;
  bool awaits_first_packet_ = true;
  bool last_was_mended_ = false;
  bool has_cut_end_ = false;
  std::optional<uint64_t> last_section_offset_;
};

}  // namespace pcapmend
