#include "pcapmend/recover/explanation.h"

#include <bit>

#include "pcapmend/recover/exact_moves.h"

namespace pcapmend {
namespace {

// From so many bytes on, a packet shows its link header.
constexpr size_t kTellingBytes = 32;

// So many zeros can stand for a whole inner packet, whose own checksums made it add up to zero as well.
constexpr size_t kInnerPacketBytes = 20;

// Whether bytes that damage is known to have touched are still the start of a packet.
bool IsWorthKeeping(Bytes data) { return !data.empty() && (data.size() < kTellingBytes || !AllZero(data)); }

// tcpdump ends with "40 packets captured", after an empty line if it was interrupted.
bool StartsClosingLines(Bytes bytes) {
  const size_t count_end = AsText(bytes).find_first_not_of("\r\n0123456789");
  return count_end != 0 && AsText(Slice(bytes, count_end)).starts_with(" packet");
}

class Explainer {
 public:
  Explainer(const CandidateReader& reader, const Path& path, size_t index, bool is_damaged)
      : reader_(reader),
        window_(reader.window()),
        path_(path),
        index_(index),
        is_damaged_(is_damaged),
        step_(path.steps[index]),
        record_(step_.record),
        next_(index + 1 < path.steps.size() ? &path.steps[index + 1] : nullptr),
        next_start_(NextStart()) {}

  Explanation Explain() const {
    const bool follows = next_start_ == record_.end;
    if (!follows || !record_.is_sound()) {
      if (std::optional<Explanation> exact =
              FindExactMove(reader_, path_, index_ + 1, record_.start, reader_.profile().clock))
        return *exact;
    }
    if (follows) return Whole(next_ != nullptr && next_->is_odd);
    if (next_start_ < record_.end) return CutShort();
    const bool has_trailer = !reader_.classic() && !record_.Shows(Value::kNoTrailer);
    if (has_trailer || FindExactMove(reader_, path_, index_ + 1, record_.end, record_.time)) return Whole(false);
    return BeforeGap();
  }

 private:
  uint64_t NextStart() const {
    if (next_ != nullptr || path_.is_last || record_.end < path_.limit) return path_.StartOf(index_ + 1);
    // The record is longer than the search's window.
    if (!window_.Reaches(record_.end)) return window_.end();
    if (reader_.At(record_.end) || window_.EndsAt(record_.end)) return record_.end;
    return record_.end + 1;  // a gap follows, whose end the next search finds
  }

  bool EndsInput() const { return next_ == nullptr && (path_.is_last || window_.EndsAt(next_start_)); }
  bool IsOdd() const { return is_damaged_ && step_.is_odd && record_.is_packet; }
  Explanation AllGap() const { return {.gap = Gap(reader_, record_.start, 0)}; }

  // The next record follows. Damage that shows in its header may have begun in this packet.
  Explanation Whole(bool is_next_odd) const {
    Explanation explanation{.diagnosis = DiagnoseLengths()};
    Mend mend{record_.size()};
    if (explanation.diagnosis) mend.cause = explanation.diagnosis->code;
    if (reader_.framing().unpadded_options && record_.size() % 4 != 0) mend.cause = Code::kOptionPaddingMissing;
    if (!reader_.classic() && record_.is_packet) mend.caplen = std::min<uint64_t>(record_.caplen, RoomBytes());
    // A block that is too short for its packet was written so, since its two lengths agree.
    mend.partial = mend.only_cut = record_.Shows(Value::kMisfit) && record_.caplen > RoomBytes();
    const bool is_header_hit = reader_.classic() && is_damaged_ && is_next_odd;
    const bool is_badly_mended = mend.cause && !mend.only_cut && IsMendingSuspect();
    const bool may_be_touched = record_.Shows(Value::kNoTrailer) || is_header_hit || is_badly_mended;
    if (IsOdd() || (record_.is_packet && may_be_touched && !reader_.ChecksumClears(record_))) mend.MarkPartial();
    // Damage to both lengths may have reached the link header, which no checksum covers.
    if (reader_.classic() && explanation.diagnosis && StatedHeader().original != record_.original) mend.MarkPartial();
    explanation.take = mend;
    return explanation;
  }

  pcap::RecordHeader StatedHeader() const {
    return reader_.framing().layout.Read(window_.Peek(record_.start, reader_.framing().header_bytes()));
  }

  uint64_t RoomBytes() const { return record_.end - std::min(record_.data_start + pcapng::kTrailerBytes, record_.end); }

  // Whether the block's leading length may be true, and bytes were lost or added after it.
  bool MayHaveChangedSize() const {
    if (record_.Shows(Value::kMiscounted)) return record_.size() % 4 == 0;
    const uint32_t leading = reader_.LengthAt(record_.start + pcapng::kLengthAt);
    const bool holds_packet = pcapng::IsBlockLength(leading) && record_.start + leading > record_.data_end();
    const bool is_flipped = std::has_single_bit(leading ^ record_.size());
    return record_.Shows(Value::kOnlyTrailer) && holds_packet && leading < record_.size() + kKiB && !is_flipped;
  }

  // More than a flipped bit may have reached into the packet, unless the writer miscounts all along.
  bool IsMendingSuspect() const {
    const Value content = record_.signs[Sign::kContent];
    if (step_.has_rare_ending && MayHaveChangedSize()) return true;
    return reader_.ChecksumAccuses(record_) || content == Value::kIpMisfits ||
           (content == Value::kNoLinkHeader && reader_.profile().ExpectsLinkHeaders());
  }

  std::optional<Diagnosis> DiagnoseLengths() const {
    const Region place = Kept(record_.start, record_.size());
    const Value ending = record_.signs[Sign::kEnding];
    if (reader_.classic()) {
      if (ending != Value::kByOriginal) return std::nullopt;
      const Code code =
          StatedHeader().caplen > reader_.framing().max_caplen() ? Code::kCaplenOverMaximum : Code::kCaplenDamaged;
      return Diagnosis{code, place,
                       Substitute("the next record starts after {} bytes of the packet", {record_.caplen})};
    }
    if (ending == Value::kByOriginal || (record_.is_packet && record_.caplen > RoomBytes())) {
      const uint32_t stated =
          pcapng::ReadPacketFields({window_.Peek(record_.start, pcapng::kPacketDataAt), reader_.framing().layout.order})
              .caplen;
      return Diagnosis{stated > RoomBytes() ? Code::kCaplenOverBlock : Code::kCaplenDamaged, place,
                       Substitute("the block has room for {} bytes", {RoomBytes()})};
    }
    if (record_.is_sound() || ending == Value::kMisfit) return std::nullopt;
    std::string_view wrong = "both its lengths say";
    if (ending == Value::kOnlyTrailer) wrong = "its leading length says";
    if (ending == Value::kNoTrailer) wrong = "its trailing length says";
    const uint32_t leading = reader_.LengthAt(record_.start + pcapng::kLengthAt);
    const bool is_unaligned =
        ending == Value::kMiscounted && leading % 4 != 0 && Padded(leading) == Padded(record_.size());
    return Diagnosis{is_unaligned ? Code::kBlockLengthUnaligned : Code::kBlockLengthMismatch, place,
                     Substitute("the block has {} bytes, and {} otherwise", {record_.size(), wrong})};
  }

  // The next record, or the end of the input, comes before the end that the record states.
  Explanation CutShort() const {
    const Code cause = EndsInput() ? Code::kTruncatedTail : Code::kRecordCutShort;
    const uint64_t size = next_start_ - record_.start;
    Explanation explanation;
    explanation.diagnosis = {cause, Kept(record_.start, size),
                             Substitute("{} of its {} bytes are there", {size, record_.size()}),
                             Loss{record_.time, next_ != nullptr ? next_->record.time : std::nullopt}};
    const uint64_t end = std::clamp(next_start_, record_.data_start, record_.data_end());
    const Bytes data = reader_.Data(record_, end - record_.data_start);
    if (!IsWorthKeeping(data)) {
      explanation.gap = Gap::RestOf(cause, record_.start);
      return explanation;
    }
    Mend mend{.size = end - record_.start, .cause = cause, .partial = true, .framed = false};
    const bool is_all_there = end == record_.data_end();
    if (EndsInput()) {
      // If the input ends with the block's trailer, the block has lost other bytes than its last.
      const bool ends_in_trailer =
          !reader_.classic() && reader_.LengthAt(next_start_ - pcapng::kTrailerBytes) == record_.size();
      mend.only_cut = !ends_in_trailer && !(is_all_there && reader_.ChecksumAccuses(record_));
      mend.runs_into_zeros = TrailingZeros(data) >= kHoleZeros;
      mend.partial = !is_all_there || !mend.only_cut || mend.runs_into_zeros;
    } else {
      mend.only_cut = next_ != nullptr && next_->record.is_file_header();
    }
    if (is_all_there && reader_.ChecksumClears(record_)) mend.partial = false;
    if (IsOdd()) mend.MarkPartial();
    explanation.take = mend;
    explanation.gap = Gap::RestOf(cause, end);
    return explanation;
  }

  // Whether no gap follows the packet, but the end of what was written: the start of a header, zeros, both, or
  // tcpdump's last lines.
  bool IsLastWritten(const Gap& gap) const {
    if (next_ != nullptr) return false;
    const Bytes rest = window_.Peek(record_.data_end(), next_start_ - record_.data_end());
    // A cut end says nothing against the packet before it.
    if (reader_.classic() && gap.starts_like_header() && rest.size() < reader_.framing().header_bytes()) return true;
    if (reader_.ChecksumAccuses(record_)) return false;
    const size_t written = rest.size() - TrailingZeros(rest);
    // Zeros may have started inside the packet.
    if (written == 0 && rest.size() >= sizeof(uint32_t)) return !AllZero(window_.Peek(record_.data_end() - 1, 1));
    const Bytes from_last_byte = window_.Peek(record_.data_end() - 1, rest.size() + 1);
    if (reader_.classic() && StartsClosingLines(rest)) return !StartsClosingLines(from_last_byte);
    if (!reader_.classic()) return written <= record_.end - record_.data_end() && rest.size() >= kHoleZeros;
    return written <= reader_.framing().header_bytes() && (gap.starts_like_header() || written < sizeof(uint32_t));
  }

  // The record is all there, but what follows is no record. The damage may have begun anywhere inside it.
  Explanation BeforeGap() const {
    // An empty record has no bytes to show that it is one.
    if (record_.caplen == 0 && (record_.original == 0 || !EndsInput())) return AllGap();
    const Bytes data = reader_.Data(record_);
    const size_t zeros = TrailingZeros(data);
    Explanation explanation{.gap = Gap(reader_, record_.data_end(), zeros)};
    Mend mend{.size = record_.data_end() - record_.start, .framed = false};
    if (reader_.classic()) explanation.diagnosis = DiagnoseLengths();
    if (explanation.diagnosis) mend.cause = explanation.diagnosis->code;
    const bool runs_into_zeros = explanation.gap->is_hole() && zeros != 0;
    const bool is_cleared = !(runs_into_zeros && zeros >= kInnerPacketBytes) && reader_.ChecksumClears(record_);
    if (IsOdd() || (!is_cleared && !IsLastWritten(*explanation.gap))) {
      mend.MarkPartial();
      if (runs_into_zeros && zeros == data.size()) return AllGap();
      const bool is_accused = reader_.ChecksumAccuses(record_);
      mend.only_cut = !IsOdd() && (runs_into_zeros || (explanation.gap->is_hole() && !is_accused));
      mend.runs_into_zeros = runs_into_zeros;
      // Zeros are cut off only where the checksum proves them false.
      if (runs_into_zeros && is_accused) {
        mend.size -= zeros;
        explanation.gap = Gap(reader_, record_.start + mend.size, 0);
      }
    }
    explanation.take = mend;
    if (!reader_.classic()) explanation.gap->StartsInsideBlock(record_.end);
    return explanation;
  }

  const CandidateReader& reader_;
  Window& window_;
  const Path& path_;
  size_t index_;
  bool is_damaged_;
  const PathStep& step_;
  const Node& record_;
  const PathStep* next_;
  uint64_t next_start_;
};

}  // namespace

Explanation Explain(const CandidateReader& reader, const Path& path, size_t index, bool is_damaged) {
  const uint64_t position = reader.window().position();
  if (index < path.steps.size() && path.StartOf(index) == position)
    return Explainer(reader, path, index, is_damaged).Explain();
  std::optional<Explanation> exact = FindExactMove(reader, path, index, position, reader.profile().clock);
  return exact ? *exact : Explanation{.gap = Gap(reader, position, 0)};
}

}  // namespace pcapmend
