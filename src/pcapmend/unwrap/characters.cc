// Bytes that were read as text through a code page, and saved as Unicode.
//
// Download handlers read Latin-1 and write UTF-8. PowerShell's > reads the console's code page, writes UTF-16 or
// UTF-8, and also rewrites the line ends, which is a layer of its own.
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/code_pages.h"
#include "pcapmend/unwrap/line_ends/evidence.h"
#include "pcapmend/unwrap/openers.h"
#include "pcapmend/unwrap/terminal.h"

namespace pcapmend {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kNoCharacter = 0xFFFD;
constexpr size_t kLongestCharacterBytes = 4;

// A live pipe waits for one piece.
constexpr size_t kTextPieceBytes = 4 * kKiB;

// Later damage brings characters that no code page has. In other binary data they are the majority.
constexpr size_t kKnownPerUnknown = 8;

struct Character {
  char32_t value;
  size_t size;
};

struct Encoding {
  std::string_view name;
  Character (*read)(Bytes text);  // of at least one byte
};

Character ReadUtf16(Bytes text) {
  if (text.size() < 2) return {kNoCharacter, 1};
  return {ByteReader(text, ByteOrder::kLittle).U16(0), 2};
}

Character ReadUtf8(Bytes text) {
  if (text[0] < 0x80) return {text[0], 1};
  const size_t size = Utf8SequenceSize(text);
  if (size == 0) return {kNoCharacter, 1};
  char32_t value = text[0] & (0x7FU >> size);
  for (const uint8_t byte : text.subspan(1, size - 1)) value = value << 6U | (byte & 0x3FU);
  return {value, size};
}

constexpr Encoding kUtf16 = {"utf-16", ReadUtf16};
constexpr Encoding kUtf8 = {"utf-8", ReadUtf8};

class Characters final : public Unwrapper {
 public:
  Characters(LayerInfo info, const Encoding& encoding, const CodePage& page)
      : Unwrapper(std::move(info)), encoding_(encoding), page_(page) {}

  LayerStep Next(Stream& in, Stream& out) override {
    const Bytes text = in.Peek(kTextPieceBytes + kLongestCharacterBytes);
    if (in.starved()) return {};
    if (text.empty()) return {LayerStep::Status::kEnded};
    const bool has_guesses = in.guesses.FirstIn(in.position(), in.position() + text.size()).has_value();
    const std::span<uint8_t> space = out.window.Space(kTextPieceBytes);
    const size_t limit = std::min(text.size(), kTextPieceBytes);
    size_t written = 0;
    size_t at = 0;
    while (at < limit) {
      const Character character = encoding_.read(text.subspan(at));
      const uint64_t from = in.position() + at;
      at += character.size;
      if (character.value == kByteOrderMark) continue;
      const std::optional<uint8_t> byte = page_.ByteOf(character.value);
      const bool was_guessed = has_guesses && in.guesses.FirstIn(from, from + character.size);
      const uint64_t to = out.window.end() + written;
      if (was_guessed || !byte) out.guesses.Add({to, to + 1, info().code});
      space[written++] = byte.value_or('?');
    }
    out.window.Commit(written);
    in.Skip(at);
    return {};
  }

 private:
  const Encoding& encoding_;
  const CodePage& page_;
};

// How a code page explains the characters outside ASCII.
struct Reading {
  const CodePage* page = nullptr;
  size_t known = 0;
  size_t unknown = 0;
  LineEndCounts line_ends;
};

// Stops once so many characters are unknown that the rest of the head could hardly make up for them.
Reading ReadThrough(const CodePage& page, const Encoding& encoding, Bytes text) {
  constexpr size_t kHopelessExcess = 256;
  Reading reading{&page};
  char32_t previous = 0;
  for (size_t at = 0; at < text.size() && reading.unknown < reading.known + kHopelessExcess;) {
    const Character character = encoding.read(text.subspan(at));
    at += character.size;
    if (character.value == '\n') ++(previous == '\r' ? reading.line_ends.pairs : reading.line_ends.bare);
    previous = character.value;
    if (character.value < 0x80 || character.value == kByteOrderMark) continue;
    ++(page.ByteOf(character.value) ? reading.known : reading.unknown);
  }
  return reading;
}

// The code page that leaves the fewest characters unknown, if it explains nearly all. The first wins a tie.
std::optional<Reading> BestReading(const Encoding& encoding, Bytes text) {
  std::optional<Reading> best;
  for (const CodePage& page : CodePages()) {
    const Reading reading = ReadThrough(page, encoding, text);
    if (reading.known + reading.unknown == 0) break;
    if (reading.known <= reading.unknown * kKnownPerUnknown) continue;
    if (!best || reading.unknown < best->unknown) best = reading;
    if (reading.unknown == 0) break;
  }
  return best;
}

std::unique_ptr<Unwrapper> MakePowerShell(const Encoding& encoding, const CodePage& page) {
  LayerInfo info{
      encoding.name, Proof::kCapture, Code::kPowershellRedirect,
      Substitute("code page {}; every line end became CR LF, and offsets count in the restored bytes", {page.name})};
  info.inner = OpenRewrittenLines;
  return std::make_unique<Characters>(std::move(info), encoding, page);
}

bool StartsWithMark(const Encoding& encoding, Bytes text) {
  return !text.empty() && encoding.read(text).value == kByteOrderMark;
}

}  // namespace

std::unique_ptr<Unwrapper> OpenUtf16(const Head& head) {
  if (!StartsWithMark(kUtf16, head.bytes)) return nullptr;
  const std::optional<Reading> reading = BestReading(kUtf16, head.bytes);
  if (!reading) return nullptr;
  return MakePowerShell(kUtf16, *reading->page);
}

std::unique_ptr<Unwrapper> OpenUtf8(const Head& head) {
  const std::optional<Reading> reading = BestReading(kUtf8, head.bytes);
  if (!reading) return nullptr;
  // Out-File writes a byte-order mark. PowerShell 7 writes none, but still reads the console's code page.
  const bool through_console = reading->page != &CodePages().front();
  const bool on_windows = through_console || StartsWithMark(kUtf8, head.bytes);
  if (on_windows && reading->line_ends.bare == 0) return MakePowerShell(kUtf8, *reading->page);
  const std::string_view page = through_console ? reading->page->name : "1252 or Latin-1";
  LayerInfo info{kUtf8.name, Proof::kImprovement, Code::kSavedAsUtf8,
                 Substitute("read as code page {}; offsets count in the restored bytes", {page})};
  return std::make_unique<Characters>(std::move(info), kUtf8, *reading->page);
}

}  // namespace pcapmend
