// The file of a recipe before any damage, with the place of everything in it.
#pragma once

#include <optional>
#include <vector>

#include "fuzz/truth/recipe.h"
#include "fuzz/truth/traffic.h"

namespace pcapmend::fuzz::truth {

// A file header or a Section Header Block, and all that it applies to.
struct Section {
  Style style;
  std::vector<Range> headers;  // its own, then those of its interfaces
};

// A header, record or block.
struct Unit {
  Range range;
  size_t section = 0;
  std::optional<Packet> packet;
  Range data;  // of the packet
};

struct Capture {
  Buffer bytes;
  std::vector<Section> sections;
  std::vector<Unit> units;
  std::vector<size_t> records;  // the indexes of the units that have a packet

  const Style& StyleOf(const Unit& unit) const { return sections[unit.section].style; }
};

// Where a record or block has the length that leads to the next one.
size_t LengthAt(const Style& style);

Capture MakeCapture(const Recipe& recipe);

// The packets of a valid capture.
std::vector<Packet> ReadCapture(Bytes bytes);

}  // namespace pcapmend::fuzz::truth
