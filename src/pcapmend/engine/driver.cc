#include "pcapmend/engine/driver.h"

#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/recover/capture_start.h"
#include "pcapmend/recover/lost_interfaces.h"
#include "pcapmend/recover/resume.h"
#include "pcapmend/recover/thresholds.h"

namespace pcapmend {
namespace {

// Whether the framing breaks at the record, or right after it.
bool ShowsBreak(const Fault& fault, const Explanation& explanation) {
  if (explanation.diagnosis || explanation.gap) return true;
  if (!explanation.take || explanation.take->partial) return true;
  // Added CRs push a packet's last bytes out of its record. Where those are zeros, the record itself looks sound.
  const std::optional<Candidate> next = fault.RecordAt(fault.start() + explanation.take->size);
  return next && !next->legal();
}

}  // namespace

void Driver::Run() {
  while (state_ != State::kEnded && !log_.refused() && window_.Ready()) {
    const WorkBudget budget = budget_;
    const uint64_t position = window_.position();
    const State next = Step();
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
  state_ = State::kOpening;
}

Driver::State Driver::Step() {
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
    case State::kInDoubt:
      return Doubt();
    case State::kSearching:
      return Search();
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
  if (start.kind == InputStart::Kind::kFileHeader && HasUnconfirmedDialect(workspace(), start.header)) {
    if (window_.starved() || layers_.TryAt({start.header.stated.framing})) return state_;
  }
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
  const Bytes step = window_.Peek(from, SearchStepBytes(checks_.settings));
  if (window_.starved()) return state_;
  window_.AdvanceTo(from + step.size());
  return step.empty() ? EndWithoutCapture() : State::kSkipping;
}

Driver::State Driver::EndWithoutCapture() {
  if (layers_.PassOver()) return State::kEnded;
  const Region all = Dropped(input_.start, window_.end() - input_.start);
  if (!input_.only_zeros && log_.count(Code::kCompressedStreamCorrupt) != 0) {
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
  const SearchResult found = FindStartOfInput(workspace(), from == input_.start);
  std::optional<HeaderReading> header;
  if (found.chain && found.chain->file_header)
    header = ReadHeader(workspace(), found.resume, *found.chain->file_header);
  const std::optional<InferredInterface> inferred = InferForNewCapture(found);
  const Bytes passed = window_.Peek(from, found.resume - from);
  if (window_.starved()) return state_;

  if (found.chain) ReportHaste();
  if (input_.only_zeros) input_.only_zeros = AllZero(passed);
  window_.AdvanceTo(found.resume);
  if (!found.chain) return passed.empty() ? EndWithoutCapture() : State::kFindingStart;
  ReportLeadingBytes(header.has_value());
  if (header) {
    capture_.StartAtHeader(*header, PcapParser::Role::kFirst);
    return State::kStarting;
  }
  capture_.StartWithoutHeader(found, inferred);
  doubtful_time_ = found.doubtful_head;
  return State::kResuming;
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
  if (!capture_.MayHaveWrongUnit() || checks_.sink.IsLive()) return State::kParsing;
  const bool nanoseconds = ShowsNanoseconds(Reader(), window_.position());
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
      return State::kInDoubt;
  }
  return State::kParsing;
}

Driver::State Driver::ReadFileHeader() {
  const uint64_t offset = window_.position();
  const std::optional<FileHeader> stated = FileHeaderAt(window_, offset);
  if (!stated) return State::kInDoubt;
  const HeaderReading header = ReadHeader(workspace(), offset, *stated);
  if (window_.starved()) return state_;
  capture_.Join(header);
  return State::kStarting;
}

Driver::State Driver::Doubt() {
  const CandidateReader reader = Reader();
  Fault fault(reader, capture_.longest_block(), checks_.sink.IsLive());
  if (window_.starved()) return state_;
  if (const std::optional<State> next = Reinterpret(fault)) return *next;
  if (window_.starved()) return state_;
  Explanation explanation = Explain(fault);
  if (explanation.take && fault.record()) CorrectDescription(reader, *fault.record(), *explanation.take);
  // Only a broken record can be the work of a layer. If one restores the bytes, they need no explanation.
  if (ShowsBreak(fault, explanation)) {
    if (window_.starved()) return state_;
    const Profile& profile = checks_.profile;
    const BrokenRecord record{reader.framing(), profile.line_feeds, profile.TrustsChecksums(), profile.pairs};
    if (layers_.TryAt(record)) return State::kParsing;
  }
  return CarryOut(fault, std::move(explanation));
}

// Tries the cases in which the bytes are intact, and only what was said about them is missing or wrong.
std::optional<Driver::State> Driver::Reinterpret(const Fault& fault) {
  const CandidateReader& reader = fault.reader();
  const std::optional<Candidate>& record = fault.record();
  if (!record) return std::nullopt;
  if (capture_.IsTrusted(*record) && record->block_type != pcapng::kInterfaceDescription) {
    capture_.Take(Mend{record->size()});
    return State::kParsing;
  }
  if (capture_.IsInSection() && !record->legal() && SectionAt(window_, record->start)) return State::kAtFileHeader;
  if (record->odd_fraction && capture_.MayHaveWrongUnit() && ShowsNanoseconds(reader, record->start)) {
    if (!window_.starved()) capture_.SwitchToNanoseconds();
    return ReadOn();
  }
  if (capture_.IsInSection() && LacksInterface(reader, *record)) {
    const InferredInterface inferred = InferInterface(reader, record->start, record->interface);
    if (!window_.starved()) capture_.SupplyInterface(record->interface, inferred);
    return ReadOn();
  }
  return std::nullopt;
}

Driver::State Driver::CarryOut(const Fault& fault, Explanation explanation) {
  const std::optional<InferredInterface> inferred = InferForNewCapture(explanation.next);
  if (window_.starved()) return state_;
  // The doubt is about a packet, so it outlasts any other block before that.
  const bool is_other_block = fault.record() && !fault.record()->is_packet && !explanation.gap;
  if (doubtful_time_ && !is_other_block) {
    doubtful_time_ = false;
    if (explanation.take) explanation.take->MarkPartial();
  }
  if (explanation.gap) gap_.emplace(*explanation.gap, fault, explanation.take, capture_.longest_block());
  capture_.Apply(explanation, fault.record());
  if (!gap_) return ReadOn();
  if (input_.has_leading_bytes) gap_->NoteTextAround();
  return Follow(explanation.next, inferred);
}

// --- Across a gap ---

Driver::State Driver::Search() {
  const SearchResult found = SearchOn(Reader(), window_.position());
  const std::optional<InferredInterface> inferred = InferForNewCapture(found);
  if (window_.starved()) return state_;
  if (!found.chain && found.resume == window_.position()) return EndInGap();
  return Follow(found, inferred);
}

std::optional<InferredInterface> Driver::InferForNewCapture(const SearchResult& found) {
  if (!found.chain || !found.new_framing) return std::nullopt;
  if (found.chain->file_header || found.new_framing->format != Format::kPcap) return std::nullopt;
  return InferInterface({workspace(), *found.new_framing}, found.resume, 0);
}

// Drops the bytes up to where a search leads. They have all arrived.
Driver::State Driver::Follow(const SearchResult& found, const std::optional<InferredInterface>& inferred) {
  PCAPMEND_DCHECK(gap_.has_value(), "a search runs inside a gap");
  if (!gap_) return State::kEnded;
  ReportHaste();
  gap_->Extend(found, checks_);
  if (!found.chain) return State::kSearching;
  gap_->CloseBefore(found, checks_);
  gap_.reset();
  capture_.NoteOtherBytes();
  if (found.new_framing) {
    log_.Add(Code::kMissingFileHeader, Kept(found.resume, 0), "another capture starts after the gap");
    capture_.StartWithoutHeader(found, inferred);
  }
  doubtful_time_ = found.doubtful_head;
  return State::kResuming;
}

// After a search from the window's position. Once is enough: the budget grows back slowly.
void Driver::ReportHaste() {
  if (budget_.Covers(window_.position()) || log_.count(Code::kSearchCutShort) != 0) return;
  log_.Add(Code::kSearchCutShort, Kept(window_.position(), 0), "for the first time here");
}

Driver::State Driver::EndInGap() {
  PCAPMEND_DCHECK(gap_.has_value(), "a search runs inside a gap");
  if (gap_) gap_->CloseAtEnd(capture_.CanBeTruncated(), checks_);
  gap_.reset();
  capture_.NoteOtherBytes();
  capture_.EndCut();
  return State::kEnded;
}

Driver::State Driver::Resume() {
  const std::optional<HeaderReading> header = ReadHeaderWithoutMagic(workspace(), window_.position());
  if (window_.starved()) return state_;
  if (header) {
    capture_.Join(*header);
    return State::kStarting;
  }
  if (capture_.IsInSection()) {
    const LostBlocks lost = FindLostBlocks(Reader(), window_.position());
    if (window_.starved()) return state_;
    if (lost.section_header) capture_.SupplySection();
    capture_.SkipInterfaces(lost.descriptions);
  }
  return ReadOn();
}

}  // namespace pcapmend
