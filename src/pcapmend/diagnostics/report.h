// All that one run found out, as data. report/ renders it. It holds no packet payload.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/diagnostics/catalogue.h"
#include "pcapmend/format/capture.h"

namespace pcapmend {

enum class Verdict : uint8_t { kValid, kTruncated, kDamaged, kEmpty, kNotACapture, kRefused };

std::string_view Name(Verdict verdict);

// Whether a repair with this verdict has an output.
constexpr bool HasOutput(Verdict verdict) { return verdict <= Verdict::kDamaged; }

// What the capture lacks at a place where bytes were dropped or lost.
struct Loss {
  std::optional<Time> before;                 // of the last packet before the gap
  std::optional<Time> after;                  // of the first packet after it
  std::optional<uint64_t> estimated_packets;  // only for bytes overwritten between two packets of one capture
};

// Both are included, and numbered as Place::packet is.
struct PacketRange {
  uint64_t first = 0;
  uint64_t last = 0;
};

// What a repair does with a packet that damage touched.
enum class PacketFate : uint8_t { kKept, kTrimmed, kLeftOut };

std::string_view Name(PacketFate fate);

// Whether each place of the code is a gap between packets, or a packet that damage touched.
bool IsGap(Code code);
bool MarksPacket(Code code);

// How many places a report lists for a code, unless a number was `asked` for. An analyst needs every gap and every
// partial packet, and of other findings a few examples.
inline constexpr uint64_t kFewPlaces = 10;
inline constexpr uint64_t kManyPlaces = 1000;
uint64_t MostPlaces(Code code, std::optional<uint64_t> asked);

struct Place {
  uint64_t offset = 0;
  uint64_t length = 0;
  uint64_t packet = 0;  // from 1, as Wireshark counts the repaired file; for a gap, the packet after it; 0: none
  std::string detail;   // what was found and what was expected
  // The layer whose input the offset counts in, as an index into Report::layers. Without one it counts in the
  // capture, inside all layers.
  std::optional<size_t> layer;
  std::optional<Loss> loss;            // of a gap, or of a cut end
  std::string file;                    // the input that the place is in, where several were joined
  std::optional<PacketRange> suspect;  // of a broken compressed stream: the packets that it may have spoiled
  std::optional<PacketFate> fate;      // of a partial packet. If it is left out, `packet` is the one after it
};

struct Finding {
  Code code{};
  uint64_t count = 0;
  uint64_t changed_bytes = 0;
  uint64_t dropped_bytes = 0;
  std::vector<Place> places;  // the first few; `count` less their number were left out
};

// input = kept + changed + dropped, counted after decompression. Without an output, all that was read is dropped.
struct ByteLedger {
  uint64_t input = 0;
  uint64_t kept = 0;
  uint64_t changed = 0;
  uint64_t dropped = 0;
};

// Something that was undone to reach the capture.
struct Layer {
  std::string name;  // as docs/layers.md lists them
  uint64_t input_bytes = 0;
  uint64_t output_bytes = 0;     // all three are 0 in a refused input
  uint64_t undecoded_bytes = 0;  // of a decompressor's input: those after a fault
};

struct Inference {
  std::string field;  // byte-order, time-unit, linktype or dialect
  std::string value;
  std::string evidence;
};

// A range of offsets or seconds, divided evenly. Empty where nothing was counted.
template <typename Cell>
struct Histogram {
  int64_t start = 0;
  uint64_t cell_width = 1;
  std::vector<Cell> cells;
};

struct MapCell {
  uint64_t changed_bytes = 0;
  uint64_t dropped_bytes = 0;
};

struct TimelineCell {
  uint64_t packets = 0;
  uint64_t gaps = 0;  // packets that follow lost bytes
};

// Truncating the file to `size` bytes makes it valid, and loses `lost_bytes`.
struct Truncation {
  uint64_t size = 0;
  uint64_t lost_bytes = 0;
};

// A capture that was carved out of another file.
struct CarvedCapture {
  uint64_t offset = 0;  // in the archive or image, after any layers around that
  std::string member;   // its name in an archive: untrusted text, never a path. Empty in an image
  uint64_t packets = 0;
  uint64_t bytes = 0;  // that it takes there
};

// An input file as it is stored, or a member of an archive as unpacking would store it.
struct StoredFile {
  std::string path;
  uint64_t bytes = 0;
  std::string sha256;  // in hexadecimal
};

struct WrittenFile {
  std::string path;  // filled in by whoever named the file
  Format format = Format::kPcap;
  std::optional<uint16_t> linktype;  // of a classic pcap file
  uint64_t packets = 0;
  uint64_t bytes = 0;  // before any compression
  std::string sha256;  // of the file as it is stored, in hexadecimal; empty unless asked for
};

// A report lists this many interfaces and inferences: more than real captures have, and little enough to read.
inline constexpr size_t kMostListedFacts = 64;

struct Report {
  std::string path;
  std::optional<Format> format;  // of the input; of its first part where captures were joined
  Verdict verdict = Verdict::kValid;
  uint64_t packets = 0;          // that a repair writes
  uint64_t partial_packets = 0;  // found, whether kept or left out
  ByteLedger bytes;
  std::vector<Finding> findings;  // errors, warnings, then notes, each in the catalogue's order

  uint64_t interface_count = 0;
  std::vector<Interface> interfaces;  // the first few
  std::optional<Time> earliest;
  std::optional<Time> latest;
  bool has_wrapped = false;   // the last packet is older than the first, as in a ring buffer that was saved as it lay
  std::vector<Layer> layers;  // outermost first
  std::vector<Inference> inferences;  // the first few
  uint64_t inferences_omitted = 0;
  std::vector<CarvedCapture> carved;  // the first few
  uint64_t carved_omitted = 0;
  std::optional<Truncation> truncation;
  std::optional<uint16_t> likely_linktype;  // with linktype-mismatch
  std::string foreign_name;                 // with not-a-capture: what format/foreign.h calls the input

  std::vector<WrittenFile> outputs;  // empty for a check
  std::vector<std::string> sandbox;  // what was in force: seccomp, landlock

  // Filled in by whoever opened the files.
  std::string sha256;               // of the input as it is stored, in hexadecimal; empty unless asked for
  std::vector<std::string> joined;  // the first few inputs of --join, in the order in which they were read
  uint64_t joined_omitted = 0;
  std::string container;  // the archive or image that `path` lies in, so that no command can open `path`
  std::string saved_as;   // the path of the JSON report beside the output

  // The record of custody, with --hash.
  std::vector<StoredFile> inputs;
  std::vector<StoredFile> members;
  std::vector<std::string> command;  // its words, not quoted
  std::optional<Time> started;

  // Only with Settings::charts. The map counts in bytes of the capture, the timeline in milliseconds since 1970.
  Histogram<MapCell> map;
  Histogram<TimelineCell> timeline;

  const Finding* Find(Code code) const;
  bool Has(Severity severity) const;
  bool HasFault() const { return Has(Severity::kError) || Has(Severity::kWarning); }

  // Whether a sector or more of other bytes comes before the file header, as in a disk image.
  bool StartsLate() const;

  // Lists the capture unless `most` are listed already.
  void AddCarved(CarvedCapture capture, uint64_t most);

  void AddInterface(const Interface& interface);

  // For each packet that is written.
  void CountTime(Time time, bool follows_gap, bool charts);

  // Puts the finding of a further code in its place in `findings`.
  void Insert(Finding finding);

  // For a verdict without an output: books the whole input as dropped under `code`.
  void DropAllUnder(Code code, bool charts);
};

}  // namespace pcapmend
