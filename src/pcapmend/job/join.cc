#include "pcapmend/job/join.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/format/foreign.h"
#include "pcapmend/job/series.h"

namespace pcapmend {
namespace {

// As many as a report lists of its interfaces.
constexpr size_t kMostListed = 64;

// Checks a file as far as its first packet.
absl::StatusOr<Report> Probe(const File& file, const Settings& settings) {
  constexpr size_t kStepBytes = 16 * kKiB;
  const Settings first_packet_only{.carve = settings.carve, .max_bytes = 16 * kMiB, .max_packets = 1};
  Pipeline pipeline(first_packet_only, nullptr);
  for (size_t total = 0; total < kSiblingBytes && !pipeline.refused();) {
    const absl::StatusOr<size_t> size = file.Read(pipeline.Space(kStepBytes));
    if (!size.ok()) return size.status();
    if (*size == 0) break;
    pipeline.Commit(*size);
    total += *size;
  }
  return pipeline.Finish();
}

bool HasLeadingData(const Report& probe) { return probe.Find(Code::kLeadingData) != nullptr; }

bool IsOfAnotherKind(const Report& probe, const Settings& settings) {
  if (probe.verdict != Verdict::kNotACapture) return false;
  const ForeignKind kind = KindOfForeign(probe.foreign_name);
  // The first capture in a split archive may lie in a later piece.
  if (kind == ForeignKind::kTarOrZip) return !settings.carve;
  return kind != ForeignKind::kUnknown;
}

// A probe cannot tell for a file that it has seen only the start of.
bool HoldsNoCapture(const Report& probe, const Piece& piece) {
  return probe.verdict == Verdict::kNotACapture && piece.size_bytes <= kSiblingBytes;
}

// The one of `captures` that the probed file is the next piece of, or null. Only the name can tell: a piece may start
// inside a payload of any kind, and any file would pass for the rest of a cut packet.
JoinedCapture* FindContinued(const Report& probe, std::vector<JoinedCapture>& captures) {
  if (StartsWithHeader(probe)) return nullptr;
  const auto found = std::find_if(captures.rbegin(), captures.rend(), [&](const JoinedCapture& capture) {
    return AreOfOneSeries(capture.pieces.back().path, probe.path);
  });
  if (found == captures.rend()) return nullptr;
  // A script that saves tcpdump's status text with the capture does so for each file of a ring.
  if (HasLeadingData(probe) && found->has_leading_data) return nullptr;
  return &*found;
}

// Turns an offset in the bytes of all pieces into one in a piece.
void NamePiece(const JoinedCapture& capture, Place& place) {
  for (const Piece& piece : capture.pieces) {
    place.file = piece.path;
    if (place.offset < piece.size_bytes || &piece == &capture.pieces.back()) return;
    place.offset -= piece.size_bytes;
  }
}

void NamePlace(const JoinedCapture& capture, Place& place) {
  const bool counts_stored_bytes = capture.has_layers ? place.layer == 0U : !place.layer;
  if (counts_stored_bytes || capture.pieces.size() == 1) {
    NamePiece(capture, place);
  } else {
    place.file = absl::StrCat(capture.pieces.front().path, " to ", capture.pieces.back().path);
  }
}

}  // namespace

bool StartsWithHeader(const Report& report) {
  if (!report.format) return false;
  for (const Code code : {Code::kMissingFileHeader, Code::kLeadingData, Code::kBadMagic, Code::kTruncatedFileHeader}) {
    if (report.Find(code) != nullptr) return false;
  }
  return true;
}

absl::StatusOr<JoinOrder> OrderForJoin(std::vector<std::string> paths, const Settings& settings) {
  SortByCounter(paths);
  JoinOrder order;
  std::vector<Piece> all;
  std::vector<Report> doubtful;  // no capture on their own, but perhaps the first piece of one
  for (const std::string& path : paths) {
    const absl::StatusOr<File> file = File::OpenToRead(path);
    if (!file.ok()) return file.status();
    const absl::StatusOr<FileInfo> info = file->Info();
    if (!info.ok()) return info.status();
    absl::StatusOr<Report> probe = Probe(*file, settings);
    if (!probe.ok()) return probe.status();
    probe->path = path;
    const Piece& piece = all.emplace_back(Piece{path, info->size_bytes});
    if (JoinedCapture* continued = FindContinued(*probe, order.captures)) {
      continued->pieces.push_back(piece);
    } else if (IsOfAnotherKind(*probe, settings)) {
      order.left_out.push_back(*std::move(probe));
    } else {
      order.captures.push_back({{piece}, probe->earliest, !probe->layers.empty(), HasLeadingData(*probe)});
      if (HoldsNoCapture(*probe, piece)) doubtful.push_back(*std::move(probe));
    }
  }
  for (Report& probe : doubtful) {
    const auto is_alone = [&](const JoinedCapture& capture) {
      return capture.pieces.size() == 1 && capture.pieces.front().path == probe.path;
    };
    if (std::erase_if(order.captures, is_alone) != 0) order.left_out.push_back(std::move(probe));
  }
  // Where no file is a capture, the verdict on them all says what they are.
  if (order.captures.empty()) return JoinOrder{.captures = {{.pieces = std::move(all)}}};
  // The newest file of a ring may not have a packet yet, so such files go last.
  std::stable_sort(order.captures.begin(), order.captures.end(), [](const JoinedCapture& a, const JoinedCapture& b) {
    return a.first_packet && (!b.first_packet || *a.first_packet < *b.first_packet);
  });
  return order;
}

void NameJoinedFiles(const JoinOrder& order, Report& report) {
  std::map<std::string_view, const JoinedCapture*> by_first_path;
  for (const JoinedCapture& capture : order.captures) {
    by_first_path[capture.pieces.front().path] = &capture;
    for (const Piece& piece : capture.pieces) {
      if (report.joined.size() < kMostListed) {
        report.joined.push_back(piece.path);
      } else {
        ++report.joined_omitted;
      }
    }
  }
  // A single capture is read without Pipeline::NextInput, so its places have no file yet.
  if (order.captures.size() == 1) by_first_path[""] = &order.captures.front();
  for (Finding& finding : report.findings) {
    for (Place& place : finding.places) {
      const auto found = by_first_path.find(place.file);
      if (found != by_first_path.end()) NamePlace(*found->second, place);
    }
  }
}

}  // namespace pcapmend
