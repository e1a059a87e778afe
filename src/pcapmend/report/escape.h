// Makes text from a capture or a file name harmless where it is shown.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pcapmend {

// Valid UTF-8 on one line. Control characters, characters that are invisible or reorder text, and bytes that are not
// UTF-8 become \xNN, a byte at a time.
std::string Printable(std::string_view text);

// Printable, with the characters of markup as entities. Fit for an element's content and for a quoted attribute.
std::string HtmlText(std::string_view text);

// A quoted JSON string in printable ASCII, which a page can embed. Each byte that is not UTF-8 becomes U+FFFD.
std::string JsonString(std::string_view text);

// The shell for which commands are suggested.
#ifdef _WIN32
inline constexpr bool kForPowerShell = true;
#else
inline constexpr bool kForPowerShell = false;
#endif

// One printable word that a POSIX.1-2024 shell, bash or zsh turns back into exactly `word`.
std::string PosixShellWord(std::string_view word);

// The same for PowerShell. Each byte that is not UTF-8 becomes U+FFFD.
std::string PowerShellWord(std::string_view word);

// The one of those two that is for this system.
std::string ShellWord(std::string_view word);

// The same for the words of a command.
std::string ShellLine(const std::vector<std::string>& words);

// The path, with "./" before one that a program would take for a flag. ShellPath also quotes it.
std::string PathWord(std::string_view path);
std::string ShellPath(std::string_view path);

// The same for the first word of a command.
std::string ShellProgram(std::string_view program);

// A pattern for the paths that start with `prefix`.
std::string ShellPattern(std::string_view prefix);

}  // namespace pcapmend
