#include "pcapmend/bundle/bundle.h"

#include <algorithm>
#include <utility>

#include "pcapmend/bundle/series.h"
#include "pcapmend/bundle/sha256.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/io/paths.h"

namespace pcapmend {
namespace {

// A support bundle holds an archive from each device, and may itself be zipped for the mail. More is an attack.
constexpr unsigned kMostNestedArchives = 4;

std::string Sha256Of(Source& source) {
  Sha256 hash;
  ReadThrough(source, [&](Bytes bytes) {
    hash.Add(bytes);
    return true;
  });
  return hash.Finish();
}

// The pieces of an archive as one exhibit.
ExhibitPtr Together(const WholeFile& file) {
  ExhibitPtr whole = Concatenated(file.pieces);
  if (file.pieces.size() == 1) return whole;
  whole->name = SeriesName(whole->name, file.pieces.back()->name);
  whole->output_name = SeriesName(whole->output_name, file.pieces.back()->output_name);
  for (size_t i = 0; i < file.pieces.size(); ++i) {
    if (const std::optional<std::string> missing = file.MissingBefore(i)) {
      whole->faults.push_back({LayerFault::Kind::kSpoiled, Code::kPieceMissing, 0, 0, *missing});
    }
  }
  return whole;
}

// "case.tar.gz" gives "case".
std::string FolderName(std::string name) {
  name.resize(name.size() - CompressionExtension(name).size());
  name.resize(name.size() - Extension(name).size());
  return name;
}

}  // namespace

void Bundle::Add(std::string name, std::string output_name, uint64_t size_bytes, SourceOpener opener) {
  stored_bytes_ += size_bytes;
  files_.push_back(std::make_shared<Exhibit>(Exhibit{.kind = Exhibit::Kind::kFile,
                                                     .name = std::move(name),
                                                     .output_name = std::move(output_name),
                                                     .size_bytes = size_bytes,
                                                     .place = files_.size(),
                                                     .opener = std::move(opener)}));
}

void Bundle::List(BundleOptions options) {
  options_ = std::move(options);
  allowance_ = Allowance(options_.settings, stored_bytes_);
  for (const ExhibitPtr& file : files_) {
    file->traits = TraitsOf(reader_.Open(*file));
    if (options_.hash) file->sha256 = Sha256Of(reader_.Open(*file));
  }
  const uint64_t expected_bytes = options_.settings.expect_bytes.value_or(stored_bytes_);
  if (options_.open_archives && expected_bytes != stored_bytes_) {
    const std::string detail = Substitute("it has {} bytes, and {} were expected", {stored_bytes_, expected_bytes});
    AddEntry({}, {Lost(Concatenated(files_), {{.code = Code::kUnexpectedSize, .detail = detail}})}, 0);
  } else {
    ListFolder(files_, 0);
  }
  if (options_.joining == Joining::kAll) JoinAll();
  counted_.resize(entries_.size());
  allowance_ = Allowance(options_.settings, stored_bytes_);
}

void Bundle::ListFolder(Exhibits exhibits, unsigned depth) {
  std::vector<WholeFile> files;
  if (options_.joining == Joining::kNone) {
    for (ExhibitPtr& exhibit : exhibits) files.push_back({{std::move(exhibit)}});
  } else {
    files = JoinPieces(std::move(exhibits), options_.joining == Joining::kRelated, reader_);
  }
  std::vector<WholeFile> plain;
  for (WholeFile& file : files) {
    std::optional<Contents> contents = ListContents(file, depth, depth == 0 && files.size() == 1);
    if (!contents) {
      plain.push_back(std::move(file));
      continue;
    }
    ListFolder(std::move(contents->exhibits), depth + 1);
    for (ExhibitPtr& lost : contents->lost) AddEntry({}, {std::move(lost)}, depth + 1);
  }
  if (options_.joining == Joining::kRelated) {
    for (std::vector<WholeFile>& set : FindRings(std::move(plain), reader_)) AddEntry(std::move(set), {}, depth);
  } else {
    for (WholeFile& file : plain) AddEntry({std::move(file)}, {}, depth);
  }
}

std::optional<Contents> Bundle::ListContents(const WholeFile& file, unsigned depth, bool is_alone) {
  const Traits& traits = file.first().traits;
  if (traits.is_among_other_bytes || (traits.has_header && !traits.starts_late)) return std::nullopt;
  // The first piece of a compressed archive may yield too little to tell, and a corrupt one gets no name.
  const bool may_be_archive =
      options_.open_archives && (traits.is_archive || traits.has_layers || file.pieces.size() > 1);
  const bool is_log = traits.is_of_another_kind && traits.holds_no_capture;
  const bool may_be_image = options_.search_images && options_.joining != Joining::kAll && !is_log;
  if (!may_be_archive && !may_be_image) return std::nullopt;

  const ExhibitPtr together = Together(file);
  const ExhibitPtr whole = PartOf(together, 0, together->size_bytes);
  whole->output_name = is_alone ? "" : FolderName(whole->output_name);
  if (depth == kMostNestedArchives) {
    if (!traits.is_archive) return std::nullopt;
    const std::string detail = Substitute("found an archive inside {} others, which is the limit", {depth});
    return Contents{.lost = {Lost(whole, {{.code = Code::kLimitLayers, .detail = detail}})}};
  }
  const Lister lister{options_.settings, options_.hash, allowance_, options_.scratch, reader_};
  std::optional<Contents> contents = may_be_archive ? lister.ListArchive(whole) : std::nullopt;
  if (!contents && may_be_image) contents = lister.ListImage(whole);
  if (contents && contents->exhibits.empty() && contents->lost.empty()) contents->lost = {Lost(whole, {})};
  return contents;
}

void Bundle::AddEntry(std::vector<WholeFile> files, Exhibits lost, unsigned depth) {
  const Exhibit& first = files.empty() ? *lost.front() : files.front().first();
  Entry entry{first.name, first.output_name, std::move(files), std::move(lost)};
  for (const WholeFile& file : entry.files) {
    entry.name = SeriesName(entry.name, file.pieces.back()->name);
    entry.output_name = SeriesName(entry.output_name, file.pieces.back()->output_name);
  }
  const Settings& settings = options_.settings;
  const std::optional<Format> asked = settings.annotate ? Format::kPcapng : settings.to;
  const Traits& traits = first.traits;
  entry.is_inside = depth != 0;
  const bool is_log = traits.is_of_another_kind && traits.holds_no_capture && !traits.is_archive;
  entry.may_be_image = options_.search_images && !is_log;
  if (options_.joining != Joining::kAll) {
    entry.output_name =
        names_.Take(entry.output_name, asked.value_or(traits.format.value_or(Format::kPcap)), asked.has_value());
  }
  entries_.push_back(std::move(entry));
}

void Bundle::JoinAll() {
  Entry all{.name = files_.empty() ? "" : files_.front()->name, .may_be_image = options_.search_images};
  std::vector<WholeFile> others;
  for (Entry& entry : entries_) {
    all.is_inside |= entry.is_inside;
    std::move(entry.lost.begin(), entry.lost.end(), std::back_inserter(all.lost));
    for (WholeFile& file : entry.files) {
      const Traits& traits = file.first().traits;
      const bool is_other = traits.is_of_another_kind || (traits.holds_no_capture && file.pieces.size() == 1);
      (is_other ? others : all.files).push_back(std::move(file));
    }
  }
  for (const WholeFile& other : others)
    all.left_out.insert(all.left_out.end(), other.pieces.begin(), other.pieces.end());
  // Where no file is a capture, the verdict on them all says what they are.
  if (all.files.empty() && !all.left_out.empty()) all.files = {{std::exchange(all.left_out, {})}};
  OrderByTime(all.files, reader_);
  all.output_name = names_.Take("joined", options_.settings.to.value_or(Format::kPcap), true);
  entries_.clear();
  entries_.push_back(std::move(all));
}

Report Bundle::Read(size_t index, const Settings& settings, Output* output, const ReadWatcher& on_read) {
  const Entry& entry = entries_[index];
  if (!entry.is_inside || entry.files.empty() || counted_[index]) {
    return ReadEntry(entry, settings, output, reader_, on_read);
  }
  if (const std::optional<LayerFault> refusal = allowance_.Refusal()) {
    const Entry refused{.name = entry.name, .lost = {Lost(entry.files.front().pieces.front(), {*refusal})}};
    return ReadEntry(refused, settings, output, reader_, on_read);
  }
  Report report = ReadEntry(entry, settings, output, reader_, on_read);
  counted_[index] = true;
  allowance_.Spend(report.bytes.input);
  return report;
}

}  // namespace pcapmend
