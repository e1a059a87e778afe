#include "pcapmend/engine/driver.h"

#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/parse/interface_table.h"
#include "pcapmend/recover/lost_interfaces.h"
#include "pcapmend/recover/odd_steps.h"
#include "pcapmend/recover/search.h"
#include "pcapmend/recover/trace.h"

namespace pcapmend {

void Driver::Run() {
  while (state_ != State::kEnded && !log_.refused() && window_.Ready()) {
    const WorkBudget budget = budget_;
    const uint64_t position = window_.position();
    const State next = Handle();
    if (!window_.starved()) {
      state_ = next;
      continue;
    }
    PCAPMEND_DCHECK(state_ == State::kParsing || window_.position() == position, "a starved handler settles nothing");
    budget_ = budget;
    // A decision that looks far ahead is costly, and must not be made again for each byte that arrives.
    constexpr uint64_t kCheapLookAheadBytes = 2 * kKiB;
    if (state_ != State::kParsing && window_.end() - position > kCheapLookAheadBytes) window_.WaitLonger();
  }
}

void Driver::Restart() {
  input_ = {.start = window_.position()};
  checks_.EndInput();
  SetPath({});
  state_ = State::kOpening;
}

Driver::State Driver::Handle() {
  switch (state_) {
    case State::kOpening:
      return Open();
    case State::kFindingStart:
      return FindStart();
    case State::kSkipping:
      return Skip();
    case State::kStarting:
      return Start();
    case State::kParsing:
      return Parse();
    case State::kAtFileHeader:
      return ReadFileHeader();
    case State::kSearching:
      return Search();
    case State::kFollowing:
      return Follow();
    case State::kInGap:
      return CrossGap();
    case State::kResuming:
      return Resume();
    case State::kEnded:
      break;
  }
  return State::kEnded;
}

// --- Up to the first record ---

Driver::State Driver::Open() {
  const InputStart start = RecogniseInput(workspace());
  if (window_.starved()) return state_;
  // The CRs that a terminal adds to each record can read as the longer record headers of a dialect.
  const Framing& stated = start.header.stated.framing;
  if (!HaveSameLayout(start.header.framing, stated) && !start.header.is_confirmed && layers_.TryAt({stated}))
    return state_;
  if (window_.starved()) return state_;
  input_.foreign_name = start.name;
  switch (start.kind) {
    case InputStart::Kind::kFileHeader:
      capture_.StartAtHeader(start.header, PcapParser::Role::kFirst);
      return State::kStarting;
    case InputStart::Kind::kCutHeader:
      return EndInCutHeader(start.header.framing);
    case InputStart::Kind::kForeign:
      input_.only_zeros = false;
      return State::kSkipping;
    case InputStart::Kind::kUnknown:
      break;
  }
  return State::kFindingStart;
}

Driver::State Driver::EndInCutHeader(const Framing& framing) {
  const uint64_t size = window_.end() - input_.start;
  log_.Add(Code::kTruncatedFileHeader, Dropped(input_.start, size), "it ends after {} bytes", {size});
  capture_.StartEmpty(framing);
  window_.AdvanceTo(window_.end());
  return State::kEnded;
}

Driver::State Driver::Skip() {
  const uint64_t from = window_.position();
  const Bytes step = window_.Peek(from, WindowBytes(checks_.settings));
  if (window_.starved()) return state_;
  window_.AdvanceTo(from + step.size());
  return step.empty() ? EndWithoutCapture() : State::kSkipping;
}

Driver::State Driver::EndWithoutCapture() {
  if (layers_.PassOver()) return State::kEnded;
  const Region all = Dropped(input_.start, window_.end() - input_.start);
  if (!input_.only_zeros && layers_.IsCorrupt()) {
    log_.Add(Code::kNotACapture, all, "it is a corrupt compressed stream, and what came out of it is {}",
             {input_.foreign_name});
  } else if (!input_.only_zeros) {
    log_.Add(Code::kNotACapture, all, "it is {}", {input_.foreign_name});
    log_.report().foreign_name = input_.foreign_name;
  } else if (all.length == 0) {
    log_.Add(Code::kEmptyFile, all, "no bytes at all");
  } else {
    log_.Add(Code::kEmptyFile, all, "{} zeros", {all.length});
  }
  return State::kEnded;
}

Driver::State Driver::FindStart() {
  const uint64_t from = window_.position();
  if (next_step_ >= path_.settled) {
    Path path = FindStartOfInput(workspace(), from == input_.start);
    if (window_.starved()) return state_;
    SetPath(std::move(path));
    const Bytes passed = window_.Peek(from, path_.StartOf(0) - from);
    input_.only_zeros = input_.only_zeros && AllZero(passed);
    window_.AdvanceTo(from + passed.size());
    return path_.is_last && path_.settled == 0 ? EndWithoutCapture() : State::kFindingStart;
  }
  const PathStep& step = path_.steps[next_step_];
  const std::optional<HeaderReading> header = step.record.is_file_header() ? ReadHeader(workspace()) : std::nullopt;
  const std::optional<InferredInterface> inferred = header ? std::nullopt : InferForNewCapture(path_.FramingOf(step));
  if (window_.starved()) return state_;
  ReportLeadingBytes(header.has_value());
  if (!header) return StartWithoutHeader(path_.FramingOf(step), inferred);
  capture_.StartAtHeader(*header, PcapParser::Role::kFirst);
  return State::kStarting;
}

void Driver::ReportLeadingBytes(bool before_header) {
  const uint64_t size = window_.position() - input_.start;
  const Region before = Dropped(input_.start, size);
  if (size != 0) capture_.NoteOtherBytes();
  if (size != 0 && before_header && checks_.settings.carve) {
    log_.Add(Code::kOtherContents, before, "{} bytes", {size});
  } else if (size != 0 && input_.only_zeros) {
    log_.Add(checks_.settings.carve ? Code::kOtherContents : Code::kZeroFilledHole, before, "{} zeros", {size});
  } else if (before_header) {
    log_.Add(Code::kLeadingData, before, "{} bytes before the file header", {size});
    input_.has_leading_bytes = true;
  }
  if (before_header) return;
  const Region place = input_.only_zeros ? Kept(window_.position(), 0) : before;
  log_.Add(Code::kMissingFileHeader, place, "the first whole record starts after {} bytes", {size});
}

// The time unit is checked before the first packet goes out, unless that would hold up a live stream.
Driver::State Driver::Start() {
  SetPath({});
  outlook_ = {};
  if (!capture_.MayHaveWrongUnit() || checks_.sink.IsLive()) return State::kParsing;
  const bool nanoseconds = ShowsNanoseconds(OwnReader(), window_.position());
  if (window_.starved()) return state_;
  if (nanoseconds) capture_.SwitchToNanoseconds();
  return State::kParsing;
}

// --- Among the records ---

Driver::State Driver::Parse() {
  switch (capture_.Advance()) {
    case Progress::kNeedMore:
      break;
    case Progress::kEnd:
      capture_.End();
      return State::kEnded;
    case Progress::kFileHeader:
      return State::kAtFileHeader;
    case Progress::kDoubt:
      return State::kSearching;
  }
  return State::kParsing;
}

Driver::State Driver::ReadFileHeader() {
  const std::optional<HeaderReading> header = ReadHeader(workspace());
  if (window_.starved()) return state_;
  if (!header) return State::kSearching;
  capture_.Join(*header);
  return State::kStarting;
}

// --- Along the best path ---

void Driver::SetPath(Path path) {
  path_ = std::move(path);
  next_step_ = 0;
  lane_ = 0;
  if (path_.was_hurried)
    log_.Add(Code::kSearchCutShort, Kept(window_.position(), 0), "within {} bytes", {path_.limit - window_.position()});
}

// The cases in which the record in doubt needs no search.
std::optional<Driver::State> Driver::TakeWithoutSearch(const CandidateReader& reader) {
  const uint64_t start = window_.position();
  const std::optional<Candidate> record = reader.At(start);
  const bool is_sound = record && record->is_sound();
  if (capture_.IsInSection() && (!is_sound || record->block_type == pcapng::kSectionHeader) &&
      SectionAt(window_, start))
    return State::kAtFileHeader;
  const bool is_valid = outlook_.kind == Outlook::Kind::kValid && start < outlook_.end;
  if (!is_valid && !(checks_.sink.IsLive() && LeadsOn(reader, start, false))) return std::nullopt;
  Mend mend{record ? record->size() : reader.framing().header_bytes()};
  if (!window_.Reaches(start + mend.size) || window_.starved()) return std::nullopt;
  if (record && Reinterpret(reader, *record)) return State::kParsing;
  if (record) CorrectDescription({reader, start}, *record, mend);
  if (!window_.starved()) capture_.Take(mend);
  return State::kParsing;
}

Driver::State Driver::Search() {
  const uint64_t start = window_.position();
  const CandidateReader reader = OwnReader();
  const std::optional<State> next = gap_ ? std::nullopt : TakeWithoutSearch(reader);
  if (next || window_.starved()) return next.value_or(state_);
  Path path = pcapmend::Search(workspace(),
                               {start, gap_ ? std::nullopt : std::optional(start), reader.framing(), gap_.has_value()});
  if (window_.starved()) return state_;

  // A valid capture stays as it is, and an odd header counts as damage only beside other damage.
  const bool has_fault = HasFault(path, start, checks_.profile);
  const bool has_doubt =
      std::any_of(path.steps.begin(), path.steps.end(), [](const PathStep& step) { return step.is_odd; });
  const bool may_harm = has_fault || path.is_last || (has_doubt && !checks_.sink.IsLive());
  const bool is_in_question = !checks_.profile.is_damaged && !gap_ && may_harm;
  if (is_in_question && start >= outlook_.end) {
    const Outlook outlook = LookAhead(reader, start);
    if (window_.starved()) return state_;
    outlook_ = outlook;
    if (outlook.kind == Outlook::Kind::kValid) return State::kSearching;
  }
  is_damaged_ = checks_.profile.is_damaged || has_fault || (is_in_question && outlook_.kind == Outlook::Kind::kBroken);
  SetPath(std::move(path));
  return gap_ ? State::kInGap : State::kFollowing;
}

// Mends what was said about an intact record, and returns whether there was something.
bool Driver::Reinterpret(const CandidateReader& reader, const Candidate& record) {
  if (record.ticks >= kMicrosPerSecond && capture_.MayHaveWrongUnit() && ShowsNanoseconds(reader, record.start)) {
    if (!window_.starved()) capture_.SwitchToNanoseconds();
    return true;
  }
  if (!capture_.IsInSection() || !record.is_packet || FindLink(reader.framing(), record.interface) != nullptr)
    return false;
  // Bytes that reached from the id into the time leave an id that no section has, and no date.
  const bool is_wild = record.Shows(Value::kWildInterface);
  if (is_wild && !record.is_confirmed() && DaySign(checks_.profile.clock, record.time) != Value::kOwnDay) return false;
  const InferredInterface inferred = InferInterface({reader, record.start, steps_ahead()}, record.interface);
  if (!window_.starved()) capture_.SupplyInterface(record.interface, inferred);
  return true;
}

// Whether the last block leads to one that no search finds: a huge one, or a section header without its type.
bool Driver::IsBeyondSearch(const CandidateReader& reader) {
  if (!capture_.IsInSection()) return false;
  const std::optional<Candidate> block = reader.At(window_.position());
  return (block && block->is_sound() && block->size() > kLookAheadBytes) || SectionAt(window_, window_.position());
}

Driver::State Driver::Follow() {
  const uint64_t start = window_.position();
  while (next_step_ < path_.steps.size() && path_.StartOf(next_step_) < start) ++next_step_;
  const bool is_at_step = next_step_ < path_.steps.size() && path_.StartOf(next_step_) == start;
  if (next_step_ >= path_.settled && (is_at_step || start >= path_.limit)) {
    SetPath({});
    return State::kParsing;
  }
  const Node* record = is_at_step ? &path_.steps[next_step_].record : nullptr;
  const CandidateReader reader = OwnReader();
  if (record != nullptr) {
    if (record->is_file_header() || record->lane != lane_) return State::kResuming;
    if (Reinterpret(reader, *record)) return state_;
  } else if (next_step_ != 0 && IsBeyondSearch(reader) && !window_.starved()) {
    SetPath({});
    return State::kParsing;
  }
  return TakeStep(reader, record);
}

// Only a broken record can be the work of a layer. If one restores the bytes, they need no explanation.
bool Driver::IsTakenByLayer(const Framing& framing, const Explanation& explanation, uint64_t end) {
  const bool leads_on = path_.StartOf(next_step_ + 1) == end || next_step_ + 1 == path_.steps.size();
  const bool is_partial = explanation.take && explanation.take->partial;
  if (leads_on && !is_partial && !explanation.diagnosis && !explanation.gap) return false;
  const Profile& profile = checks_.profile;
  return layers_.TryAt({framing, profile.line_feeds, profile.TrustsChecksums(), profile.pairs});
}

// Without a `record`, the bytes at the window's position come before the next step.
Driver::State Driver::TakeStep(const CandidateReader& reader, const Node* record) {
  const uint64_t start = window_.position();
  Explanation explanation = Explain(reader, path_, next_step_, is_damaged_);
  std::optional<Mend>& take = explanation.take;
  if (record != nullptr && take) CorrectDescription({reader, start, steps_ahead()}, *record, *take);
  if (window_.starved()) return state_;
  if (IsTakenByLayer(reader.framing(), explanation, record != nullptr ? record->end : start)) return State::kStarting;
  std::optional<OpenGap> gap;
  if (explanation.gap) gap.emplace(*explanation.gap, reader, take);
  if (take) window_.Reaches(start + take->size);
  if (window_.starved()) return state_;

  if (checks_.settings.trace != nullptr && IsNearFault(path_, next_step_)) {
    Trace(TraceLine(path_, next_step_, start, explanation));
  }
  capture_.Apply(explanation, record != nullptr && record->is_packet);
  if (record != nullptr) ++next_step_;
  gap_ = gap;
  if (gap_ && input_.has_leading_bytes) gap_->NoteTextAround();
  // An exact move may end at a record that is not on the path.
  if (explanation.dropped_bytes != 0 && !take) {
    const std::span<const PathStep> steps = steps_ahead();
    const auto is_here = [&](const PathStep& step) { return step.record.start == window_.position(); };
    if (std::none_of(steps.begin(), steps.end(), is_here)) SetPath({});
  }
  return gap_ ? State::kInGap : State::kFollowing;
}

Driver::State Driver::CrossGap() {
  PCAPMEND_DCHECK(gap_.has_value(), "a gap is open");
  if (!gap_) return State::kEnded;
  gap_->Extend(path_, path_.StartOf(next_step_), checks_);
  if (next_step_ < path_.settled) return State::kResuming;
  if (!path_.is_last || next_step_ < path_.steps.size()) return State::kSearching;
  gap_->CloseAtEnd(capture_.CanBeTruncated(), checks_);
  gap_.reset();
  capture_.NoteOtherBytes();
  capture_.EndCut();
  return State::kEnded;
}

std::optional<InferredInterface> Driver::InferForNewCapture(const Framing& framing) {
  if (framing.format != Format::kPcap) return std::nullopt;
  Framing unstated{Format::kPcap, {framing.layout.order, true, framing.layout.dialect}};
  const Workspace fresh{window_, budget_, checks_.settings, kNoProfile};
  return InferInterface({{fresh, unstated}, window_.position(), steps_ahead()}, 0);
}

Driver::State Driver::StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred) {
  if (checks_.settings.trace != nullptr) Trace(TraceLine(framing, window_.position()));
  capture_.StartWithoutHeader(framing, inferred);
  lane_ = path_.steps[next_step_].record.lane;
  // Without a header, the search has taken each classic fraction for nanoseconds.
  const bool is_micros = inferred && inferred->interface.resolution == kMicroseconds;
  for (PathStep& step : std::span(path_.steps).subspan(next_step_)) {
    Node& record = step.record;
    if (is_micros && record.lane == lane_ && record.time && record.ticks < kMicrosPerSecond) {
      record.time->nanos = static_cast<uint32_t>(record.ticks) * 1000;
    }
  }
  is_damaged_ = true;
  outlook_ = {};
  return State::kFollowing;
}

Driver::State Driver::Resume() {
  const PathStep& step = path_.steps[next_step_];
  const Node& record = step.record;
  const Lane& lane = path_.lanes[record.lane];
  const Ahead ahead(OwnReader(), record.start, steps_ahead());
  const bool is_variant = record.lane != lane_ && (lane.is_variant || path_.lanes[lane_].is_variant);
  bool is_new = !record.is_file_header() && !HaveSameLayout(lane.framing, capture_.framing());
  LostBlocks lost;
  if (!is_new && gap_ && record.is_packet) is_new = ContradictsInterface(ahead, record.start);
  if (!is_new && capture_.IsInSection() && record.block_type == pcapng::kInterfaceDescription)
    lost = FindLostBlocks(ahead);
  const std::optional<InferredInterface> inferred = is_new ? InferForNewCapture(lane.framing) : std::nullopt;
  if (window_.starved()) return state_;

  if (gap_) {
    gap_->CloseBefore(steps_ahead(), is_new || record.is_file_header(), checks_);
    gap_.reset();
    capture_.NoteOtherBytes();
  }
  if (record.is_file_header()) return State::kAtFileHeader;
  if (is_new) {
    log_.Add(Code::kMissingFileHeader, Kept(record.start, 0), "another capture starts after the gap");
    return StartWithoutHeader(lane.framing, inferred);
  }
  if (is_variant) capture_.SwitchToVariant(lane.framing);
  lane_ = record.lane;
  if (lost.section_header) capture_.SupplySection();
  capture_.SkipInterfaces(lost.descriptions);
  return State::kFollowing;
}

}  // namespace pcapmend
