// A file that was printed as base64 or as a hex dump, in the log of a console: between prompts and messages, with any
// line ends and colours, perhaps saved as UTF-16.
#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/pcap.h"
#include "pcapmend/format/pcapng.h"
#include "pcapmend/unwrap/decoder.h"
#include "pcapmend/unwrap/dumps/reader.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

// A longer line is read in parts. A live pipe waits for this much.
constexpr size_t kLongestLineLetters = 4 * kKiB;

// The text of a log, one char for each letter.
class LogText {
 public:
  explicit LogText(Bytes head) {
    if (AsText(head).starts_with("\xFF\xFE")) utf16_ = ByteOrder::kLittle;
    if (AsText(head).starts_with("\xFE\xFF")) utf16_ = ByteOrder::kBig;
    if (utf16_) mark_bytes_ = 2;
    if (AsText(head).starts_with("\xEF\xBB\xBF")) mark_bytes_ = 3;
  }

  size_t mark_bytes() const { return mark_bytes_; }
  size_t letter_bytes() const { return utf16_ ? 2 : 1; }

  // Valid until the next call.
  std::string_view Of(Bytes bytes) {
    if (!utf16_) return AsText(bytes);
    const ByteReader units(bytes, *utf16_);
    narrow_.resize(bytes.size() / 2);
    for (size_t i = 0; i < narrow_.size(); ++i) narrow_[i] = static_cast<char>(std::min<int>(units.U16(2 * i), 0x7F));
    return narrow_;
  }

 private:
  std::optional<ByteOrder> utf16_;
  size_t mark_bytes_ = 0;
  std::string narrow_;
};

// A pager erases its "--More--" with CRs or backspaces, and telnet puts a NUL after a CR.
bool EndsLine(char letter) { return letter == '\n' || letter == '\r' || letter == '\b' || letter == '\0'; }

size_t LineLetters(std::string_view text) {
  return static_cast<size_t>(std::find_if(text.begin(), text.end(), EndsLine) - text.begin());
}

// Leaves out the terminal's control sequences, each ESC [ and what follows up to a letter, and blanks at both ends.
std::string Cleaned(std::string_view line) {
  std::string clean;
  for (size_t escape = line.find("\x1B["); escape != std::string_view::npos; escape = line.find("\x1B[")) {
    clean += line.substr(0, escape);
    line.remove_prefix(std::min(line.find_first_not_of("0123456789;?", escape + 2), line.size() - 1) + 1);
  }
  clean += line;
  clean.erase(clean.find_last_not_of(" \t") + 1);
  return clean.erase(0, clean.find_first_not_of(" \t"));
}

class ConsoleLog final : public Unwrapper {
 public:
  ConsoleLog(LogText text, uint64_t dump_offset, std::unique_ptr<DumpReader> reader)
      : Unwrapper({.name = reader->layer_name(),
                   .proof = Proof::kCapture,
                   .code = Code::kConsoleDump,
                   .detail = "offsets count in the decoded bytes",
                   .inflates = true}),
        text_(std::move(text)),
        dump_offset_(dump_offset),
        reader_(std::move(reader)) {}

  LayerStep Next(Stream& in, Stream& out) override {
    if (repeats_ != 0) return Repeat(out);
    if (in.position() < dump_offset_) return SkipToDump(in);
    const Bytes piece = in.Peek(kLongestLineLetters * text_.letter_bytes());
    if (in.starved()) return {};
    const std::string_view text = text_.Of(piece);
    Buffer decoded;
    LayerStep step;
    if (text.empty()) {
      in.Skip(piece.size());
      reader_->Finish(decoded);
      step = {LayerStep::Status::kEnded, EndOtherText()};
    } else {
      step.fault = ReadLines(text, in, decoded);
    }
    out.window.Append(decoded);
    return step;
  }

 private:
  LayerStep SkipToDump(Stream& in) {
    if (dump_offset_ > text_.mark_bytes()) other_ = {0, dump_offset_};
    in.Skip(dump_offset_);
    return {};
  }

  LayerStep Repeat(Stream& out) {
    const uint64_t count = std::min<uint64_t>(repeats_, kPieceBytes / repeated_row_.size());
    for (uint64_t i = 0; i < count; ++i) out.window.Append(repeated_row_);
    repeats_ -= count;
    return {};
  }

  // Reads the whole lines of a piece, up to the first that has something to report or to repeat.
  std::optional<LayerFault> ReadLines(std::string_view text, Stream& in, Buffer& decoded) {
    const bool is_last_piece = text.size() < kLongestLineLetters;
    std::optional<LayerFault> fault;
    size_t at = 0;
    while (at < text.size() && !fault && repeats_ == 0) {
      const size_t letters = LineLetters(text.substr(at));
      const bool goes_on = at + letters == text.size() && !is_last_piece;
      if (goes_on && at != 0) break;
      const std::string line = Cleaned(text.substr(at, letters));
      const uint64_t begin = in.position() + at * text_.letter_bytes();
      if (!line.empty()) fault = ReadLine({line, goes_on}, {begin, begin + letters * text_.letter_bytes()}, decoded);
      at = std::min(at + letters + 1, text.size());
    }
    in.Skip(at * text_.letter_bytes());
    return fault;
  }

  struct Stretch {
    uint64_t begin;
    uint64_t end;
  };

  std::optional<LayerFault> ReadLine(const DumpLine& line, Stretch place, Buffer& decoded) {
    LineReading reading = reader_->Read(line, decoded);
    if (!reading.is_dump) {
      other_ = {other_.value_or(place).begin, place.end};
      return std::nullopt;
    }
    repeated_row_ = std::move(reading.repeated_row);
    repeats_ = reading.repeats;
    if (reading.fault.empty()) return EndOtherText();
    // Any other text before it is then what is left of the missing rows.
    const uint64_t begin = std::exchange(other_, std::nullopt).value_or(place).begin;
    return LayerFault{LayerFault::Kind::kDamage, info().code, begin, 0, std::move(reading.fault)};
  }

  std::optional<LayerFault> EndOtherText() {
    const std::optional<Stretch> other = std::exchange(other_, std::nullopt);
    if (!other) return std::nullopt;
    return LayerFault{LayerFault::Kind::kDamage, info().code, other->begin, 0,
                      Substitute("{} bytes of other text are left out", {other->end - other->begin})};
  }

  LogText text_;
  uint64_t dump_offset_;
  std::unique_ptr<DumpReader> reader_;
  std::optional<Stretch> other_;  // the lines since the last one of the dump
  Buffer repeated_row_;
  uint64_t repeats_ = 0;
};

using ReaderMaker = std::unique_ptr<DumpReader> (*)(const DumpStart& start);

// Rows also read as plain digits, and hexadecimal digits as base64.
constexpr std::array<ReaderMaker, 4> kReaderMakers = {MakeRowReader, MakeOtherOrderRowReader, MakePlainHexReader,
                                                      MakeBase64Reader};

// Whether the first lines decode to the start of a capture, a compressed file or a zip archive.
bool StartsKnownFile(DumpReader& reader, const DumpStart& start) {
  Buffer bytes;
  reader.Read({start.first}, bytes);
  if (!start.second.empty()) reader.Read({start.second}, bytes);
  reader.Finish(bytes);
  if (pcap::StartsFileHeader(bytes) || Recognize(bytes).codec != nullptr) return true;
  if (AsText(bytes).starts_with("PK\3\4")) return true;
  // Reversed in groups of four, both of pcapng's magic numbers are valid. Its version is not.
  const ByteReader section(bytes, pcapng::StatedOrder(bytes).value_or(ByteOrder::kLittle));
  return pcapng::StartsSection(bytes) && section.U16(pcapng::kFrameBytes) == 1;
}

struct FoundDump {
  size_t at = 0;  // in letters
  std::unique_ptr<DumpReader> reader;
};

// The first dump of a known file. Otherwise the first of any: its start may have scrolled out of the console.
FoundDump FindDumpIn(std::string_view text) {
  constexpr size_t kShortestFirstLineLetters = 16;
  const auto line_at = [&](size_t at) {
    const std::string_view rest = text.substr(at, kLongestLineLetters);
    return Cleaned(rest.substr(0, LineLetters(rest)));
  };
  FoundDump first;
  size_t dump_line_letters = 0;  // of the line before, if that may be part of a dump
  for (size_t before = 0, at = 0, next = 0; at < text.size(); before = std::exchange(at, next)) {
    next = at + LineLetters(text.substr(at));
    const bool is_short = next - at < kShortestFirstLineLetters;
    while (next < text.size() && EndsLine(text[next])) ++next;
    const size_t full_letters = std::exchange(dump_line_letters, 0);
    if (is_short) continue;
    const std::string line = line_at(at);
    const bool is_in_dump = line.size() == full_letters;
    const std::string second = line_at(next);
    const std::string command = at == 0 ? "" : line_at(before);
    const DumpStart start{line, second, command};
    const bool is_whole_line = line.size() == second.size() || next - at > kLongestLineLetters;
    for (const ReaderMaker make : kReaderMakers) {
      const std::unique_ptr<DumpReader> reader = make(start);
      if (!reader) continue;
      // Inside a dump, such a start is a file that crossed the captured link.
      if (!is_in_dump && StartsKnownFile(*reader, start)) return {at, make(start)};
      if (!first.reader && is_whole_line) first = {at, make(start)};
      dump_line_letters = line.size();
    }
  }
  return first;
}

}  // namespace

std::unique_ptr<Unwrapper> OpenConsoleLog(const Head& head) {
  LogText log(head.bytes);
  const std::string_view text = log.Of(Slice(head.bytes, log.mark_bytes()));
  // Binary data, such as a capture, soon has two NULs in a row.
  FoundDump dump = FindDumpIn(text.substr(0, text.find(std::string_view("\0\0", 2))));
  if (!dump.reader) return nullptr;
  const uint64_t offset = log.mark_bytes() + dump.at * log.letter_bytes();
  return std::make_unique<ConsoleLog>(std::move(log), offset, std::move(dump.reader));
}

}  // namespace pcapmend
