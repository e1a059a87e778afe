// Lists, makes and changes folders.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/io/file.h"

namespace pcapmend {

struct FolderEntry {
  std::string name;     // relative to the folder that was walked
  absl::Status status;  // the failure to list a folder of this name
};

struct FolderListing {
  std::vector<FolderEntry> entries;  // sorted by the bytes of their names
  size_t skipped = 0;                // links, devices, FIFOs and sockets
};

// Finds the regular files at any depth. It follows no link, and does not enter the folder `except`.
FolderListing WalkFolder(const std::string& folder, std::optional<FileId> except);

// Whether a shell pattern matches `path`, or a run of its parts: "*.txt" and "old" both match "a/old/b.txt".
bool MatchesGlob(const std::string& glob, const std::string& path);

// Makes the folder and those above it, where they are missing.
absl::Status MakeFolder(const std::string& folder);

absl::Status RemoveFile(const std::string& path);

}  // namespace pcapmend
