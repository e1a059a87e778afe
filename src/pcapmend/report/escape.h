// Makes text from a capture or a file name harmless where it is shown.
#pragma once

#include <string>
#include <string_view>

namespace pcapmend {

// Valid UTF-8 on one line. Control characters, characters that are invisible or reorder text, and bytes that are not
// UTF-8 become \xNN, a byte at a time.
std::string Printable(std::string_view text);

// Printable, with the characters of markup as entities. Fit for an element's content and for a quoted attribute.
std::string HtmlText(std::string_view text);

// A quoted JSON string in printable ASCII, which a page can embed. Each byte that is not UTF-8 becomes U+FFFD.
std::string JsonString(std::string_view text);

// One printable word that a POSIX.1-2024 shell, bash or zsh turns back into exactly `word`.
std::string ShellWord(std::string_view word);

// The same for a path, with "./" before one that a program would take for a flag.
std::string ShellPath(std::string_view path);

}  // namespace pcapmend
