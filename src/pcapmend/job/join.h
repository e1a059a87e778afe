// Puts the inputs of --join in order.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/io/file.h"

namespace pcapmend {

struct Piece {
  std::string path;
  uint64_t size_bytes = 0;
};

// One capture file as its writer made it: whole, or in the pieces that split made of it.
struct JoinedCapture {
  std::vector<Piece> pieces;
  std::optional<Time> first_packet;
  bool has_layers = false;
  bool has_leading_data = false;
};

struct JoinOrder {
  std::vector<JoinedCapture> captures;  // by their first packets
  std::vector<Report> left_out;         // on files that are no capture and no piece of one, such as a README
};

// Reads the start of each file. In the natural order of their names, a file with a capture header starts a capture,
// and a file without one continues the last capture of its series of names. Other files are never appended to one.
absl::StatusOr<JoinOrder> OrderForJoin(std::vector<std::string> paths, const Settings& settings);

// Lists the joined files in `report`, and names the piece that each place is in.
void NameJoinedFiles(const JoinOrder& order, Report& report);

// Whether the input started with a file header of its own.
bool StartsWithHeader(const Report& report);

}  // namespace pcapmend
