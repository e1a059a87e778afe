// The part of Driver that finds the start of a capture, and starts a parser there.
#include "pcapmend/engine/driver.h"
#include "pcapmend/format/foreign.h"
#include "pcapmend/recover/inference.h"
#include "pcapmend/recover/offset_filter.h"

namespace pcapmend {

void Driver::Open() {
  Opening opening = RecogniseOpening(window_);
  std::optional<InferredInterface> inferred;
  if (opening.kind == Opening::Kind::kFileHeader && opening.framing.linktype) {
    inferred = InferInterface({window_, checks_.habits, opening.framing}, origin_ + pcap::kFileHeaderBytes, 0,
                              checks_.settings);
  }
  if (opening.kind == Opening::Kind::kUnknown) opening.name = NameByContent(window_.Peek(origin_, kForeignHeadBytes));
  if (window_.starved()) return;
  foreign_name_ = opening.name;
  switch (opening.kind) {
    case Opening::Kind::kFileHeader:
      if (inferred) {
        opening.framing.layout.nanos = inferred->interface.resolution == kNanoseconds;
        log().Infer("byte-order", Name(opening.framing.layout.order),
                    "the rest of the header and the records read in it");
        inferred->ReportUnit(log());
      }
      StartAtHeader(opening.framing, PcapParser::Role::kFirst);
      break;
    case Opening::Kind::kCutHeader:
      log().report().format = opening.framing.format;
      log().Add(Code::kTruncatedFileHeader, Dropped(origin_, window_.end() - origin_), "{} bytes of it are there",
                {window_.end() - origin_});
      if (opening.framing.format == Format::kPcapng)
        pcapng_.emplace(checks_, opening.framing.layout.order).SupplySection();
      window_.AdvanceTo(window_.end());
      state_ = State::kEnded;
      break;
    case Opening::Kind::kForeign:
      only_zeros_ = false;
      state_ = State::kSkipping;
      break;
    case Opening::Kind::kUnknown:
      state_ = State::kFindingStart;
      break;
  }
}

void Driver::Skip() {
  window_.AdvanceTo(window_.end());
  if (!window_.Reaches(window_.end() + 1) && !window_.starved()) EndWithoutCapture();
}

void Driver::EndWithoutCapture() {
  const Region all = Dropped(origin_, window_.end() - origin_);
  if (only_zeros_) {
    log().Add(Code::kEmptyFile, all, all.length == 0 ? "no bytes at all" : "{} zeros", {all.length});
  } else {
    log().report().foreign_name = foreign_name_;
    log().Add(Code::kNotACapture, all, "it is {}", {foreign_name_});
  }
  state_ = State::kEnded;
}

void Driver::FindStart() {
  const uint64_t from = window_.position();
  const Bytes step = window_.Peek(from, kSearchStepBytes + OffsetFilter::kReachBytes);
  const bool zeros = step.size() > kSearchStepBytes && AllZero(step);
  const CaptureStart start =
      zeros ? CaptureStart{{.resume = from + kSearchStepBytes}} : FindCaptureStart(window_, budget_, checks_.settings);
  const std::optional<Chain>& chain = start.search.chain;
  std::optional<InferredInterface> inferred;
  if (chain && !chain->file_start && start.framing.format == Format::kPcap) {
    inferred = InferInterface({window_, checks_.habits, start.framing}, chain->start, 0, checks_.settings);
  }
  if (window_.starved()) return;
  const Bytes passed = Slice(step, 0, (chain ? chain->start : start.search.resume) - from);
  only_zeros_ = only_zeros_ && (zeros || AllZero(passed));
  window_.AdvanceTo(from + passed.size());
  if (!chain) {
    if (passed.empty()) EndWithoutCapture();
    return;
  }
  const Region before = Dropped(origin_, chain->start - origin_);
  if (before.length != 0 && only_zeros_) {
    log().Add(Code::kZeroFilledHole, before, "{} zeros", {before.length});
  } else if (before.length != 0 && chain->file_start) {
    log().Add(Code::kLeadingData, before, "{} bytes before the file header", {before.length});
  }
  if (chain->file_start) {
    StartAtHeader(start.framing, PcapParser::Role::kFirst);
    return;
  }
  log().Add(Code::kMissingFileHeader, only_zeros_ ? Kept(chain->start, 0) : before,
            "the first whole record starts at offset {}", {chain->start});
  log().Infer("byte-order", Name(start.framing.layout.order),
              Substitute("{} records in a row read in it", {chain->records}));
  StartWithoutHeader(start.framing, inferred);
}

void Driver::StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred) {
  if (!log().report().format) log().report().format = framing.format;
  if (inferred) {
    inferred->ReportTo(log(), window_.position());
    pcap_.emplace(checks_, pcap::Layout{framing.layout.order, inferred->interface.resolution == kNanoseconds},
                  inferred->interface);
  } else {
    pcapng_.emplace(checks_, framing.layout.order).SupplySection();
  }
  state_ = State::kParsing;
}

void Driver::StartAtHeader(const Framing& framing, PcapParser::Role role) {
  if (!log().report().format) log().report().format = framing.format;
  if (pcapng_) pcapng_->EndSection(false);
  pcap_.reset();
  pcapng_.reset();
  if (framing.format == Format::kPcap) {
    pcap_.emplace(checks_, framing.layout, role);
  } else {
    pcapng_.emplace(checks_, framing.layout.order);
  }
  state_ = State::kParsing;
}

// At what a parser took for the header of another capture.
void Driver::Join() {
  const uint64_t offset = window_.position();
  const std::optional<FileStart> start = Frames().FileStartAt(offset);
  if (window_.starved()) return;
  if (!start) {
    state_ = State::kInDoubt;
    return;
  }
  const Framing& framing = start->framing;
  const std::string linktype = framing.linktype ? Substitute(", link type {}", {LinktypeName(*framing.linktype)}) : "";
  log().Add(Code::kConcatenatedCapture, Kept(offset, start->records_start - offset), "a {} {} header{}",
            {Name(framing.layout.order), Name(framing.format), linktype});
  StartAtHeader(framing, PcapParser::Role::kJoined);
}

}  // namespace pcapmend
