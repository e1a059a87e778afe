#include "pcapmend/bundle/entry.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/repair/second_reading.h"

namespace pcapmend {
namespace {

// As many as a report lists of its interfaces.
constexpr size_t kMostJoinedListed = 64;

// Stands for an archive that was read before. It passes a member on, and then tells the faults that were found in the
// archive, so that they count as they do for any layer.
class KnownFaults final : public Unwrapper {
 public:
  explicit KnownFaults(std::vector<LayerFault> faults)
      : Unwrapper({.name = "archive", .inflates = true}), faults_(std::move(faults)) {}

  LayerStep Next(Stream& in, Stream& out) override {
    const size_t size = in.Peek(kPieceBytes).size();
    if (in.starved()) return {};
    in.Pass(size, out);
    if (size != 0) return {};
    if (told_ == faults_.size()) return {LayerStep::Status::kEnded};
    return {.fault = std::move(faults_[told_++])};
  }

 private:
  std::vector<LayerFault> faults_;
  size_t told_ = 0;
};

void AddFaults(std::span<const ExhibitPtr> exhibits, std::vector<LayerFault>& faults) {
  for (const ExhibitPtr& exhibit : exhibits)
    faults.insert(faults.end(), exhibit->faults.begin(), exhibit->faults.end());
}

std::vector<LayerFault> FaultsOfWhole(const Entry& entry) {
  std::vector<LayerFault> faults;
  AddFaults(entry.lost, faults);
  for (const ExhibitPtr& other : entry.left_out) {
    if (other->kind == Exhibit::Kind::kFile) continue;
    faults.insert(faults.end(), other->faults.begin(), other->faults.end());
    faults.push_back({LayerFault::Kind::kDropped, Code::kArchiveMemberSkipped, 0, other->size_bytes, other->name});
  }
  return faults;
}

std::vector<LayerFault> WhyNothingIsRead(const Entry& entry) {
  std::vector<LayerFault> faults = FaultsOfWhole(entry);
  if (!faults.empty() && Describe(faults.back().code).kind == CodeKind::kRefusal) return faults;
  const bool is_member = !entry.lost.empty() && entry.lost.front()->kind == Exhibit::Kind::kMember;
  std::string detail = is_member ? faults.front().detail : "this is what cannot be read of the archive";
  if (faults.empty()) detail = "it holds no file";
  faults.push_back({.code = Code::kNotACapture, .detail = std::move(detail)});
  return faults;
}

Sibling SiblingIn(Source& source) {
  Buffer start(kSiblingBytes);
  return SiblingOf(Slice(start, 0, source.ReadAt(0, start)));
}

// Turns an offset in the bytes of all pieces into one in a piece.
void NamePlace(std::span<const ExhibitPtr> pieces, Place& place) {
  const bool counts_stored_bytes = pieces.front()->traits.has_layers ? place.layer == 0U : !place.layer;
  if (!counts_stored_bytes && pieces.size() > 1) {
    place.file = pieces.front()->name + " to " + pieces.back()->name;
    return;
  }
  for (const ExhibitPtr& piece : pieces) {
    place.file = piece->name;
    if (place.offset < piece->size_bytes || piece == pieces.back()) return;
    place.offset -= piece->size_bytes;
  }
}

void AddOrigins(const Exhibits& exhibits, std::set<const Exhibit*>& seen, Exhibits& origins) {
  for (const ExhibitPtr& exhibit : exhibits) {
    if (!seen.insert(exhibit.get()).second) continue;
    AddOrigins(exhibit->origins, seen, origins);
    if (exhibit->kind != Exhibit::Kind::kView) origins.push_back(exhibit);
  }
}

class EntryReading {
 public:
  EntryReading(const Entry& entry, const Settings& settings, Reader& reader);

  const Settings& settings() const { return settings_; }

  void Feed(Pipeline& pipeline, const ReadWatcher& on_read);

  void Complete(Report& report) const;

 private:
  // The pieces of a file that follow one another without a missing one, and so make one input of the pipeline.
  struct Stretch {
    const WholeFile* file;
    std::span<const ExhibitPtr> pieces;
    std::optional<std::string> missing_before;
    std::optional<Time> latest_before;  // of all packets that were read before it
  };

  void Start(Stretch& stretch, Pipeline& pipeline);
  void NamePlaces(Report& report) const;
  void AddSeams(Report& report) const;
  void AddPlace(Code code, Place place, Report& report) const;

  const Entry& entry_;
  const Sibling like_;
  Settings settings_;  // the pipeline looks at them anew for each input
  Reader& reader_;
  std::vector<Stretch> stretches_;
};

EntryReading::EntryReading(const Entry& entry, const Settings& settings, Reader& reader)
    : entry_(entry), like_(settings.like), settings_(settings), reader_(reader) {
  if (entry.is_inside || entry.files.empty()) settings_.expect_bytes.reset();  // the bundle has checked it
  const std::vector<std::optional<std::string>> missing_files = MissingFiles(entry.files);
  for (size_t index = 0; index < entry.files.size(); ++index) {
    const WholeFile& file = entry.files[index];
    for (size_t i = 0; i < file.pieces.size(); ++i) {
      std::optional<std::string> missing = i == 0 ? missing_files[index] : file.MissingBefore(i);
      if (i == 0 || missing) stretches_.push_back({&file, std::span(file.pieces).subspan(i, 0), std::move(missing)});
      std::span<const ExhibitPtr>& pieces = stretches_.back().pieces;
      pieces = {pieces.data(), pieces.size() + 1};
    }
  }
}

void EntryReading::Feed(Pipeline& pipeline, const ReadWatcher& on_read) {
  if (stretches_.empty()) pipeline.NextInput("", std::make_unique<KnownFaults>(WhyNothingIsRead(entry_)));
  bool goes_on = true;
  for (Stretch& stretch : stretches_) {
    Start(stretch, pipeline);
    for (const ExhibitPtr& piece : stretch.pieces) {
      ReadThrough(reader_.Open(*piece), [&](Bytes bytes) {
        pipeline.Feed(bytes);
        goes_on = on_read(bytes) && !pipeline.refused();
        return goes_on;
      });
      if (!goes_on) return;
    }
  }
}

void EntryReading::Start(Stretch& stretch, Pipeline& pipeline) {
  std::vector<LayerFault> faults;
  if (&stretch == &stretches_.back()) faults = FaultsOfWhole(entry_);
  AddFaults(stretch.pieces, faults);
  std::unique_ptr<Unwrapper> layer;
  if (!faults.empty()) layer = std::make_unique<KnownFaults>(std::move(faults));
  pipeline.NextInput(stretches_.size() > 1 ? stretch.pieces.front()->name : "", std::move(layer));
  stretch.latest_before = pipeline.latest();
  if (stretch.missing_before)
    pipeline.NoteMissing(*stretch.missing_before, stretch.pieces.front()->traits.first_packet);

  const Traits& traits = stretch.file->first().traits;
  settings_.carve = entry_.may_be_image && (!traits.format || traits.is_among_other_bytes || traits.starts_late);
  // After a missing piece, the first one says what the lost header did.
  if (!stretch.missing_before) {
    settings_.like = like_;
  } else if (settings_.like.interfaces.empty()) {
    settings_.like = SiblingIn(reader_.Open(stretch.file->first()));
  }
}

void EntryReading::Complete(Report& report) const {
  report.path = entry_.name;
  report.truncation.reset();
  if (report.verdict == Verdict::kRefused && stretches_.empty()) {
    std::erase_if(report.findings, [](const Finding& finding) { return finding.code == Code::kNotACapture; });
  }
  NamePlaces(report);
  AddSeams(report);
  for (const ExhibitPtr& origin : entry_.Origins()) {
    const bool is_file = origin->kind == Exhibit::Kind::kFile;
    if (is_file && entry_.is_inside && report.container.empty()) report.container = origin->name;
    if (origin->sha256.empty()) continue;
    (is_file ? report.inputs : report.members).push_back({origin->name, origin->size_bytes, origin->sha256});
  }
}

void EntryReading::NamePlaces(Report& report) const {
  const bool is_one_file = stretches_.size() == 1 && stretches_.front().pieces.size() == 1;
  if (is_one_file && stretches_.front().pieces.front()->name == entry_.name) return;
  std::map<std::string_view, std::span<const ExhibitPtr>> by_name;
  for (const Stretch& stretch : stretches_) {
    by_name[stretches_.size() > 1 ? std::string_view(stretch.pieces.front()->name) : ""] = stretch.pieces;
    for (const ExhibitPtr& piece : stretch.pieces) {
      if (report.joined.size() < kMostJoinedListed) {
        report.joined.push_back(piece->name);
      } else {
        ++report.joined_omitted;
      }
    }
  }
  for (Finding& finding : report.findings) {
    for (Place& place : finding.places) {
      const auto found = by_name.find(place.file);
      if (place.layer && report.layers[*place.layer].name == "archive") {
        place.file.clear();
      } else if (found != by_name.end()) {
        NamePlace(found->second, place);
      }
    }
  }
}

// None of these changes the verdict.
void EntryReading::AddSeams(Report& report) const {
  std::set<std::string_view> before_gaps;
  std::string_view previous;
  for (const Stretch& stretch : stretches_) {
    const Exhibit& first = *stretch.pieces.front();
    if (stretch.missing_before) before_gaps.insert(previous);
    previous = stretch.pieces.back()->name;
    const std::optional<Time> start = first.traits.first_packet;
    if (&first != &stretch.file->first()) continue;
    if (start && stretch.latest_before && *start < *stretch.latest_before) {
      AddPlace(Code::kTimesOverlap, {.detail = "it starts before an earlier file ends", .file = first.name}, report);
    }
    for (const ExhibitPtr& copy : stretch.file->copies) {
      AddPlace(Code::kCopyLeftOut, {.detail = "they are in " + first.name, .file = copy->name}, report);
    }
  }
  // The capture goes on after such a cut, so it has no time at which it ends.
  for (Finding& finding : report.findings) {
    for (Place& place : finding.places) {
      if (Describe(finding.code).kind == CodeKind::kCut && before_gaps.contains(place.file)) place.loss.reset();
    }
  }
}

void EntryReading::AddPlace(Code code, Place place, Report& report) const {
  if (report.Find(code) == nullptr) report.Insert({code});
  Finding& finding =
      *std::find_if(report.findings.begin(), report.findings.end(), [&](const Finding& f) { return f.code == code; });
  if (++finding.count <= MostPlaces(code, settings_.max_places)) finding.places.push_back(std::move(place));
}

}  // namespace

bool Entry::HoldsNoCapture() const {
  if (files.size() != 1 || files.front().pieces.size() != 1) return files.empty();
  return files.front().first().traits.holds_no_capture && !may_be_image;
}

Exhibits Entry::Origins() const {
  std::set<const Exhibit*> seen;
  Exhibits origins;
  for (const WholeFile& file : files) {
    AddOrigins(file.pieces, seen, origins);
    AddOrigins(file.copies, seen, origins);
  }
  AddOrigins(lost, seen, origins);
  AddOrigins(left_out, seen, origins);
  return origins;
}

Report ReadEntry(const Entry& entry, const Settings& settings, Output* output, Reader& reader,
                 const ReadWatcher& on_read) {
  SecondReading again([&](Output& tap, const bool& wants_more) {
    ReadEntry(entry, WithoutTrace(settings), &tap, reader, [&](Bytes /*bytes*/) { return wants_more; });
  });
  EntryReading reading(entry, settings, reader);
  Pipeline pipeline(reading.settings(), output != nullptr ? output : &again);
  reading.Feed(pipeline, on_read);
  Report report = pipeline.Finish();
  reading.Complete(report);
  return report;
}

}  // namespace pcapmend
