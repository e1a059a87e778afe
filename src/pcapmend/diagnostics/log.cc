#include "pcapmend/diagnostics/log.h"

#include <algorithm>

#include "pcapmend/base/check.h"

namespace pcapmend {
namespace {

Verdict VerdictOf(const Finding& finding, bool found_capture) {
  const CodeInfo& info = Describe(finding.code);
  if (info.severity != Severity::kError) return Verdict::kValid;
  switch (info.kind) {
    case CodeKind::kCut:
      return Verdict::kTruncated;
    case CodeKind::kVerdict:
      if (found_capture) return Verdict::kDamaged;  // this was one of several inputs
      return finding.code == Code::kEmptyFile ? Verdict::kEmpty : Verdict::kNotACapture;
    case CodeKind::kRefusal:
      return Verdict::kRefused;
    default:
      return Verdict::kDamaged;
  }
}

}  // namespace

void Log::CheckNotStarved() const {
  PCAPMEND_DCHECK(window_ == nullptr || !window_->starved(), "a step that starves logs nothing");
}

Place* Log::List(Code code, uint64_t offset, uint64_t length, std::string_view detail, Arguments arguments) {
  if (refused()) return nullptr;
  CheckNotStarved();
  Finding& finding = findings_[static_cast<size_t>(code)];
  if (++finding.count > MostPlaces(code, max_places_)) return nullptr;
  Place& place = finding.places.emplace_back(Place{offset, length, packet_, Substitute(detail, arguments)});
  if (offset >= file_.offset) {
    place.file = file_.name;
    place.offset -= file_.offset;
  }
  return &place;
}

void Log::EnterFile(std::string name, uint64_t offset) {
  constexpr size_t kMostEarlierFilesBytes = 2 * kMiB;
  if (offset != file_.offset && earlier_files_bytes_ < kMostEarlierFilesBytes) {
    earlier_files_bytes_ += sizeof file_ + file_.name.size();
    earlier_files_.push_back(std::move(file_));
    earlier_files_end_ = offset;
  }
  file_ = {offset, std::move(name)};
}

void Log::Add(Code code, Region region, std::string_view detail, Arguments arguments) {
  List(code, region.offset, region.length, detail, arguments);
  Account(code, region);
}

void Log::AddGap(Code code, Region region, const Loss& loss, std::string_view detail, Arguments arguments) {
  if (Place* place = List(code, region.offset, region.length, detail, arguments)) place->loss = loss;
  Account(code, region);
}

void Log::AddPartial(Code code, Region region, PacketFate fate, std::string_view detail, Arguments arguments) {
  if (Place* place = List(code, region.offset, region.length, detail, arguments)) place->fate = fate;
  Account(code, region);
}

void Log::Account(Code code, Region region) {
  if (region.fate == Region::Fate::kKept || region.length == 0) return;
  CheckNotStarved();
  ledger_.Account(code, region);
}

void Log::AccountBytes(Code code, Region region) {
  CheckNotStarved();
  ledger_.AccountBytes(code, region);
}

void Log::AddLate(Code code, Place place) {
  if (++findings_[static_cast<size_t>(code)].count > MostPlaces(code, max_places_)) return;
  const InputFile* file = place.offset >= file_.offset ? &file_ : nullptr;
  if (place.offset < earlier_files_end_) {
    const auto is_not_later = [&](const InputFile& earlier) { return earlier.offset <= place.offset; };
    file = &*std::prev(std::partition_point(earlier_files_.begin(), earlier_files_.end(), is_not_later));
  }
  if (file != nullptr) {
    place.file = file->name;
    place.offset -= file->offset;
  }
  late_places_.emplace_back(code, std::move(place));
}

void Log::MergeLatePlaces() {
  if (late_places_.empty()) return;
  for (auto& [code, place] : late_places_) findings_[static_cast<size_t>(code)].places.push_back(std::move(place));
  for (const Code code : kAllCodes) {
    if (!MarksPacket(code)) continue;
    std::vector<Place>& places = findings_[static_cast<size_t>(code)].places;
    std::stable_sort(places.begin(), places.end(), [](const Place& a, const Place& b) { return a.packet < b.packet; });
  }
}

std::optional<size_t> Log::LatestPlace(Code code) const {
  const Finding& finding = findings_[static_cast<size_t>(code)];
  if (refused() || finding.count == 0 || finding.count != finding.places.size()) return std::nullopt;
  return finding.places.size() - 1;
}

std::vector<Place*> Log::PlacesWithPackets() {
  std::vector<Place*> places;
  for (Finding& finding : findings_) {
    for (Place& place : finding.places) {
      if (place.packet != 0) places.push_back(&place);
    }
  }
  return places;
}

void Log::AddInLayer(size_t layer, Code code, uint64_t offset, uint64_t length, std::string_view detail,
                     Arguments arguments) {
  if (Place* place = List(code, offset, length, detail, arguments)) {
    place->offset = offset;
    place->file = file_.name;
    place->layer = layer;
    place->packet = 0;
  }
}

void Log::Refuse(Code code, uint64_t offset, std::string_view detail, Arguments arguments) {
  if (refused()) return;
  List(code, offset, 0, detail, arguments);
  refusal_ = Dropped(0, offset);
}

size_t Log::AddLayer(std::string_view name, size_t depth) {
  for (size_t index = 0; index < report_.layers.size(); ++index) {
    if (layer_depths_[index] == depth && report_.layers[index].name == name) return index;
  }
  layer_depths_.push_back(depth);
  report_.layers.push_back({std::string(name), 0, 0});
  return report_.layers.size() - 1;
}

void Log::set_packet(uint64_t number) {
  ledger_.SetInPacket(number != 0);
  packet_ = number;
}

void Log::Infer(std::string_view field, std::string_view value, std::string evidence) {
  CheckNotStarved();
  if (report_.inferences.size() == kMostListedFacts) {
    ++report_.inferences_omitted;
    return;
  }
  report_.inferences.push_back({std::string(field), std::string(value), std::move(evidence)});
}

Report Log::Finish(uint64_t capture_bytes) {
  MergeLatePlaces();
  uint64_t input_bytes = ledger_.InputBytes(capture_bytes);
  Code decisive{};
  for (const Severity severity : {Severity::kError, Severity::kWarning, Severity::kNote}) {
    for (const CodeInfo& info : Catalogue()) {
      Finding& finding = findings_[static_cast<size_t>(info.code)];
      if (info.severity != severity || finding.count == 0) continue;
      finding.code = info.code;
      const Verdict verdict = VerdictOf(finding, report_.format.has_value());
      if (verdict > report_.verdict) decisive = info.code;
      report_.verdict = std::max(report_.verdict, verdict);
      report_.findings.push_back(std::move(finding));
    }
  }
  if (refusal_) {
    // How far a layer had read ahead depends on how the input was chunked, so only the refusal's offset is told.
    input_bytes = refusal_->length;
    for (Layer& layer : report_.layers) layer = {.name = layer.name};
  }
  ledger_.Close(input_bytes, report_);
  if (!HasOutput(report_.verdict)) report_.DropAllUnder(decisive, charts_);
  // A record with a warning may read otherwise once those behind it are gone. So may a link type that they vote on.
  const uint64_t unsettled = count(Code::kTimestampFractionOutOfRange) + count(Code::kCaplenOverOriginal) +
                             count(Code::kLegacyVersion) + count(Code::kLinktypeUnassigned);
  const bool only_cut =
      report_.verdict == Verdict::kTruncated && report_.layers.empty() && file_.name.empty() && unsettled == 0;
  if (!only_cut) report_.truncation.reset();
  return std::move(report_);
}

}  // namespace pcapmend
