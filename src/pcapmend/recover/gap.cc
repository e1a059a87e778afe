#include "pcapmend/recover/gap.h"

#include "pcapmend/format/pcapng.h"

namespace pcapmend {
namespace {

// Payloads seldom end in so many zeros, and no disk loses fewer.
constexpr size_t kHoleZeros = 48;

// A length's four bytes as text, where they are text: it shows at a glance what was written there.
std::string AsAscii(Bytes field) {
  const bool printable =
      IsText(field) && std::none_of(field.begin(), field.end(), [](uint8_t byte) { return byte < ' '; });
  return printable ? Substitute(" (\"{}\" as ASCII)", {AsText(field)}) : "";
}

}  // namespace

Gap::Gap(const FrameReader& frames, uint64_t start, size_t zeros_before)
    : start_(start), end_(start), nonzero_end_(start), header_end_(start + frames.framing().header_bytes()) {
  const Framing& framing = frames.framing();
  const bool classic = framing.format == Format::kPcap;
  const size_t header_bytes = framing.header_bytes();
  const Bytes bytes = frames.window().Peek(start, header_bytes + kHoleZeros);
  const size_t zeros = LeadingZeros(bytes);
  hole_ = zeros >= std::min(pcap::kRecordHeaderBytes, bytes.size()) ||
          (zeros != 0 && zeros + zeros_before >= kHoleZeros) ||
          (bytes.size() == header_bytes + kHoleZeros && AllZero(Slice(bytes, header_bytes)));

  const ByteReader header(Slice(bytes, 0, header_bytes), framing.layout.order);
  const std::optional<Time> previous = frames.habits().previous_time;
  const bool near = previous && AreNear(*previous, Time{header.U32(0)});
  like_header_ = classic ? near : pcapng::FindBlock(header.U32(0)) != nullptr;
  const std::optional<Frame> frame = frames.At(start);
  if (!frame) return;
  const uint64_t length = classic ? frame->caplen : frame->end - start;
  const std::string ascii = AsAscii(Slice(bytes, classic ? framing.layout.caplen_at() : pcapng::kLengthAt, 4));
  oversize_ = classic && length > framing.max_caplen() && (near || !previous);
  const bool plausible = classic ? frame->legal && (near || !previous || frame->lengths_agree)
                                 : pcapng::IsBlockLength(length) && length <= 16 * kMiB && !IsText(header.bytes());
  if (plausible) claimed_end_ = frame->end;
  expected_ = Substitute("{} length {}{}", {std::string_view(classic ? "captured" : "block"), length, ascii});
}

void Gap::Explain(Code code, std::string detail) {
  explained_ = code;
  expected_ = std::move(detail);
}

void Gap::StartsInsideRecord(uint64_t end) {
  header_end_ = end;
  claimed_end_ = 0;
  expected_.clear();
}

void Gap::Extend(Bytes bytes) {
  if (!AllZero(bytes)) nonzero_end_ = end_ + bytes.size() - TrailingZeros(bytes);
  text_ = text_ && (bytes.empty() || IsText(bytes));
  end_ += bytes.size();
}

Code Gap::CodeAtEnd() const {
  if (claimed_end_ > end_) return Code::kTruncatedTail;
  const bool short_of_header = end_ < header_end_;
  // A few bytes of text may as well be the start of a time.
  const bool foreign = text_ && !like_header_ && (end_ - start_ >= 4 || text_around_);
  if (short_of_header && !foreign && (nonzero_end_ > start_ || end_ - start_ < 4 || like_header_)) {
    return Code::kTruncatedRecordHeader;
  }
  if (nonzero_end_ < end_ && nonzero_end_ <= std::max(header_end_, claimed_end_) && !foreign)
    return Code::kZeroFilledTail;
  return text_ && first_ ? Code::kTextInsteadOfPackets : Code::kTrailingData;
}

std::string Gap::Detail(Code code) const {
  const uint64_t size = end_ - start_;
  switch (code) {
    case Code::kTruncatedTail:
      return Substitute("{} of its {} bytes are there", {size, claimed_end_ - start_});
    case Code::kTruncatedRecordHeader:
      return Substitute("{} bytes of it are there", {size});
    case Code::kZeroFilledTail:
      return Substitute("{} zeros", {end_ - nonzero_end_});
    default:
      break;
  }
  if (nonzero_end_ == start_) return Substitute("{} zeros", {size});
  if (code == Code::kZeroFilledHole) return Substitute("{} bytes, with the remains of the records around it", {size});
  const std::string bytes = Substitute("{} bytes{}", {size, std::string_view(text_ ? " of text" : "")});
  return expected_.empty() || end_ < header_end_
             ? bytes
             : Substitute("{}, which as a header would give {}", {bytes, expected_});
}

std::optional<Code> Gap::Close(Log& log, bool at_end) const {
  const Region region = Dropped(start_, end_ - start_);
  if (cause_) {
    log.Account(*cause_, region);
    return cause_;
  }
  if (region.length == 0) return std::nullopt;
  if (explained_) {
    log.Add(*explained_, region, expected_);
    return explained_;
  }
  const Code code = at_end ? CodeAtEnd() : hole_ || nonzero_end_ == start_ ? Code::kZeroFilledHole : Code::kFramingLost;
  log.Add(code, region, "{}", {Detail(code)});
  if (oversize_ && Describe(code).kind != CodeKind::kCut && code != Code::kZeroFilledHole && !text_ &&
      end_ >= header_end_) {
    log.Add(Code::kCaplenOverMaximum, Kept(start_, header_end_ - start_), "{}, and no record confirms it", {expected_});
  }
  return code;
}

}  // namespace pcapmend
