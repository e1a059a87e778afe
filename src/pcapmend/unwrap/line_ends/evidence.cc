#include "pcapmend/unwrap/line_ends/evidence.h"

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/packet_checksums.h"
#include "pcapmend/unwrap/line_ends/restorer.h"
#include "pcapmend/unwrap/openers.h"
#include "pcapmend/unwrap/terminal.h"

namespace pcapmend {
namespace {

// One record may also have gained or lost as many bytes as it has line ends. Two hardly have.
constexpr unsigned kLeastTranslated = 2;

// It takes more where a bare LF, which no expansion leaves, follows those records.
constexpr unsigned kLeastTranslatedBeforeBareLineFeed = 4;

// Any bytes lost from a packet with enough LFs read as collapsed pairs. So among other damage it takes more records,
// and this many for each place where the framing stays lost.
constexpr unsigned kLeastCollapsedAmongDamage = 3;
constexpr unsigned kCollapsedPerLoss = 4;

// Outside text, a record that has lost one byte reads as collapsed if it holds any LF. So it takes more of those, too.
constexpr unsigned kLeastCollapsedOutsideText = 4;

// The translation must explain the broken record, or the header after it.
constexpr unsigned kRecordsAtTheFault = 2;

// Outside text, a CR comes before an LF by chance once in 64 KiB. More than one in this many bytes are a false guess.
constexpr size_t kBytesPerChancePair = 16 * kKiB;

// How many of the CRs that were put back end no line of text.
size_t CountChancePairs(const Spelt& record) {
  constexpr size_t kLineBytes = 2;
  return record.CountPairsOutsideText(kLineBytes);
}

// Whether those are as few as chance gives.
bool HasLikelyPairs(const Spelt& record) {
  return CountChancePairs(record) <= 1 + record.bytes.size() / kBytesPerChancePair;
}

// What the packets that needed no CR are like.
struct Untranslated {
  unsigned packets = 0;
  unsigned with_link_header = 0;
  unsigned right_checksums = 0;
  unsigned wrong_checksums = 0;

  void Count(uint16_t linktype, Bytes packet) {
    ++packets;
    if (Examine(linktype, packet, static_cast<uint32_t>(packet.size())).grade >= Evidence::Grade::kPlausible)
      ++with_link_header;
    const Checksum checksum = VerifyChecksum(linktype, packet);
    if (checksum == Checksum::kGood) ++right_checksums;
    if (checksum == Checksum::kBad) ++wrong_checksums;
  }

  bool ExpectsLinkHeaders() const { return packets != 0 && with_link_header * 8 >= packets * 7; }
  bool TrustsChecksums() const { return right_checksums >= 3 && wrong_checksums == 0; }
};

// What a restorer made of a sample.
struct Trial {
  unsigned records = 0;
  unsigned translated = 0;                  // records that read only once restored
  unsigned proved = 0;                      // of those, the ones with right checksums
  unsigned in_text = 0;                     // and the ones whose lines of text got their CRs back
  unsigned with_pairs = 0;                  // records in which a CR LF was as it had been
  unsigned doubled = 0;                     // records in which a CR LF had become CR CR LF
  unsigned losses = 0;                      // of the framing
  std::optional<unsigned> last_translated;  // its number
  Untranslated untranslated;

  void Count(const SpeltRecord& record, Translation translation, const Framing& framing) {
    const Spelt& spelt = record.spelt;
    ++records;
    if (!spelt.pairs.empty()) ++with_pairs;
    if (CountLineEnds(spelt.bytes).pairs > spelt.pairs.size()) ++doubled;
    if (translation == Translation::kCollapsed) {
      if (spelt.pairs.empty()) return LearnFrom(spelt, framing);
      if (record.certainty != Certainty::kProved && (!HasLikelyPairs(spelt) || BreaksHeaders(spelt, framing))) {
        ++losses;
        return;
      }
      // A CR may only fill in for a lost byte of the header. No checksum covers that, and one loss can shorten both a
      // packet and the header after it.
      const bool is_in_header = spelt.pairs.back() < framing.header_bytes();
      if (!is_in_header || last_translated != records - 1) ++translated;
      last_translated = records;
      if (CountChancePairs(spelt) < spelt.pairs.size()) ++in_text;
      if (is_in_header) return;
    } else {
      if (spelt.pairs.size() >= spelt.line_feeds) return;
      ++translated;
    }
    if (record.certainty == Certainty::kProved) ++proved;
  }

  // A CR that a packet never had moves the headers after it, or turns the address 10.0.0.1 into 13.10.0.0.
  bool BreaksHeaders(const Spelt& record, const Framing& framing) const {
    if (!framing.linktype || !untranslated.ExpectsLinkHeaders()) return false;
    const Bytes packet = Slice(record.bytes, framing.header_bytes());
    const bool has_wrong_ip_header = ReadChecksums(*framing.linktype, packet).ip_header == Checksum::kBad;
    if (has_wrong_ip_header && CountChancePairs(record) != 0) return true;
    return Examine(*framing.linktype, packet, static_cast<uint32_t>(packet.size())).grade ==
           Evidence::Grade::kContradicts;
  }

  void LearnFrom(const Spelt& record, const Framing& framing) {
    if (!framing.linktype) return;
    untranslated.Count(*framing.linktype, Slice(record.bytes, framing.header_bytes()));
  }
};

Trial Try(Translation translation, const Framing& framing, Bytes bytes, bool ends) {
  Stream in;
  in.window.Append(bytes);
  if (ends) in.window.Close();
  LineEndRestorer restorer(translation, framing);
  Trial trial;
  bool lost = false;
  while (const std::optional<Restored> restored = restorer.Next(in)) {
    const bool was_lost = std::exchange(lost, restored->kind == Restored::Kind::kUnframed);
    if (lost) {
      if (trial.records == 0) break;
      if (!was_lost) ++trial.losses;
      continue;
    }
    if (trial.records == kRecordsAtTheFault && trial.translated == 0) break;
    trial.Count(restored->record, translation, framing);
  }
  return trial;
}

Bytes BeforeBareLineFeed(Bytes bytes) {
  const std::string_view text = AsText(bytes);
  size_t at = text.find('\n', 1);
  while (at != std::string_view::npos && text[at - 1] == '\r') at = text.find('\n', at + 1);
  return Slice(bytes, 0, at);
}

// Whether the last record of the input may as well be sound, and the bytes after it a cut header.
bool MayBeCut(const RecordSample& sample) {
  const Framing& framing = sample.framing;
  if (framing.format != Format::kPcap) return false;
  const Bytes data = Slice(sample.bytes, framing.header_bytes(), framing.layout.Read(sample.bytes).caplen);
  if (framing.linktype && VerifyChecksum(*framing.linktype, data) == Checksum::kGood) return true;
  const Bytes next_seconds = Slice(sample.bytes, framing.header_bytes() + data.size(), 4);
  return AsText(sample.bytes).starts_with(AsText(next_seconds));
}

// Whether the only record with line ends shows an expansion, without a checksum to say so.
bool OneRecordShowsExpansion(const Trial& trial, const RecordSample& sample) {
  if (trial.translated != 1 || trial.with_pairs != 0) return false;
  if (sample.saw_line_feeds || trial.losses > 1) return false;
  const bool ends_the_input = trial.records == 1 && trial.losses == 0;
  return !ends_the_input || !MayBeCut(sample);
}

bool ShowsExpansion(const Trial& trial, const RecordSample& sample, bool has_bare_line_feed) {
  const bool outweighs_losses = trial.translated > trial.losses;
  if (has_bare_line_feed) return outweighs_losses && trial.translated >= kLeastTranslatedBeforeBareLineFeed;
  if (outweighs_losses && trial.translated >= kLeastTranslated) return true;
  return trial.proved != 0 || OneRecordShowsExpansion(trial, sample);
}

std::unique_ptr<Unwrapper> OpenExpanded(const RecordSample& sample, Bytes expanded) {
  const bool has_bare_line_feed = expanded.size() < sample.bytes.size();
  const bool ends = !has_bare_line_feed && sample.bytes.size() < kRecordSampleBytes;
  const Trial trial = Try(Translation::kExpanded, sample.framing, expanded, ends);
  if (!ShowsExpansion(trial, sample, has_bare_line_feed)) return nullptr;
  // A terminal also expands the LF of a CR LF, and an ASCII transfer does not. Without either, later records may tell.
  if (trial.doubled > trial.with_pairs) return MakeTerminal();
  const Code code = trial.with_pairs == 0 ? Code::kTerminalLineEnds : Code::kAsciiTransfer;
  return MakeRestorer(Translation::kExpanded, sample.framing, code);
}

bool ShowsCollapse(const RecordSample& sample) {
  // Only CR CR LF leaves a CR LF behind, and that is rare: one in a sample, or two in a full one.
  const size_t pairs_left = CountLineEnds(sample.bytes).pairs;
  if (pairs_left > 1 + sample.bytes.size() / kRecordSampleBytes) return false;
  const bool ends = sample.bytes.size() < kRecordSampleBytes;
  const Trial trial = Try(Translation::kCollapsed, sample.framing, sample.bytes, ends);
  // One record may have a right checksum with a CR in one of the many places tried. So it takes more after a CR LF that
  // came through, and among many losses.
  if (sample.saw_pairs) return trial.proved >= kLeastTranslated;
  if (trial.proved >= (trial.losses > 1 ? kLeastTranslated : 1)) return true;
  // Lost bytes read the same, so where checksums can speak, one must.
  if (sample.trusts_checksums || trial.untranslated.TrustsChecksums()) return false;
  if (trial.in_text < kLeastTranslated && trial.translated < kLeastCollapsedOutsideText) return false;
  if (trial.losses + pairs_left == 0) return trial.translated >= kLeastTranslated;
  return trial.translated >= kLeastCollapsedAmongDamage + pairs_left &&
         trial.translated > kCollapsedPerLoss * trial.losses;
}

// Whether `bytes` start with pcapng's magic number, LF CR CR LF, spelt as `magic`. The length before the byte-order
// magic may have lost or gained a CR too.
bool StartsMangledSection(Bytes bytes, std::string_view magic) {
  if (!AsText(bytes).starts_with(magic)) return false;
  const std::string_view after = AsText(Slice(bytes, magic.size() + 3, 8));
  return after.find("\x1A\x2B\x3C\x4D") != std::string_view::npos ||
         after.find("\x4D\x3C\x2B\x1A") != std::string_view::npos;
}

constexpr Framing kBlocks{Format::kPcapng};

}  // namespace

std::unique_ptr<Unwrapper> OpenTransferredPcapng(const Head& head) {
  if (StartsMangledSection(head.bytes, "\r\n\r\r\n")) {
    return MakeRestorer(Translation::kExpanded, kBlocks, Code::kAsciiTransfer);
  }
  if (StartsMangledSection(head.bytes, "\n\r\n")) {
    return MakeRestorer(Translation::kCollapsed, kBlocks, Code::kAsciiTransfer);
  }
  return nullptr;
}

bool MayHoldTranslatedLineEnd(Bytes header) {
  const std::string_view text = AsText(Slice(header, 0, pcap::kFileHeaderBytes));
  // The last byte of a big-endian header is pushed out of it.
  return text.find("\r\n") != std::string_view::npos || text.ends_with('\r');
}

std::unique_ptr<Unwrapper> OpenTranslatedHeader(const Head& head) {
  const std::optional<size_t> at = FindBehindText(head.bytes, pcap::StartsFileHeader);
  if (!at || !MayHoldTranslatedLineEnd(Slice(head.bytes, *at))) return nullptr;
  return OpenTranslatedRecords({{}, Slice(head.bytes, *at)});
}

std::unique_ptr<Unwrapper> OpenRewrittenLines(const Head& head) {
  if (FindBehindText(head.bytes, [](Bytes rest) { return StartsMangledSection(rest, "\r\n\r\n\r\n"); })) {
    return MakeRestorer(Translation::kRewritten, kBlocks, Code::kPowershellRedirect);
  }
  if (FindBehindText(head.bytes, pcap::StartsFileHeader)) {
    return MakeRestorer(Translation::kRewritten, {}, Code::kPowershellRedirect);
  }
  return nullptr;
}

std::unique_ptr<Unwrapper> OpenTranslatedRecords(const RecordSample& sample) {
  const Bytes expanded = BeforeBareLineFeed(sample.bytes);
  if (CountLineEnds(expanded).pairs != 0) {
    std::unique_ptr<Unwrapper> layer = OpenExpanded(sample, expanded);
    // A collapse leaves nearly all LFs bare.
    if (layer || expanded.size() == sample.bytes.size()) return layer;
  }
  if (!ShowsCollapse(sample)) return nullptr;
  return MakeRestorer(Translation::kCollapsed, sample.framing, Code::kAsciiTransfer);
}

}  // namespace pcapmend
