// Undoes a translation of line ends that lost information, one record at a time.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "pcapmend/unwrap/line_ends/bodies.h"
#include "pcapmend/unwrap/line_ends/effort.h"
#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

// A stretch of the capture as it was.
struct Restored {
  enum class Kind : uint8_t {
    kRecord,
    kUnframed,  // no record was found here, so each LF stays
    kHopeless,  // neither its time nor its bytes have one answer, so that it would stand for no packet
  };

  Kind kind = Kind::kUnframed;
  SpeltRecord record;
  size_t header_bytes = 0;             // of the record, as it is spelt
  std::optional<size_t> guessed_time;  // where in the header, if the time has several answers
  bool date_in_doubt = false;          // of this first packet and all after it
  std::optional<Guess> earlier_guess;  // by a layer further out
};

class LineEndRestorer {
 public:
  // The input starts at a record, a file header, or text before one.
  LineEndRestorer(Translation translation, const Framing& framing) : context_{translation, framing} {}

  // Nothing where `in` starves or has ended.
  std::optional<Restored> Next(Stream& in);

 private:
  // A reading of the header, and the number of pairs in the body with which the record ends where another starts.
  struct Candidate {
    SpeltHeader header;
    size_t pairs = 0;
    int score = 0;
    uint64_t latest_next_clock = UINT64_MAX;

    uint64_t end() const { return header.end + header.body_bytes() - pairs; }
  };

  bool Refill(Stream& in);
  bool AtEnd();
  bool IsFinalLineEnd(uint64_t offset);

  std::optional<Restored> RestoreRecord();
  std::vector<Candidate> FindCandidates();
  Candidate FindEnd(const SpeltHeader& header);
  void ScoreEnd(Candidate& candidate);
  void KeepInOrder(std::vector<Candidate>& candidates) const;
  static bool EraseLaterDates(std::vector<Candidate>& candidates);
  bool HadItsPairs(const Spelt& spelt, uint64_t end) const;
  Restored PassUnframed();

  HeaderContext context_;
  Stream input_;                          // with each CR LF that the translation may have made cut down to LF
  std::deque<uint64_t> bare_line_feeds_;  // where there was no CR to cut
  bool lost_ = false;                     // the last stretch was no record
  Effort effort_;
};

// The layer around a restorer.
std::unique_ptr<Unwrapper> MakeRestorer(Translation translation, const Framing& framing, Code code);

}  // namespace pcapmend
