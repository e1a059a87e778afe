// What Linux does better than POSIX can. platform/linux.cc has its calls, and platform/posix.cc makes do without them
// in a build with PCAPMEND_POSIX. A failure is in errno, as for any system call.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pcapmend::platform {

// A descriptor of a new file in `folder` that has no name, or -1.
int OpenUnnamed(const char* folder, uint32_t permissions);

// Renames unless `to` exists, in one step. EINVAL or ENOSYS says that this file system cannot.
bool RenameUnlessTaken(const char* from, const char* to);

// Makes one file a copy of another without copying its blocks.
bool ShareBlocks(int from_descriptor, int to_descriptor);

// A hint to start writing these bytes to the disk.
void StartWriteBack(int descriptor, uint64_t offset, uint64_t size);

// Waits until the file's content is on the disk. Gives 0 or -1.
int SyncContent(int descriptor);

// For temporary names, which are opened with O_EXCL and need not be secret.
uint64_t RandomNumber();

// How many threads can run at once.
size_t UsableProcessors();

}  // namespace pcapmend::platform
