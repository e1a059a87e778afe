// What a shell does for a program on other systems.
#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "pcapmend/io/platform.h"
#include "pcapmend/io/platform/windows/win32.h"
#include "pcapmend/io/process.h"

// The C library's own reader of the command line. Its headers do not declare it.
extern "C" int __wgetmainargs(int* count, wchar_t*** words, wchar_t*** environment, int expand, int* new_mode);

namespace pcapmend {
namespace {

bool StartsWithDrive(std::string_view word) {
  return word.size() >= 2 && absl::ascii_isalpha(static_cast<unsigned char>(word[0])) && word[1] == ':';
}

// Gives a path the form in which the rest of the program can take it apart.
std::string WithSlashes(std::string word) {
  std::replace(word.begin(), word.end(), '\\', '/');
  // D:a.pcap is a.pcap in the current folder of that drive.
  if (StartsWithDrive(word) && word[2] != '/') word.insert(2, "./");
  return word;
}

std::vector<std::string> Words() {
  int count = 0;
  wchar_t** wide = nullptr;
  wchar_t** environment = nullptr;
  int new_mode = 0;
  // It must not expand wildcards: PowerShell has taken the quotes off a pattern that is for --exclude.
  __wgetmainargs(&count, &wide, &environment, /*expand=*/0, &new_mode);
  std::vector<std::string> words;
  for (const wchar_t* word : std::span(wide, static_cast<size_t>(count))) {
    words.push_back(WithSlashes(win32::ToUtf8(word)));
  }
  return words;
}

// Explorer gives whole paths and nothing else. A scheduled task that names a command must not wait for a key.
bool LooksDropped(const std::string& word) { return StartsWithDrive(word) || word.starts_with("//"); }

bool HasWildcard(std::string_view part) { return part.find_first_of("*?") != std::string_view::npos; }

// Adds the paths of the entries that fit `pattern`. `folder` is empty or ends in a slash.
void AddMatches(const std::string& folder, const std::string& pattern, std::vector<std::string>& paths) {
  platform::ListFolder(folder, [&](std::string_view entry, std::optional<FileKind> /*kind*/) {
    const std::string name(entry);
    if (name != "." && name != ".." && platform::MatchesName(pattern, name)) paths.push_back(folder + name);
  });
}

}  // namespace

std::vector<std::string> CommandLine(int /*argc*/, char** /*argv*/) {
  std::vector<std::string> words = Words();
  // Suggested commands start with it, and nobody types the extension.
  if (!words.empty()) words[0] = std::string(absl::StripSuffix(words[0], ".exe"));
  return words;
}

std::vector<std::string> ExpandWildcards(const std::string& word) {
  constexpr std::string_view kLongPathPrefix = "//?/";
  const size_t start = word.starts_with(kLongPathPrefix) ? kLongPathPrefix.size() : 0;
  if (!HasWildcard(word.substr(start))) return {word};
  std::vector<std::string> paths = {word.substr(0, start)};
  std::string_view separator;
  for (const std::string& part : std::vector<std::string>(absl::StrSplit(word.substr(start), '/'))) {
    std::vector<std::string> longer;
    for (std::string& path : paths) {
      path += separator;
      HasWildcard(part) ? AddMatches(path, part, longer) : longer.push_back(path + part);
    }
    paths = std::move(longer);
    separator = "/";
  }
  std::erase_if(paths, [](const std::string& path) { return !Inspect(path); });
  std::sort(paths.begin(), paths.end());
  return paths.empty() ? std::vector{word} : paths;
}

void KeepWindowOpen() {
  DWORD process = 0;
  const bool has_own_window = GetConsoleProcessList(&process, 1) == 1;
  const File keyboard = *File::OpenToRead(std::string(kStandardStream));
  const std::vector<std::string> words = Words();
  if (!has_own_window || !keyboard.IsTerminal() || !File::StandardOutput().IsTerminal()) return;
  if (words.empty() || !std::all_of(words.begin() + 1, words.end(), LooksDropped)) return;
  File::StandardOutput().Write(AsBytes("\nPress Enter to close this window.\n")).IgnoreError();
  uint8_t key = 0;
  keyboard.Read({&key, 1}).IgnoreError();
}

}  // namespace pcapmend
