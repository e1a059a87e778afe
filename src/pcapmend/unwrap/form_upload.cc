// The body of a multipart/form-data request. Each field is a member: a boundary line, header lines, an empty line and
// the content. The boundary with two more hyphens ends the form.
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/openers.h"

namespace pcapmend {
namespace {

using enum LayerStep::Status;

constexpr std::string_view kLineEnd = "\r\n";
constexpr std::string_view kEmptyLine = "\r\n\r\n";
constexpr std::string_view kHyphens = "--";
constexpr size_t kNone = std::string_view::npos;

// MIME allows a boundary of 70 characters.
constexpr size_t kLongestBoundaryLineBytes = 72;

// Holds a field's name, a file's name and its type.
constexpr size_t kLongestHeadersBytes = 4 * kKiB;

class FormUpload final : public Unwrapper {
 public:
  explicit FormUpload(std::string_view boundary_line)
      : Unwrapper({.name = "form-upload",
                   .proof = Proof::kCapture,
                   .code = Code::kLeadingData,
                   .detail = "the boundaries and other fields of a form upload; offsets count without them",
                   .has_members = true}),
        delimiter_(std::string(kLineEnd).append(boundary_line)) {}

  LayerStep Next(Stream& in, Stream& out) override {
    switch (state_) {
      case State::kAtBoundary:
        return StartField(in);
      case State::kInField:
        return PassField(in, out);
      case State::kAfterForm:
        return SkipRest(in);
    }
    return {};
  }

 private:
  enum class State : uint8_t { kAtBoundary, kInField, kAfterForm };

  LayerStep StartField(Stream& in) {
    const std::string_view text = AsText(in.Peek(kLongestHeadersBytes));
    if (in.starved()) return {};
    const uint64_t offset = in.position();
    // Without an empty line, the driver gets the damaged headers and looks for the capture after them.
    const size_t empty_line = text.find(kEmptyLine);
    in.Skip(empty_line == kNone ? std::min(text.size(), delimiter_.size()) : empty_line + kEmptyLine.size());
    state_ = State::kInField;
    return {.status = kMemberStarts, .starts_afresh = true, .member_offset = offset};
  }

  LayerStep PassField(Stream& in, Stream& out) {
    const std::string_view text = AsText(in.Peek(kPieceBytes + delimiter_.size() + kHyphens.size()));
    if (in.starved()) return {};
    if (text.empty()) return {kEnded};
    const size_t end = FindDelimiter(text);
    in.Pass(std::min({end, text.size(), kPieceBytes}), out);
    if (end > kPieceBytes) return {};
    const bool last = text.substr(end + delimiter_.size()).starts_with(kHyphens);
    state_ = last ? State::kAfterForm : State::kAtBoundary;
    form_end_ = in.position();
    return {kMemberEnds};
  }

  // A longer boundary that starts the same is content.
  size_t FindDelimiter(std::string_view text) const {
    size_t at = text.find(delimiter_);
    for (; at != kNone; at = text.find(delimiter_, at + 1)) {
      const std::string_view after = text.substr(at + delimiter_.size(), 2);
      if (kHyphens.starts_with(after) || kLineEnd.starts_with(after)) break;
    }
    return at;
  }

  LayerStep SkipRest(Stream& in) const {
    const size_t size = in.Peek(kPieceBytes).size();
    if (in.starved()) return {};
    in.Skip(size);
    if (size != 0) return {};
    const uint64_t length = in.position() - form_end_;
    return {kEnded, LayerFault{LayerFault::Kind::kDropped, Code::kTrailingData, form_end_, length,
                               Substitute("{} bytes from the form's last boundary on", {length})}};
  }

  std::string delimiter_;
  State state_ = State::kAtBoundary;
  uint64_t form_end_ = 0;
};

}  // namespace

std::unique_ptr<Unwrapper> OpenFormUpload(const Head& head) {
  const std::string_view text = AsText(Slice(head.bytes, 0, kLongestHeadersBytes));
  if (!text.starts_with(kHyphens)) return nullptr;
  const size_t line_end = text.find_first_of(kLineEnd);
  if (line_end == kHyphens.size() || line_end > kLongestBoundaryLineBytes) return nullptr;
  const std::string_view rest = text.substr(line_end);
  if (!rest.starts_with("\r\nContent-") && !rest.starts_with("\r\ncontent-")) return nullptr;
  return std::make_unique<FormUpload>(text.substr(0, line_end));
}

}  // namespace pcapmend
