// Reads one input from its first byte to its last: it starts the right parser, and recovers wherever that stops.
//
// Each state has one handler, which returns the next state. docs/architecture.md draws the transitions.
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
#include "pcapmend/recover/validity.h"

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
    kSearching,     // the parser has stopped in doubt, or a gap has outlasted the last search
    kFollowing,     // along the best path
    kInGap,
    kResuming,  // at the path's first step after a gap, or in another framing
    kEnded,
  };

  State Handle();
  State Open();
  State FindStart();
  State Skip();
  State Start();
  State Parse();
  State ReadFileHeader();
  State Search();
  State Follow();
  State CrossGap();
  State Resume();

  State EndWithoutCapture();
  State EndInCutHeader(const Framing& framing);
  void ReportLeadingBytes(bool before_header);
  std::optional<State> TakeWithoutSearch(const CandidateReader& reader);
  State TakeStep(const CandidateReader& reader, const Node* record);
  bool IsTakenByLayer(const Framing& framing, const Explanation& explanation, uint64_t end);
  bool IsBeyondSearch(const CandidateReader& reader);
  bool Reinterpret(const CandidateReader& reader, const Candidate& record);
  State StartWithoutHeader(const Framing& framing, const std::optional<InferredInterface>& inferred);
  std::optional<InferredInterface> InferForNewCapture(const Framing& framing);
  void SetPath(Path path);
  void Trace(const std::string& line) const { checks_.settings.trace(line); }

  Workspace workspace() { return {window_, budget_, checks_.settings, checks_.profile}; }
  CandidateReader OwnReader() { return {workspace(), capture_.framing()}; }
  std::span<const PathStep> steps_ahead() const { return std::span(path_.steps).subspan(next_step_); }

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
  Path path_;
  size_t next_step_ = 0;
  uint32_t lane_ = 0;        // the path's, in which the parser reads
  bool is_damaged_ = false;  // the capture, as far as the path and the outlook show
  Outlook outlook_;
};

}  // namespace pcapmend
