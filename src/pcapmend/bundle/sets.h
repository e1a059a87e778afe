// Finds the exhibits that belong together: the pieces of one file, the files of a ring, and copies.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/exhibit.h"

namespace pcapmend {

// One file as its writer made it: whole, or in the pieces that split made of it.
struct WholeFile {
  Exhibit& first() const { return *pieces.front(); }

  // The name of the first piece that is missing before the one at `index`.
  std::optional<std::string> MissingBefore(size_t index) const;

  Exhibits pieces;
  bool counts_by_one = false;  // so that a step in the pieces' counter means a missing piece
  Exhibits copies;             // of other files, whose packets are all in this one

  // How far the headers of a tar archive have been followed.
  struct Position {
    size_t piece = 0;
    uint64_t offset = 0;
  };
  Position next_tar_header;
};

// In the natural order of their names, a file with a capture header starts a whole file, and one without continues the
// last of its series of names. So does one into which the headers of a tar archive lead. Other files are never appended
// to one. The result is in the order of the first pieces' places.
// With `may_be_unrelated`, it takes more than a name to continue a file that is named like a whole capture.
std::vector<WholeFile> JoinPieces(Exhibits exhibits, bool may_be_unrelated, Reader& reader);

// Orders the files by their first packets, and moves each whose bytes are the start of another's into its `copies`.
void OrderByTime(std::vector<WholeFile>& files, Reader& reader);

// For each of `files`, in the order of time, the name of the first file of a ring that is missing before it.
std::vector<std::optional<std::string>> MissingFiles(const std::vector<WholeFile>& files);

// Parts the files into the rings among them, each in order, and the others, each alone.
std::vector<std::vector<WholeFile>> FindRings(std::vector<WholeFile> files, Reader& reader);

}  // namespace pcapmend
