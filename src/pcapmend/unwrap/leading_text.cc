// Lines of text before another layer: the head of an HTTP message, a login banner, tcpdump's status line. The driver
// itself finds a plain capture after such text.
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

// Web servers refuse a head that is much longer.
constexpr size_t kLongestTextBytes = 16 * kKiB;

// The layers that must start at the first byte. The others pass text through.
constexpr std::array<Opener, 6> kFollowers = {OpenCompressed, OpenHttpChunks, OpenDockerFrames,
                                              OpenFormUpload, OpenTar,        OpenZip};

class LeadingText final : public Unwrapper {
 public:
  explicit LeadingText(size_t text_bytes)
      : Unwrapper({"leading-text", Proof::kCapture, Code::kLeadingData,
                   Substitute("{} bytes of text, and offsets count from their end", {text_bytes})}),
        text_bytes_(text_bytes) {}

  // It has no faults, so it passes on whatever has arrived.
  LayerStep Next(Stream& in, Stream& out) override {
    if (in.position() == 0) in.Skip(text_bytes_);
    if (in.Peek(1).empty()) return {LayerStep::Status::kEnded};
    in.Pass(std::min(in.window.Arrived().size(), kPieceBytes), out);
    return {};
  }

 private:
  size_t text_bytes_;
};

bool StartsLayer(const Head& head) {
  return std::any_of(kFollowers.begin(), kFollowers.end(), [&](Opener open) { return open(head) != nullptr; });
}

}  // namespace

std::unique_ptr<Unwrapper> OpenLeadingText(const Head& head) {
  // A form's first fields are lines of text before a boundary too, and each would count as a layer.
  if (OpenFormUpload(head)) return nullptr;
  const std::string_view text = AsText(Slice(head.bytes, 0, kLongestTextBytes));
  size_t start = 0;
  for (size_t end = text.find('\n'); end != std::string_view::npos; end = text.find('\n', start)) {
    if (!IsText(Slice(head.bytes, start, end + 1 - start))) break;
    start = end + 1;
    if (StartsLayer({Slice(head.bytes, start), head.max_window_bytes})) return std::make_unique<LeadingText>(start);
  }
  return nullptr;
}

}  // namespace pcapmend
