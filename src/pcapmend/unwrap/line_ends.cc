#include "pcapmend/unwrap/line_ends.h"

#include <utility>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/recover/fit.h"

namespace pcapmend {
namespace {

using enum Restored::Certainty;

// Real headers have at most this many line ends: pcapng's magic number and a length.
constexpr size_t kMostHeaderLineFeeds = 4;

// A 16-bit checksum singles one answer out of this many, and is wrong once in 500 times at worst.
constexpr size_t kMostAnswers = 128;

constexpr uint64_t kLongestRecordBytes = kMiB;
constexpr uint64_t kUnframedPieceBytes = 2 * kKiB;

// What reading one spelling of a header costs, in bytes of the budget.
constexpr uint64_t kHeadCostBytes = 32;

// A header with agreeing lengths and a near time.
constexpr int kBestScore = 4;

// One with either.
constexpr int kLeastScore = 2;

size_t CountLineFeeds(Bytes bytes) { return static_cast<size_t>(std::count(bytes.begin(), bytes.end(), '\n')); }

Checksum ChecksumOfAnyLink(Bytes packet) {
  for (const uint16_t linktype : kRecognisableLinktypes) {
    const Checksum checksum = VerifyChecksum(linktype, packet);
    if (checksum == Checksum::kUnknown) continue;
    // An IPv4 header needs its own checksum too, which alone confirms it where the length on the wire is withheld.
    const size_t ip_at = Examine(linktype, packet, static_cast<uint32_t>(packet.size())).ip_at;
    const bool v4 = ByteReader(packet, ByteOrder::kBig).U8(ip_at) >> 4U == 4;
    return v4 && !Examine(linktype, packet, 0).ip_end ? Checksum::kBad : checksum;
  }
  return Checksum::kUnknown;
}

// How much printable text stands before each LF: the more, the likelier that it ended a line of a protocol.
std::vector<size_t> TextBeforeLineFeeds(Bytes bytes) {
  std::vector<size_t> lengths;
  size_t run = 0;
  for (const uint8_t byte : bytes) {
    if (byte == '\n') lengths.push_back(run);
    run = (byte >= ' ' && byte <= '~') || byte == '\n' ? run + 1 : 0;
  }
  return lengths;
}

}  // namespace

void LineEndRestorer::Feed(Bytes bytes) {
  if (translation_ == Translation::kCollapsed) {
    input_.Append(bytes);
    return;
  }
  const std::span<uint8_t> space = input_.Space(bytes.size() + 1);
  size_t size = 0;
  for (const uint8_t byte : bytes) {
    if (byte == '\n' && !held_cr_) bare_line_feeds_.push_back(input_.end() + size);
    if (std::exchange(held_cr_, byte == '\r') && byte != '\n') space[size++] = '\r';
    if (byte != '\r') space[size++] = byte;
  }
  input_.Commit(size);
}

void LineEndRestorer::Close() {
  if (std::exchange(held_cr_, false)) input_.Append(AsBytes("\r"));
  input_.Close();
}

size_t LineEndRestorer::Spell(Bytes bytes, const Spellings& spellings, size_t most, Restored& out) {
  out.bytes.reserve(out.bytes.size() + bytes.size() + spellings.size() + pcapng::kTrailerBytes);
  size_t taken = 0;
  for (const Spelling spelling : spellings) {
    const Bytes rest = Slice(bytes, taken, most - out.bytes.size());
    const size_t line = AsText(rest).find('\n');
    if (line == std::string_view::npos) break;
    ByteWriter(out.bytes, ByteOrder::kLittle).Append(rest.first(line));
    taken += line;
    if (spelling == kCrLf) out.added.push_back(out.bytes.size());
    if (spelling != kLf) out.bytes.push_back('\r');
    if (spelling == kCrLf && out.bytes.size() == most) break;
    if (spelling != kCr) out.bytes.push_back('\n');
    ++taken;
  }
  const Bytes rest = Slice(bytes, taken, most - out.bytes.size());
  ByteWriter(out.bytes, ByteOrder::kLittle).Append(rest);
  out.line_feeds += CountLineFeeds(Slice(bytes, 0, taken + rest.size()));
  return taken + rest.size();
}

void LineEndRestorer::ScoreRecord(Head& head, uint64_t previous_clock) {
  const pcap::Layout& layout = head.framing.layout;
  const pcap::RecordHeader header = layout.Read(head.restored.bytes);
  if (head.restored.bytes.size() < layout.header_bytes() || header.caplen == 0 || header.caplen > header.original)
    return;
  if (header.original > kLongestRecordBytes || header.fraction >= kNanosPerSecond) return;
  head.length = layout.header_bytes() + header.caplen;
  head.caplen = header.caplen;
  head.clock = uint64_t{header.seconds} << 32 | header.fraction;
  const bool near = std::abs(int64_t{header.seconds} - static_cast<int64_t>(previous_clock >> 32)) <= kSecondsPerDay;
  // The magic may be wrong about the unit, but a header that is out of step gives such a fraction too.
  const bool in_range = header.fraction < layout.ticks_per_second();
  if (!in_range && !near && previous_clock != 0) return;
  head.score = (in_range ? 1 : 0) + (header.caplen == header.original ? 1 : 0) + (near ? 2 : 0);
}

void LineEndRestorer::ScoreBlock(Head& head) {
  const ByteReader block(head.restored.bytes, head.framing.layout.order);
  head.length = block.U32(pcapng::kLengthAt);
  if (!pcapng::IsBlockLength(head.length) || head.length > kLongestRecordBytes) return;
  if (head.length < block.size() + pcapng::kTrailerBytes) return;
  if (block.size() < pcapng::kPacketDataAt) {
    head.score = pcapng::FindBlock(block.U32(0)) != nullptr ? kLeastScore : 1;
    if (pcapng::StartsSection(block.bytes())) head.score = kBestScore;
    return;
  }
  const pcapng::PacketFields fields = pcapng::ReadPacketFields(block);
  const uint64_t least = pcapng::kPacketDataAt + Padded(fields.caplen) + pcapng::kTrailerBytes;
  head.caplen = fields.caplen;
  head.clock = fields.ticks;
  if (least > head.length || fields.caplen > fields.original) return;
  head.score = kLeastScore + (fields.caplen == fields.original ? 1 : 0) + (least == head.length ? 1 : 0);
}

void LineEndRestorer::Score(Head& head, uint64_t previous_clock) const {
  const Bytes bytes = head.restored.bytes;
  head.framing = framing_;
  head.clock = previous_clock;
  if (pcapng::StartsSection(bytes)) {
    head.framing = {Format::kPcapng, {pcapng::StatedOrder(bytes).value_or(ByteOrder::kLittle)}};
  }
  if (pcap::StartsFileHeader(bytes)) {
    head.framing = {Format::kPcap, pcap::LayoutOfMagic(bytes).value_or(pcap::Layout{})};
    head.length = head.framing.layout.file_header_bytes();
    // A dialect's record header may be longer than a file header.
    head.score = bytes.size() <= head.length ? kBestScore : 0;
  } else if (head.framing.format == Format::kPcap) {
    ScoreRecord(head, previous_clock);
  } else {
    ScoreBlock(head);
  }
}

// The best reading of the header at `at`. Among equals, the one whose clock comes soonest after the one before.
LineEndRestorer::Head LineEndRestorer::ReadHead(uint64_t at, uint64_t previous_clock, bool plainly) {
  const ByteReader start(input_.Peek(at, 4), framing_.layout.order);
  size_t size = framing_.header_bytes();
  if (framing_.format == Format::kPcapng && start.U32(0) != pcapng::kEnhancedPacket) {
    size = start.U8(0) == '\n' ? pcapng::kFrameBytes : pcapng::kBodyAt;
  }
  const Bytes bytes = input_.Peek(at, size);
  const Spelling last = translation_ == Translation::kRewritten ? kCr : kCrLf;
  Spellings spellings(plainly ? 0 : std::min(CountLineFeeds(bytes), kMostHeaderLineFeeds), kLf);
  Head best;
  for (bool more = true; more;) {
    Head head;
    head.end = at + Spell(bytes, spellings, size, head.restored);
    Score(head, previous_clock);
    budget_.Spend(spellings.empty() ? 0 : kHeadCostBytes);
    const bool tie = head.score == best.score && head.clock != best.clock && (head.clock ^ best.clock) >> 32 == 0;
    const bool sooner = head.score == best.score && head.length == best.length &&
                        head.clock - previous_clock < best.clock - previous_clock;
    const bool in_doubt =
        tie || (best.time_in_doubt && head.score == best.score && (head.clock ^ best.clock) >> 32 == 0);
    if (head.score > best.score || sooner) {
      best = std::move(head);
      best.time_in_doubt = in_doubt;
    }
    best.time_in_doubt = best.time_in_doubt || tie;
    more = std::any_of(spellings.begin(), spellings.end(), [&](Spelling& spelling) {  // counts up, like an odometer
      spelling = spelling == last ? kLf : static_cast<Spelling>(spelling + 1);
      return spelling != kLf;
    });
  }
  return best;
}

// PowerShell ends its last line, too.
bool LineEndRestorer::IsFinalLineEnd(uint64_t offset) {
  return translation_ == Translation::kRewritten && AsText(input_.Peek(offset, 2)) == "\n";
}

// How well the input bears out that the record ends behind `body`.
int LineEndRestorer::ScoreEnd(const Head& head, Bytes body) {
  const bool block = head.framing.format == Format::kPcapng;
  if (block) {
    const Bytes leading = Slice(head.restored.bytes, pcapng::kLengthAt, pcapng::kTrailerBytes);
    const Bytes trailing = body.last(std::min(body.size(), leading.size()));
    const auto alike = [](uint8_t a, uint8_t b) { return a == b || (a == '\r' && b == '\n'); };
    if (!std::equal(leading.begin(), leading.end(), trailing.begin(), trailing.end(), alike)) return 0;
  }
  const uint64_t end = head.end + body.size();
  if (IsFinalLineEnd(end) || (!block && head.caplen == 0)) return kBestScore;
  if (input_.EndsAt(end)) return translation_ == Translation::kRewritten ? kBestScore - 1 : kBestScore;
  // A header read a byte late can be made whole by a CR, so one that needs none goes first.
  const Head behind = ReadHead(end, head.clock, false);
  const int next = behind.restored.added.empty() ? behind.score : std::min(behind.score, kBestScore - 1);
  // The same length may also stand at the start of the next block, so that one has a say as well.
  return !block ? next : next >= kLeastScore ? kBestScore : kLeastScore;
}

// How many LFs of the body must have been CR LF for the record to end where the next one starts.
std::optional<size_t> LineEndRestorer::CountPairs(const Head& head, Bytes longest) {
  const uint64_t size = head.length - head.restored.bytes.size();
  std::optional<size_t> best;
  int best_score = kLeastScore - 1;
  size_t line_feeds = CountLineFeeds(longest);
  for (size_t pairs = size - longest.size(); pairs <= line_feeds && pairs <= size && best_score < kBestScore; ++pairs) {
    const uint64_t taken = size - pairs;
    if (taken < longest.size() && longest[taken] == '\n' && --line_feeds < pairs) break;
    if (pairs != 0 && !budget_.Covers(input_.position())) break;
    budget_.Spend(pairs == 0 ? 0 : 2);
    const int score = ScoreEnd(head, longest.first(taken));
    if (score > best_score) best = pairs;
    best_score = std::max(best_score, score);
  }
  return best;
}

void LineEndRestorer::ChooseSpellings(const Head& head, Bytes body, size_t pairs) {
  const std::vector<size_t> text = TextBeforeLineFeeds(body);
  const auto spelt = [&](const Spellings& spellings) {
    Restored restored = head.restored;
    Spell(body, spellings, SIZE_MAX, restored);
    return restored;
  };
  const auto checksum = [&](const Restored& restored) {
    return ChecksumOfAnyLink(Slice(restored.bytes, head.restored.bytes.size(), head.caplen));
  };
  // The likeliest answer first: the LFs behind most text were CR LF.
  std::vector<size_t> order(text.size());
  for (size_t i = 0; i < order.size(); ++i) order[i] = i;
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return text[a] > text[b]; });
  Spellings spellings(text.size(), kLf);
  for (size_t i = 0; i < std::min(pairs, order.size()); ++i) spellings[order[i]] = kCrLf;
  restored_ = spelt(spellings);
  const size_t singles = text.size() - std::min(pairs, text.size());
  const size_t most_crs = translation_ == Translation::kRewritten ? singles : 0;
  const bool one_answer = most_crs == 0 && (pairs == 0 || singles == 0);
  const Checksum likeliest = text.empty() && head.restored.line_feeds == 0 ? Checksum::kUnknown : checksum(restored_);
  restored_.certainty = likeliest == Checksum::kGood ? kProved : one_answer ? kFramed : kGuessed;
  if (restored_.certainty != kGuessed) return;

  std::vector<Restored> right;
  size_t tried = 0;
  for (size_t crs = 0; crs <= most_crs; ++crs) {
    spellings.assign(singles - crs, kLf);
    spellings.insert(spellings.end(), pairs, kCrLf);
    spellings.insert(spellings.end(), crs, kCr);
    do {
      if (++tried > kMostAnswers || !budget_.Covers(input_.position())) return;
      budget_.Spend(body.size() / kHeadCostBytes + kHeadCostBytes);
      Restored answer = spelt(spellings);
      if (checksum(answer) == Checksum::kGood) right.push_back(std::move(answer));
    } while (std::next_permutation(spellings.begin(), spellings.end()));
  }
  if (right.size() != 1) return;
  restored_ = std::move(right.front());
  restored_.certainty = kProved;
}

bool LineEndRestorer::RestoreRecord() {
  const uint64_t start = input_.position();
  const Head head = ReadHead(start, clock_, !budget_.Covers(input_.position()));
  if (head.score < (lost_ ? kLeastScore : 1) || (lost_ && !budget_.Covers(input_.position()))) return false;
  const uint64_t size = head.length - head.restored.bytes.size();
  const Bytes longest = input_.Peek(head.end, size);
  const std::optional<size_t> pairs = input_.starved() ? std::nullopt : CountPairs(head, longest);
  if (!pairs) budget_.Spend(longest.size() / kHeadCostBytes);
  if (!pairs || input_.starved()) return false;
  const size_t trailer_bytes = head.framing.format == Format::kPcapng ? pcapng::kTrailerBytes : 0;
  ChooseSpellings(head, Slice(longest, 0, size - *pairs - trailer_bytes), *pairs);
  ByteWriter(restored_.bytes, ByteOrder::kLittle).Append(Slice(head.restored.bytes, pcapng::kLengthAt, trailer_bytes));
  if (head.time_in_doubt) restored_.certainty = restored_.certainty == kGuessed ? kHopeless : kGuessed;
  // No more CRs go back than were cut.
  const uint64_t end = head.end + size - *pairs;
  const auto bare = static_cast<size_t>(std::lower_bound(bare_line_feeds_.begin(), bare_line_feeds_.end(), end) -
                                        bare_line_feeds_.begin());
  if (bare != 0 && restored_.added.size() + bare > restored_.line_feeds) return false;
  input_.AdvanceTo(end);
  framing_ = head.framing;
  clock_ = head.clock;
  return true;
}

// Passes bytes on as they are, up to the next offset where a record might start.
void LineEndRestorer::PassUnframed() {
  const Bytes piece = input_.Peek(input_.position(), kUnframedPieceBytes + kPossibleRecordReachBytes);
  if (input_.starved()) return;
  size_t limit = std::min<size_t>(piece.size(), kUnframedPieceBytes);
  // Behind a banner, pcapng's magic number is all line ends.
  if (input_.position() < kUnframedPieceBytes) limit = std::min(limit, AsText(piece).find('\n', 1));
  const size_t size = budget_.Covers(input_.position()) ? NextPossibleRecord(piece, framing_, 1, limit) : limit;
  restored_ = {kUnframed, Buffer(piece.begin(), piece.begin() + static_cast<ptrdiff_t>(size))};
  budget_.Spend(kHeadCostBytes);
  input_.AdvanceTo(input_.position() + size);
}

const Restored* LineEndRestorer::Next() {
  if (!input_.Ready() || !input_.Reaches(input_.position() + 1) || IsFinalLineEnd(input_.position())) return nullptr;
  const WorkBudget before = budget_;
  const bool framed = RestoreRecord();
  if (!framed && !input_.starved()) PassUnframed();
  if (input_.starved()) {
    budget_ = before;
    return nullptr;
  }
  lost_ = !framed;
  while (!bare_line_feeds_.empty() && bare_line_feeds_.front() < input_.position()) bare_line_feeds_.pop_front();
  if (translation_ == Translation::kCollapsed) restored_.new_bytes = restored_.added.size();
  return &restored_;
}

}  // namespace pcapmend
