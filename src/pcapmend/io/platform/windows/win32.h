// Between this project's paths, descriptors and errno, and what Windows has for each.
//
// Nothing in this folder uses shell32, shlwapi or user32, which would load the window system at each start.
#pragma once

#define WIN32_LEAN_AND_MEAN  // or `interface` is a macro
#include <windows.h>

#include <string>
#include <string_view>

#include "pcapmend/io/file.h"

namespace pcapmend::win32 {

// What is not valid in the one encoding becomes U+FFFD in the other.
std::wstring ToUtf16(std::string_view text);
std::string ToUtf8(std::wstring_view text);

// The absolute path, with the prefix \\?\ that lifts the limit of 260 characters.
std::wstring NativePath(const std::string& path);

HANDLE HandleOf(int descriptor);

// Gives a descriptor, or -1 and errno. Other programs may go on using the file, as on POSIX.
int OpenDescriptor(const std::string& path, DWORD access, DWORD disposition, DWORD flags);

// Passes on the result of a call, and puts the reason of a failure into errno.
bool Succeeded(BOOL result);

// A symbolic link or a junction is a link. Other reparse points, such as OneDrive's, are files and folders.
FileKind KindOf(DWORD attributes, DWORD reparse_tag);

}  // namespace pcapmend::win32
