// Collects findings and the byte ledger while an input is read, in memory that does not grow with it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/base/window.h"
#include "pcapmend/diagnostics/accounted_regions.h"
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

  bool IsOne() const { return base_ == 10 && number_ == 1; }
  void AppendTo(std::string& text) const;

 private:
  uint64_t number_ = 0;
  std::string_view text_;
  int base_ = 10;
};

using Arguments = std::initializer_list<Argument>;

// Replaces each "{}" with the next argument. After a 1, "bytes", "zeros", "packets" and "records" lose their s.
std::string Substitute(std::string_view pattern, Arguments arguments);

class Log {
 public:
  Log(std::optional<uint64_t> max_places, bool charts) : max_places_(max_places), charts_(charts) {}

  // Reports a finding at the current packet, and accounts for its bytes. No byte may be accounted twice.
  void Add(Code code, Region region, std::string_view detail, Arguments arguments = {});

  // The same for a place where packets are missing.
  void AddGap(Code code, Region region, const Loss& loss, std::string_view detail, Arguments arguments = {});

  // The same for a packet that damage touched.
  void AddPartial(Code code, Region region, PacketFate fate, std::string_view detail, Arguments arguments = {});

  // For a fast path, which changes no result: whether the code lists no more places, and findings for it to count.
  bool OnlyCounts(Code code) const { return count(code) >= MostPlaces(code, max_places_); }
  void Count(Code code, uint64_t findings) { findings_[static_cast<size_t>(code)].count += findings; }

  // Accounts for more bytes under a code that is reported.
  void Account(Code code, Region region);

  // The same for a length from Unaccounted, whose bytes need not lie side by side.
  void AccountBytes(Code code, Region region);

  // The current packet, at `offset`, is left out after all, so the fields that were mended in it count as dropped.
  void DropMendedFields(uint64_t offset);

  // Reports a finding in the input of a layer. Such bytes are outside the ledger.
  void AddInLayer(size_t layer, Code code, uint64_t offset, uint64_t length, std::string_view detail,
                  Arguments arguments = {});

  // Ends the run as `refused`. Only the first refusal counts, and nothing is reported after it.
  void Refuse(Code code, uint64_t offset, std::string_view detail, Arguments arguments = {});
  bool refused() const { return refusal_.has_value(); }

  // Returns the index into report().layers. Inputs and members share the entry of a layer at the same depth.
  size_t AddLayer(std::string_view name, size_t depth);

  // Says at the latest place of `code` that packets may be wrong: from number `first` up to the one that holds the
  // byte before `end`.
  enum class Suspect : uint8_t { kAlways, kIfDamaged };
  void SuspectPackets(Code code, uint64_t first, uint64_t end, Suspect when);

  // The window that the driver reads, while it does. Nothing may be logged when it starves: that step is made again.
  void Follow(const Window* window) { window_ = window; }

  // All before `offset` has been read.
  void SettleBefore(uint64_t offset);

  // Accounts for bytes that a layer took out. They have no offset in the capture.
  void AccountRemoved(Code code, uint64_t count);

  // A text layer put a byte back at `offset`. It is no byte of the input, so its fate is not accounted.
  void NoteRestored(uint64_t offset);

  void Infer(std::string_view field, std::string_view value, std::string evidence);
  void AddInterface(const Interface& interface);
  void Chart(Time time, bool follows_gap);

  // Names the file or archive member that starts at `offset`. Places from there on count from its start.
  void EnterFile(std::string name, uint64_t offset);

  // The number that Wireshark gives the packet being read; 0 while something else is.
  void set_packet(uint64_t number);

  uint64_t count(Code code) const { return findings_[static_cast<size_t>(code)].count; }
  // Whether an error of this kind has been reported.
  bool HasError(CodeKind kind) const;
  uint64_t accounted_bytes() const { return report_.bytes.changed + report_.bytes.dropped; }

  // The bytes of `record` that were not accounted since accounted_bytes() was `accounted_before`, less `spared_bytes`.
  uint64_t Unaccounted(Region record, uint64_t accounted_before, uint64_t spared_bytes) const;

  Report& report() { return report_; }

  // The ledger's total, when `capture_bytes` have come out of the last layer.
  uint64_t InputBytes(uint64_t capture_bytes) const { return capture_bytes + removed_bytes_ - restored_bytes_; }

  // Settles the verdict and the ledger.
  Report Finish(uint64_t capture_bytes);

 private:
  // A range of packets whose last one is still to be read.
  struct Suspicion {
    Code code;
    size_t place;
    uint64_t first;
    uint64_t end;
    Suspect when;
  };

  struct Entry {
    Code code;
    Region region;
  };

  void CheckNotStarved() const;
  void Book(const Entry& entry);
  void BookMendedFields();
  void CloseSuspicions(uint64_t offset);
  Place* List(Code code, uint64_t offset, uint64_t length, std::string_view detail, Arguments arguments);
  uint64_t InputBytesIn(Region region) const;

  std::optional<uint64_t> max_places_;
  bool charts_;
  uint64_t packet_ = 0;
  std::string file_;
  uint64_t file_offset_ = 0;
  std::optional<Region> refusal_;
  std::array<Finding, kCodeCount> findings_;
  const Window* window_ = nullptr;
  AccountedRegions accounted_;
  std::vector<Entry> mended_fields_;  // of the current packet: in the totals, and not yet under their codes

  std::vector<size_t> layer_depths_;
  std::deque<uint64_t> restored_;
  uint64_t restored_bytes_ = 0;
  uint64_t removed_bytes_ = 0;
  std::deque<Suspicion> suspicions_;
  uint64_t other_frames_ = 0;  // blocks that have a number in Wireshark and are no packets

  Report report_;
};

}  // namespace pcapmend
