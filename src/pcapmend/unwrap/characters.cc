// Bytes that were read as text through a code page, and saved as Unicode.
//
// Download handlers read Latin-1 and write UTF-8. PowerShell's > reads the console's code page, writes UTF-16 or
// UTF-8, and also rewrites the line ends, which is a layer of its own.
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/code_pages.h"
#include "pcapmend/unwrap/line_ends/evidence.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr size_t kLongestCharacterBytes = 4;

// A live pipe waits for one piece.
constexpr size_t kTextPieceBytes = 4 * kKiB;

struct Encoding {
  std::string_view name;
  Character (*read)(Bytes text);  // of at least one byte
};

Character ReadUtf16(Bytes text) {
  if (text.size() < 2) return {};
  return {ByteReader(text, ByteOrder::kLittle).U16(0), 2, true};
}

constexpr Encoding kUtf16 = {"utf-16", ReadUtf16};
constexpr Encoding kUtf8 = {"utf-8", ReadUtf8};

class Characters final : public Unwrapper {
 public:
  Characters(LayerInfo info, const Encoding& encoding, CharacterMap map)
      : Unwrapper(std::move(info)), encoding_(encoding), map_(std::move(map)) {}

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
      const ReadByte byte = map_.ByteOf(character.value);
      const bool was_guessed = has_guesses && in.guesses.FirstIn(from, from + character.size);
      const uint64_t to = out.window.end() + written;
      if (was_guessed || !byte.is_sure) out.guesses.Add({to, to + 1, info().code});
      space[written++] = byte.value;
    }
    out.window.Commit(written);
    in.Skip(at);
    return {};
  }

 private:
  const Encoding& encoding_;
  CharacterMap map_;
};

// What a head is as text.
struct Reading {
  std::optional<CharacterMap> map;
  bool has_bare_line_feed = false;
};

Reading ReadAs(const Encoding& encoding, Bytes text) {
  // Binary data is given up once the rest of a head could hardly make up for its invalid characters.
  constexpr size_t kHopelessExcess = 256;
  Reading reading;
  std::u32string outside_ascii;
  size_t invalid = 0;
  char32_t previous = 0;
  for (size_t at = 0; at < text.size();) {
    const Character character = encoding.read(text.subspan(at));
    at += character.size;
    if (character.value == '\n' && previous != '\r') reading.has_bare_line_feed = true;
    previous = character.value;
    if (character.value < 0x80 || character.value == kByteOrderMark) continue;
    outside_ascii += character.value;
    if (!character.valid) ++invalid;
    if (2 * invalid > outside_ascii.size() + kHopelessExcess) break;
  }
  if (2 * invalid < outside_ascii.size()) reading.map = CharacterMap::For(outside_ascii);
  return reading;
}

std::unique_ptr<Unwrapper> MakePowerShell(const Encoding& encoding, const CharacterMap& map) {
  LayerInfo info{
      encoding.name, Proof::kCapture, Code::kPowershellRedirect,
      Substitute("code page {}; every line end became CR LF, and offsets count in the restored bytes", {map.name()})};
  info.inner = OpenRewrittenLines;
  return std::make_unique<Characters>(std::move(info), encoding, map);
}

bool StartsWithMark(const Encoding& encoding, Bytes text) {
  return !text.empty() && encoding.read(text).value == kByteOrderMark;
}

}  // namespace

std::unique_ptr<Unwrapper> OpenUtf16(const Head& head) {
  if (!StartsWithMark(kUtf16, head.bytes)) return nullptr;
  const Reading reading = ReadAs(kUtf16, head.bytes);
  if (!reading.map) return nullptr;
  return MakePowerShell(kUtf16, *reading.map);
}

std::unique_ptr<Unwrapper> OpenUtf8(const Head& head) {
  const Reading reading = ReadAs(kUtf8, head.bytes);
  if (!reading.map) return nullptr;
  const CharacterMap& map = *reading.map;
  // Out-File writes a byte-order mark. PowerShell 7 writes none, but still reads the console's code page.
  const bool through_console = map.name() != kWesternCodePage;
  const bool on_windows = through_console || StartsWithMark(kUtf8, head.bytes);
  if (on_windows && !reading.has_bare_line_feed) return MakePowerShell(kUtf8, map);
  const std::string_view page = through_console ? map.name() : "1252 or Latin-1";
  LayerInfo info{kUtf8.name, Proof::kImprovement, Code::kSavedAsUtf8,
                 Substitute("read as code page {}; offsets count in the restored bytes", {page})};
  return std::make_unique<Characters>(std::move(info), kUtf8, map);
}

}  // namespace pcapmend
