#include "pcapmend/engine/layer_stack.h"

#include <utility>

#include "pcapmend/base/check.h"
#include "pcapmend/unwrap/image.h"
#include "pcapmend/unwrap/line_ends/evidence.h"
#include "pcapmend/unwrap/terminal.h"

namespace pcapmend {
namespace {

// Translated line ends break the framing early and often, so only the first few broken records are tested for them.
constexpr unsigned kMostLateTrials = 4;

}  // namespace

LayerStack::LayerStack(const Settings& settings, Output* output)
    : asked_(settings),
      settings_(settings),
      log_(settings.max_places, settings.charts),
      engine_(settings_, output, *this, log_),
      limits_(settings, stages_, engine_) {}

void LayerStack::Commit(size_t size) {
  if (size == 0 || refused()) return;
  StreamInto(0).window.Commit(size);
  Drain(0);
  engine_.Flush();
}

void LayerStack::NameInput(std::string name) {
  file_ = std::move(name);
  log_.EnterFile(file_, engine_.stream().position());
}

void LayerStack::StartInside(std::unique_ptr<Unwrapper> layer) {
  tail_.offset = engine_.stream().position();
  Push(std::move(layer));
}

void LayerStack::EndInput() {
  EndStream(0);
  limits_.StartInput();
  chooser_ = {};
  read_any_ = false;
}

// Steps

// Runs the stage at `depth`, and all after it, until they starve or end.
void LayerStack::Drain(size_t depth) {
  if (refused()) return;
  if (depth == stages_.size()) FeedTail();
  if (depth == stages_.size()) return;  // unless that has added a stage
  Stage& stage = *stages_[depth];
  while (!refused() && !stage.ended && stage.input.window.Ready()) TakeStep(depth);
}

void LayerStack::TakeStep(size_t depth) {
  Stage& stage = *stages_[depth];
  Stream& out = StreamInto(depth + 1);
  const uint64_t end_before = out.window.end();
  LayerStep step = stage.layer->Next(stage.input, out);
  const uint64_t output_bytes = out.window.end() - end_before;
  if (stage.input.starved()) {
    PCAPMEND_DCHECK(output_bytes == 0, "a step that starves puts nothing out");
    return;
  }
  stage.output_bytes += output_bytes;
  stage.restored_bytes += step.fills_hole ? output_bytes : step.restored.size();
  for (const uint64_t offset : step.restored) log_.ledger().NoteRestored(offset);
  if (step.fault) ReportFault(stage, *step.fault);
  if (output_bytes != 0) Drain(depth + 1);
  if (step.verified) stage.verified = engine_.milestone();
  limits_.CheckStep(depth, step, output_bytes);
  switch (step.status) {
    case LayerStep::Status::kMemberStarts:
      StartMember(stage, step);
      break;
    case LayerStep::Status::kMemberEnds:
      EndMember(depth);
      break;
    case LayerStep::Status::kEnded:
    case LayerStep::Status::kWindowTooLarge:
      stage.ended = true;
      break;
    case LayerStep::Status::kGoesOn:
      break;
  }
}

void LayerStack::ReportFault(Stage& stage, const LayerFault& fault) {
  stage.last_fault = fault.code;
  if (fault.kind == LayerFault::Kind::kInOutput) {
    log_.Add(fault.code, Kept(fault.offset, 0), "{}", {fault.detail});
    return;
  }
  log_.AddInLayer(stage.index, fault.code, fault.offset, fault.length, "{}", {fault.detail});
  if (fault.kind == LayerFault::Kind::kDropped) {
    log_.ledger().AccountRemoved(fault.code, fault.length);
    stage.reported_bytes += fault.length;
    return;
  }
  if (stage.info().inflates) log_.report().layers[stage.index].undecoded_bytes += fault.length;
  // A stream that lost bytes may decode to its end, as a cut one does. Only damage in what came out tells them apart.
  const bool is_unverified = fault.kind == LayerFault::Kind::kCut && stage.info().inflates;
  if ((fault.kind != LayerFault::Kind::kSpoiled && !is_unverified) || stage.output_bytes == 0) return;
  // Further layers may hold spoiled bytes back, and then the range lasts to the end of their stream.
  const bool feeds_engine = &stage == stages_.back().get() && tail_.phase == Phase::kReading;
  const uint64_t end = feeds_engine ? engine_.stream().window.end() : UINT64_MAX;
  engine_.NoteUnverified(fault.code, stage.verified, end, !is_unverified);
  stage.verified = engine_.milestone();
}

// Members

// The innermost stage that is in a member.
Stage* LayerStack::Container() {
  const auto found =
      std::find_if(stages_.rbegin(), stages_.rend(), [](const auto& stage) { return stage->member.has_value(); });
  return found == stages_.rend() ? nullptr : found->get();
}

void LayerStack::StartMember(Stage& stage, LayerStep& step) {
  stage.member = {std::move(step.member), step.member_offset, step.member_is_plain, file_};
  stage.verified = engine_.milestone();
  const std::string& name = stage.member->name;
  if (stage.info().is_archive || !name.empty()) NameInput(file_.empty() ? name : file_ + ": " + name);
  if (stage.info().is_archive) engine_.NameSource(file_);
}

void LayerStack::EndMember(size_t depth) {
  Stage& stage = *stages_[depth];
  if (!stage.member) return;
  EndStream(depth + 1);
  if (stage.info().is_archive || !stage.member->name.empty()) NameInput(stage.member->outer_file);
  stage.member.reset();
}

// The stream after the last stage

void LayerStack::FeedTail() {
  if (tail_.phase == Phase::kChoosing) ChooseLayer();
  switch (tail_.phase) {
    case Phase::kReading:
      engine_.Run();
      break;
    case Phase::kSkipping:
    case Phase::kGivenUp: {
      const uint64_t size = engine_.Discard();
      tail_.skipped_bytes += size;
      limits_.CheckSkipped(size);
      break;
    }
    case Phase::kChoosing:
      break;
  }
}

void LayerStack::ChooseLayer() {
  Stream& stream = engine_.stream();
  if (!stream.window.Ready()) return;
  tail_.offset = stream.position();
  tail_.packets_before = log_.report().packets;
  tail_.carved_before = log_.report().carved.size();
  tail_.carved_omitted_before = log_.report().carved_omitted;
  settings_ = asked_;
  const Stage* const container = Container();
  if (container != nullptr) settings_.carve = container->member->is_plain;
  settings_.sector_offset = tail_.offset - (container != nullptr && settings_.carve ? container->member->offset : 0);
  if (container != nullptr && container->info().is_image) {
    tail_.phase = Phase::kReading;
    return;
  }
  const Opener required = stages_.empty() ? nullptr : stages_.back()->info().inner;
  const bool sound = required == nullptr && StartsWithSoundHeader(stream);
  if (stream.starved()) return;
  if (sound) {
    tail_.phase = Phase::kReading;
    return;
  }
  const Head head{stream.Peek(kHeadBytes), limits_.MaxWindowBytes(stages_.size())};
  if (stream.starved()) return;
  const bool whole = head.bytes.size() < kHeadBytes;
  LayerChoice choice = required == nullptr ? chooser_.Choose(head, whole) : LayerChoice{required(head)};
  // Gates rely on an archive being no capture.
  const bool unwanted = choice.layer && choice.layer->info().is_archive && !asked_.carve;
  if (unwanted) choice = {};
  if (!choice.layer) {
    ReadWithoutLayer(head, whole, choice.finds_capture);
    return;
  }
  if (!limits_.CheckRoomFor(choice.layer->info())) return;
  if (choice.layer->info().is_innermost) tail_.phase = Phase::kReading;
  Push(std::move(choice.layer));
}

void LayerStack::ReadWithoutLayer(const Head& head, bool whole, bool finds_capture) {
  const Stage* const container = Container();
  const bool may_be_image = asked_.carve && !HasFileHeader(head.bytes);
  const bool broken = !stages_.empty() && stages_.back()->last_fault.has_value();
  if (container != nullptr) {
    settings_.carve = may_be_image;
    tail_.phase = container->info().is_archive || finds_capture ? Phase::kReading : Phase::kSkipping;
  } else if (broken && whole && AllZero(head.bytes)) {
    tail_.phase = Phase::kGivenUp;  // The driver would call this empty, which a broken stream is not.
  } else if (may_be_image && stages_.size() < kMaxLayers) {
    Push(OpenImage(head));
  } else {
    tail_.phase = Phase::kReading;
  }
}

bool LayerStack::IsCorrupt() const {
  const auto is_corrupt = [](const auto& stage) { return stage->last_fault == Code::kCompressedStreamCorrupt; };
  return std::any_of(stages_.begin(), stages_.end(), is_corrupt);
}

bool LayerStack::PassOver() {
  const Stage* const container = Container();
  if (container == nullptr) return false;
  const LayerInfo& info = container->info();
  const bool is_whole_image = info.is_image && container->ended && !read_any_;
  if (is_whole_image || (!info.is_image && !info.is_archive)) return false;
  tail_.is_passed_over = true;
  const Region all = Dropped(tail_.offset, engine_.stream().window.end() - tail_.offset);
  const Code code = info.is_image ? Code::kOtherContents : Code::kArchiveMemberSkipped;
  if (all.length != 0) log_.Add(code, all, "{} bytes", {all.length});
  return true;
}

bool LayerStack::TryAt(const BrokenRecord& record) {
  Stream& stream = engine_.stream();
  if (stages_.size() == kMaxLayers) return false;
  if (!stages_.empty() && stages_.back()->info().is_innermost) return false;
  const bool asked_before = tail_.tried_at == stream.position();
  if (asked_before || tail_.late_trials == kMostLateTrials) return false;
  const Bytes bytes = stream.Peek(kRecordSampleBytes);
  if (stream.starved()) return false;

  std::unique_ptr<Unwrapper> layer = chooser_.ChooseLate(bytes);
  if (!layer) {
    RecordSample sample{record, bytes};
    sample.framing.interfaces = nullptr;  // the layer outlives the table
    layer = OpenTranslatedRecords(sample);
  }
  if (!layer) {
    tail_.tried_at = stream.position();
    ++tail_.late_trials;
    return false;
  }
  Push(std::move(layer));
  return true;
}

void LayerStack::Push(std::unique_ptr<Unwrapper> layer) {
  Stream& stream = engine_.stream();
  Stage& stage = *stages_.emplace_back(std::make_unique<Stage>());
  stage.layer = std::move(layer);
  stage.passed_bytes = stream.position() - tail_.offset;
  engine_.GiveBack(stage.input);
  stage.verified = engine_.milestone();

  const LayerInfo& info = stage.info();
  stage.index = log_.AddLayer(info.name, stages_.size() - 1);
  if (info.is_innermost) stream.guesses.ForbidRuns();
  if (info.detail.empty()) return;
  if (info.name == kLineEndsLayer) {
    log_.Add(info.code, Kept(stream.position(), 0), "{}", {info.detail});
  } else {
    log_.AddInLayer(stage.index, info.code, 0, 0, "{}", {info.detail});
  }
}

// Ends

// Closes the stream into `depth`, lets all from there on finish, and takes their stages away.
void LayerStack::EndStream(size_t depth) {
  StreamInto(depth).window.Close();
  Drain(depth);
  if (refused()) return;
  if (depth == stages_.size()) {
    EndTail();
    return;
  }
  const Stage& stage = *stages_[depth];
  PCAPMEND_DCHECK(stage.ended, "a layer ends with its input");
  if (stage.info().has_members) {
    EndMember(depth);
  } else {
    EndStream(depth + 1);
  }
  if (!refused()) PopStage();
}

void LayerStack::EndTail() {
  const Tail tail = std::exchange(tail_, {});
  engine_.Reopen();
  log_.ledger().SettleBefore(UINT64_MAX);
  switch (tail.phase) {
    case Phase::kReading:
      if (tail.is_passed_over) break;
      read_any_ = true;
      if (const Stage* const container = Container()) ListCarved(tail, *container);
      break;
    case Phase::kSkipping:
      log_.ledger().AccountRemoved(Code::kLeadingData, tail.skipped_bytes);
      break;
    case Phase::kGivenUp:
      GiveUp(*stages_.back());
      log_.ledger().AccountRemoved(Code::kNotACapture, tail.skipped_bytes);
      break;
    case Phase::kChoosing:
      PCAPMEND_DCHECK(false, "a closed stream leaves no choice open");
      break;
  }
}

// The driver has listed the captures that it found among other bytes, by their offsets in its own stream.
void LayerStack::ListCarved(const Tail& tail, const Stage& container) {
  Report& report = log_.report();
  const Stage::Member& member = *container.member;
  if (member.is_plain) {
    for (CarvedCapture& capture : std::span(report.carved).subspan(tail.carved_before)) {
      capture.offset += member.offset - tail.offset;
    }
  } else if (container.info().is_archive || container.info().is_image) {
    report.carved.resize(tail.carved_before);
    report.carved_omitted = tail.carved_omitted_before;
    const std::string name = container.info().is_archive ? member.name : "";
    const uint64_t stored_bytes = container.input.position() - member.offset;
    report.AddCarved({member.offset, name, report.packets - tail.packets_before, stored_bytes}, settings_.max_carved);
  }
}

void LayerStack::PopStage() {
  const Stage& stage = *stages_.back();
  const uint64_t input_bytes = stage.input.window.end();
  Layer& layer = log_.report().layers[stage.index];
  layer.input_bytes += stage.passed_bytes + input_bytes;
  layer.output_bytes += stage.passed_bytes + stage.output_bytes;
  if (!stage.info().inflates) {
    const uint64_t explained_bytes = stage.output_bytes - stage.restored_bytes + stage.reported_bytes;
    PCAPMEND_DCHECK(explained_bytes <= input_bytes, "only a decompressor puts out more than it was given");
    log_.ledger().AccountRemoved(stage.info().code, input_bytes - explained_bytes);
  }
  const bool outermost_container = stage.info().has_members && Container() == nullptr;
  if (outermost_container && !read_any_) GiveUp(stage);
  stages_.pop_back();
}

void LayerStack::GiveUp(const Stage& stage) {
  if (stage.last_fault == Code::kNotACapture) return;  // the layer has said why
  const Region here = Kept(engine_.stream().position(), 0);
  if (stage.info().has_members) {
    log_.Add(Code::kNotACapture, here, "no member of this {} file could be read as a capture", {stage.info().name});
  } else {
    log_.Add(Code::kNotACapture, here, "it is a broken {} stream, from which nothing can be read", {stage.info().name});
  }
}

}  // namespace pcapmend
