#include "pcapmend/engine/driver.h"

#include <utility>

#include "pcapmend/recover/inference.h"
#include "pcapmend/recover/reconcile.h"

namespace pcapmend {

void Driver::Run() {
  while (state_ != State::kEnded && !log().refused() && window_.Ready()) Step();
}

void Driver::Restart() {
  origin_ = window_.position();
  pcap_.reset();
  pcapng_.reset();
  only_zeros_ = true;
  state_ = State::kOpening;
}

void Driver::Step() {
  const State state = state_;
  const WorkBudget budget = budget_;
  switch (state) {
    case State::kOpening:
      Open();
      break;
    case State::kFindingStart:
      FindStart();
      break;
    case State::kSkipping:
      Skip();
      break;
    case State::kParsing:
      Parse();
      break;
    case State::kInDoubt:
      Doubt();
      break;
    case State::kSearching:
      SearchOn();
      break;
    case State::kEnded:
      break;
  }
  if (!window_.starved()) return;
  budget_ = budget;
  if (state != State::kParsing && (state != State::kOpening || window_.end() - origin_ > pcapng::kPacketDataAt))
    window_.WaitLonger();
}

FrameReader Driver::Frames() {
  Framing framing;
  if (pcap_) framing = {Format::kPcap, pcap_->layout(), pcap_->link().interface.linktype, pcap_->link().snaplen};
  if (pcapng_)
    framing = {Format::kPcapng, {pcapng_->OrderAt(window_.position())}, std::nullopt, 0, &pcapng_->interfaces()};
  return {window_, checks_.habits, framing};
}

void Driver::Parse() {
  switch (pcap_ ? pcap_->Advance() : pcapng_->Advance()) {
    case Progress::kNeedMore:
      break;
    case Progress::kEnd:
      End(false);
      break;
    case Progress::kFileHeader:
      Join();
      break;
    case Progress::kDoubt:
      state_ = State::kInDoubt;
      break;
  }
}

void Driver::End(bool cut) {
  if (pcapng_) pcapng_->EndSection(cut || log().HasError(CodeKind::kCut));
  state_ = State::kEnded;
}

// Tries the explanations under which the bytes are sound and only read the wrong way. Returns whether one holds.
bool Driver::Reinterpret(const FrameReader& frames) {
  const std::optional<Frame> block = pcapng_ ? frames.At(window_.position()) : std::nullopt;
  const bool sound = block && block->legal;
  return (!sound && TryLayers(frames)) || SwitchDialect(frames) || (block && SupplyInterface(frames, *block));
}

bool Driver::TryLayers(const FrameReader& frames) {
  return layers_.TryAt({frames.framing(), checks_.habits.line_feeds, checks_.habits.TrustsChecksums()});
}

bool Driver::SwitchDialect(const FrameReader& frames) {
  if (!pcap_ || pcap_->state() != PcapParser::State::kFirstRecord) return false;
  const std::optional<pcap::Dialect> dialect = InferDialect(frames, window_.position(), budget_);
  if (!dialect || window_.starved()) return false;
  log().Infer("dialect", Name(*dialect), "the first records follow each other only with its record header");
  pcap_->SwitchDialect(*dialect);
  return true;
}

bool Driver::SupplyInterface(const FrameReader& frames, const Frame& block) {
  if (!block.is_packet || block.linktype || pcapng_->state() != PcapngParser::State::kInSection) return false;
  // A block whose inside was overwritten names an unknown interface too.
  const bool holds_data = block.legal && block.data_end() < block.end &&
                          (block.caplen != 0 || block.end - block.data_end() == pcapng::kTrailerBytes);
  if (!holds_data && !IsCredible(frames, block)) return false;
  const InferredInterface inferred = InferInterface(frames, block.start, block.interface, checks_.settings);
  if (window_.starved()) return false;
  inferred.ReportTo(log(), block.start);
  pcapng_->SupplyInterface(block.interface, inferred.interface);
  return true;
}

void Driver::Doubt() {
  const FrameReader frames = Frames();
  const uint64_t start = window_.position();
  if (window_.starved()) return;
  if (Reinterpret(frames)) {
    state_ = State::kParsing;
    return;
  }
  if (window_.starved()) return;
  const ByteOrder order = frames.framing().layout.order;
  const std::optional<uint32_t> sound_length =
      pcapng_ ? SoundLength(window_, start, order, pcapng_->longest_block()) : std::nullopt;
  Settlement settlement = Settle(frames, budget_, checks_.settings.fast_paths, sound_length);
  if (window_.starved()) return;
  Apply(frames, std::move(settlement));
}

void Driver::Apply(const FrameReader& frames, Settlement settlement) {
  const uint64_t start = window_.position();
  const bool first = checks_.packets() == 0;
  if (pcapng_ && pcapng_->state() == PcapngParser::State::kBeforeSection && !settlement.take) pcapng_->SupplySection();
  if (const std::optional<Frame>& frame = settlement.frame) {
    if (frame->is_packet) checks_.BeginPacket();
    if (settlement.reconciled) ReportReconciled(frames, *frame, settlement.take.value_or(Mend{}), log());
    if (settlement.cut_by) {
      log().Add(*settlement.cut_by, Kept(start, settlement.cut_at - start), "{} of its {} bytes are there",
                {settlement.cut_at - start, frame->end - start});
    }
    checks_.EndPacket();
    const uint64_t length = frame->end - start;
    if (pcapng_ && !settlement.take && length > pcapng_->longest_block() && length % 4 == 0) {
      oversize_ = {start, static_cast<uint32_t>(length)};
    }
  }
  if (settlement.take) Take(*settlement.take);
  state_ = State::kParsing;
  if (!settlement.gap) return;
  const bool whole = settlement.take && !settlement.take->cause && pcap_;
  sound_end_ = whole ? window_.position() : start;
  gap_ = std::move(settlement.gap);
  if (first && !settlement.take) gap_->NoteFirst();
  if (log().count(Code::kLeadingData) != 0) gap_->NoteTextAround();
  Follow(settlement.search);
}

void Driver::Take(const Mend& mend) {
  if (pcap_) pcap_->Take(mend);
  if (pcapng_) pcapng_->Take(mend);
}

void Driver::SearchOn() {
  const FrameReader frames = Frames();
  const uint64_t from = window_.position();
  const SearchResult result =
      Search(frames, budget_, {checks_.settings.fast_paths}).Find(from, from + kSearchStepBytes);
  if (window_.starved()) return;
  if (!result.chain && result.resume == from) {
    CloseGap(std::nullopt);
  } else {
    Follow(result);
  }
}

// Drops the bytes up to where a search leads. They have all arrived.
void Driver::Follow(const SearchResult& result) {
  const uint64_t from = window_.position();
  const uint64_t to = std::clamp(result.chain ? result.chain->start : result.resume, from, window_.end());
  if (!payload_records_) payload_records_ = result.payload_records;
  CheckOversize(to);
  gap_->Extend(window_.Peek(from, to - from));
  window_.AdvanceTo(to);
  state_ = State::kSearching;
  if (result.chain) CloseGap(result.chain);
}

void Driver::CheckOversize(uint64_t up_to) {
  if (!oversize_) return;
  const uint64_t trailer = oversize_->start + oversize_->length - pcapng::kTrailerBytes;
  if (trailer >= up_to) return;
  const ByteReader bytes(Slice(window_.Arrived(), trailer - window_.position(), 4), pcapng_->order());
  if (bytes.U32(0) == oversize_->length) {
    log().Refuse(Code::kLimitBlockSize, oversize_->start, "a block of {} bytes, and the limit is {}",
                 {oversize_->length, pcapng_->longest_block()});
  }
  oversize_.reset();
}

void Driver::CloseGap(const std::optional<Chain>& behind) {
  const uint64_t offset = window_.position();
  if (behind) checks_.BeginPacket();
  const std::optional<Code> code = gap_->Close(log(), !behind);
  if (const std::optional<uint64_t> records = std::exchange(payload_records_, std::nullopt); records && code) {
    log().Add(Code::kCaptureInPayload, Kept(*records, 0),
              "they do not carry on this capture's clock, or lie inside an IP packet");
  }
  gap_.reset();
  oversize_.reset();
  if (!behind) {
    // A dialect may not be told from fewer records, and a stated section length would no longer hold.
    const bool mendable = pcap_ ? pcap_->layout().dialect == pcap::Dialect::kStandard
                                : log().report().interface_count != 0 && !pcapng_->states_length();
    if (mendable) log().report().truncation = {sound_end_, offset - sound_end_};
    End(true);
    return;
  }
  const std::optional<Time> previous = checks_.habits.previous_time;
  const int64_t jitter = checks_.habits.JitterNanos();
  if (code && behind->time && previous && !behind->file_start && NanosBetween(*behind->time, *previous) > jitter) {
    const bool older = behind->time < log().report().earliest;
    log().Add(older ? Code::kOlderStretch : Code::kOverlappingWriters, Kept(offset, 0),
              "from here on, {} seconds before the packet before the gap",
              {static_cast<uint64_t>(previous->seconds - behind->time->seconds)});
  }
  checks_.EndPacket();
  if (code && code != Code::kRepeatedStretch) checks_.NoteGap(*code);
  if (pcapng_) pcapng_->NoteLoss();
  checks_.habits.damaged = true;
  state_ = State::kParsing;
}

}  // namespace pcapmend
