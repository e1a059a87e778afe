// pcapmend-mutate: the mutator as a command, for readers in any language.
#include <getopt.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include "fuzz/kit/expected.h"
#include "fuzz/mutator/mutator.h"

namespace pcapmend::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kHelp = R"(Usage: pcapmend-mutate SEED... -o FOLDER [--count N] [--seed S] [--max-bytes N]

Writes mutants of pcap and pcapng files, to test a reader with. A SEED is a capture, or a folder of them.

About half are legal, with odd content, and expected-S-N.json lists their packets. The rest break a rule, or are damaged
as disks, transfers and faulty writers damage files. `pcapmend-conform --corpus FOLDER` runs a reader over them all.

  -o, --output FOLDER  where to write mutant-S-000001.pcap and so on; no file is replaced
  --count N            how many mutants (default 100)
  --seed S             a number; the same seeds and number give the same mutants (default 1)
  --max-bytes N        the largest mutant; a longer seed is cut (default 1048576)
)";

constexpr int kUsageStatus = 64;
constexpr int kIoStatus = 74;

struct Request {
  std::vector<fs::path> seeds;
  fs::path folder;
  uint64_t count = 100;
  uint64_t seed = 1;
  uint64_t max_bytes = kMiB;
  bool help = false;
};

uint64_t Number(const std::string& flag, const std::string& text, uint64_t least) {
  uint64_t number = 0;
  const char* const last = std::next(text.data(), std::ssize(text));
  const auto [end, error] = std::from_chars(text.data(), last, number);
  if (error != std::errc() || end != last || number < least) {
    throw std::invalid_argument(flag + " takes a number from " + std::to_string(least));
  }
  return number;
}

Request Parse(std::span<char*> words) {
  constexpr std::array<option, 6> kOptions = {{{"output", required_argument, nullptr, 'o'},
                                               {"count", required_argument, nullptr, 'c'},
                                               {"seed", required_argument, nullptr, 's'},
                                               {"max-bytes", required_argument, nullptr, 'm'},
                                               {"help", no_argument, nullptr, 'h'}}};
  Request request;
  for (int flag = 0; flag != -1;) {
    flag = getopt_long(static_cast<int>(words.size()), words.data(), "o:h", kOptions.data(), nullptr);
    if (flag == 'o') request.folder = optarg;
    if (flag == 'c') request.count = Number("--count", optarg, 1);
    if (flag == 's') request.seed = Number("--seed", optarg, 0);
    if (flag == 'm') request.max_bytes = Number("--max-bytes", optarg, 1);
    if (flag == 'h') return {.help = true};
    if (flag == '?') throw std::invalid_argument("the command line is wrong");
  }
  request.seeds.assign(words.begin() + optind, words.end());
  if (request.seeds.empty()) throw std::invalid_argument("name at least one seed");
  if (request.folder.empty()) throw std::invalid_argument("name a folder with -o");
  return request;
}

// What a folder of captures has beside them.
bool IsDocument(const fs::path& path) {
  const fs::path extension = path.extension();
  return extension == ".json" || extension == ".md" || extension == ".tsv" || extension == ".txt";
}

// A folder's files come in the order of their names, so that every machine gives the same mutants.
std::vector<fs::path> FilesOf(const fs::path& seed) {
  if (!fs::is_directory(seed)) return {seed};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(seed)) {
    if (entry.is_regular_file() && !IsDocument(entry.path())) files.push_back(entry.path());
  }
  if (files.empty()) throw std::runtime_error(seed.string() + " holds no file");
  std::sort(files.begin(), files.end());
  return files;
}

Buffer Load(const fs::path& path, uint64_t max_bytes) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot read " + path.string());
  Buffer bytes;
  for (std::istreambuf_iterator<char> next(file), end; next != end && bytes.size() < max_bytes; ++next) {
    bytes.push_back(static_cast<uint8_t>(*next));
  }
  return bytes;
}

std::string NameOf(const Request& request, uint64_t number, Bytes mutant) {
  const std::string digits = std::to_string(number);
  const bool is_pcapng = ByteReader(mutant, {}).U32(0) == kSection;
  std::string name = "mutant-" + std::to_string(request.seed) + "-";
  return name.append(6 - std::min<size_t>(digits.size(), 6), '0')
      .append(digits)
      .append(is_pcapng ? ".pcapng" : ".pcap");
}

void Save(const fs::path& path, Bytes bytes) {
  if (fs::exists(fs::symlink_status(path))) {
    if (AsText(Load(path, bytes.size() + 1)) == AsText(bytes)) return;
    throw std::runtime_error(path.string() + " exists with other bytes; choose another folder or --seed");
  }
  std::ofstream file(path, std::ios::binary);
  if (!(file << AsText(bytes)).flush()) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  }
}

Buffer DrawMutant(const std::vector<Buffer>& seeds, size_t max_bytes, Random& random) {
  const Buffer& parent = random.Pick(seeds);
  Sources sources = {Random(random.Next()), random.Pick(seeds)};
  // No engine keeps mutants to change them again, so some take several steps here.
  Buffer mutant = parent;
  for (uint32_t steps = random.Size(2); steps > 0; --steps) mutant = Mutate(mutant, max_bytes, sources);
  if (mutant == parent) mutant = Mutate(mutant, max_bytes, sources);
  // A third are legal as they come. Repairing a few of the others makes it half.
  if (!random.OneIn(4)) return mutant;
  const std::optional<Buffer> legal = MadeLegal(mutant);
  return legal && legal->size() <= max_bytes && *legal != parent ? *legal : mutant;
}

void WriteMutants(const Request& request) {
  std::vector<Buffer> seeds;
  for (const fs::path& seed : request.seeds) {
    for (const fs::path& file : FilesOf(seed)) seeds.push_back(Load(file, request.max_bytes));
  }
  fs::create_directories(request.folder);
  Random random(request.seed);
  std::string entries;
  for (uint64_t number = 1; number <= request.count; ++number) {
    const Buffer mutant = DrawMutant(seeds, request.max_bytes, random);
    const std::string name = NameOf(request, number, mutant);
    Save(request.folder / name, mutant);
    if (const std::optional<std::string> packets = ExpectedPackets(mutant)) {
      entries.append(entries.empty() ? "\n\"" : ",\n\"").append(name);
      entries.append(R"(": {"rule": "This mutant is a legal file", "packets": )").append(*packets).append("}");
    }
  }
  const std::string name = "expected-" + std::to_string(request.seed) + "-" + std::to_string(request.count) + ".json";
  Save(request.folder / name, AsBytes("{" + entries + "\n}\n"));
}

}  // namespace
}  // namespace pcapmend::fuzz

int main(int argc, char** argv) {
  using pcapmend::fuzz::Request;
  try {
    const Request request = pcapmend::fuzz::Parse({argv, static_cast<size_t>(argc)});
    if (request.help) {
      std::cout << pcapmend::fuzz::kHelp;
    } else {
      pcapmend::fuzz::WriteMutants(request);
    }
    return 0;
  } catch (const std::invalid_argument& error) {
    std::cerr << "pcapmend-mutate: " << error.what() << "; see --help\n";
    return pcapmend::fuzz::kUsageStatus;
  } catch (const std::exception& error) {
    std::cerr << "pcapmend-mutate: " << error.what() << '\n';
    return pcapmend::fuzz::kIoStatus;
  }
}
