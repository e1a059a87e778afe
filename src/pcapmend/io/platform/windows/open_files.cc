// The C library only numbers the files. All else goes to Windows itself, so that no byte is ever translated.
#include <io.h>

#include <algorithm>
#include <cerrno>

#include "pcapmend/io/platform.h"
#include "pcapmend/io/platform/windows/win32.h"

// It needs windows.h first.
#include <winternl.h>

namespace pcapmend::platform {
namespace {

using win32::HandleOf;
using win32::Succeeded;

uint64_t Joined(DWORD high, DWORD low) { return uint64_t{high} << 32 | low; }

DWORD SizeForOneCall(size_t size) { return static_cast<DWORD>(std::min<size_t>(size, 16 * kMiB)); }

// Calls ReadFile or WriteFile. With an offset they move the file's position too, so that is put back.
bool CallAt(HANDLE file, std::optional<uint64_t> offset, absl::FunctionRef<BOOL(OVERLAPPED*)> call) {
  if (!offset) return call(nullptr);
  LARGE_INTEGER position{};
  if (!SetFilePointerEx(file, {}, &position, FILE_CURRENT)) return false;
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(*offset);
  place.OffsetHigh = static_cast<DWORD>(*offset >> 32);
  return call(&place) && SetFilePointerEx(file, position, nullptr, FILE_BEGIN);
}

bool IsOpenPipe(HANDLE file) { return PeekNamedPipe(file, nullptr, 0, nullptr, nullptr, nullptr); }

// A pipe ends with an error. interrupt.cc aborts a read to end the input.
bool MeansEndOfInput(DWORD error) {
  return error == ERROR_HANDLE_EOF || error == ERROR_BROKEN_PIPE || error == ERROR_OPERATION_ABORTED;
}

// As UTF-16, since the console's code page belongs to the shell too.
int64_t WriteToConsole(HANDLE console, Bytes bytes) {
  const std::wstring text = win32::ToUtf16(AsText(bytes));
  DWORD written = 0;
  for (std::wstring_view rest = text; !rest.empty(); rest.remove_prefix(written)) {
    if (!Succeeded(WriteConsoleW(console, rest.data(), SizeForOneCall(rest.size()), &written, nullptr))) return -1;
  }
  return static_cast<int64_t>(bytes.size());
}

}  // namespace

std::optional<FileInfo> InfoOf(int descriptor) {
  const HANDLE file = HandleOf(descriptor);
  const DWORD type = GetFileType(file);
  BY_HANDLE_FILE_INFORMATION facts{};
  // Pipes, devices and raw disks have no identity.
  if (type != FILE_TYPE_DISK || !GetFileInformationByHandle(file, &facts)) return FileInfo{.id = {0, type}};
  FILE_ATTRIBUTE_TAG_INFO tag{};
  GetFileInformationByHandleEx(file, FileAttributeTagInfo, &tag, sizeof tag);
  FileInfo info{.kind = win32::KindOf(facts.dwFileAttributes, tag.ReparseTag),
                .id = {facts.dwVolumeSerialNumber, Joined(facts.nFileIndexHigh, facts.nFileIndexLow)}};
  if (info.kind != FileKind::kRegular) return info;
  info.size_bytes = Joined(facts.nFileSizeHigh, facts.nFileSizeLow);
  FILE_STANDARD_INFO sizes{};
  GetFileInformationByHandleEx(file, FileStandardInfo, &sizes, sizeof sizes);
  info.stored_bytes = std::min(info.size_bytes, static_cast<uint64_t>(sizes.AllocationSize.QuadPart));
  return info;
}

bool IsTerminal(int descriptor) {
  DWORD mode = 0;
  return GetConsoleMode(HandleOf(descriptor), &mode);
}

// GetDiskFreeSpaceEx would need a path.
std::optional<uint64_t> FreeBytes(int descriptor) {
  IO_STATUS_BLOCK status{};
  FILE_FS_FULL_SIZE_INFORMATION disk{};
  const NTSTATUS result =
      NtQueryVolumeInformationFile(HandleOf(descriptor), &status, &disk, sizeof disk, FileFsFullSizeInformation);
  if (!NT_SUCCESS(result) || disk.TotalAllocationUnits.QuadPart == 0) return std::nullopt;
  const auto units = static_cast<uint64_t>(disk.CallerAvailableAllocationUnits.QuadPart);
  return units * disk.SectorsPerAllocationUnit * disk.BytesPerSector;
}

int64_t Read(int descriptor, std::span<uint8_t> space, std::optional<uint64_t> offset) {
  const HANDLE file = HandleOf(descriptor);
  DWORD size = 0;
  const auto read = [&](OVERLAPPED* place) {
    return ReadFile(file, space.data(), SizeForOneCall(space.size()), &size, place);
  };
  while (CallAt(file, offset, read)) {
    // An empty write into a pipe arrives as an empty read, although the pipe is still open.
    const bool is_empty_write = size == 0 && !space.empty() && IsOpenPipe(file);
    if (!is_empty_write) return size;
  }
  if (Succeeded(MeansEndOfInput(GetLastError()))) return 0;
  if (InfoOf(descriptor).value_or(FileInfo()).kind == FileKind::kFolder) errno = EISDIR;
  return -1;
}

int64_t Write(int descriptor, Bytes bytes, std::optional<uint64_t> offset) {
  const HANDLE file = HandleOf(descriptor);
  if (!offset && IsTerminal(descriptor)) return WriteToConsole(file, bytes);
  DWORD size = 0;
  const auto write = [&](OVERLAPPED* place) {
    return WriteFile(file, bytes.data(), SizeForOneCall(bytes.size()), &size, place);
  };
  return Succeeded(CallAt(file, offset, write)) ? int64_t{size} : -1;
}

bool Resize(int descriptor, uint64_t size_bytes) {
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = static_cast<LONGLONG>(size_bytes);
  return Succeeded(SetFileInformationByHandle(HandleOf(descriptor), FileEndOfFileInfo, &end, sizeof end));
}

bool ShareBlocks(int /*from_descriptor*/, int /*to_descriptor*/) { return false; }

void StartWriteBack(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*size*/) {}

bool SyncContent(int descriptor) { return Succeeded(FlushFileBuffers(HandleOf(descriptor))); }

bool Close(int descriptor) { return _close(descriptor) == 0; }

bool IsDiskFull(int error_number) { return error_number == ENOSPC; }

}  // namespace pcapmend::platform
