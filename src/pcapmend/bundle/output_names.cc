#include "pcapmend/bundle/output_names.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "pcapmend/base/bytes.h"
#include "pcapmend/io/paths.h"

namespace pcapmend {
namespace {

// A name ends at 255 bytes, and gets a number, a link type and the report's suffix.
constexpr size_t kLongestPartBytes = 160;

// A path ends at 1,024 bytes on macOS. It also bounds the folders that one member makes.
constexpr size_t kLongestFoldersBytes = 400;
constexpr size_t kMostFolders = 16;

// Windows takes these for devices, whatever extension follows.
bool IsDevice(std::string_view part) {
  constexpr std::array<std::string_view, 6> kDevices = {"con", "prn", "aux", "nul", "conin$", "conout$"};
  std::string stem = absl::AsciiStrToLower(std::string(part.substr(0, part.find('.'))));
  absl::StripTrailingAsciiWhitespace(&stem);
  if (std::find(kDevices.begin(), kDevices.end(), stem) != kDevices.end()) return true;
  if (!stem.starts_with("com") && !stem.starts_with("lpt")) return false;
  const std::string number = stem.substr(3);
  const bool is_digit = number.size() == 1 && absl::ascii_isdigit(static_cast<unsigned char>(number.front()));
  return is_digit || number == "\u00B9" || number == "\u00B2" || number == "\u00B3";
}

bool IsAllowed(const Character& character) {
  constexpr std::u32string_view kForbidden = U"<>:\"|?*";
  return character.valid && !IsControl(character.value) &&
         kForbidden.find(character.value) == std::u32string_view::npos;
}

std::string SafePart(std::string_view part) {
  std::string safe;
  while (!part.empty() && safe.size() < kLongestPartBytes) {
    const Character character = ReadUtf8(AsBytes(part));
    safe += IsAllowed(character) ? part.substr(0, character.size) : "_";
    part.remove_prefix(character.size);
  }
  // Windows drops a dot or a space at the end, and other systems hide a name that starts with a dot.
  if (safe.back() == '.' || safe.back() == ' ') safe.back() = '_';
  if (safe.front() == '.') safe.front() = '_';
  return IsDevice(safe) ? "_" + safe : safe;
}

std::string SafePath(std::string_view wanted) {
  std::vector<std::string> parts = absl::StrSplit(std::string(wanted), absl::ByAnyChar("/\\"), absl::SkipEmpty());
  std::erase_if(parts, [](const std::string& part) { return part == "." || part == ".."; });
  if (parts.empty()) return "unnamed";
  std::string path;
  for (size_t i = 0; i + 1 < parts.size() && i < kMostFolders && path.size() < kLongestFoldersBytes; ++i) {
    const std::string folder = SafePart(parts[i]);
    const bool could_be_an_output = HasCaptureExtension(folder) || Extension(folder) == ".json";
    absl::StrAppend(&path, folder, could_be_an_output ? "_/" : "/");
  }
  return path + SafePart(parts.back());
}

// The folder may be copied to a system where case does not count.
std::string WithoutCase(const std::string& path) { return ComparableName(absl::AsciiStrToLower(path)); }

}  // namespace

std::string OutputNames::Take(std::string_view wanted, Format format, bool must_fit) {
  std::string path = SafePath(wanted);
  while (!CompressionExtension(path).empty()) path.resize(path.size() - CompressionExtension(path).size());
  if (must_fit || !HasCaptureExtension(path)) path = OutputName(path, "", format);
  size_t& uses = uses_[WithoutCase(path)];
  if (++uses == 1) return path;
  while (true) {
    std::string numbered = OutputName(path, absl::StrCat(".", uses), std::nullopt);
    if (uses_.emplace(WithoutCase(numbered), 1).second) return numbered;
    ++uses;
  }
}

}  // namespace pcapmend
