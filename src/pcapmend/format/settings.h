// What a caller can ask of one run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "pcapmend/format/capture.h"
#include "pcapmend/format/linktype.h"

namespace pcapmend {

// A valid capture from the same source as the input.
struct Sibling {
  std::vector<Interface> interfaces;  // empty: there is no sibling
  std::optional<Time> clock;          // the latest time of the packets that were read
};

// What goes out of a packet that damage has cut or may have touched. docs/repairing.md has the table.
enum class Partial : uint8_t {
  kTrim,  // the bytes that something vouches for
  kKeep,
  kDrop,
};

struct Settings {
  Partial partial = Partial::kTrim;
  bool keep_oversize = false;
  bool scrub = false;
  bool annotate = false;   // implies pcapng output
  bool checksums = false;  // report packets whose checksum shows damage
  bool carve = false;      // take captures out of archives and other files
  std::optional<Format> to;
  std::optional<uint16_t> linktype;
  Sibling like;  // stands in for lost headers

  uint64_t sector_offset = 0;  // with `carve`: of some sector of the image, in the engine's stream; the layers set it

  uint64_t max_bytes = UINT64_MAX;
  uint64_t max_packets = UINT64_MAX;
  uint64_t max_ratio = 500;
  std::vector<uint16_t> allowed_linktypes;  // empty: all
  bool strict = false;                      // refuse an input that has an error or a warning
  bool gate = false;                        // refuse what readers would not all read alike; set by ApplyGate
  uint64_t min_packets = 0;
  std::optional<uint64_t> expect_bytes;  // of the raw input, before any layer is undone

  std::optional<uint64_t> max_places;  // for each code, in place of the defaults of MostPlaces
  uint64_t max_carved = 64;            // captures that Report::carved lists
  bool charts = false;                 // fill in Report::map and Report::timeline, at some cost for each packet
  void (*trace)(std::string_view line) = nullptr;  // is told each decision of the search
  bool fast_paths = true;     // false takes the plain twin of each fast path, which must give the same result
  bool small_limits = false;  // shrinks windows and budgets, so that the short inputs of a fuzzer reach their ends
};

// The safe recipe for an untrusted input. It loosens no limit that is set already.
inline void ApplyGate(Settings& settings) {
  settings.gate = true;
  settings.scrub = true;
  settings.partial = Partial::kDrop;
  settings.min_packets = std::max<uint64_t>(settings.min_packets, 1);
  settings.max_bytes = std::min<uint64_t>(settings.max_bytes, 64 * kMiB);
}

// For an output that must describe an interface, where the input has neither one nor a packet.
inline Interface StandInInterface(const Settings& settings) {
  const uint16_t usual = settings.allowed_linktypes.empty() ? kLinkEthernet : settings.allowed_linktypes.front();
  return {ByteOrder::kLittle, settings.linktype.value_or(usual), kUsualMaxCaplen};
}

// Longer packets are clipped to this.
inline uint32_t LargestKeptCaplen(const Settings& settings, Format format, uint16_t linktype) {
  return settings.keep_oversize ? MaxOversizeCaplen(linktype) : LargestReadableCaplen(format, linktype);
}

}  // namespace pcapmend
