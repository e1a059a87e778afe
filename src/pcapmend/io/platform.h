// The system calls, under one name for all systems. Only the rest of io/ uses them.
//
// platform/posix/ and platform/linux/ have them for Linux, and platform/windows/ for Windows. On other systems
// platform/not_linux.cc stands in for platform/linux/. Those folders also implement interrupt.h and sandbox.h, and the
// functions of file.h and process.h that say so.
//
// A path is UTF-8 on Windows, and has slashes everywhere. A failure is false, -1 or nothing, with its reason in errno.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "pcapmend/io/file.h"

namespace pcapmend::platform {

// Opening. Each gives a descriptor.

int OpenToRead(const std::string& path);
int OpenToWrite(const std::string& path);

// A new file, for reading and writing. Fails where the name is taken.
int Create(const std::string& path, uint32_t permissions);

// A new file in `folder` that goes with the process, however that ends, unless it gets a name. EOPNOTSUPP says that
// there are none such here.
int CreateUnnamed(const std::string& folder, uint32_t permissions);

// Open files.

std::optional<FileInfo> InfoOf(int descriptor);
bool IsTerminal(int descriptor);
std::optional<uint64_t> FreeBytes(int descriptor);

// Both wait until they can move some bytes, and give their number. With an offset, they keep the file's position.
int64_t Read(int descriptor, std::span<uint8_t> space, std::optional<uint64_t> offset);
int64_t Write(int descriptor, Bytes bytes, std::optional<uint64_t> offset);

bool Resize(int descriptor, uint64_t size_bytes);

// Makes one file a copy of another without copying its blocks.
bool ShareBlocks(int from_descriptor, int to_descriptor);

// A hint to start writing these bytes to the disk.
void StartWriteBack(int descriptor, uint64_t offset, uint64_t size);

// Waits until the file's content is on the disk. EINVAL says that this file has no disk.
bool SyncContent(int descriptor);

bool Close(int descriptor);

// Whether this errno says that a disk, or the user's share of it, is full.
bool IsDiskFull(int error_number);

// Names.

// For a file from CreateUnnamed. Fails where the name is taken.
bool GiveName(int descriptor, const std::string& path);

bool Rename(const std::string& from, const std::string& to);

// Renames unless `to` exists, in one step. EINVAL or ENOSYS says that this file system cannot.
bool RenameUnlessTaken(const std::string& from, const std::string& to);

void Remove(const std::string& path);
bool MakeOneFolder(const std::string& path);

// Calls `take` for each entry, "." and ".." included. The kind is that of the entry itself, where the folder says.
using EntryTaker = absl::FunctionRef<void(std::string_view name, std::optional<FileKind> kind)>;
bool ListFolder(const std::string& path, EntryTaker take);

// Whether one name, without slashes, fits a pattern as this system's shell reads it.
bool MatchesName(const std::string& pattern, const std::string& name);

// The process.

// The system's part of PrepareProcess. `clean_up` runs before a signal or Ctrl-C ends the process, on any thread.
void Prepare(void (*clean_up)());

// Runs `work` such that `clean_up` cannot start on this thread meanwhile.
void WithoutSignals(absl::FunctionRef<void()> work);

// For temporary names, which are opened with Create and need not be secret.
uint64_t RandomNumber();

}  // namespace pcapmend::platform
