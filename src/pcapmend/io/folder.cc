#include "pcapmend/io/folder.h"

#include <algorithm>
#include <cerrno>

#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"

namespace pcapmend {
namespace {

// What cannot be inspected counts as a file, so that opening it gives the reason.
FileKind InspectedKind(const std::string& path) {
  const std::optional<FileInfo> info = Inspect(path, Links::kKeep);
  return info ? info->kind : FileKind::kRegular;
}

// Lists the folder at `path`, whose entries get names under `name`.
absl::Status List(const std::string& path, const std::string& name, FolderListing& listing,
                  std::vector<std::string>& subfolders) {
  const auto take = [&](std::string_view base_name, std::optional<FileKind> listed_kind) {
    if (base_name == "." || base_name == "..") return;
    const FileKind kind = listed_kind ? *listed_kind : InspectedKind(JoinPath(path, base_name));
    if (kind == FileKind::kRegular) {
      listing.entries.push_back({JoinPath(name, base_name)});
    } else if (kind == FileKind::kFolder) {
      subfolders.push_back(JoinPath(name, base_name));
    } else {
      ++listing.skipped;
    }
  };
  return platform::ListFolder(path, take) ? absl::OkStatus() : IoError("list", path, errno);
}

}  // namespace

FolderListing WalkFolder(const std::string& folder, std::optional<FileId> except) {
  FolderListing listing;
  std::vector<std::string> waiting = {""};
  while (!waiting.empty()) {
    const std::string name = std::move(waiting.back());
    waiting.pop_back();
    const std::string path = JoinPath(folder, name);
    if (except && Inspect(path).value_or(FileInfo()).id == except) continue;
    if (absl::Status listed = List(path, name, listing, waiting); !listed.ok()) {
      listing.entries.push_back({name, std::move(listed)});
    }
  }
  std::sort(listing.entries.begin(), listing.entries.end(),
            [](const FolderEntry& a, const FolderEntry& b) { return a.name < b.name; });
  return listing;
}

bool MatchesGlob(const std::string& glob, const std::string& path) {
  const std::string pattern(absl::StripSuffix(absl::StripPrefix(glob, "./"), "/"));
  const std::vector<std::string> wanted = absl::StrSplit(pattern, '/');
  const std::vector<std::string> parts = absl::StrSplit(path, '/');
  const auto fits = [](const std::string& part, const std::string& want) { return platform::MatchesName(want, part); };
  return std::search(parts.begin(), parts.end(), wanted.begin(), wanted.end(), fits) != parts.end();
}

// It looks from the end, because the start of a path such as //server/share/a is no folder.
absl::Status RemoveFile(const std::string& path) {
  platform::Remove(path);
  const int error_number = errno;
  return Inspect(path, Links::kKeep) ? IoError("remove", path, error_number) : absl::OkStatus();
}

absl::Status MakeFolder(const std::string& folder) {
  std::vector<std::string> missing;
  for (std::string part = folder; !part.empty();) {
    const std::optional<FileInfo> info = Inspect(part);
    if (info && info->kind != FileKind::kFolder) return IoError("make the folder", folder, ENOTDIR);
    if (info) break;
    missing.insert(missing.begin(), part);
    const size_t slash = part.rfind('/');
    part.resize(slash == std::string::npos ? 0 : slash);
  }
  for (const std::string& part : missing) {
    if (!platform::MakeOneFolder(part) && errno != EEXIST) return IoError("make the folder", folder, errno);
  }
  return {};
}

}  // namespace pcapmend
