#include "pcapmend/repair/finishing.h"

#include <algorithm>
#include <string_view>

#include "pcapmend/repair/final_writer.h"
#include "pcapmend/repair/review.h"
#include "pcapmend/repair/revision.h"

namespace pcapmend {
namespace {

class Finisher {
 public:
  Finisher(const FirstPass& pass, const Settings& settings, Log& log)
      : pass_(pass), hindsight_(pass.hindsight), settings_(settings), log_(log), review_(settings, pass.hindsight) {}

  void Run() {
    hindsight_.Close();
    if (RefuseIfTooLarge()) return;
    if (hindsight_.can_revise()) {
      Revise();
    } else if (pass_.drafts.front().spool.is_stream()) {
      RefuseToTakeBack();
    } else {
      ReportUnchecked();
    }
    if (log_.refused()) return;
    for (const UnverifiedStretch& stretch : hindsight_.unverified()) ReportUnverified(stretch, log_);
  }

 private:
  bool RefuseIfTooLarge() {
    uint64_t size = 0;
    for (const WrittenFile& file : pass_.files) size += file.bytes;
    if (size <= settings_.max_bytes) return false;
    log_.Refuse(Code::kLimitBytes, pass_.end_offset, "the output would have more than {} bytes (--max-bytes)",
                {settings_.max_bytes});
    return true;
  }

  void Revise() {
    for (Draft& draft : pass_.drafts) review_.Survey(draft);
    const auto has_late_headers = [](const Draft& draft) { return draft.headers.are_late(); };
    const bool may_grow = std::any_of(pass_.drafts.begin(), pass_.drafts.end(), has_late_headers);
    std::vector<bool> changes(pass_.drafts.size());
    uint64_t end = review_.DoubtsEnd();
    // Only a whole review gives the final size.
    if (settings_.max_bytes != UINT64_MAX && (may_grow || end != 0)) end = UINT64_MAX;
    if (end != 0) changes = ReviewUpTo(end);
    if (RefuseIfTooLarge()) return;
    for (size_t i = 0; i < pass_.drafts.size(); ++i) {
      Draft& draft = pass_.drafts[i];
      if (!draft.spool.keeps_bytes() || (!changes[i] && !has_late_headers(draft))) continue;
      Rewrite(draft);
      pass_.files[i].bytes = draft.spool.size();
    }
  }

  // Returns for each draft whether a ruling changes it. Nothing is written, so that a check can do the same.
  std::vector<bool> ReviewUpTo(uint64_t end) {
    Revision revision(settings_, log_, pass_.is_converted, pass_.end_offset);
    if (pass_.drafts.size() == 1) revision.RenumberPlaces();
    for (UnverifiedStretch& stretch : hindsight_.unverified()) {
      if (stretch.is_corrupt) stretch.frames = {};
    }
    std::vector<bool> changes(pass_.drafts.size());
    bool is_whole = true;
    for (size_t i = 0; i < pass_.drafts.size(); ++i) {
      Draft& draft = pass_.drafts[i];
      Spool counter(nullptr);
      FinalWriter writer(counter, draft.headers, settings_);
      ReadDraft(draft, [&](const DraftRecord& record) {
        if (record.packet && record.packet->origin.offset >= end) {
          is_whole = false;
          return false;
        }
        const Ruling ruling = review_.Rule(draft, record);
        if (ruling.remnant.fate != PacketFate::kKept || (ruling.finding && settings_.annotate)) changes[i] = true;
        revision.Add(record, ruling);
        writer.Write(record, ruling);
        return true;
      });
      writer.Finish();
      revision.EndDraft(pass_.files[i]);
      if (is_whole) pass_.files[i].bytes = counter.size();
    }
    if (is_whole) revision.ReplaceTimes();
    for (UnverifiedStretch& stretch : hindsight_.unverified()) {
      if (!stretch.is_corrupt) revision.Renumber(stretch.frames, hindsight_.frames());
    }
    return changes;
  }

  void Rewrite(Draft& draft) {
    FinalWriter writer(draft.spool, draft.headers, settings_);
    DraftReader reader(draft, [&](const DraftRecord& record) {
      writer.Write(record, review_.Rule(draft, record));
      return true;
    });
    draft.spool.Rewrite([&](Bytes piece) { reader.Feed(piece); });
    writer.Finish();
  }

  // Empty if a stream has let nothing out that a file would lose again.
  std::string_view WhatToTakeBack() {
    if (!pass_.drafts.front().copies.empty()) return "the packets of a copy that was cut and then sent again";
    if (settings_.partial == Partial::kKeep) return {};
    for (const UnverifiedStretch& stretch : hindsight_.unverified()) {
      if (stretch.is_corrupt && stretch.frames.first <= stretch.frames.last) return "packets of a corrupt stream";
    }
    return hindsight_.MayHaveLetDamagePass() ? "a packet whose checksum shows damage" : "";
  }

  void RefuseToTakeBack() {
    const std::string_view what = WhatToTakeBack();
    if (what.empty()) {
      ReportUnchecked();
    } else {
      log_.Refuse(Code::kStreamCannotTakeBack, pass_.end_offset, "{} went out; write to a file with -o FILE", {what});
    }
  }

  void ReportUnchecked() {
    uint64_t last = hindsight_.Unwatched() ? hindsight_.frames_before_damage() : 0;
    if (hindsight_.MayHaveLetDamagePass()) last = hindsight_.frames();
    if (last == 0) return;
    log_.AddLate(Code::kPacketsUnchecked, {.detail = Substitute("any of packets 1 to {} may be wrong", {last}),
                                           .suspect = PacketRange{1, last}});
  }

  const FirstPass& pass_;
  Hindsight& hindsight_;
  const Settings& settings_;
  Log& log_;
  Review review_;
};

}  // namespace

void FinishDrafts(const FirstPass& pass, const Settings& settings, Log& log) { Finisher(pass, settings, log).Run(); }

}  // namespace pcapmend
