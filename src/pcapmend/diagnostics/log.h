// Collects the findings of a run, in memory that does not grow with the input. Their bytes go on to the ledger.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pcapmend/base/window.h"
#include "pcapmend/diagnostics/detail.h"
#include "pcapmend/diagnostics/ledger.h"
#include "pcapmend/diagnostics/report.h"

namespace pcapmend {

class Log {
 public:
  Log(std::optional<uint64_t> max_places, bool charts) : max_places_(max_places), charts_(charts), ledger_(charts) {}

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

  // For the finishing pass, which knows the place itself. Its offset counts from the start of the first input.
  void AddLate(Code code, Place place);

  // Reports a finding in the input of a layer. Such bytes are outside the ledger.
  void AddInLayer(size_t layer, Code code, uint64_t offset, uint64_t length, std::string_view detail,
                  Arguments arguments = {});

  // Ends the run as `refused`. Only the first refusal counts, and nothing is reported after it.
  void Refuse(Code code, uint64_t offset, std::string_view detail, Arguments arguments = {});
  bool refused() const { return refusal_.has_value(); }

  // Returns the index into report().layers. Inputs and members share the entry of a layer at the same depth.
  size_t AddLayer(std::string_view name, size_t depth);

  // For the finishing pass, which changes what was reported: the index of a code's latest place, unless that was not
  // listed; the place of such an index; and all that have a packet number and are not late.
  std::optional<size_t> LatestPlace(Code code) const;
  Place& PlaceOf(Code code, size_t index) { return findings_[static_cast<size_t>(code)].places[index]; }
  std::vector<Place*> PlacesWithPackets();

  // The window that the driver reads, while it does. Nothing may be logged when it starves: that step is made again.
  void Follow(const Window* window) { window_ = window; }

  void Infer(std::string_view field, std::string_view value, std::string evidence);

  // Names the file or archive member that starts at `offset`. Places from there on count from its start.
  void EnterFile(std::string name, uint64_t offset);
  uint64_t file_offset() const { return file_.offset; }

  // The number that Wireshark gives the packet being read; 0 while something else is.
  void set_packet(uint64_t number);

  uint64_t count(Code code) const { return findings_[static_cast<size_t>(code)].count; }
  Ledger& ledger() { return ledger_; }
  Report& report() { return report_; }

  // Settles the verdict and the ledger.
  Report Finish(uint64_t capture_bytes);

 private:
  struct InputFile {
    uint64_t offset = 0;
    std::string name;
  };

  void CheckNotStarved() const;
  Place* List(Code code, uint64_t offset, uint64_t length, std::string_view detail, Arguments arguments);
  void MergeLatePlaces();

  std::optional<uint64_t> max_places_;
  bool charts_;
  uint64_t packet_ = 0;
  InputFile file_;
  std::vector<InputFile> earlier_files_;  // the first few thousand
  size_t earlier_files_bytes_ = 0;
  uint64_t earlier_files_end_ = 0;
  std::optional<Region> refusal_;
  std::array<Finding, kCodeCount> findings_;
  std::vector<std::pair<Code, Place>> late_places_;
  const Window* window_ = nullptr;
  std::vector<size_t> layer_depths_;
  Ledger ledger_;
  Report report_;
};

}  // namespace pcapmend
