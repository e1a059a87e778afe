// Reads one input from its first byte to its last: it starts the right parser, and recovers wherever that stops.
//
// Each state has one handler, which returns the next state. docs/architecture.md draws these transitions:
//
//   kOpening       -> kStarting, kFindingStart, kSkipping (another format), kEnded (a cut header)
//   kFindingStart  -> kStarting, kResuming (records without a header), kEnded (no capture)
//   kSkipping      -> kEnded
//   kStarting      -> kParsing
//   kParsing       -> kInDoubt, kAtFileHeader, kEnded
//   kAtFileHeader  -> kStarting, kInDoubt (it is none)
//   kInDoubt       -> kParsing, kAtFileHeader, kSearching, kResuming
//   kSearching     -> kResuming, kEnded
//   kResuming      -> kParsing, kInDoubt (the first record's time may be false), kStarting (a header without its magic)
//
// A handler first decides from the window, and acts only if the window did not starve. If it did, the state stays, and
// the handler runs again when more bytes have come.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/work_budget.h"
#include "pcapmend/engine/current_capture.h"
#include "pcapmend/engine/late_layers.h"
#include "pcapmend/engine/open_gap.h"
#include "pcapmend/parse/common_checks.h"
#include "pcapmend/recover/explanation.h"
#include "pcapmend/recover/input_start.h"

namespace pcapmend {

class Driver {
 public:
  // Whoever owns `window` feeds it. All arguments outlive the driver.
  Driver(const Settings& settings, Window& window, const Guesses& guesses, LateLayers& layers, Log& log,
         RecordSink& sink)
      : window_(window),
        layers_(layers),
        log_(log),
        budget_(settings.small_limits),
        checks_(settings, window, guesses, log, sink),
        capture_(checks_) {}

  // Takes steps until the window starves, the input is refused, or a closed window is read to its end.
  void Run();

  // Starts on another input at the window's position, once the one before has been read to its end.
  void Restart();

  // Ends the run, once the last input has been read to its end.
  void Finish() { checks_.Finish(); }

 private:
  enum class State : uint8_t {
    kOpening,       // at the first byte
    kFindingStart,  // no capture starts there
    kSkipping,      // the input has another format
    kStarting,      // a file header has been read, and no record yet
    kParsing,
    kAtFileHeader,  // the parser has stopped at what looks like one
    kInDoubt,       // the parser has stopped at a record that is not ordinary, or before one
    kSearching,     // in a gap
    kResuming,      // at the first record after a gap or a lost header
    kEnded,
  };

  State Step();
  State Open();
  State FindStart();
  State Skip();
  State Start();
  State Parse();
  State ReadFileHeader();
  State Doubt();
  State Search();
  State Resume();

  State EndWithoutCapture();
  State EndInCutHeader(const Framing& framing);
  void ReportLeadingBytes(bool before_header);
  std::optional<State> Reinterpret(const Fault& fault);
  State CarryOut(const Fault& fault, Explanation explanation);
  std::optional<InferredInterface> InferForNewCapture(const SearchResult& found);
  State Follow(const SearchResult& found, const std::optional<InferredInterface>& inferred);
  void ReportHaste();
  State EndInGap();

  // The parser would take a packet with a doubtful time for an ordinary one.
  State ReadOn() const { return doubtful_time_ ? State::kInDoubt : State::kParsing; }

  Workspace workspace() { return {window_, budget_, checks_.settings}; }
  CandidateReader Reader() { return {workspace(), capture_.framing(), checks_.profile}; }

  // What is known of the present input.
  struct Input {
    uint64_t start = 0;
    std::string_view foreign_name;
    bool only_zeros = true;  // before the capture
    bool has_leading_bytes = false;
  };

  Window& window_;
  LateLayers& layers_;
  Log& log_;
  WorkBudget budget_;
  CommonChecks checks_;
  CurrentCapture capture_;
  State state_ = State::kOpening;
  Input input_;
  std::optional<OpenGap> gap_;
  bool doubtful_time_ = false;  // of the next packet
};

}  // namespace pcapmend
