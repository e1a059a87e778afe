// Writes the cases as FOLDER/codes/*, and what each should give as FOLDER/manifest.tsv.
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <span>

#include "cases/cases.h"

namespace pcapmend::test {
namespace {

// Larger files are stored compressed, to keep the corpus small.
constexpr size_t kMaxPlainBytes = 16 * kKiB;

std::string Flags(const Example& example) {
  const Settings& settings = example.settings;
  std::string flags;
  if (settings.partial == Partial::kDrop) flags += " --partial drop";
  if (settings.partial == Partial::kKeep) flags += " --partial keep";
  if (settings.gate) flags += " --gate";
  if (settings.scrub) flags += " --scrub";
  if (settings.checksums) flags += " --checksums";
  if (settings.carve) flags += " --carve";
  if (settings.strict) flags += " --strict";
  if (settings.min_packets != 0) flags += " --min-packets " + std::to_string(settings.min_packets);
  if (settings.expect_bytes) flags += " --expect-bytes " + std::to_string(*settings.expect_bytes);
  if (settings.to) flags += " --to " + std::string(Name(*settings.to));
  if (settings.linktype) flags += " --linktype " + std::to_string(*settings.linktype);
  if (settings.max_bytes != UINT64_MAX) flags += " --max-bytes " + std::to_string(settings.max_bytes);
  if (settings.max_packets != UINT64_MAX) flags += " --max-packets " + std::to_string(settings.max_packets);
  const char* separator = " --allow-linktype ";
  for (const uint16_t linktype : settings.allowed_linktypes) {
    flags += separator + std::to_string(linktype);
    separator = ",";
  }
  if (example.to_stream) flags += " -o -";
  return flags.empty() ? "-" : flags.substr(1);
}

void WriteFile(const std::filesystem::path& path, const Buffer& bytes, bool compress) {
  gzFile file = gzopen(path.c_str(), compress ? "wb9" : "wbT");
  if (gzfwrite(bytes.data(), 1, bytes.size(), file) != bytes.size() || gzclose(file) != Z_OK) {
    throw std::runtime_error("cannot write " + path.string());
  }
}

void WriteCorpus(const std::filesystem::path& folder, bool every_flavor) {
  std::filesystem::create_directories(folder / "codes");
  std::ofstream manifest;
  manifest.exceptions(std::ios::failbit | std::ios::badbit);
  manifest.open(folder / "manifest.tsv");
  manifest << "file\tcode\tseverity\tverdict\tpackets\tflags\n";
  for (const Case& one : AllCases()) {
    for (const Flavor flavor : one.EachFlavor()) {
      const bool usual = flavor.order == ByteOrder::kLittle && flavor.resolution == kMicroseconds;
      if (!usual && !every_flavor) continue;
      const Example example = one.Make(flavor);
      const bool compress = example.input.size() > kMaxPlainBytes;
      const std::string file = "codes/" + one.name() + (usual ? "." : "." + flavor.name() + ".") +
                               std::string(Name(flavor.format)) + (compress ? ".gz" : "");
      WriteFile(folder / file, example.input, compress);
      const CodeInfo& info = Describe(one.code);
      manifest << file << '\t' << info.name << '\t' << Name(info.severity) << '\t' << Name(one.verdict) << '\t'
               << (HasOutput(one.verdict) ? std::to_string(example.packets->size()) : "-") << '\t' << Flags(example)
               << '\n';
    }
  }
  manifest.close();
}

}  // namespace
}  // namespace pcapmend::test

int main(int argc, char** argv) try {
  const std::span arguments(argv, static_cast<size_t>(argc));
  const bool every_flavor = argc == 3 && arguments[1] == std::string_view("--every-flavor");
  if ((argc != 2 && !every_flavor) || std::string_view(arguments.back()).starts_with('-')) {
    std::cerr << "usage: make-corpus [--every-flavor] FOLDER\n";
    return 64;
  }
  pcapmend::test::WriteCorpus(arguments.back(), every_flavor);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "make-corpus: " << error.what() << '\n';
  return 74;
}
