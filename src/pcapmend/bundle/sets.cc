#include "pcapmend/bundle/sets.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <utility>

#include "pcapmend/bundle/series.h"
#include "pcapmend/bundle/unwrapped.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/unwrap/tar_header.h"

namespace pcapmend {
namespace {

// So many other files may have names that sort between two of one series. It keeps the work linear.
constexpr size_t kMostFilesBetween = 16;

// A file that inflates more than this is not compared with others, and the repair judges whether it is a bomb.
constexpr uint64_t kMostComparedRatio = 500;

// The indexes of `names`, in the order of their counters.
std::vector<size_t> OrderOfNames(const std::vector<std::string>& names) {
  std::multimap<std::string_view, size_t> indexes;
  for (size_t i = 0; i < names.size(); ++i) indexes.emplace(names[i], i);
  std::vector<std::string> sorted = names;
  SortByCounter(sorted);
  std::vector<size_t> order;
  order.reserve(names.size());
  for (const std::string& name : sorted) order.push_back(indexes.extract(indexes.lower_bound(name)).mapped());
  return order;
}

// Whether the pieces so far are a tar archive whose headers lead on into `next`. Its headers and members start at
// blocks, so a piece often starts like a file of its own.
bool TarLeadsInto(WholeFile& file, const Exhibit& next, Reader& reader) {
  if (!file.first().traits.is_archive) return false;
  auto& [index, offset] = file.next_tar_header;
  for (; index < file.pieces.size(); offset -= file.pieces[index++]->size_bytes) {
    while (offset < file.pieces[index]->size_bytes) {
      std::array<uint8_t, tar::kBlockBytes> block{};
      reader.Open(*file.pieces[index]).ReadAt(offset, block);
      const std::optional<tar::Header> header = tar::ReadHeader(block);
      if (!header) return false;
      offset += tar::kBlockBytes + header->size + tar::PaddingAfter(header->size);
    }
  }
  // A tar archive is known by a header in its first or second block.
  return next.traits.is_archive ? offset <= tar::kBlockBytes : offset != 0;
}

// The one of `files` that `piece` continues, or null. Only the name can tell: a piece may start inside a payload of any
// kind, and any file would pass for the rest of a cut packet.
WholeFile* FindContinued(const Exhibit& piece, std::vector<WholeFile>& files, Reader& reader) {
  const auto last = files.rbegin() + static_cast<ptrdiff_t>(std::min(files.size(), kMostFilesBetween));
  const auto found = std::find_if(files.rbegin(), last, [&](const WholeFile& file) {
    return file.pieces.back()->name != piece.name && AreOfOneSeries(file.pieces.back()->name, piece.name);
  });
  if (found == last) return nullptr;
  const Traits& first = found->first().traits;
  // A script that saves tcpdump's status text with the capture does so for each file of a ring.
  if (piece.traits.has_leading_data && first.has_leading_data) return nullptr;
  const bool starts_file = piece.traits.has_header || (piece.traits.is_archive && first.is_archive);
  return !starts_file || TarLeadsInto(*found, piece, reader) ? &*found : nullptr;
}

Report Checked(const WholeFile& file, Reader& reader) {
  const ExhibitPtr whole = Concatenated(file.pieces);
  const Settings settings{.max_bytes = kMostComparedRatio * whole->size_bytes};
  Pipeline pipeline(settings, nullptr);
  ReadThrough(reader.Open(*whole), [&](Bytes bytes) {
    pipeline.Feed(bytes);
    return !pipeline.refused();
  });
  return pipeline.Finish();
}

// fw2.pcap may have lost its header, and is still no piece of fw1.pcap. A first piece ends inside a record, and no
// later one is larger.
bool StandsApart(const WholeFile& file, const Exhibit& next, Reader& reader) {
  if (file.pieces.size() != 1 || !HasCaptureExtension(file.first().name)) return false;
  return next.size_bytes > file.first().size_bytes || Checked(file, reader).verdict == Verdict::kValid;
}

// Names may also hold offsets or times, whose steps mean nothing.
bool CountsByOne(const Exhibits& pieces) {
  constexpr uint64_t kFewMissing = 2;
  for (size_t i = 1; i < pieces.size(); ++i) {
    if (CounterStep(pieces[i - 1]->name, pieces[i]->name).missing <= kFewMissing) return true;
  }
  return false;
}

std::optional<std::string> NameOfMissing(const CounterGap& step) {
  if (step.missing == 0) return std::nullopt;
  return step.missing == 1 ? step.first_name : step.first_name + " and " + std::to_string(step.missing - 1) + " more";
}

std::string WithoutCompression(const std::string& name) {
  return name.substr(0, name.size() - CompressionExtension(name).size());
}

void SortByPlace(std::vector<WholeFile>& files) {
  std::sort(files.begin(), files.end(),
            [](const WholeFile& a, const WholeFile& b) { return a.first().place < b.first().place; });
}

// Of the bytes inside a file's compression.
struct Fingerprint {
  uint64_t size_bytes = 0;
  uint64_t hash = 0xcbf29ce484222325;  // FNV-1a

  friend bool operator==(const Fingerprint&, const Fingerprint&) = default;
};

Fingerprint FingerprintOf(const WholeFile& file, uint64_t most_bytes, Reader& reader) {
  constexpr uint64_t kPrime = 0x100000001b3;
  Fingerprint print;
  const Peeled peeled = Peel(Concatenated(file.pieces), most_bytes, nullptr, reader);
  ReadThrough(reader.Open(*peeled.inside), [&](Bytes bytes) {
    bytes = Slice(bytes, 0, most_bytes - print.size_bytes);
    for (const uint8_t byte : bytes) print.hash = (print.hash ^ byte) * kPrime;
    print.size_bytes += bytes.size();
    return print.size_bytes < most_bytes;
  });
  return print;
}

// Takes files with one first packet. The one that was being compressed when it was copied is the start of the other.
void DropCopies(std::span<WholeFile> files, Reader& reader) {
  std::vector<std::pair<Fingerprint, WholeFile*>> printed;
  for (WholeFile& file : files) {
    const uint64_t most_bytes = kMostComparedRatio * Concatenated(file.pieces)->size_bytes;
    const Fingerprint print = FingerprintOf(file, most_bytes, reader);
    if (print.size_bytes < most_bytes) printed.emplace_back(print, &file);
  }
  std::stable_sort(printed.begin(), printed.end(),
                   [](const auto& a, const auto& b) { return a.first.size_bytes > b.first.size_bytes; });
  std::vector<std::pair<Fingerprint, WholeFile*>> kept;
  for (const auto& candidate : printed) {
    const Fingerprint& print = candidate.first;
    const auto original = std::find_if(kept.begin(), kept.end(), [&](const auto& other) {
      if (other.first.size_bytes == print.size_bytes) return other.first == print;
      return FingerprintOf(*other.second, print.size_bytes, reader) == print;
    });
    if (original == kept.end()) {
      if (kept.size() < kMostFilesBetween) kept.push_back(candidate);
      continue;
    }
    for (ExhibitPtr& piece : std::exchange(candidate.second->pieces, {})) {
      original->second->copies.push_back(std::move(piece));
    }
  }
}

// What it takes to tell the files of a ring from those of several devices.
struct Survey {
  TimeSpan span;
  uint16_t linktype = 0;
};

std::optional<Survey> SurveyOf(const WholeFile& file, Reader& reader) {
  const Report report = Checked(file, reader);
  if (!report.earliest || !report.latest || report.interfaces.empty()) return std::nullopt;
  return Survey{{*report.earliest, *report.latest}, report.interfaces.front().linktype};
}

// fw1.pcap and fw2.pcap are named like a ring too. But those of a ring follow one another, on one kind of link.
bool IsRing(const std::vector<WholeFile>& series, Reader& reader) {
  std::vector<const WholeFile*> as_stored;
  as_stored.reserve(series.size());
  for (const WholeFile& file : series) as_stored.push_back(&file);
  std::sort(as_stored.begin(), as_stored.end(),
            [](const WholeFile* a, const WholeFile* b) { return a->first().place < b->first().place; });
  std::vector<TimeSpan> spans;
  std::optional<uint16_t> linktype;
  for (const WholeFile* file : as_stored) {
    const std::optional<Survey> survey = SurveyOf(*file, reader);
    if (!survey) continue;
    if (linktype && linktype != survey->linktype) return false;
    linktype = survey->linktype;
    spans.push_back(survey->span);
  }
  return spans.size() == 1 || FollowInTime(std::move(spans));
}

}  // namespace

std::optional<std::string> WholeFile::MissingBefore(size_t index) const {
  if (index == 0 || !counts_by_one) return std::nullopt;
  return NameOfMissing(CounterStep(pieces[index - 1]->name, pieces[index]->name));
}

std::vector<std::optional<std::string>> MissingFiles(const std::vector<WholeFile>& files) {
  // A name may hold a time of day or a date, which skips from 1259 to 1300.
  constexpr uint64_t kLeastClockSkip = 40;
  std::vector<std::optional<std::string>> missing(files.size());
  bool counts_by_one = false;
  for (size_t i = 1; i < files.size(); ++i) {
    const std::string before = WithoutCompression(files[i - 1].first().name);
    const std::string after = WithoutCompression(files[i].first().name);
    // A file without packets goes last, wherever it belongs.
    if (!AreOfOneSeries(before, after) || !files[i].first().traits.first_packet) continue;
    const bool is_stamped = WithoutStamp(before) != before;
    const CounterGap step = CounterStep(WithoutStamp(before), WithoutStamp(after));
    if (is_stamped || (step.missing == 0 && !step.first_name.empty())) counts_by_one = true;
    if (is_stamped || step.missing < kLeastClockSkip) missing[i] = NameOfMissing(step);
  }
  return counts_by_one ? missing : std::vector<std::optional<std::string>>(files.size());
}

std::vector<WholeFile> JoinPieces(Exhibits exhibits, bool may_be_unrelated, Reader& reader) {
  std::vector<std::string> names;
  names.reserve(exhibits.size());
  for (const ExhibitPtr& exhibit : exhibits) names.push_back(exhibit->name);
  std::vector<WholeFile> files;
  std::vector<WholeFile> others;
  for (const size_t index : OrderOfNames(names)) {
    ExhibitPtr& exhibit = exhibits[index];
    WholeFile* const continued = FindContinued(*exhibit, files, reader);
    if (continued != nullptr && !(may_be_unrelated && StandsApart(*continued, *exhibit, reader))) {
      continued->pieces.push_back(std::move(exhibit));
    } else {
      const bool may_be_continued = !exhibit->traits.is_of_another_kind || exhibit->traits.is_archive;
      (may_be_continued ? files : others).push_back({{std::move(exhibit)}});
    }
  }
  for (WholeFile& file : files) file.counts_by_one = CountsByOne(file.pieces);
  std::move(others.begin(), others.end(), std::back_inserter(files));
  SortByPlace(files);
  return files;
}

void OrderByTime(std::vector<WholeFile>& files, Reader& reader) {
  const auto start = [](const WholeFile& file) { return file.first().traits.first_packet; };
  std::vector<std::string> names;
  names.reserve(files.size());
  for (const WholeFile& file : files) names.push_back(file.first().name);
  std::vector<WholeFile> sorted;
  sorted.reserve(files.size());
  for (const size_t index : OrderOfNames(names)) sorted.push_back(std::move(files[index]));
  files = std::move(sorted);
  // The newest file of a ring may not have a packet yet, so such files go last.
  std::stable_sort(files.begin(), files.end(), [&](const WholeFile& a, const WholeFile& b) {
    return start(a) && (!start(b) || start(a) < start(b));
  });
  for (auto first = files.begin(); first != files.end() && start(*first);) {
    const auto last = std::find_if(first, files.end(), [&](const WholeFile& f) { return start(f) != start(*first); });
    if (last - first > 1) DropCopies({&*first, static_cast<size_t>(last - first)}, reader);
    first = last;
  }
  std::erase_if(files, [](const WholeFile& file) { return file.pieces.empty(); });
}

std::vector<std::vector<WholeFile>> FindRings(std::vector<WholeFile> files, Reader& reader) {
  std::vector<std::string> names;
  names.reserve(files.size());
  for (const WholeFile& file : files) names.push_back(WithoutCompression(file.first().name));
  std::vector<std::vector<WholeFile>> all_series;
  std::vector<std::vector<WholeFile>> sets;
  const std::string* previous = nullptr;
  for (const size_t index : OrderOfNames(names)) {
    if (!files[index].first().traits.format) {
      sets.push_back({std::move(files[index])});
      continue;
    }
    if (previous == nullptr || !AreOfOneSeries(*previous, names[index])) all_series.emplace_back();
    all_series.back().push_back(std::move(files[index]));
    previous = &names[index];
  }
  const auto by_place = [](const auto& a, const auto& b) { return a.front().first().place < b.front().first().place; };
  std::sort(all_series.begin(), all_series.end(), by_place);
  for (std::vector<WholeFile>& series : all_series) {
    OrderByTime(series, reader);
    if (series.size() == 1 || IsRing(series, reader)) {
      sets.push_back(std::move(series));
    } else {
      for (WholeFile& file : series) sets.push_back({std::move(file)});
    }
  }
  std::sort(sets.begin(), sets.end(), by_place);
  return sets;
}

}  // namespace pcapmend
