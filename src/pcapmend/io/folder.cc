#include "pcapmend/io/folder.h"

#include <dirent.h>
#include <fnmatch.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "pcapmend/io/paths.h"

namespace pcapmend {
namespace {

struct FolderCloser {
  void operator()(DIR* folder) const { closedir(folder); }
};

FileKind KindOf(const dirent& entry, const std::string& folder) {
  if (entry.d_type == DT_REG) return FileKind::kRegular;
  if (entry.d_type == DT_DIR) return FileKind::kFolder;
  if (entry.d_type != DT_UNKNOWN) return FileKind::kOther;
  // What cannot be inspected is listed, so that opening it gives the reason.
  const std::optional<FileInfo> info = Inspect(JoinPath(folder, entry.d_name), Links::kKeep);
  return info ? info->kind : FileKind::kRegular;
}

// Lists the folder at `path`, whose entries get names under `name`.
absl::Status List(const std::string& path, const std::string& name, FolderListing& listing,
                  std::vector<std::string>& subfolders) {
  const std::unique_ptr<DIR, FolderCloser> folder(opendir(path.c_str()));
  while (folder != nullptr) {
    errno = 0;
    const dirent* entry = readdir(folder.get());
    if (entry == nullptr) break;
    const std::string_view base_name = entry->d_name;
    if (base_name == "." || base_name == "..") continue;
    const FileKind kind = KindOf(*entry, path);
    if (kind == FileKind::kRegular) {
      listing.entries.push_back({JoinPath(name, base_name)});
    } else if (kind == FileKind::kFolder) {
      subfolders.push_back(JoinPath(name, base_name));
    } else {
      ++listing.skipped;
    }
  }
  return errno == 0 ? absl::OkStatus() : IoError("list", path, errno);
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
  const std::vector<std::string> parts = absl::StrSplit(path, '/');
  for (size_t first = 0; first < parts.size(); ++first) {
    std::string run;
    for (size_t last = first; last < parts.size(); ++last) {
      absl::StrAppend(&run, last == first ? "" : "/", parts[last]);
      if (fnmatch(pattern.c_str(), run.c_str(), FNM_PATHNAME) == 0) return true;
    }
  }
  return false;
}

absl::Status MakeFolder(const std::string& folder) {
  for (size_t end = 0; end != std::string::npos;) {
    end = folder.find('/', end + 1);
    const std::string part = folder.substr(0, end);
    const std::optional<FileInfo> info = Inspect(part);
    if (info && info->kind != FileKind::kFolder) return IoError("make the folder", folder, ENOTDIR);
    if (!info && mkdir(part.c_str(), ACCESSPERMS) != 0 && errno != EEXIST) {
      return IoError("make the folder", folder, errno);
    }
  }
  return {};
}

}  // namespace pcapmend
