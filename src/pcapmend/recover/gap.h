// Bytes that belong to no record. A gap is dropped as it is found, and reported once its extent shows what it is.
// Its bytes may be payload, so a report gives their number and never their value.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/recover/candidate.h"

namespace pcapmend {

// Payloads seldom end in so many zeros, and no disk loses fewer.
inline constexpr size_t kHoleZeros = 48;

class Gap {
 public:
  // Looks at the bytes at `start`, where a header is expected. The packet before ends in so many zeros.
  Gap(const CandidateReader& reader, uint64_t start, size_t zeros_before);

  // The rest of a record whose damage has been reported under `cause`.
  static Gap RestOf(Code cause, uint64_t start);

  // The gap starts with the last bytes of a block, which ends at `end`.
  void StartsInsideBlock(uint64_t end);

  // Text came before the capture, so that a few bytes of text after it are likely more of that.
  void NoteTextAround() { text_around_ = true; }

  // Takes the next bytes.
  void Extend(Bytes bytes);

  // How many packets the gap held, if its bytes may have overwritten records between two packets of one capture.
  std::optional<uint64_t> EstimateLostPackets(const Loss& times, const Profile& profile) const;

  // Reports and accounts for the gap, where records follow it. Returns its code, if it had any bytes or a cause.
  std::optional<Code> CloseBefore(const Loss& loss, Log& log) const;

  // The same where the input ends with it.
  std::optional<Code> CloseAtEnd(const Loss& times, const Profile& profile, Log& log) const;

  // The same in a disk image. Returns false, and does nothing, where the gap is the rest of a cut record.
  bool CloseAsOtherContents(const Profile& profile, Log& log) const;

  // Whether zeros are where the next header belongs.
  bool is_hole() const { return is_hole_; }

  bool is_text() const { return is_text_; }

  // Whether the first bytes are those that a header would start with.
  bool starts_like_header() const { return starts_like_header_; }

 private:
  enum class Kind : uint8_t { kUnexplained, kRest };

  Gap(Kind kind, uint64_t start) : kind_(kind), start_(start), end_(start), nonzero_end_(start), header_end_(start) {}

  uint64_t size() const { return end_ - start_; }
  bool IsForeignText() const;
  Code CodeAtEnd(const Profile& profile) const;
  std::optional<Code> Close(Code code, const Loss& loss, Log& log) const;
  void ReportUnexplained(Code code, const Loss& loss, Log& log) const;

  Kind kind_;
  Code cause_{};  // of a rest
  uint64_t start_;
  uint64_t end_;
  uint64_t nonzero_end_;
  uint64_t header_end_;
  uint64_t claimed_end_ = 0;  // of a plausible record at the start
  bool is_hole_ = false;
  bool is_text_ = true;
  bool is_blank_end_ = false;
  bool starts_like_header_ = false;
  bool claims_oversize_ = false;
  bool text_around_ = false;
};

}  // namespace pcapmend
