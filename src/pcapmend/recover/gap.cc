#include "pcapmend/recover/gap.h"

#include "pcapmend/parse/legality.h"

namespace pcapmend {
namespace {

// `bytes` are those of a header and kHoleZeros more, or as many as the input has.
bool StartsHole(Bytes bytes, size_t header_bytes, size_t zeros_before) {
  const size_t zeros = LeadingZeros(bytes);
  if (zeros >= std::min(pcap::kRecordHeaderBytes, bytes.size())) return true;
  if (zeros != 0 && zeros + zeros_before >= kHoleZeros) return true;
  // The zeros start inside the header.
  return bytes.size() == header_bytes + kHoleZeros && AllZero(Slice(bytes, header_bytes));
}

// Whether the last `bytes` of an input are a line end or a space that an editor or a script added. The same bytes can
// start the seconds of a classic record, so they are a cut header where they repeat those of the `clock`.
bool IsBlankEnd(Bytes bytes, ByteOrder order, std::optional<Time> clock) {
  const std::string_view text = AsText(bytes);
  if (text.find_first_not_of(" \r\n") != std::string_view::npos || text.ends_with('\r')) return false;
  if (!clock) return true;
  Buffer seconds;
  ByteWriter(seconds, order).U32(static_cast<uint32_t>(clock->seconds));
  return !AsText(seconds).starts_with(text);
}

}  // namespace

Gap::Gap(const CandidateReader& reader, uint64_t start, size_t zeros_before) : Gap(Kind::kUnexplained, start) {
  const Framing& framing = reader.framing();
  const size_t header_bytes = framing.header_bytes();
  const Bytes bytes = reader.window().Peek(start, header_bytes + kHoleZeros);
  const uint32_t first_field = ByteReader(bytes, framing.length_order()).U32(0);
  header_end_ = start + header_bytes;
  is_hole_ = StartsHole(bytes, header_bytes, zeros_before);
  is_blank_end_ = IsBlankEnd(bytes, framing.length_order(), reader.classic() ? reader.profile().clock : std::nullopt);
  if (!reader.classic()) {
    starts_like_header_ = pcapng::FindBlock(first_field) != nullptr;
    const uint32_t length = reader.LengthAt(start + pcapng::kLengthAt);
    if (IsText(Slice(bytes, 0, header_bytes))) return;
    if (pcapng::IsBlockLength(length) && length <= kLibpcapBlockBytes) claimed_end_ = start + length;
    return;
  }
  if (pcap::LayoutOfMagic(bytes)) {  // a writer that was started again
    starts_like_header_ = true;
    header_end_ = start + pcap::kFileHeaderBytes;
    return;
  }
  const std::optional<Time> clock = reader.profile().clock;
  starts_like_header_ = clock && AreNear(*clock, Time{first_field});
  if (bytes.size() < header_bytes) return;
  const pcap::RecordHeader header = framing.layout.Read(bytes);
  const bool may_be_header = starts_like_header_ || !clock;
  claims_oversize_ = may_be_header && header.caplen > framing.max_caplen();
  if (!IsLegal(header, framing)) return;
  if (may_be_header || reader.profile().LengthsAgree(HeaderOf(header, framing)))
    claimed_end_ = header_end_ + header.caplen;
}

Gap Gap::RestOf(Code cause, uint64_t start) {
  Gap gap(Kind::kRest, start);
  gap.cause_ = cause;
  return gap;
}

void Gap::StartsInsideBlock(uint64_t end) {
  header_end_ = end;
  claimed_end_ = 0;
}

void Gap::Extend(Bytes bytes) {
  if (bytes.empty()) return;
  if (!AllZero(bytes)) nonzero_end_ = end_ + bytes.size() - TrailingZeros(bytes);
  if (is_text_) is_text_ = IsText(bytes);
  end_ += bytes.size();
}

bool Gap::IsForeignText() const {
  if (!is_text_ || starts_like_header_) return false;
  // A few bytes of text may as well be the start of a time.
  return size() >= sizeof(uint32_t) || text_around_;
}

Code Gap::CodeAtEnd(const Profile& profile) const {
  if (claimed_end_ > end_) return Code::kTruncatedTail;
  if (is_blank_end_ && is_text_) return Code::kTrailingData;
  const bool has_packets = profile.packets != 0 || profile.has_partial_packets;
  if (IsForeignText()) return has_packets ? Code::kTrailingData : Code::kTextInsteadOfPackets;
  const bool is_only_zeros = nonzero_end_ == start_ && size() >= sizeof(uint32_t) && !starts_like_header_;
  if (end_ < header_end_ && !is_only_zeros) return Code::kTruncatedRecordHeader;
  if (nonzero_end_ < end_ && nonzero_end_ <= std::max(header_end_, claimed_end_)) return Code::kZeroFilledTail;
  return Code::kTrailingData;
}

void Gap::ReportUnexplained(Code code, const Loss& loss, Log& log) const {
  const Region region = Dropped(start_, size());
  if (code == Code::kTruncatedTail || code == Code::kTruncatedRecordHeader) {
    log.AddGap(code, region, loss, "it ends after {} bytes", {size()});
  } else if (code == Code::kZeroFilledTail) {
    log.AddGap(code, region, loss, "{} zeros", {end_ - nonzero_end_});
  } else if (code == Code::kTrailingData || code == Code::kTextInsteadOfPackets) {
    log.Add(code, region, is_text_ ? "{} bytes of text" : "{} bytes", {size()});
  } else if (nonzero_end_ == start_) {
    log.AddGap(code, region, loss, "{} zeros", {size()});
  } else if (code == Code::kZeroFilledHole) {
    log.AddGap(code, region, loss, "{} bytes, with the remains of the records around the zeros", {size()});
  } else if (is_text_) {
    log.AddGap(code, region, {loss.before, loss.after}, "{} bytes of text", {size()});
  } else {
    log.AddGap(code, region, loss, "{} bytes", {size()});
    if (claims_oversize_ && end_ >= header_end_) {
      log.Add(Code::kCaplenOverMaximum, Kept(start_, header_end_ - start_), "and no record confirms it");
    }
  }
}

std::optional<Code> Gap::Close(Code code, const Loss& loss, Log& log) const {
  const Region region = Dropped(start_, size());
  if (kind_ == Kind::kRest) {
    log.Account(cause_, region);
    return cause_;
  }
  if (size() == 0) return std::nullopt;
  ReportUnexplained(code, loss, log);
  return code;
}

std::optional<uint64_t> Gap::EstimateLostPackets(const Loss& times, const Profile& profile) const {
  // Traffic comes in bursts, so a gap may hold this many times the packets that its duration suggests.
  constexpr double kBurstFactor = 10;
  if (!times.before || !times.after || !profile.first_time || profile.packets == 0) return std::nullopt;
  if (*times.after < *times.before || !AreNear(*times.before, *times.after)) return std::nullopt;
  // Where bytes vanished, the gap is what is left of one record, and says nothing of how many went with them.
  if (size() <= header_end_ - start_ + profile.largest_caplen) return std::nullopt;
  const uint64_t mean_bytes = std::max<uint64_t>(profile.bytes / profile.packets, 1);
  const uint64_t packets = (size() + mean_bytes / 2) / mean_bytes;
  // Where the clock leaves no time for so many, the bytes were put in, as between the fragments of a file on a disk.
  const auto past_nanos = static_cast<double>(NanosBetween(*profile.first_time, *times.before));
  const auto gap_nanos = static_cast<double>(NanosBetween(*times.before, *times.after));
  const double usual_packets = static_cast<double>(profile.packets) * gap_nanos / std::max(past_nanos, 1.0);
  if (past_nanos > 0 && static_cast<double>(packets) > kBurstFactor * (usual_packets + 1)) return std::nullopt;
  return packets;
}

std::optional<Code> Gap::CloseBefore(const Loss& loss, Log& log) const {
  const bool is_zeros = is_hole_ || nonzero_end_ == start_;
  return Close(is_zeros ? Code::kZeroFilledHole : Code::kFramingLost, loss, log);
}

bool Gap::CloseAsOtherContents(const Profile& profile, Log& log) const {
  const bool is_cut_record = claimed_end_ > end_ || (starts_like_header_ && CodeAtEnd(profile) != Code::kTrailingData);
  if (kind_ != Kind::kUnexplained || size() == 0 || is_cut_record) return false;
  log.Add(Code::kOtherContents, Dropped(start_, size()), "{} bytes", {size()});
  return true;
}

std::optional<Code> Gap::CloseAtEnd(const Loss& times, const Profile& profile, Log& log) const {
  return Close(CodeAtEnd(profile), times, log);
}

}  // namespace pcapmend
