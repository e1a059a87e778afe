#include "pcapmend/unwrap/text_layer.h"

#include <array>
#include <utility>

#include "pcapmend/format/evidence.h"
#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

using enum Restored::Certainty;

// Holds the largest record and the header behind it.
constexpr uint64_t kSampleBytes = 320 * kKiB;

// Holds a banner before the capture, and enough text for the code pages to differ.
constexpr uint64_t kHeadBytes = 16 * kKiB;

struct Trial {
  unsigned framed = 0;
  unsigned translated = 0;  // records that read only once restored
  unsigned proved = 0;
  unsigned with_pairs = 0;
  unsigned losses = 0;
};

Trial Try(Translation translation, const Framing& framing, Bytes sample, bool ends) {
  LineEndRestorer restorer(translation, framing);
  restorer.Feed(sample);
  if (ends) restorer.Close();
  Trial trial;
  bool lost = false;
  while (const Restored* restored = restorer.Next()) {
    const bool framed = restored->certainty != kUnframed;
    if (!framed && trial.framed == 0) break;
    trial.losses += !framed && !lost ? 1 : 0;
    lost = !framed;
    if (!framed) continue;
    const size_t pairs = restored->added.size();
    const bool translated = translation == Translation::kCollapsed ? pairs != 0 : pairs < restored->line_feeds;
    // The record in doubt, or the header behind it, must be one that the translation explains.
    if (++trial.framed > 2 && trial.translated == 0) break;
    trial.translated += translated ? 1 : 0;
    // A checksum says nothing of a CR that fills in for a lost byte of the header.
    const bool covered =
        translation != Translation::kCollapsed || (pairs != 0 && restored->added.back() >= framing.header_bytes());
    trial.proved += translated && covered && restored->certainty == kProved ? 1 : 0;
    trial.with_pairs += pairs != 0 ? 1 : 0;
  }
  return trial;
}

size_t Count(std::string_view text, std::string_view word) {
  size_t count = 0;
  for (size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) ++count;
  return count;
}

// The bytes before the first bare LF, which no expansion leaves.
Bytes BeforeBareLineFeed(Bytes bytes) {
  const std::string_view text = AsText(bytes);
  size_t at = text.find('\n', 1);
  while (at != std::string_view::npos && text[at - 1] == '\r') at = text.find('\n', at + 1);
  return Slice(bytes, 0, at);
}

// Whether the last record of the input may as well be sound, and the bytes behind it a cut header.
bool MayBeCut(Bytes sample, const Framing& framing) {
  if (framing.format != Format::kPcap) return false;
  const Bytes data = Slice(sample, framing.header_bytes(), framing.layout.Read(sample).caplen);
  if (framing.linktype && VerifyChecksum(*framing.linktype, data) == Checksum::kGood) return true;
  return AsText(sample).starts_with(AsText(Slice(sample, framing.header_bytes() + data.size(), 4)));
}

// Whether `head` starts with a pcapng magic number spelt as `magic`, and a byte-order magic stands where it should.
bool StartsMangledSection(Bytes head, std::string_view magic) {
  const std::string_view behind = AsText(Slice(head, magic.size() + 3, 8));
  return AsText(head).starts_with(magic) && (behind.find("\x1A\x2B\x3C\x4D") != std::string_view::npos ||
                                             behind.find("\x4D\x3C\x2B\x1A") != std::string_view::npos);
}

bool HoldsMangledSection(Bytes head, std::string_view magic) {
  return FindBehindText(head, [&](Bytes rest) { return StartsMangledSection(rest, magic); }).has_value();
}

}  // namespace

std::optional<TextDamage> TextDamageInMagic(Window& window) {
  const Bytes magic = window.Peek(window.position(), pcapng::kFrameBytes);
  if (pcap::LayoutOfMagic(magic) || pcapng::StartsSection(magic)) return std::nullopt;
  Bytes head = window.Peek(window.position(), kHeadBytes);
  const Framing blocks{Format::kPcapng};
  if (HoldsMangledSection(head, "\r\n\r\r\r\n"))
    return TextDamage{Code::kTerminalLineEnds, Translation::kExpanded, blocks};
  // A true magic number behind a line of text ends like the next two.
  if (StartsMangledSection(head, "\r\n\r\r\n")) return TextDamage{Code::kAsciiTransfer, Translation::kExpanded, blocks};
  if (StartsMangledSection(head, "\n\r\n")) return TextDamage{Code::kAsciiTransfer, Translation::kCollapsed, blocks};
  const std::optional<Utf16Decoder> utf16 = Utf16Decoder::For(head);
  if (!utf16) return std::nullopt;
  Buffer decoded;
  Utf16Decoder(*utf16).Decode(head, decoded);
  if (HoldsMangledSection(decoded, "\r\n\r\n\r\n"))
    return TextDamage{Code::kPowershellRedirect, Translation::kRewritten, blocks, utf16};
  const auto is_header = [](Bytes rest) { return pcap::StartsFileHeader(rest); };
  if (!FindBehindText(decoded, is_header)) return std::nullopt;
  return TextDamage{Code::kPowershellRedirect, Translation::kRewritten, {}, utf16};
}

std::optional<TextDamage> TextDamageInRecords(Window& window, Framing framing, bool saw_line_feeds,
                                              bool trusts_checksums) {
  const Bytes sample = window.Peek(window.position(), kSampleBytes);
  if (window.starved()) return std::nullopt;
  framing.interfaces = nullptr;
  // One record could also have gained or lost as many bytes as it has line ends. Its checksum tells, or a second one.
  if (const Bytes expanded = BeforeBareLineFeed(sample); Count(AsText(expanded), "\r\n") != 0) {
    const bool whole = expanded.size() == sample.size();
    const Trial trial = Try(Translation::kExpanded, framing, expanded, whole && sample.size() < kSampleBytes);
    const bool alone = trial.translated == 1 && trial.with_pairs == 0 && trial.losses <= 1 && !saw_line_feeds &&
                       (trial.framed > 1 || trial.losses != 0 || !MayBeCut(sample, framing));
    const bool several = trial.translated >= (whole ? 2U : 4U) && trial.translated > trial.losses;
    if (several || (whole && (trial.proved != 0 || alone))) {
      return TextDamage{trial.with_pairs != 0 ? Code::kAsciiTransfer : Code::kTerminalLineEnds, Translation::kExpanded,
                        framing};
    }
    if (whole) return std::nullopt;
  }
  // Only CR CR LF, which is rare, leaves a CR LF behind.
  const size_t pairs_left = Count(AsText(sample), "\r\n");
  if (pairs_left > 1 + sample.size() / kSampleBytes) return std::nullopt;
  const Trial trial = Try(Translation::kCollapsed, framing, sample, sample.size() < kSampleBytes);
  const bool several = trial.translated >= 3 + pairs_left && trial.translated > 4 * trial.losses;
  // A few lost bytes in packets with many LFs read the same, so where checksums can speak, one must.
  if (trial.proved == 0 && trusts_checksums) return std::nullopt;
  if (trial.proved == 0 && !several && !(trial.translated >= 2 && trial.losses + pairs_left == 0)) return std::nullopt;
  return TextDamage{Code::kAsciiTransfer, Translation::kCollapsed, framing};
}

TextLayer::TextLayer(const TextDamage& damage, Window& window, Guesses& guesses, Log& log)
    : window_(window),
      guesses_(guesses),
      log_(log),
      code_(damage.code),
      utf16_(damage.utf16),
      restorer_(damage.translation, damage.framing),
      start_(window.position()) {
  constexpr std::array<std::string_view, 3> kWhat = {"LF became CR LF", "CR LF became LF",
                                                     "every line end became CR LF"};
  const std::string page = utf16_ ? Substitute("code page {}; ", {utf16_->code_page()}) : "";
  log.Add(code_, Kept(start_, 0), "{}{}, and offsets from here on count in the restored bytes",
          {page, kWhat[static_cast<size_t>(damage.translation)]});
  if (utf16_) log.AddLayer("utf-16");
  layer_ = log.AddLayer("line-ends");
  guesses.ExpectRestoredBytes();
  const bool closed = window.closed();
  raw_ = window.TakeBack();
  Commit(raw_.size());
  if (closed) Close();
}

std::span<uint8_t> TextLayer::Space(size_t size) {
  raw_.resize(size);
  return raw_;
}

void TextLayer::Commit(size_t size) {
  Bytes bytes = Slice(raw_, 0, size);
  if (utf16_) {
    decoded_.clear();
    utf16_->Decode(bytes, decoded_);
    bytes = decoded_;
  }
  raw_bytes_ += size;
  decoded_bytes_ += bytes.size();
  restorer_.Feed(bytes);
}

void TextLayer::Close() {
  restorer_.Close();
  closed_ = true;
}

bool TextLayer::Pump() {
  Window& window = window_;
  Log& log = log_;
  if (const Restored* restored = restorer_.Next()) {
    const uint64_t offset = window.end();
    if (restored->certainty == kHopeless) return true;
    if (restored->certainty == kGuessed) guesses_.Add({offset, offset + restored->bytes.size(), code_});
    for (const size_t at : std::span(restored->added).first(restored->new_bytes)) log.NoteRestored(offset + at);
    added_bytes_ += restored->new_bytes;
    window.Append(restored->bytes);
    return true;
  }
  if (!closed_ || window.closed()) return false;
  window.Close();
  return true;
}

void TextLayer::Finish() {
  const uint64_t end = window_.end();
  std::vector<Layer>& layers = log_.report().layers;
  if (utf16_) layers[layer_ - 1] = {"utf-16", raw_bytes_, decoded_bytes_};
  layers[layer_] = {"line-ends", start_ + decoded_bytes_, end};
  log_.AccountRemoved(code_, start_ + raw_bytes_ + added_bytes_ - end);
}

}  // namespace pcapmend
