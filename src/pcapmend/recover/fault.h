// The place at which a parser has stopped in doubt, and what all explanations of it share.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/recover/blemish.h"
#include "pcapmend/recover/search.h"

namespace pcapmend {

class Fault {
 public:
  // At the window's position. `longest_block` is the limit on a pcapng block here. A live output is not held up to look
  // for other damage.
  Fault(const CandidateReader& reader, uint64_t longest_block, bool is_live)
      : Fault(reader, reader.window().position(), longest_block, is_live) {}

  // This place or a later one, for a reader with another profile.
  Fault With(const CandidateReader& reader, uint64_t offset) const {
    return {reader, offset, longest_block_, is_live_};
  }

  const CandidateReader& reader() const { return reader_; }
  uint64_t start() const { return start_; }

  // What the header here states. Nothing where the input ends within it.
  const std::optional<Candidate>& record() const { return record_; }

  // The record, if its header can be believed to be a packet's although nothing confirms its end.
  const std::optional<Candidate>& held() const { return held_; }

  // The next records, from inside the held record on. The search is made once.
  const SearchResult& Resumption();
  bool has_searched() const { return resumption_.has_value(); }

  // From now on the damage that was found here counts like any before it.
  void NoteDamage() { has_shown_damage_ = true; }

  // An undamaged live capture is not held up to look for damage.
  bool MayLookAhead() const { return !is_live_ || has_shown_damage_; }

  // Whether the record is as a writer makes them, and the capture has shown no damage before it.
  bool MayBeValid() const;

  // Whether the capture is damaged, however this record or the next is read.
  bool IsDamaged(const Candidate& record) const;

  // The blemish of this record or the next, if the capture is damaged whatever they are. In a capture that may be
  // valid, an odd field is the writer's.
  Blemish BlemishIfDamaged(const Candidate& record, std::optional<Time> before);

  // Nothing at a file header, or where the input ends within the header.
  std::optional<Candidate> RecordAt(uint64_t offset) const;

 private:
  Fault(const CandidateReader& reader, uint64_t start, uint64_t longest_block, bool is_live);

  const CandidateReader& reader_;
  uint64_t longest_block_;
  bool is_live_;
  bool has_shown_damage_ = reader_.profile().is_damaged;
  uint64_t start_;
  std::optional<Candidate> record_;
  std::optional<Candidate> held_;
  std::optional<SearchResult> resumption_;
};

}  // namespace pcapmend
