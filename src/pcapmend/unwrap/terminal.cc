#include "pcapmend/unwrap/terminal.h"

#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

// A terminal leaves no bare LF, but later damage or text around the capture may bring a few.
constexpr size_t kPairsPerBareLineFeed = 16;

// It has no faults, so it passes on whatever has arrived and a live capture is not delayed.
class Terminal final : public Unwrapper {
 public:
  Terminal()
      : Unwrapper({kLineEndsLayer, Proof::kImprovement, Code::kTerminalLineEnds,
                   "LF became CR LF, and offsets from here on count in the restored bytes"}) {}

  LayerStep Next(Stream& in, Stream& out) override {
    if (DropCarriageReturns(in, out)) return {};
    return {LayerStep::Status::kEnded};
  }
};

// What has arrived, without a last CR whose LF may be still to come.
Bytes SettledPiece(Stream& in) {
  if (AsText(in.Peek(1)) == "\r") in.Peek(2);
  if (in.starved()) return {};
  const Bytes piece = Slice(in.window.Arrived(), 0, kPieceBytes);
  const bool may_start_pair = piece.size() > 1 && piece.back() == '\r';
  return may_start_pair ? piece.first(piece.size() - 1) : piece;
}

}  // namespace

LineEndCounts CountLineEnds(Bytes bytes) {
  const std::string_view text = AsText(bytes);
  LineEndCounts counts;
  for (size_t at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1)) {
    if (text.substr(0, at).ends_with('\r')) {
      ++counts.pairs;
    } else {
      ++counts.bare;
    }
  }
  return counts;
}

bool DropCarriageReturns(Stream& in, Stream& out, std::deque<uint64_t>* bare_line_feeds) {
  std::string_view rest = AsText(SettledPiece(in));
  if (rest.empty()) return false;
  for (size_t end = rest.find('\n'); end != std::string_view::npos; end = rest.find('\n')) {
    if (rest.substr(0, end).ends_with('\r')) {
      in.Pass(end - 1, out);
      in.Skip(1);
    } else {
      in.Pass(end, out);
      if (bare_line_feeds != nullptr) bare_line_feeds->push_back(out.window.end());
    }
    in.Pass(1, out);
    rest.remove_prefix(end + 1);
  }
  in.Pass(rest.size(), out);
  return true;
}

std::unique_ptr<Unwrapper> MakeTerminal() { return std::make_unique<Terminal>(); }

std::unique_ptr<Unwrapper> OpenTerminal(const Head& head) {
  LineEndCounts counts = CountLineEnds(head.bytes);
  // A login banner does not pass through the terminal. pcapng's first bytes are text too, but no part of a banner.
  const auto ends_banner = [](Bytes rest) { return !IsText(rest.first(1)) || AsText(rest).starts_with("\n\r"); };
  counts.bare -= CountLineEnds(head.bytes.first(FindBehindText(head.bytes, ends_banner).value_or(0))).bare;
  if (counts.pairs <= counts.bare * kPairsPerBareLineFeed) return nullptr;
  return MakeTerminal();
}

}  // namespace pcapmend
