// Reads one input from its first byte to its last: it starts the right parser, and recovers wherever that stops.
//
//   kOpening -> kFindingStart -> kParsing <-> kInDoubt -> kSearching -> kParsing ... -> kEnded
//            \-> kSkipping (another format)
//
// Each step decides from the window first and acts only if the window did not starve, so it can be made again.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/engine/late_layers.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/parse/pcap_parser.h"
#include "pcapmend/parse/pcapng_parser.h"
#include "pcapmend/recover/doubt.h"
#include "pcapmend/recover/gap.h"
#include "pcapmend/recover/inference.h"
#include "pcapmend/recover/opening.h"

namespace pcapmend {

class Driver {
 public:
  // Whoever owns `window` feeds it. All arguments outlive the driver.
  Driver(const Settings& settings, Window& window, const Guesses& guesses, LateLayers& layers, Log& log,
         RecordSink& sink)
      : window_(window), layers_(layers), checks_(settings, window, guesses, log, sink) {}

  // Takes steps until the window starves, the input is refused, or a closed window is read to its end.
  void Run();

  // Starts on another input at the window's position, once the one before has been read to its end.
  void Restart();

  // Ends the run, once the last input has been read to its end.
  void Finish() { checks_.Finish(); }

 private:
  enum class State : uint8_t { kOpening, kFindingStart, kSkipping, kParsing, kInDoubt, kSearching, kEnded };

  // A block that claims to be over the limit, and where its trailer would stand if it really is.
  struct Oversize {
    uint64_t start;
    uint32_t length;
  };

  void Step();

  // In driver_start.cc: up to the first record, and at each further file header.
  void Open();
  void FindStart();
  void Skip();
  void Join();
  void StartAtHeader(const Framing& framing, PcapParser::Role role);
  void StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred);
  void EndWithoutCapture();

  void Parse();
  void Doubt();
  bool Reinterpret(const FrameReader& frames);
  bool TryLayers(const FrameReader& frames);
  bool SwitchDialect(const FrameReader& frames);
  bool SupplyInterface(const FrameReader& frames, const Frame& block);
  void Apply(const FrameReader& frames, Settlement settlement);
  void Take(const Mend& mend);
  void SearchOn();
  void Follow(const SearchResult& result);
  void CloseGap(const std::optional<Chain>& behind);
  void CheckOversize(uint64_t up_to);
  void End(bool cut);

  FrameReader Frames();
  Log& log() { return checks_.log; }

  Window& window_;
  LateLayers& layers_;
  CommonChecks checks_;
  State state_ = State::kOpening;
  WorkBudget budget_;
  std::optional<PcapParser> pcap_;
  std::optional<PcapngParser> pcapng_;
  uint64_t origin_ = 0;  // where the present input starts

  std::string_view foreign_name_;
  bool only_zeros_ = true;  // before the capture

  std::optional<Gap> gap_;
  std::optional<uint64_t> payload_records_;
  std::optional<Oversize> oversize_;
  uint64_t sound_end_ = 0;  // of the last record that needed no mending for a cut
};

}  // namespace pcapmend
