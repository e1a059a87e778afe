// What the first bytes of a file show, which is enough to put it among others.
#pragma once

#include <optional>
#include <string>

#include "pcapmend/bundle/source.h"
#include "pcapmend/engine/pipeline.h"

namespace pcapmend {

struct Traits {
  std::optional<Format> format;  // none where no capture starts within the probe's reach
  std::optional<Time> first_packet;
  std::string foreign_name;  // as in Report
  bool has_header = false;   // of its own, with nothing but zeros before it
  bool starts_late = false;  // a sector or more comes before the header, as in a disk image
  bool has_leading_data = false;
  bool has_layers = false;
  bool is_archive = false;
  bool is_of_another_kind = false;    // a README, a key or a picture
  bool holds_no_capture = false;      // by itself. Only known where the probe has seen all of it
  bool is_among_other_bytes = false;  // it was found in an image, and some of what follows it there comes along
};

// Checks a file as far as its first packet.
class Probe {
 public:
  // Returns whether more bytes are wanted.
  bool Feed(Bytes bytes);
  Traits Finish();

 private:
  const Settings first_packet_only_{.max_bytes = 16 * kMiB, .max_packets = 1};
  Pipeline pipeline_{first_packet_only_, nullptr};
  size_t fed_bytes_ = 0;
};

Traits TraitsOf(Source& source);

// Whether the input started with a file header of its own.
bool StartsWithHeader(const Report& report);

}  // namespace pcapmend
