#include "pcapmend/engine/open_gap.h"

namespace pcapmend {
namespace {

// Two writers on one file, or a file written over an older one, leave packets from an earlier time after a gap.
void ReportStepBack(std::span<const PathStep> steps, CommonChecks& checks) {
  constexpr int64_t kLeastJitterNanos = 1'000'000;
  const Profile& profile = checks.profile;
  Log& log = checks.log;
  // One packet alone may have a damaged time.
  if (steps.size() < 2 || !steps[1].follows() || !profile.clock) return;
  const Candidate& chain = steps[0].record;
  if (!chain.time || !steps[1].record.time || steps[1].record.time >= profile.clock || steps[0].is_odd) return;
  if (NanosBetween(*chain.time, *profile.clock) <= std::max(kLeastJitterNanos, 2 * profile.longest_step_back_nanos))
    return;
  const Code code = chain.time < profile.first_time ? Code::kOlderStretch : Code::kOverlappingWriters;
  if (code == Code::kOlderStretch) checks.NoteOlderStretch();
  const auto seconds = static_cast<uint64_t>(profile.clock->seconds - chain.time->seconds);
  if (seconds > 1) {
    log.Add(code, Kept(chain.start, 0), "by {} seconds", {seconds});
  } else {
    const auto millis = static_cast<uint64_t>(NanosBetween(*chain.time, *profile.clock) / 1'000'000);
    log.Add(code, Kept(chain.start, 0), "by {} milliseconds", {millis});
  }
}

}  // namespace

OpenGap::OpenGap(const Gap& gap, const CandidateReader& reader, const std::optional<Mend>& taken)
    : gap_(gap), intact_end_(reader.window().position()), is_valid_before_(!reader.profile().has_partial_packets) {
  const uint64_t start = intact_end_;
  if (reader.classic()) {
    if (taken && !taken->cause) intact_end_ += taken->size;
    const Profile& profile = reader.profile();
    // An empty record alone may read as zeros.
    const bool has_only_empty = intact_end_ == start && profile.packets != 0 && profile.largest_caplen == 0;
    if (has_only_empty) is_valid_before_ = false;
    return;
  }
  const uint64_t length = reader.LengthAt(start + pcapng::kLengthAt);
  const uint64_t longest_block = reader.framing().longest_block;
  if (!taken && length > longest_block && pcapng::IsBlockLength(length)) {
    oversize_ = {start, length, longest_block, reader.framing().length_order()};
  }
}

void OpenGap::Extend(const Path& path, uint64_t end, CommonChecks& checks) {
  Window& window = checks.window;
  const uint64_t from = window.position();
  const uint64_t to = std::clamp(end, from, window.end());
  if (!payload_records_ && path.carried_records >= intact_end_ && path.carried_records < to)
    payload_records_ = path.carried_records;
  CheckOversize(to, checks);
  gap_.Extend(window.Peek(from, to - from));
  window.AdvanceTo(to);
}

void OpenGap::CheckOversize(uint64_t up_to, CommonChecks& checks) {
  if (!oversize_) return;
  const uint64_t trailer = oversize_->start + oversize_->length - pcapng::kTrailerBytes;
  if (trailer >= up_to) return;
  const Window& window = checks.window;
  const ByteReader bytes(Slice(window.Arrived(), trailer - window.position()), oversize_->order);
  if (bytes.U32(0) == oversize_->length) {
    checks.log.Refuse(Code::kLimitBlockSize, oversize_->start, "a block of {} bytes, and the limit is {}",
                      {oversize_->length, oversize_->limit});
  }
  oversize_.reset();
}

void OpenGap::ReportPayload(Log& log) const {
  if (!payload_records_) return;
  log.Add(Code::kCaptureInPayload, Kept(*payload_records_, 0),
          "they do not carry on this capture's clock, or they lie inside a packet");
}

// After a capture in a disk image lie other files, and nothing is lost.
std::optional<Code> OpenGap::CloseAfterCapture(CommonChecks& checks) const {
  if (checks.settings.carve && gap_.CloseAsOtherContents(checks.profile, checks.log)) return std::nullopt;
  return gap_.CloseAtEnd({checks.last_time()}, checks.profile, checks.log);
}

void OpenGap::CloseBefore(std::span<const PathStep> steps, bool starts_capture, CommonChecks& checks) const {
  checks.BeginPacket();
  std::optional<Code> code;
  if (starts_capture && checks.settings.carve) {
    code = CloseAfterCapture(checks);
  } else {
    Loss loss{checks.last_time(), steps.front().record.time};
    if (!starts_capture) loss.estimated_packets = gap_.EstimateLostPackets(loss, checks.profile);
    code = gap_.CloseBefore(loss, checks.log);
  }
  if (code) ReportPayload(checks.log);
  if (code && !starts_capture) {
    ReportStepBack(steps, checks);
    checks.NoteDamage();
  }
  checks.EndPacket();
  checks.profile.is_damaged = true;
  checks.profile.last_gap_end = checks.window.position();
  checks.profile.clock_before_gap = checks.profile.clock;
  if (code) checks.NoteGap(*code);
}

void OpenGap::CloseAtEnd(bool can_be_truncated, CommonChecks& checks) const {
  const std::optional<Code> code = CloseAfterCapture(checks);
  if (code) ReportPayload(checks.log);
  if (code && Describe(*code).kind == CodeKind::kCut) checks.sink.OnCutEnd();
  if (code == Code::kTrailingData && !gap_.is_text()) checks.NoteDamage();  // its end may have been overwritten
  // Records that were passed over may be real ones, and nobody should be told to cut them off.
  if (!can_be_truncated || !is_valid_before_ || payload_records_) return;
  checks.log.report().truncation = {intact_end_, checks.window.position() - intact_end_};
}

}  // namespace pcapmend
