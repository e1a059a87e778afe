// Collects findings and the byte ledger while an input is read, in memory that does not grow with it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

// Bytes of the input, and what a repair does with them.
struct Region {
  enum class Fate : uint8_t { kKept, kChanged, kDropped };

  uint64_t offset = 0;
  uint64_t length = 0;
  Fate fate = Fate::kKept;
};

constexpr Region Kept(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kKept}; }
constexpr Region Changed(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kChanged}; }
constexpr Region Dropped(uint64_t offset, uint64_t length) { return {offset, length, Region::Fate::kDropped}; }

struct Hex {
  uint64_t value;
};

// A value for a "{}" in a detail. It becomes text only if its place is listed.
class Argument {
 public:
  // NOLINTBEGIN(google-explicit-constructor): arguments are written as plain values
  Argument(uint64_t number) : number_(number) {}
  Argument(Hex hex) : number_(hex.value), base_(16) {}
  Argument(std::string_view text) : text_(text), base_(0) {}
  Argument(const std::string& text) : Argument(std::string_view(text)) {}
  // NOLINTEND(google-explicit-constructor)

  void AppendTo(std::string& text) const;

 private:
  uint64_t number_ = 0;
  std::string_view text_;
  int base_ = 10;
};

using Arguments = std::initializer_list<Argument>;

// Replaces each "{}" with the next argument.
std::string Substitute(std::string_view pattern, Arguments arguments);

class Log {
 public:
  Log(uint64_t max_places, bool charts) : max_places_(max_places), charts_(charts) {}

  // Reports a finding at the current packet, and books its bytes. No byte may be booked twice.
  void Add(Code code, Region region, std::string_view detail, Arguments arguments = {});

  // Books more bytes under a code that is reported.
  void Book(Code code, Region region);

  // The same for a length from Unbooked, whose bytes need not lie side by side.
  void BookCounted(Code code, Region region);

  // Reports a finding in the input of a layer. Such bytes are outside the ledger.
  void AddInLayer(size_t layer, Code code, uint64_t offset, uint64_t length, std::string_view detail,
                  Arguments arguments = {});

  // Ends the run as `refused`. Only the first refusal counts, and nothing is reported after it.
  void Refuse(Code code, uint64_t offset, std::string_view detail, Arguments arguments = {});
  bool refused() const { return refusal_.has_value(); }

  // Layers are added outermost first. Returns the index into report().layers.
  size_t AddLayer(std::string_view name);

  // Books bytes that a text layer took out. They have no offset in the capture.
  void BookRemoved(Code code, uint64_t count);

  // A text layer put a byte back at `offset`. It is no byte of the input, so its fate is not booked.
  void NoteRestored(uint64_t offset) { restored_.push_back(offset); }
  void ForgetRestoredBefore(uint64_t offset, bool booked);

  void Infer(std::string_view field, std::string_view value, std::string evidence);
  void AddInterface(const Interface& interface);
  void Chart(Time time, bool follows_gap);

  // The number that Wireshark gives the packet being read; 0 while something else is.
  void set_packet(uint64_t number) { packet_ = number; }

  uint64_t count(Code code) const { return findings_[static_cast<size_t>(code)].count; }
  // Whether an error of this kind has been reported.
  bool HasError(CodeKind kind) const;
  uint64_t booked_bytes() const { return report_.bytes.changed + report_.bytes.dropped; }

  // The bytes of `record` that were not booked since booked_bytes() was `booked_before`, less `spared_bytes`.
  uint64_t Unbooked(Region record, uint64_t booked_before, uint64_t spared_bytes) const;

  Report& report() { return report_; }

  // Settles the verdict and the ledger.
  Report Finish(uint64_t input_bytes);

 private:
  Place* List(Code code, uint64_t offset, uint64_t length, std::string_view detail, Arguments arguments);
  uint64_t InputBytesIn(Region region) const;
  void DropAllUnder(Code code, uint64_t input_bytes);

  uint64_t max_places_;
  bool charts_;
  uint64_t packet_ = 0;
  std::optional<Region> refusal_;
  std::array<Finding, kCodeCount> findings_;
  std::deque<uint64_t> restored_;

  Report report_;
};

}  // namespace pcapmend
