// Undoes the translation of line ends, one record at a time.
//
// Every translation becomes the same puzzle once each CR LF that it may have made is cut down to LF: which of the LFs
// were CR LF, and, after PowerShell, which were CR? A record's length says how many were CR LF. Where that is none or
// all there is one answer; otherwise the packet's checksum may single one out.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "pcapmend/base/window.h"
#include "pcapmend/base/work_budget.h"
#include "pcapmend/format/framing.h"

namespace pcapmend {

enum class Translation : uint8_t {
  kExpanded,   // LF became CR LF: each one, or each bare one
  kCollapsed,  // CR LF became LF
  kRewritten,  // LF, CR and CR LF all became CR LF
};

// A stretch of the capture as it was.
struct Restored {
  enum class Certainty : uint8_t {
    kUnframed,  // no record was found here, so each LF stays
    kGuessed,   // a record, but one of several answers
    kHopeless,  // neither its time nor its bytes have one answer, so that it would stand for no packet
    kFramed,    // the one answer that the lengths leave
    kProved,    // and its checksum is right
  };

  Certainty certainty = Certainty::kUnframed;
  Buffer bytes;
  std::vector<size_t> added;  // where in `bytes` a CR was put back
  size_t new_bytes = 0;       // how many of those the input did not have
  size_t line_feeds = 0;
};

class LineEndRestorer {
 public:
  // The input starts at a record or a file header.
  LineEndRestorer(Translation translation, const Framing& framing) : translation_(translation), framing_(framing) {}

  void Feed(Bytes bytes);
  void Close();

  // Nothing until more is fed.
  const Restored* Next();

 private:
  enum Spelling : uint8_t { kLf, kCrLf, kCr };
  using Spellings = std::vector<Spelling>;

  // One way to read a record's header.
  struct Head {
    Restored restored;
    uint64_t end = 0;     // in the input
    uint64_t length = 0;  // of the whole record
    uint32_t caplen = 0;
    uint64_t clock = 0;
    Framing framing;
    int score = 0;
    bool time_in_doubt = false;
  };

  Head ReadHead(uint64_t at, uint64_t previous_clock, bool plainly);
  void Score(Head& head, uint64_t previous_clock) const;
  static void ScoreRecord(Head& head, uint64_t previous_clock);
  static void ScoreBlock(Head& head);
  bool IsFinalLineEnd(uint64_t offset);
  int ScoreEnd(const Head& head, Bytes body);
  std::optional<size_t> CountPairs(const Head& head, Bytes longest);
  bool RestoreRecord();
  void ChooseSpellings(const Head& head, Bytes body, size_t pairs);
  void PassUnframed();

  // Appends `bytes` with their first LFs spelt as given, up to `most` bytes in all. Returns how many it took.
  static size_t Spell(Bytes bytes, const Spellings& spellings, size_t most, Restored& out);

  Translation translation_;
  Framing framing_;
  Window input_;
  std::deque<uint64_t> bare_line_feeds_;  // where the input had no CR to cut
  bool held_cr_ = false;
  bool lost_ = false;
  uint64_t clock_ = 0;

  WorkBudget budget_;
  Restored restored_;
};

}  // namespace pcapmend
