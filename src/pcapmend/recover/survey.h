// Looks ahead at the records of a stretch, across any damage, without settling anything.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/search.h"

namespace pcapmend {

class Survey {
 public:
  // What to do with records inside a payload. It takes far longer to tell them from the capture's own.
  enum class Payloads : uint8_t { kPassOver, kInclude };

  // Covers the records that start in [start, start + bytes), up to the next file header.
  Survey(const CandidateReader& reader, uint64_t start, uint64_t bytes, Payloads payloads = Payloads::kPassOver)
      : reader_(reader),
        payloads_(payloads),
        walk_(std::in_place, reader, start),
        search_from_(start + 1),
        limit_(start + bytes) {}

  // Moves to the next record, and returns whether there is one.
  bool Next();

  // The same, but it ends at the first break.
  bool NextLinked();

  const Candidate& record() const { return walk_->record(); }
  int points() const { return points_; }

  // Whether the length of the record before, or the start, led to record().
  bool is_linked() const { return is_linked_; }

  bool is_mended() const { return walk_->is_mended(); }

  // How the last chain ended, once Next has returned false.
  Ending ending() const { return ending_; }

 private:
  bool End(Ending ending);
  bool Step();
  bool Resume();
  SearchResult Find(uint64_t from) const;

  const CandidateReader& reader_;
  Payloads payloads_;
  std::optional<Walk> walk_;
  std::optional<HeldRecord> last_;  // a search after a break starts inside it
  uint64_t search_from_;
  uint64_t limit_;
  int points_ = 0;
  bool is_linked_ = false;
  bool is_first_ = true;
  Ending ending_ = Ending::kLong;
};

// The records of a stretch whose lengths lead on. Only they speak for a framing.
struct Tally {
  uint64_t records = 0;
  uint64_t bytes = 0;
  uint64_t breaks = 0;
  int64_t points = 0;
  uint64_t start = 0;  // of the first record
  uint64_t end = 0;    // of the last record
  Ending ending = Ending::kBroken;

  int64_t MeanPoints() const { return points / static_cast<int64_t>(std::max<uint64_t>(records, 1)); }
};

Tally TallyRecords(const CandidateReader& reader, uint64_t start, uint64_t bytes);

// Only those of the records that come in a row from the start of the stretch. That takes no search.
Tally TallyFirstRun(const CandidateReader& reader, uint64_t start, uint64_t bytes);

}  // namespace pcapmend
