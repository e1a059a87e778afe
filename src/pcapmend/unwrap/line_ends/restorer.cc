#include "pcapmend/unwrap/line_ends/restorer.h"

#include "pcapmend/unwrap/terminal.h"

namespace pcapmend {
namespace {

// Bytes without a record are passed on in pieces this long. The first piece also holds any banner.
constexpr size_t kUnframedPieceBytes = 2 * kKiB;

// A wrong checksum casts doubt on a record where this many were right for each wrong one. Offloading and anonymisers
// leave wrong ones in sound captures.
constexpr uint64_t kRightPerWrongChecksum = 3;

// Whether a block's trailer, as the input has it, can be its leading length.
bool RepeatsLength(const SpeltHeader& header, Bytes body) {
  const Bytes leading = Slice(header.spelt.bytes, pcapng::kLengthAt, pcapng::kTrailerBytes);
  const Bytes trailing = body.last(std::min(body.size(), leading.size()));
  const auto alike = [](uint8_t spelt, uint8_t input) { return spelt == input || (spelt == '\r' && input == '\n'); };
  return std::equal(leading.begin(), leading.end(), trailing.begin(), trailing.end(), alike);
}

// Any lost byte gives a record the length that a lost CR would. Only a line of text or a checksum tells them apart.
bool MayHaveLostOtherBytes(const Restored& restored) {
  constexpr size_t kLineBytes = 8;  // other bytes are all text once in 2,000 tries
  const Spelt& spelt = restored.record.spelt;
  if (!spelt.pairs.empty() && spelt.pairs.front() < restored.header_bytes) return true;
  return restored.record.certainty != Certainty::kProved && spelt.CountPairsOutsideText(kLineBytes) != 0;
}

// Whether two readings of a header are the same but for the packet's time.
bool DifferOnlyInTime(const SpeltHeader& first, const SpeltHeader& second) {
  const std::string_view one = AsText(first.spelt.bytes);
  const std::string_view other = AsText(second.spelt.bytes);
  const size_t begin = TimeAt(first.framing.format);
  const size_t end = begin + kTimeBytes;
  if (first.caplen == 0 || first.end != second.end || one.size() != other.size() || one.size() < end) return false;
  return one.substr(0, begin) == other.substr(0, begin) && one.substr(end) == other.substr(end);
}

// Erases the items that `is_wrong`, unless that is all of them.
template <typename Item, typename Predicate>
void EraseUnlessAll(std::vector<Item>& items, Predicate is_wrong) {
  if (!std::all_of(items.begin(), items.end(), is_wrong)) std::erase_if(items, is_wrong);
}

std::string DetailOf(Translation translation) {
  switch (translation) {
    case Translation::kExpanded:
      return "LF became CR LF, and offsets from here on count in the restored bytes";
    case Translation::kCollapsed:
      return "CR LF became LF, and offsets from here on count in the restored bytes";
    case Translation::kRewritten:
      break;
  }
  return "";
}

class RestoringLayer final : public Unwrapper {
 public:
  RestoringLayer(Translation translation, const Framing& framing, Code code)
      : Unwrapper({.name = kLineEndsLayer,
                   .proof = framing.format == Format::kPcapng ? Proof::kSignature : Proof::kImprovement,
                   .code = code,
                   .detail = DetailOf(translation),
                   .is_innermost = true}),
        translation_(translation),
        restorer_(translation, framing) {}

  LayerStep Next(Stream& in, Stream& out) override {
    const std::optional<Restored> restored = restorer_.Next(in);
    if (!restored) return {LayerStep::Status::kEnded};
    const uint64_t offset = out.window.end();
    if (restored->kind == Restored::Kind::kHopeless) {
      return {.fault =
                  LayerFault{LayerFault::Kind::kInOutput, info().code, offset, 0,
                             "a packet is left out here: both its time and its bytes can be read in several ways"}};
    }
    const Spelt& spelt = restored->record.spelt;
    if (IsGuess(*restored)) {
      out.AppendGuess(spelt.bytes, info().code);
    } else {
      if (const std::optional<size_t> at = restored->guessed_time) {
        out.guesses.Add({offset + *at, offset + *at + kTimeBytes, info().code});
      }
      out.window.Append(spelt.bytes);
    }
    LayerStep step;
    if (restored->date_in_doubt) {
      step.fault = {LayerFault::Kind::kInOutput, info().code, offset, 0,
                    "a high byte of the clock may be LF or CR; LF is taken, so all times may be too early alike"};
    }
    if (translation_ != Translation::kCollapsed) return step;
    for (const size_t at : spelt.pairs) step.restored.push_back(offset + at);
    return step;
  }

 private:
  bool IsGuess(const Restored& restored) {
    if (restored.earlier_guess) return true;
    const Spelt& spelt = restored.record.spelt;
    // Under the other translations a wrong LF changes a length, which the driver sees.
    if (restored.kind == Restored::Kind::kUnframed) {
      return translation_ == Translation::kRewritten && CountLineFeeds(spelt.bytes) != 0;
    }
    if (translation_ == Translation::kCollapsed && MayHaveLostOtherBytes(restored)) return true;
    switch (restored.record.certainty) {
      case Certainty::kGuessed:
        return true;
      case Certainty::kContradicted:
        // A record that lost as many bytes as it has LFs gets its length back from CRs that it never had.
        ++wrong_checksums_;
        return !spelt.pairs.empty() && right_checksums_ >= kRightPerWrongChecksum * wrong_checksums_;
      case Certainty::kProved:
        ++right_checksums_;
        break;
      case Certainty::kFramed:
        break;
    }
    return false;
  }

  Translation translation_;
  LineEndRestorer restorer_;
  uint64_t right_checksums_ = 0;
  uint64_t wrong_checksums_ = 0;
};

}  // namespace

std::optional<Restored> LineEndRestorer::Next(Stream& in) {
  while (true) {
    while (!input_.window.Ready()) {
      if (!Refill(in)) return std::nullopt;
    }
    const Effort effort_before = effort_;
    const bool at_end = AtEnd();
    if (input_.starved()) continue;
    if (at_end) return std::nullopt;
    std::optional<Restored> restored = RestoreRecord();
    if (!restored) restored = PassUnframed();
    if (input_.starved()) {
      effort_ = effort_before;
      continue;
    }
    lost_ = restored->kind == Restored::Kind::kUnframed;
    while (!bare_line_feeds_.empty() && bare_line_feeds_.front() < input_.position()) bare_line_feeds_.pop_front();
    return restored;
  }
}

// Takes a piece of what has arrived, or closes the input at its end. Returns false where `in` starves.
bool LineEndRestorer::Refill(Stream& in) {
  if (context_.translation != Translation::kCollapsed) {
    if (DropCarriageReturns(in, input_, &bare_line_feeds_)) return true;
  } else if (!in.Peek(1).empty()) {
    in.Pass(std::min(in.window.Arrived().size(), kPieceBytes), input_);
    return true;
  }
  if (in.starved()) return false;
  input_.window.Close();
  return true;
}

bool LineEndRestorer::AtEnd() { return input_.Peek(1).empty() || IsFinalLineEnd(input_.position()); }

// PowerShell ends its last line, too.
bool LineEndRestorer::IsFinalLineEnd(uint64_t offset) {
  return context_.translation == Translation::kRewritten && AsText(input_.window.Peek(offset, 2)) == "\n";
}

std::optional<Restored> LineEndRestorer::RestoreRecord() {
  std::vector<Candidate> candidates = FindCandidates();
  if (candidates.empty() || input_.starved()) return std::nullopt;
  KeepInOrder(candidates);
  const bool had_later_dates = EraseLaterDates(candidates);
  const Candidate& chosen = candidates.front();
  const SpeltHeader& header = chosen.header;
  const size_t trailer_bytes = header.framing.format == Format::kPcapng ? pcapng::kTrailerBytes : 0;
  const Bytes body = input_.window.Peek(header.end, chosen.end() - header.end - trailer_bytes);
  Restored restored{Restored::Kind::kRecord,
                    SpellRecord(header, {context_.translation, body, chosen.pairs, header.end}, effort_)};
  Spelt& spelt = restored.record.spelt;
  if (!HadItsPairs(spelt, chosen.end())) return std::nullopt;
  ByteWriter(spelt.bytes, ByteOrder::kLittle).Append(Slice(header.spelt.bytes, pcapng::kLengthAt, trailer_bytes));

  restored.header_bytes = header.spelt.bytes.size();
  restored.date_in_doubt = had_later_dates && context_.previous_clock == 0;
  const bool time_in_doubt = candidates.back().header.clock != header.clock;
  if (time_in_doubt && restored.record.certainty == Certainty::kGuessed) restored.kind = Restored::Kind::kHopeless;
  const bool untried_spellings =
      context_.translation == Translation::kRewritten && header.spelt.line_feeds > kMostHeaderLineFeeds;
  const bool has_one_packet = std::all_of(candidates.begin() + 1, candidates.end(), [&](const Candidate& other) {
    return other.pairs == chosen.pairs && DifferOnlyInTime(header, other.header);
  });
  if (!has_one_packet || untried_spellings) restored.record.certainty = Certainty::kGuessed;
  if (candidates.size() > 1) restored.guessed_time = TimeAt(header.framing.format);
  restored.earlier_guess = input_.guesses.FirstIn(input_.position(), chosen.end());
  input_.Skip(chosen.end() - input_.position());
  context_.framing = header.framing;
  context_.previous_clock = header.clock;
  return restored;
}

// The readings of the header here whose ends are best borne out.
std::vector<LineEndRestorer::Candidate> LineEndRestorer::FindCandidates() {
  if (lost_ && !effort_.Covers(input_.position())) return {};
  std::vector<Candidate> best;
  int best_score = kLikelyHeader;
  for (const SpeltHeader& header : ReadHeader(input_.window, input_.position(), context_, effort_)) {
    // No record before it vouches for a header in the middle of damage.
    if (lost_ && header.score < kLikelyHeader) break;
    Candidate candidate = FindEnd(header);
    if (candidate.score < best_score) continue;
    if (candidate.score > best_score) best.clear();
    best_score = candidate.score;
    best.push_back(std::move(candidate));
  }
  return best;
}

// Each pair makes the body one byte shorter in the input. The fewest pairs with the best score win.
LineEndRestorer::Candidate LineEndRestorer::FindEnd(const SpeltHeader& header) {
  const uint64_t size = header.body_bytes();
  const Bytes longest = input_.window.Peek(header.end, size);
  Candidate best{header};
  if (input_.starved()) return best;
  Candidate candidate{header, static_cast<size_t>(size - longest.size())};
  if (!effort_.Covers(header.end + longest.size())) return best;
  effort_.CountScan(longest.size());
  size_t line_feeds = CountLineFeeds(longest);
  for (Bytes body = longest; candidate.pairs <= line_feeds; ++candidate.pairs) {
    if (candidate.pairs != 0 && !effort_.Covers(input_.position())) break;
    effort_.CountScan(pcapng::kTrailerBytes);
    const bool framed = header.framing.format == Format::kPcap || RepeatsLength(header, body);
    if (framed) {
      ScoreEnd(candidate);
      if (candidate.score > best.score) best = candidate;
    }
    if (best.score == kCertainHeader || body.empty()) break;
    if (body.back() == '\n') --line_feeds;
    body = body.first(body.size() - 1);
  }
  return best;
}

// Scores what follows the candidate, on the scale of headers.
void LineEndRestorer::ScoreEnd(Candidate& candidate) {
  const SpeltHeader& header = candidate.header;
  const bool block = header.framing.format == Format::kPcapng;
  const bool file_header = !block && header.caplen == 0;
  candidate.latest_next_clock = UINT64_MAX;
  candidate.score = kCertainHeader;
  if (file_header || IsFinalLineEnd(candidate.end())) return;
  if (input_.window.EndsAt(candidate.end())) {
    // PowerShell's last line end is likelier its own than the packet's.
    if (context_.translation == Translation::kRewritten) --candidate.score;
    return;
  }
  const HeaderContext after{context_.translation, header.framing, header.clock};
  const std::vector<SpeltHeader> next = ReadHeader(input_.window, candidate.end(), after, effort_);
  candidate.score = 0;
  if (!next.empty()) {
    candidate.score = next.front().score;
    // A header read a byte late can be made whole by a CR, so one that needs none goes first.
    if (!next.front().spelt.pairs.empty()) candidate.score = std::min(candidate.score, kCertainHeader - 1);
    const auto by_clock = [](const SpeltHeader& a, const SpeltHeader& b) { return a.clock < b.clock; };
    candidate.latest_next_clock = std::max_element(next.begin(), next.end(), by_clock)->clock;
  }
  // A trailer is enough, but the same length may also start the next block, so that one has a say as well.
  if (block) candidate.score = candidate.score >= kLikelyHeader ? kCertainHeader : kLikelyHeader;
}

// Where an LF and a CR both make a time, the records on either side may rule one out. The earliest goes first.
void LineEndRestorer::KeepInOrder(std::vector<Candidate>& candidates) const {
  EraseUnlessAll(candidates, [&](const Candidate& one) { return one.header.clock < context_.previous_clock; });
  EraseUnlessAll(candidates, [](const Candidate& one) { return one.header.clock > one.latest_next_clock; });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.header.clock < b.header.clock; });
}

// A line end in a high byte of the clock is in every record for minutes to years, and says nothing against any one of
// them. The earliest date is taken. Returns whether there was a later one.
bool LineEndRestorer::EraseLaterDates(std::vector<Candidate>& candidates) {
  const uint64_t earliest = candidates.front().header.clock;
  // That is 71 minutes of microseconds. Dated nanoseconds and classic pcap's two fields are larger numbers, in which
  // one more byte makes 18 minutes and 4 minutes.
  const unsigned low_bits = earliest >> 56U == 0 ? 32 : 40;
  return std::erase_if(candidates,
                       [&](const Candidate& one) { return (one.header.clock - earliest) >> low_bits != 0; }) != 0;
}

// Whether every CR that the record needs was cut from the input: a bare LF had none, and no LF had two.
bool LineEndRestorer::HadItsPairs(const Spelt& spelt, uint64_t end) const {
  const auto share_a_line_feed = [](size_t first, size_t second) { return first + 1 == second; };
  if (std::adjacent_find(spelt.pairs.begin(), spelt.pairs.end(), share_a_line_feed) != spelt.pairs.end()) return false;
  const auto bare = static_cast<size_t>(std::lower_bound(bare_line_feeds_.begin(), bare_line_feeds_.end(), end) -
                                        bare_line_feeds_.begin());
  return bare == 0 || spelt.pairs.size() + bare <= spelt.line_feeds;
}

// Passes bytes on as they are, up to the next offset where a record might start.
Restored LineEndRestorer::PassUnframed() {
  if (input_.starved()) return {};
  const Bytes piece = input_.Peek(kUnframedPieceBytes + kLongestSpeltHeaderBytes);
  if (input_.starved()) return {};
  size_t size = std::min(piece.size(), kUnframedPieceBytes);
  // After a banner, pcapng's magic number is all line ends.
  if (input_.position() < kUnframedPieceBytes) size = std::min(size, AsText(piece).find('\n', 1));
  if (effort_.Covers(input_.position())) size = NextLikelyHeader(piece, size, context_);
  effort_.CountHeader();
  Restored restored;
  restored.record.spelt.Append(piece.first(size), {});
  restored.earlier_guess = input_.guesses.FirstIn(input_.position(), input_.position() + size);
  input_.Skip(size);
  return restored;
}

std::unique_ptr<Unwrapper> MakeRestorer(Translation translation, const Framing& framing, Code code) {
  return std::make_unique<RestoringLayer>(translation, framing, code);
}

}  // namespace pcapmend
