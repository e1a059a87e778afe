#include "pcapmend/unwrap/line_ends/bodies.h"

#include <numeric>
#include <optional>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/packet_checksums.h"

namespace pcapmend {
namespace {

// A 16-bit checksum singles one answer out of this many, and is wrong once in 500 times at worst.
constexpr size_t kMostAnswers = 128;

// No checksum covers the start of an IPv6 header: its class, flow label and hop limit.
constexpr size_t kUncoveredIpv6Bytes = 8;

// What a packet's checksums say, and about which of its bytes.
struct Verification {
  Checksum checksum = Checksum::kUnknown;
  size_t begin = 0;
  size_t end = 0;
};

// The link type may have been in a header that is lost or still to be read, so each that can be recognised is tried.
Verification Verify(Bytes packet) {
  for (const uint16_t linktype : kRecognisableLinktypes) {
    const Checksum checksum = VerifyChecksum(linktype, packet);
    if (checksum == Checksum::kUnknown) continue;
    const Evidence ip = Examine(linktype, packet, static_cast<uint32_t>(packet.size()));
    const size_t end = ip.ip_end.value_or(0);
    const bool version6 = ByteReader(packet, ByteOrder::kBig).U8(ip.ip_at) >> 4U == 6;
    if (version6) return {checksum, ip.ip_at + kUncoveredIpv6Bytes, end};
    // With the length on the wire withheld, only its own checksum can confirm an IPv4 header.
    if (!Examine(linktype, packet, 0).ip_end) return {Checksum::kBad};
    return {checksum, ip.ip_at, end};
  }
  return {};
}

// The LFs after most printable text are the likeliest to have ended a line of a protocol such as HTTP.
Spellings LikeliestSpellings(const RecordBody& body) {
  std::vector<size_t> text_before;
  size_t run = 0;
  for (const uint8_t byte : body.bytes) {
    if (byte == '\n') text_before.push_back(run);
    const bool printable = byte >= ' ' && byte <= '~';
    run = printable || byte == '\n' ? run + 1 : 0;
  }
  std::vector<size_t> order(text_before.size());
  std::iota(order.begin(), order.end(), size_t{0});
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return text_before[a] > text_before[b]; });
  Spellings spellings(order.size(), Spelling::kLf);
  for (size_t i = 0; i < std::min(body.pairs, order.size()); ++i) spellings[order[i]] = Spelling::kCrLf;
  return spellings;
}

// Whether this many LFs, of which this many were CR LF, can be spelt in only one way.
bool HasOneSpelling(Translation translation, size_t line_feeds, size_t pairs) {
  if (pairs >= line_feeds) return true;
  return pairs == 0 && translation != Translation::kRewritten;
}

// Whether there are few enough ways to spell them.
bool HasFewSpellings(Translation translation, size_t line_feeds, size_t pairs) {
  const size_t singles = line_feeds - pairs;
  size_t count = 1;
  for (size_t i = 0; i < std::min(pairs, singles) && count <= kMostAnswers; ++i)
    count = count * (line_feeds - i) / (i + 1);
  if (translation != Translation::kRewritten) return count <= kMostAnswers;
  for (size_t i = 0; i < singles && count <= kMostAnswers; ++i) count *= 2;
  return count <= kMostAnswers;
}

class Speller {
 public:
  Speller(const SpeltHeader& header, const RecordBody& body) : header_(header), body_(body) {}

  SpeltRecord Spell(Effort& effort) const {
    const Answer likeliest = Try(LikeliestSpellings(body_));
    const Checksum checksum = likeliest.verification.checksum;
    if (checksum == Checksum::kGood) return Judge(likeliest);
    if (HasOneSpelling(body_.translation, likeliest.spellings.size(), body_.pairs)) {
      return {likeliest.spelt, checksum == Checksum::kBad ? Certainty::kContradicted : Certainty::kFramed};
    }
    const std::optional<Answer> right = FindOnlyRightAnswer(likeliest.spellings.size(), effort);
    if (right) return Judge(*right);
    return {likeliest.spelt, Certainty::kGuessed};
  }

 private:
  struct Answer {
    Spellings spellings;
    Spelt spelt;
    Verification verification;
  };

  Answer Try(const Spellings& spellings) const {
    Answer answer{spellings, header_.spelt};
    answer.spelt.Append(body_.bytes, spellings);
    if (answer.spelt.line_feeds == 0) return answer;
    answer.verification = Verify(Slice(answer.spelt.bytes, header_.spelt.bytes.size(), header_.caplen));
    return answer;
  }

  // Right checksums prove nothing of line ends in the link header, in padding or in options.
  SpeltRecord Judge(const Answer& answer) const {
    const std::string_view text = AsText(body_.bytes);
    size_t uncovered = 0;
    size_t uncovered_pairs = 0;
    size_t pairs_before = 0;
    size_t at = text.find('\n');
    for (const Spelling spelling : answer.spellings) {
      const size_t in_packet = at + pairs_before;
      const bool covered = in_packet >= answer.verification.begin && in_packet < answer.verification.end;
      const auto pair = static_cast<size_t>(spelling == Spelling::kCrLf);
      if (!covered) {
        ++uncovered;
        uncovered_pairs += pair;
      }
      pairs_before += pair;
      at = text.find('\n', at + 1);
    }
    const bool settled = HasOneSpelling(body_.translation, uncovered, uncovered_pairs);
    return {answer.spelt, settled ? Certainty::kProved : Certainty::kGuessed};
  }

  // Tries every answer, unless there are too many. Those that differ only where no checksum reaches count as one.
  std::optional<Answer> FindOnlyRightAnswer(size_t line_feeds, Effort& effort) const {
    if (!HasFewSpellings(body_.translation, line_feeds, body_.pairs)) return std::nullopt;
    const size_t singles = line_feeds - body_.pairs;
    const size_t most_crs = body_.translation == Translation::kRewritten ? singles : 0;
    std::optional<Answer> right;
    for (size_t crs = 0; crs <= most_crs; ++crs) {
      Spellings spellings(singles - crs, Spelling::kLf);
      spellings.insert(spellings.end(), body_.pairs, Spelling::kCrLf);
      spellings.insert(spellings.end(), crs, Spelling::kCr);
      do {
        if (!effort.Covers(body_.offset)) return std::nullopt;
        effort.CountAnswer(body_.bytes.size(), line_feeds);
        Answer answer = Try(spellings);
        if (answer.verification.checksum != Checksum::kGood) continue;
        if (!right) {
          right = std::move(answer);
        } else if (CoveredBytes(answer) != CoveredBytes(*right)) {
          return std::nullopt;
        }
      } while (std::next_permutation(spellings.begin(), spellings.end()));
    }
    return right;
  }

  std::string_view CoveredBytes(const Answer& answer) const {
    const Bytes packet = Slice(answer.spelt.bytes, header_.spelt.bytes.size(), answer.verification.end);
    return AsText(Slice(packet, answer.verification.begin));
  }

  const SpeltHeader& header_;
  const RecordBody& body_;
};

}  // namespace

SpeltRecord SpellRecord(const SpeltHeader& header, const RecordBody& body, Effort& effort) {
  return Speller(header, body).Spell(effort);
}

}  // namespace pcapmend
