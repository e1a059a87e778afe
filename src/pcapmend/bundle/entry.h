// What makes one output and one report, and how it is read.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pcapmend/bundle/sets.h"
#include "pcapmend/engine/pipeline.h"

namespace pcapmend {

struct Entry {
  std::string name;         // untrusted text
  std::string output_name;  // a safe relative path, which no other entry has

  std::vector<WholeFile> files;  // in the order in which they are read
  Exhibits lost;                 // see Contents
  Exhibits left_out;             // of a join: no capture, and no piece of one

  bool is_inside = false;  // all of it comes out of an archive or an image
  bool may_be_image = false;

  // Whether a repair is sure to write nothing.
  bool HoldsNoCapture() const;

  // The files and members that it is read from, outermost first, each once.
  Exhibits Origins() const;
};

// Is given the bytes of each read, and answers whether to go on.
using ReadWatcher = std::function<bool(Bytes)>;

Report ReadEntry(const Entry& entry, const Settings& settings, Output* output, Reader& reader,
                 const ReadWatcher& on_read);

}  // namespace pcapmend
