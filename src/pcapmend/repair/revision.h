// Brings the report into line with the rulings of the finishing pass.
#pragma once

#include <cstdint>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/repair/draft.h"
#include "pcapmend/repair/review.h"

namespace pcapmend {

class Revision {
 public:
  // `is_converted` says that the framing of the records is in the ledger already.
  Revision(const Settings& settings, Log& log, bool is_converted, uint64_t end_offset);

  // With several output files, the numbers of the first pass are those of no file, and are left as they are.
  void RenumberPlaces();

  // For each record of a draft in turn, and then once for the draft.
  void Add(const DraftRecord& record, const Ruling& ruling);
  void EndDraft(WrittenFile& file);

  // Makes a range of the first pass, which wrote `draft_frames`, one that holds the same frames now.
  void Renumber(PacketRange& range, uint64_t draft_frames) const;

  // Once all records were added: the times of those that are left out may be false, and no longer count.
  void ReplaceTimes();

 private:
  void Renumber(uint64_t draft_frame, bool is_left_out);
  void Account(const DraftRecord& record, const Ruling& ruling, Code cause);
  void CountPacket(const DraftRecord& record, const Packet& packet, const Ruling& ruling);
  void UncountPacket(uint64_t index);

  const Settings& settings_;
  Log& log_;
  bool is_converted_;
  uint64_t end_offset_;         // of the capture
  std::vector<Place*> places_;  // that are still to get their number, the last first
  std::vector<uint64_t> carved_ends_;
  uint64_t frames_ = 0;  // that stay, of the present draft
  uint64_t left_out_frames_ = 0;
  uint64_t left_out_packets_ = 0;
  Report times_;
  uint64_t last_offset_ = 0;  // in the input, of the last packet
  bool follows_gap_ = false;
};

// Says at the place of a stream's fault where trouble starts, and which packets may be wrong.
void ReportUnverified(const UnverifiedStretch& stretch, Log& log);

}  // namespace pcapmend
