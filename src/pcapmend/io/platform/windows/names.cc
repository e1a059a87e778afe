// The calls that take a path. A new file has no permissions of its own: it inherits those of its folder.
#include <algorithm>
#include <cerrno>
#include <memory>
#include <vector>

#include "pcapmend/io/paths.h"
#include "pcapmend/io/platform.h"
#include "pcapmend/io/platform/windows/win32.h"

namespace pcapmend {
namespace {

using win32::HandleOf;
using win32::NativePath;
using win32::OpenDescriptor;
using win32::Succeeded;

// Without it, a folder cannot be opened.
constexpr DWORD kFoldersToo = FILE_FLAG_BACKUP_SEMANTICS;

// Unlike FILE_FLAG_DELETE_ON_CLOSE, this can be taken back.
bool DeleteOnClose(int descriptor, bool wanted) {
  FILE_DISPOSITION_INFO disposition{wanted};
  return SetFileInformationByHandle(HandleOf(descriptor), FileDispositionInfo, &disposition, sizeof disposition);
}

bool RenameOpenFile(int descriptor, const std::string& path) {
  const std::wstring name = NativePath(path);
  const size_t name_bytes = name.size() * sizeof(wchar_t);
  std::vector<FILE_RENAME_INFO> room(2 + name_bytes / sizeof(FILE_RENAME_INFO));  // The name runs past the first.
  room[0].FileNameLength = static_cast<DWORD>(name_bytes);
  std::copy(name.begin(), name.end(), room[0].FileName);
  const auto size = static_cast<DWORD>(room.size() * sizeof(FILE_RENAME_INFO));
  return Succeeded(SetFileInformationByHandle(HandleOf(descriptor), FileRenameInfo, room.data(), size));
}

bool IsOnLocalDisk(const std::string& folder) {
  const std::wstring path = NativePath(folder);
  std::wstring volume(path.size() + MAX_PATH, L'\0');
  if (!GetVolumePathNameW(path.c_str(), volume.data(), static_cast<DWORD>(volume.size()))) return false;
  return GetDriveTypeW(volume.c_str()) == DRIVE_FIXED;
}

std::wstring InCapitals(std::string_view name) {
  std::wstring wide = win32::ToUtf16(name);
  const auto size = static_cast<int>(wide.size());
  LCMapStringW(LOCALE_INVARIANT, LCMAP_UPPERCASE, wide.data(), size, wide.data(), size);
  return wide;
}

bool StartsWithFit(std::wstring_view name, std::wstring_view piece) {
  const auto fits = [](wchar_t wanted, wchar_t found) { return wanted == L'?' || wanted == found; };
  return name.size() >= piece.size() && std::equal(piece.begin(), piece.end(), name.begin(), fits);
}

// Each piece between two stars takes the first place where it fits.
bool Fits(std::wstring_view name, std::wstring_view pattern) {
  for (bool after_star = false;; after_star = true) {
    const size_t star = pattern.find(L'*');
    const std::wstring_view piece = pattern.substr(0, star);
    const bool is_last = star == std::wstring_view::npos;
    const auto fits_here = [&] { return StartsWithFit(name, piece) && (!is_last || name.size() == piece.size()); };
    while (after_star && !name.empty() && !fits_here()) name.remove_prefix(1);
    if (!fits_here()) return false;
    if (is_last) return true;
    name.remove_prefix(piece.size());
    pattern.remove_prefix(star + 1);
  }
}

}  // namespace

std::optional<FileInfo> Inspect(const std::string& path, Links links) {
  // Opening a named pipe would use up the one connection that its server waits for.
  if (path.starts_with("//./pipe/")) return FileInfo();
  const DWORD flags = kFoldersToo | (links == Links::kKeep ? FILE_FLAG_OPEN_REPARSE_POINT : 0);
  const File file(OpenDescriptor(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, flags), path);
  if (file.descriptor() < 0) return std::nullopt;
  return platform::InfoOf(file.descriptor());
}

std::string ComparableName(std::string_view name) { return win32::ToUtf8(InCapitals(name)); }

namespace platform {

int OpenToRead(const std::string& path) {
  return OpenDescriptor(path, GENERIC_READ, OPEN_EXISTING, kFoldersToo | FILE_FLAG_SEQUENTIAL_SCAN);
}

int OpenToWrite(const std::string& path) { return OpenDescriptor(path, GENERIC_WRITE, OPEN_EXISTING, 0); }

int Create(const std::string& path, uint32_t /*permissions*/) {
  return OpenDescriptor(path, GENERIC_READ | GENERIC_WRITE | DELETE, CREATE_NEW, FILE_ATTRIBUTE_NORMAL);
}

// Each file has a name here, but one that awaits deletion is as good as unnamed. A network share may refuse to write
// to such a file.
int CreateUnnamed(const std::string& folder, uint32_t permissions) {
  if (IsOnLocalDisk(folder)) {
    const std::string path = JoinPath(folder, ".pcapmend-" + std::to_string(RandomNumber()));
    const int descriptor = Create(path, permissions);
    if (descriptor < 0 || DeleteOnClose(descriptor, true)) return descriptor;
    Close(descriptor);
    Remove(path);
  }
  errno = EOPNOTSUPP;
  return -1;
}

bool GiveName(int descriptor, const std::string& path) {
  if (Succeeded(DeleteOnClose(descriptor, false)) && RenameOpenFile(descriptor, path)) return true;
  DeleteOnClose(descriptor, true);
  return false;
}

bool Rename(const std::string& from, const std::string& to) {
  if (Succeeded(MoveFileExW(NativePath(from).c_str(), NativePath(to).c_str(), MOVEFILE_REPLACE_EXISTING))) return true;
  // Windows says "access denied" also where a program has the old file open, as Wireshark may. Opening it tells which.
  if (errno == EACCES) const File old(OpenDescriptor(to, DELETE, OPEN_EXISTING, 0), to);
  return false;
}

bool RenameUnlessTaken(const std::string& from, const std::string& to) {
  return Succeeded(MoveFileExW(NativePath(from).c_str(), NativePath(to).c_str(), 0));
}

void Remove(const std::string& path) { DeleteFileW(NativePath(path).c_str()); }

bool MakeOneFolder(const std::string& path) { return Succeeded(CreateDirectoryW(NativePath(path).c_str(), nullptr)); }

bool ListFolder(const std::string& path, EntryTaker take) {
  WIN32_FIND_DATAW entry{};
  const std::wstring all = NativePath(JoinPath(path, "*"));
  const HANDLE search = FindFirstFileW(all.c_str(), &entry);
  // The root of an empty disk has not even ".".
  if (search == INVALID_HANDLE_VALUE) return Succeeded(GetLastError() == ERROR_FILE_NOT_FOUND);
  const std::unique_ptr<void, decltype(&FindClose)> closer(search, FindClose);
  do {
    take(win32::ToUtf8(entry.cFileName), win32::KindOf(entry.dwFileAttributes, entry.dwReserved0));
  } while (FindNextFileW(search, &entry));
  return Succeeded(GetLastError() == ERROR_NO_MORE_FILES);
}

bool MatchesName(const std::string& pattern, const std::string& name) {
  return Fits(InCapitals(name), InCapitals(pattern));
}

}  // namespace platform
}  // namespace pcapmend
