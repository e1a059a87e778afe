#include "pcapmend/diagnostics/log.h"

#include <algorithm>
#include <charconv>

#include "pcapmend/base/check.h"
#include "pcapmend/diagnostics/charts.h"

namespace pcapmend {
namespace {

// A report lists this many interfaces and inferences: more than real captures have, and little enough to read.
constexpr size_t kMostListed = 64;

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

// The plural of a unit that `text` starts with, after its space. Nothing if there is none.
std::string_view LeadingUnit(std::string_view text) {
  for (const std::string_view unit : {" bytes", " zeros", " packets", " records"}) {
    if (text.starts_with(unit)) return unit;
  }
  return {};
}

}  // namespace

void Argument::AppendTo(std::string& text) const {
  if (base_ == 0) {
    text += text_;
    return;
  }
  std::array<char, 20> digits{};
  if (base_ == 16) text += "0x";
  text.append(digits.data(), std::to_chars(digits.data(), std::to_address(digits.end()), number_, base_).ptr);
}

std::string Substitute(std::string_view pattern, Arguments arguments) {
  std::string text;
  for (const Argument& argument : arguments) {
    const size_t at = pattern.find("{}");
    if (at == std::string_view::npos) break;
    text += pattern.substr(0, at);
    argument.AppendTo(text);
    pattern.remove_prefix(at + 2);
    const std::string_view unit = LeadingUnit(pattern);
    if (unit.empty() || !argument.IsOne()) continue;
    text += unit.substr(0, unit.size() - 1);
    pattern.remove_prefix(unit.size());
  }
  return text.append(pattern);
}

void Log::CheckNotStarved() const {
  PCAPMEND_DCHECK(window_ == nullptr || !window_->starved(), "a step that starves logs nothing");
}

Place* Log::List(Code code, uint64_t offset, uint64_t length, std::string_view detail, Arguments arguments) {
  if (refused()) return nullptr;
  CheckNotStarved();
  Finding& finding = findings_[static_cast<size_t>(code)];
  if (++finding.count > MostPlaces(code, max_places_)) return nullptr;
  Place& place = finding.places.emplace_back(Place{offset, length, packet_, Substitute(detail, arguments)});
  if (offset >= file_offset_) {
    place.file = file_;
    place.offset -= file_offset_;
  }
  return &place;
}

void Log::EnterFile(std::string name, uint64_t offset) {
  file_ = std::move(name);
  file_offset_ = offset;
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

uint64_t Log::InputBytesIn(Region region) const {
  const auto first = std::lower_bound(restored_.begin(), restored_.end(), region.offset);
  const auto last = std::lower_bound(first, restored_.end(), region.offset + region.length);
  return region.length - static_cast<uint64_t>(last - first);
}

uint64_t Log::Unaccounted(Region record, uint64_t accounted_before, uint64_t spared_bytes) const {
  const uint64_t input_bytes = InputBytesIn(record);
  return input_bytes - std::min(input_bytes, accounted_bytes() - accounted_before + spared_bytes);
}

void Log::Account(Code code, Region region) {
  if (region.fate == Region::Fate::kKept || region.length == 0) return;
  PCAPMEND_DCHECK(accounted_.Insert(region.offset, region.offset + region.length), "no byte is accounted twice");
  region.length = InputBytesIn(region);
  AccountBytes(code, region);
}

void Log::AccountBytes(Code code, Region region) {
  CheckNotStarved();
  if (region.length == 0) return;
  const bool changed = region.fate == Region::Fate::kChanged;
  (changed ? report_.bytes.changed : report_.bytes.dropped) += region.length;
  // Enough for a record's header. A block may have any number of options, and memory must stay bounded.
  constexpr size_t kMostMendedFields = 8;
  if (changed && packet_ != 0 && mended_fields_.size() < kMostMendedFields) {
    mended_fields_.push_back({code, region});
  } else {
    Book({code, region});
  }
}

void Log::Book(const Entry& entry) {
  if (charts_) ChartRegion(report_.map, entry.region);
  Finding& finding = findings_[static_cast<size_t>(entry.code)];
  (entry.region.fate == Region::Fate::kChanged ? finding.changed_bytes : finding.dropped_bytes) += entry.region.length;
}

void Log::BookMendedFields() {
  for (const Entry& entry : mended_fields_) Book(entry);
  mended_fields_.clear();
}

void Log::DropMendedFields(uint64_t offset) {
  for (Entry& entry : mended_fields_) {
    if (entry.region.offset < offset) continue;  // a header that this packet made change
    entry.region.fate = Region::Fate::kDropped;
    report_.bytes.changed -= entry.region.length;
    report_.bytes.dropped += entry.region.length;
  }
}

void Log::AddInLayer(size_t layer, Code code, uint64_t offset, uint64_t length, std::string_view detail,
                     Arguments arguments) {
  if (Place* place = List(code, offset, length, detail, arguments)) {
    place->offset = offset;
    place->file = file_;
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

bool Log::HasError(CodeKind kind) const {
  return std::any_of(Catalogue().begin(), Catalogue().end(), [&](const CodeInfo& info) {
    return info.kind == kind && info.severity == Severity::kError && count(info.code) != 0;
  });
}

void Log::AccountRemoved(Code code, uint64_t count) {
  findings_[static_cast<size_t>(code)].dropped_bytes += count;
  report_.bytes.dropped += count;
  removed_bytes_ += count;
}

void Log::NoteRestored(uint64_t offset) {
  restored_.push_back(offset);
  ++restored_bytes_;
}

void Log::SuspectPackets(Code code, uint64_t first, uint64_t end, Suspect when) {
  const Finding& finding = findings_[static_cast<size_t>(code)];
  const bool listed = finding.count == finding.places.size();
  if (listed && !refused()) suspicions_.push_back({code, finding.places.size() - 1, first, end, when});
}

void Log::set_packet(uint64_t number) {
  BookMendedFields();
  packet_ = number;
  if (number == 0) return;
  if (window_ != nullptr) CloseSuspicions(window_->position());
  other_frames_ = number - std::min(number, report_.packets + 1);
}

// Ends the ranges that the packets before `offset` complete.
void Log::CloseSuspicions(uint64_t offset) {
  for (; !suspicions_.empty() && suspicions_.front().end <= offset; suspicions_.pop_front()) {
    const Suspicion& suspicion = suspicions_.front();
    const PacketRange range{suspicion.first, report_.packets + other_frames_};
    if (range.first > report_.packets) continue;
    if (suspicion.when == Suspect::kIfDamaged && !HasError(CodeKind::kPlain)) continue;
    Place& place = findings_[static_cast<size_t>(suspicion.code)].places[suspicion.place];
    place.suspect = range;
    if (range.first == range.last) {
      place.detail += Substitute("; packet {} may be wrong", {range.first});
    } else {
      place.detail += Substitute("; any of packets {} to {} may be wrong", {range.first, range.last});
    }
  }
}

void Log::SettleBefore(uint64_t offset) {
  CloseSuspicions(offset);
  // A gap is accounted at its end. Only a hostile one holds more, and then memory goes before the ledger's last byte.
  constexpr size_t kMostUnaccounted = size_t{1} << 19;
  while (restored_.size() > kMostUnaccounted && restored_.front() < offset) restored_.pop_front();
}

void Log::Infer(std::string_view field, std::string_view value, std::string evidence) {
  CheckNotStarved();
  if (report_.inferences.size() == kMostListed) {
    ++report_.inferences_omitted;
    return;
  }
  report_.inferences.push_back({std::string(field), std::string(value), std::move(evidence)});
}

void Log::AddInterface(const Interface& interface) {
  if (++report_.interface_count <= kMostListed) report_.interfaces.push_back(interface);
}

void Log::Chart(Time time, bool follows_gap) {
  PCAPMEND_DCHECK(charts_, "a packet is charted only on request");
  ChartPacket(report_.timeline, time, follows_gap);
}

Report Log::Finish(uint64_t capture_bytes) {
  BookMendedFields();
  CloseSuspicions(UINT64_MAX);
  uint64_t input_bytes = InputBytes(capture_bytes);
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
  report_.bytes.input = input_bytes;
  report_.bytes.kept = input_bytes - accounted_bytes();
  if (!HasOutput(report_.verdict)) report_.DropAllUnder(decisive, charts_);
  if (charts_ && input_bytes != 0) ChartRegion(report_.map, Kept(0, input_bytes));
  // A record with a warning may read otherwise once those behind it are gone.
  const bool only_cut =
      report_.verdict == Verdict::kTruncated && report_.layers.empty() && file_.empty() &&
      count(Code::kTimestampFractionOutOfRange) + count(Code::kCaplenOverOriginal) + count(Code::kLegacyVersion) == 0;
  if (!only_cut) report_.truncation.reset();
  return std::move(report_);
}

}  // namespace pcapmend
