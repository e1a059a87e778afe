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

enum class Role : uint8_t { kStartsCapture, kContinuesCapture, kLeftOut };

bool HasLeadingData(const Report& probe) { return probe.Find(Code::kLeadingData) != nullptr; }

// `captures` are those so far, in the order of their names.
Role RoleOf(const Report& probe, const std::vector<JoinedCapture>& captures) {
  const bool of_another_kind =
      probe.verdict == Verdict::kNotACapture && KindOfForeign(probe.foreign_name) != ForeignKind::kUnknown;
  if (captures.empty()) return of_another_kind ? Role::kLeftOut : Role::kStartsCapture;
  const JoinedCapture& current = captures.back();
  // A piece may start inside a payload of text, or one that holds an archive.
  if (of_another_kind && !AreOfOneSeries(current.pieces.back().path, probe.path)) return Role::kLeftOut;
  if (StartsWithHeader(probe)) return Role::kStartsCapture;
  // A script that saves tcpdump's status text with the capture does so for each file of a ring.
  if (HasLeadingData(probe) && current.has_leading_data) return Role::kStartsCapture;
  return Role::kContinuesCapture;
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
  std::stable_sort(paths.begin(), paths.end(), NaturalLess);
  JoinOrder order;
  std::vector<Piece> others;
  for (const std::string& path : paths) {
    const absl::StatusOr<File> file = File::OpenToRead(path);
    if (!file.ok()) return file.status();
    const absl::StatusOr<FileInfo> info = file->Info();
    if (!info.ok()) return info.status();
    absl::StatusOr<Report> probe = Probe(*file, settings);
    if (!probe.ok()) return probe.status();
    probe->path = path;
    const Role role = RoleOf(*probe, order.captures);
    if (role == Role::kLeftOut) {
      others.push_back({path, info->size_bytes});
      order.left_out.push_back(*std::move(probe));
      continue;
    }
    if (role == Role::kStartsCapture) {
      order.captures.push_back({{}, probe->earliest, !probe->layers.empty(), HasLeadingData(*probe)});
    }
    order.captures.back().pieces.push_back({path, info->size_bytes});
  }
  // Where no file is a capture, the verdict on them all says what they are.
  if (order.captures.empty()) return JoinOrder{.captures = {{.pieces = std::move(others)}}};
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
