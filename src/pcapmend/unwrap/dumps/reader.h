// Reads one kind of dump, a line at a time.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

inline constexpr std::string_view kHexDumpLayer = "hex-dump";

// Without its line end, colours, or blanks at either end. It is never empty.
struct DumpLine {
  std::string_view text;
  bool goes_on = false;  // it is too long to hold, and the next one is more of it
};

struct LineReading {
  bool is_dump = false;  // or else other text, such as a prompt
  std::string fault;

  // A row that follows the bytes that were put out, so many times.
  Buffer repeated_row;
  uint64_t repeats = 0;
};

class DumpReader {
 public:
  DumpReader() = default;
  DumpReader(const DumpReader&) = delete;
  DumpReader& operator=(const DumpReader&) = delete;
  virtual ~DumpReader() = default;

  virtual std::string_view layer_name() const = 0;

  // May hold a few bytes back, until the next line or Finish.
  virtual LineReading Read(const DumpLine& line, Buffer& out) = 0;
  virtual void Finish(Buffer& out) = 0;
};

// The first lines of what may be a dump.
struct DumpStart {
  std::string_view first;
  std::string_view second;
  std::string_view command;  // the line before them, which starts with the prompt
};

// Each gives a reader for a dump that is laid out as those lines are, or null.
std::unique_ptr<DumpReader> MakeBase64Reader(const DumpStart& start);         // digits.cc
std::unique_ptr<DumpReader> MakePlainHexReader(const DumpStart& start);       // digits.cc
std::unique_ptr<DumpReader> MakeRowReader(const DumpStart& start);            // rows.cc
std::unique_ptr<DumpReader> MakeOtherOrderRowReader(const DumpStart& start);  // rows.cc

// Appends the bytes that pairs of hexadecimal digits stand for.
void DecodeHex(std::string_view digits, Buffer& out);

}  // namespace pcapmend
