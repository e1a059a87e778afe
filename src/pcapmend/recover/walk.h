// The one walk along the lengths, from record to record.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/candidate.h"
#include "pcapmend/recover/score.h"

namespace pcapmend {

enum class Ending : uint8_t {
  kBroken,  // no record follows
  kCut,     // the input ends inside a record
  kClean,   // at the end of the input, or at a file header
  kLong,    // not followed further
};

// Gives the records that the lengths lead to, however unlikely, until one is illegal. It learns from them as a parser
// would, so that a run of records which are odd in the same way gains in score.
class Walk {
 public:
  Walk(const CandidateReader& reader, uint64_t start)
      : reader_(reader), profile_(reader.profile()), start_(start), position_(start) {}

  // Goes on after `record`.
  Walk(const CandidateReader& reader, const Candidate& record) : Walk(reader, record.end) {
    Learn(record);
    is_led_to_ = true;
  }

  // A walk that never takes a record's original length for its captured one.
  static Walk AsStated(const CandidateReader& reader, uint64_t start) {
    Walk walk(reader, start);
    walk.mends_ = false;
    return walk;
  }

  // Moves to the next record, and returns whether there is one. If not, ending() says why.
  bool Next();

  const Candidate& record() const { return record_; }
  bool is_mended() const { return is_mended_; }  // whether record() has its original length as its captured one
  Ending ending() const { return ending_; }

  // The score of record(). The first record may follow a jump of the clock, so its step to the second one counts too.
  Score score() const;

  // What the walk has learnt, up to the record before record().
  const Profile& profile() const { return profile_; }

 private:
  bool End(Ending ending);
  void Learn(const Candidate& record);
  bool MayHaveWrongCaplen(const Candidate& record) const;
  bool OriginalLengthLeadsOn(const Candidate& record) const;
  int StepToNextPoints() const;

  const CandidateReader& reader_;
  Profile profile_;
  uint64_t start_;
  uint64_t position_;
  Candidate record_;
  bool has_record_ = false;
  bool mends_ = true;
  bool is_mended_ = false;
  bool is_led_to_ = false;  // by a record
  Ending ending_ = Ending::kLong;
};

// Whether the original length of a classic record is likely the true one, where its captured length is not: they differ
// by one bit, or it is the size that all packets have had, if there is one, or the packet bears it out.
bool HasLikelyOriginal(const CandidateReader& reader, const Candidate& record);

enum class Lead : uint8_t {
  kStated,   // every record counts, so that those of a valid capture always have enough support
  kGuessed,  // only records that look like the capture's count
};

// The points of the chain that the end of `leader` leads to, up to kLedToPoints or a little more.
int SupportAt(const CandidateReader& reader, const Candidate& leader, Lead lead = Lead::kGuessed);

// Whether the lengths lead from the record at `start` to `offset`.
bool LeadsTo(const CandidateReader& reader, uint64_t start, uint64_t offset);

// Up to where the records from `offset` on are those of a valid capture, if they break no rule as far as a walk sees.
// A fault that is only a warning does not count in a header that is otherwise like the capture's.
std::optional<uint64_t> ValidUpTo(const CandidateReader& reader, uint64_t offset);

// Whether the framing is certain to break within the look-ahead after `record`. A cut end is no break.
bool BreaksAfter(const CandidateReader& reader, const Candidate& record);

}  // namespace pcapmend
