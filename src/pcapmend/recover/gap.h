// Bytes that belong to no record. A gap is dropped as it is found, and reported once its extent shows what it is.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/recover/frames.h"

namespace pcapmend {

class Gap {
 public:
  // Looks at the bytes at `start`, before which stand so many zeros of the last packet.
  Gap(const FrameReader& frames, uint64_t start, size_t zeros_before);

  // The gap is the rest of a record whose damage has been reported under `cause`.
  void Continue(Code cause) { cause_ = cause; }

  // The cause is known, whatever the bytes look like.
  void Explain(Code code, std::string detail);

  // The gap starts with the last bytes of a block, which ends at `end`.
  void StartsInsideRecord(uint64_t end);

  void NoteTextAround() { text_around_ = true; }
  void NoteFirst() { first_ = true; }

  // Takes the next bytes.
  void Extend(Bytes bytes);

  // Reports and accounts for the gap, and returns its code. `at_end`: the input ends with it.
  std::optional<Code> Close(Log& log, bool at_end) const;

  // Whether zeros stand where the next header belongs.
  bool is_hole() const { return hole_; }

 private:
  Code CodeAtEnd() const;
  std::string Detail(Code code) const;

  uint64_t start_;
  uint64_t end_;
  uint64_t nonzero_end_;
  uint64_t header_end_;
  uint64_t claimed_end_ = 0;  // of a plausible record at the start
  std::string expected_;      // what is wrong with the header at the start
  std::optional<Code> cause_;
  std::optional<Code> explained_;
  bool hole_ = false;
  bool text_ = true;
  bool like_header_ = false;
  bool oversize_ = false;
  bool text_around_ = false;
  bool first_ = false;  // it follows the file header
};

}  // namespace pcapmend
