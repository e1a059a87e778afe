#include "pcapmend/io/paths.h"

#include <algorithm>
#include <array>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend {
namespace {

constexpr std::array<std::string_view, 6> kCompressionExtensions = {".gz", ".zst", ".zstd", ".lz4", ".xz", ".bz2"};
constexpr std::array<std::string_view, 5> kCaptureExtensions = {".pcap", ".pcapng", ".cap", ".dmp", ".ntar"};
constexpr std::array<std::string_view, 6> kArchiveExtensions = {".tar", ".tgz", ".tbz2", ".txz", ".tzst", ".zip"};

std::string Lower(std::string_view text) { return absl::AsciiStrToLower(std::string(text)); }

bool IsOneOf(std::string_view extension, std::span<const std::string_view> known) {
  return std::find(known.begin(), known.end(), Lower(extension)) != known.end();
}

// The dot that hides a file starts no extension.
std::string_view LastExtension(std::string_view path) {
  const std::string_view name = BaseName(path);
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? std::string_view() : name.substr(dot);
}

struct NameParts {
  std::string_view stem;
  std::string_view extension;
  std::string_view compression;
};

NameParts Split(std::string_view path) {
  NameParts parts{.stem = path};
  if (IsOneOf(LastExtension(path), kCompressionExtensions)) parts.compression = LastExtension(path);
  parts.stem.remove_suffix(parts.compression.size());
  parts.extension = LastExtension(parts.stem);
  parts.stem.remove_suffix(parts.extension.size());
  return parts;
}

}  // namespace

std::string FolderOf(std::string_view path) {
  path.remove_suffix(BaseName(path).size());
  return path.empty() ? "./" : std::string(path);
}

std::string_view BaseName(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string JoinPath(std::string_view folder, std::string_view name) {
  std::string path;
  path.reserve(folder.size() + 1 + name.size());
  return path.append(folder).append(folder.empty() || folder.ends_with('/') ? "" : "/").append(name);
}

std::string Extension(std::string_view path) { return Lower(Split(path).extension); }

std::string_view CompressionExtension(std::string_view path) { return Split(path).compression; }

bool HasCaptureExtension(std::string_view path) { return IsOneOf(Split(path).extension, kCaptureExtensions); }

std::string OutputName(std::string_view input, std::string_view tag, std::optional<Format> format) {
  const NameParts parts = Split(input);
  std::string name(parts.stem);
  // What comes out of an archive is a capture, and its name is needed before its format is known.
  if (!format) return name.append(tag).append(IsOneOf(parts.extension, kArchiveExtensions) ? ".pcap" : parts.extension);
  // Any other extension may be what tells two files apart, as in trace.1 and trace.2.
  if (!IsOneOf(parts.extension, kCaptureExtensions)) name.append(parts.extension);
  return name.append(tag).append(".").append(Name(*format));
}

std::string LinktypeOutputName(std::string_view output, uint16_t linktype, size_t earlier) {
  std::string infix = std::string(".").append(LinktypeName(linktype));
  if (earlier != 0) absl::StrAppend(&infix, "-", earlier + 1);
  return OutputName(output, infix, std::nullopt).append(Split(output).compression);
}

void NameOutputs(std::string_view output, std::vector<WrittenFile>& files) {
  std::map<uint16_t, size_t> earlier;
  for (WrittenFile& file : files) {
    const uint16_t linktype = file.linktype.value_or(0);
    file.path =
        &file == &files.front() ? std::string(output) : LinktypeOutputName(output, linktype, earlier[linktype]++);
  }
}

}  // namespace pcapmend
