#include "pcapmend/recover/doubt.h"

#include <bitset>

#include "pcapmend/format/pcapng.h"
#include "pcapmend/recover/reconcile.h"

namespace pcapmend {
namespace {

// A retried write goes back by a buffer or two.
constexpr uint64_t kLongestRepeatBytes = kMiB;

// From so many bytes on, a packet shows its link header.
constexpr size_t kTellingBytes = 32;

// Padding and fill patterns are equal in packets that are not.
bool IsVaried(Bytes bytes) {
  std::bitset<256> values;
  for (const uint8_t byte : bytes) values.set(byte);
  return values.count() >= kTellingBytes;
}

class Judge {
 public:
  Judge(const FrameReader& frames, WorkBudget& budget, bool fast_paths)
      : frames_(frames), window_(frames.window()), budget_(budget), search_(frames, budget, {fast_paths}) {}

  Settlement Settle(std::optional<uint32_t> sound_length) {
    const uint64_t start = window_.position();
    std::optional<Frame> frame = result_.frame = frames_.At(start);
    if (frame && sound_length) return SettleSoundBlock(*frame);
    const bool followed = frame && classic() && IsCredible(frames_, *frame) && IsFollowed(*frame);
    if (frame && (!followed || frame->caplen > frame->original)) result_.take = Reconcile(frames_, *frame);
    if (result_.take) {
      result_.reconciled = true;
      return result_;
    }
    if (followed) return TakeWhole(*frame);
    if (frame && IsCredible(frames_, *frame)) return SettleHeld(*frame);
    result_.gap.emplace(frames_, start, 0);
    FindBehind(start, nullptr);
    DropRepeat(nullptr);
    return result_;
  }

 private:
  bool classic() const { return frames_.framing().format == Format::kPcap; }

  Settlement TakeWhole(const Frame& frame) {
    result_.take = Mend{frame.end - frame.start};
    return result_;
  }

  // Whether the record's length leads to one that is real, though unusual or itself damaged.
  bool IsFollowed(const Frame& frame) {
    if (search_.Confirms(frame.end)) return true;
    const std::optional<Frame> next = frames_.At(frame.end);
    return next && Reconcile(frames_, *next);
  }

  Settlement SettleSoundBlock(const Frame& frame) {
    // Only the start of a block can stand in place of its trailer, so only that is looked at.
    const uint64_t inner = frame.end - pcapng::kBodyAt;
    const std::optional<Frame> next = frame.is_packet && inner > frame.data_start ? frames_.At(inner) : std::nullopt;
    const bool swallows = next && next->legal && next->is_known;
    if (!swallows) return TakeWhole(frame);
    result_.search.chain = Chain{inner, inner};
    return Cut(frame, inner, Code::kRecordCutShort);
  }

  // Searches from a header at `offset` that is of no use, or from inside the record before it.
  void FindBehind(uint64_t offset, const Frame* held) {
    const uint64_t from = (held != nullptr ? held->start : offset) + 1;
    result_.search = search_.Find(from, offset + kSearchStepBytes, held);
    // A surviving IP header says where its packet ends, and so that any records before there are its payload.
    const std::optional<Chain>& found = result_.search.chain;
    const std::optional<uint64_t> end = found && found->start > offset ? EndByIpLength(frames_, offset) : std::nullopt;
    if (!end || *end <= found->start) return;
    result_.search = {FollowChain(frames_, *end), *end, found->start};
  }

  Settlement SettleHeld(Frame frame) {
    if (!classic() && (frame.end < frame.data_end() + pcapng::kTrailerBytes || frame.end - frame.data_end() > kKiB)) {
      frame.end = frame.start + Padded(frame.data_end() - frame.start) + pcapng::kTrailerBytes;
    }
    if (frames_.IsSuspect(frame)) {
      // Its clock and its length then have no say, and records inside it show that it is none.
      result_.search = search_.Find(frame.start + 1, std::min(frame.end, frame.start + kSearchStepBytes));
      if (result_.search.chain && (frame.lengths_agree || result_.search.chain->start <= frame.data_start)) {
        result_.gap.emplace(frames_, frame.start, 0);
        return result_;
      }
    }
    FindBehind(frame.end, &frame);
    if (DropRepeat(&frame)) return result_;
    const std::optional<Chain>& found = result_.search.chain;
    if (found && found->start < frame.end) return Cut(frame, found->start, Code::kRecordCutShort);
    if (!window_.Reaches(frame.end)) return Cut(frame, window_.end(), Code::kTruncatedTail);
    return classic() && window_.EndsAt(frame.end) ? TakeWhole(frame) : TakeBeforeGap(frame);
  }

  // Whether bytes that damage is known to have touched are still the start of a packet.
  bool IsWorthKeeping(Frame frame, Bytes data) const {
    if (data.size() < kTellingBytes) return !data.empty();
    frame.caplen = static_cast<uint32_t>(data.size());
    const bool contradicts = frames_.EvidenceOf(frame).grade == Evidence::Grade::kContradicts;
    return !AllZero(data) && !(contradicts && frames_.habits().ExpectsEvidence() && !frame.lengths_agree);
  }

  Settlement Cut(const Frame& frame, uint64_t at, Code cause) {
    const uint64_t end = std::min(at, frame.data_end());
    const Bytes data = end > frame.data_start ? window_.Peek(frame.data_start, end - frame.data_start) : Bytes();
    const bool keep = IsCredible(frames_, frame) && IsWorthKeeping(frame, data);
    result_.frame = frame;
    result_.cut_by = cause;
    result_.cut_at = at;
    const bool whole =
        end == frame.data_end() && (cause == Code::kTruncatedTail || ChecksumOf(frames_, frame) == Checksum::kGood);
    if (keep) result_.take = Mend{end - frame.start, cause, !whole, false};
    result_.gap.emplace(frames_, keep ? end : frame.start, 0).Continue(cause);
    return result_;
  }

  // The record is all there, but what follows is no record. It is partial only if something shows that it is.
  Settlement TakeBeforeGap(const Frame& frame) {
    const Bytes data = window_.Peek(frame.data_start, frame.caplen);
    const size_t zeros = TrailingZeros(data);
    const Gap behind(frames_, frame.data_end(), zeros);
    const Checksum checksum = ChecksumOf(frames_, frame);
    const size_t content_end = frames_.EvidenceOf(frame).ip_end.value_or(frame.caplen);
    const bool into_zeros = behind.is_hole() && zeros != 0 && data.size() - zeros < content_end;
    const bool lost_options = frame.end - frame.data_end() >= 2 * pcapng::kTrailerBytes;
    const bool cut_header = !window_.Reaches(frame.end + frames_.framing().header_bytes()) && !into_zeros;
    // A block without its trailer was hit somewhere, unless zeros start behind its data.
    const bool touched =
        classic() ? into_zeros || (checksum == Checksum::kBad && !cut_header) : into_zeros || !behind.is_hole();
    const bool partial = (touched && checksum != Checksum::kGood) || lost_options;
    if (partial && (!IsWorthKeeping(frame, data) || (into_zeros && zeros == data.size()))) {
      result_.gap.emplace(frames_, frame.start, 0);
      return result_;
    }
    const uint64_t end = frame.data_end() - (into_zeros && checksum == Checksum::kBad ? zeros : 0);
    result_.take =
        Mend{end - frame.start, partial ? std::optional(Code::kPartialPacket) : std::nullopt, partial, false};
    result_.gap = end == frame.data_end() ? behind : Gap(frames_, end, 0);
    if (!classic()) result_.gap->StartsInsideRecord(frame.end);
    return result_;
  }

  // Where the records behind a gap lead up to the held or the last record again, they stand twice.
  bool DropRepeat(const Frame* held) {
    const std::optional<Chain>& found = result_.search.chain;
    const std::optional<Time> previous = frames_.habits().previous_time;
    const std::optional<Time> time = held != nullptr ? held->time : previous;
    if (!found || found->file_start || !time || !budget_.Covers(found->start)) return false;
    bool older = false;
    std::optional<Frame> frame = frames_.At(found->start);
    for (;; frame = frames_.At(frame->end)) {
      if (!frame || !frame->legal || frame->time > time || frame->start - found->start > kLongestRepeatBytes)
        return false;
      if (frame->time == time && (held != nullptr ? IsWholeCopy(*frame, *held, found->start)
                                                  : older && RepeatsHistory(found->start, frame->end)))
        break;
      older = older || (frame->time && frame->time < time);
      budget_.Spend(frames_.framing().header_bytes());
    }
    const uint64_t resume = held != nullptr ? frame->start : frame->end;
    result_.search = {Chain{resume, resume}};
    result_.gap.emplace(frames_, window_.position(), 0)
        .Explain(Code::kRepeatedStretch, "its records and the bytes before them were read already");
    return true;
  }

  // Whether the bytes of [from, to) end as those before the record in doubt do.
  bool RepeatsHistory(uint64_t from, uint64_t to) const {
    const Bytes history = window_.History();
    const size_t size = std::min<uint64_t>(history.size(), to - from);
    return AsText(window_.Peek(to - size, size)) == AsText(history.last(size));
  }

  bool IsWholeCopy(const Frame& copy, const Frame& held, uint64_t stretch_start) {
    const auto same = [&](uint64_t size) {
      budget_.Spend(size);
      return AsText(window_.Peek(copy.start, size)) == AsText(window_.Peek(held.start, size));
    };
    if (!budget_.Covers(held.start) || !same(held.data_start - held.start)) return false;
    if (!RepeatsHistory(stretch_start, copy.start) || !frames_.Lands(copy.end, copy.time)) return false;
    // Under a coarse clock, or on a mirror port, different packets have equal headers.
    const std::optional<Frame> next = frames_.At(copy.end);
    const bool fine_clock = frames_.habits().previous_time != held.time && (!next || next->time != held.time);
    const bool behind_repeats = copy.start != stretch_start;
    if (fine_clock && behind_repeats) return true;
    const bool identified = fine_clock || (behind_repeats && IsVaried(window_.History()) &&
                                           same(held.data_start - held.start + kTellingBytes));
    return identified && !same(held.end - held.start) && ChecksumOf(frames_, held) != Checksum::kGood;
  }

  const FrameReader& frames_;
  Window& window_;
  WorkBudget& budget_;
  Search search_;
  Settlement result_;
};

}  // namespace

bool IsCredible(const FrameReader& frames, const Frame& frame) {
  const Framing& framing = frames.framing();
  const std::optional<Time> previous = frames.habits().previous_time;
  const bool near = !previous || !frame.time || AreNear(*previous, *frame.time);
  const uint32_t max_caplen = frame.linktype ? MaxCaplen(*frame.linktype) : kUsualMaxCaplen;
  if (!frame.is_packet || frame.caplen == 0 || frame.caplen > max_caplen) return false;
  if (framing.format == Format::kPcapng) {
    const bool fills = frame.end == frame.start + Padded(frame.data_end() - frame.start) + pcapng::kTrailerBytes;
    if (frame.lengths_agree) return near || (frame.end > frame.data_end() && frame.end - frame.data_end() <= kKiB);
    return near && frame.caplen <= frame.original && frame.original <= max_caplen &&
           (fills || frames.habits().slice_caplen != 0);
  }
  if (frame.lengths_agree) return frame.legal || (near && previous && IsDated(*previous)) || !previous;
  return (near && (frame.legal || (previous && IsDated(*previous)))) ||
         (frame.legal && frames.EvidenceOf(frame).grade >= Evidence::Grade::kPlausible);
}

Settlement Settle(const FrameReader& frames, WorkBudget& budget, bool fast_paths,
                  std::optional<uint32_t> sound_length) {
  return Judge(frames, budget, fast_paths).Settle(sound_length);
}

}  // namespace pcapmend
