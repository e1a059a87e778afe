// Joins the driver and the repair, for the bytes that come out of the last layer.
#pragma once

#include <cstdint>
#include <string_view>

#include "pcapmend/diagnostics/log.h"
#include "pcapmend/engine/driver.h"
#include "pcapmend/engine/late_layers.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/repair/output.h"
#include "pcapmend/repair/repairer.h"
#include "pcapmend/unwrap/stream.h"

namespace pcapmend {

class Engine {
 public:
  // Without an `output` this is a check. All arguments outlive the engine.
  Engine(const Settings& settings, Output* output, LateLayers& layers, Log& log);

  // Its offsets run on from one input to the next.
  Stream& stream() { return stream_; }

  // Reads as much of the stream as has arrived.
  void Run();

  // Moves the unsettled bytes to the empty stream of a new layer, which will put them back unwrapped.
  void GiveBack(Stream& to);

  // Forgets the unsettled bytes, and returns their number.
  uint64_t Discard();

  // Makes ready for another input, once the stream was closed and read.
  void Reopen();

  // Refuses the input once all that has arrived has had its say, so that the report does not depend on chunking.
  void Refuse(Code code, std::string_view detail, Arguments arguments);
  void RefuseSize();

  // How far the stream has come. A layer's fault, which was just reported, leaves all from `verified` to `end` in
  // doubt.
  Milestone milestone() { return {stream_.window.end(), repairer_.hindsight().frames()}; }
  void NoteUnverified(Code code, Milestone verified, uint64_t end, bool is_corrupt) {
    repairer_.hindsight().NoteUnverified(code, log_, verified, end, is_corrupt);
  }

  void NameSource(std::string_view name) { repairer_.NameSource(name); }

  // Writes all that is settled.
  void Flush() { repairer_.Flush(); }

  // Call it once, after the last input.
  Report Finish();

 private:
  // What lies past Settings::max_bytes, while the driver reads up to there.
  struct Excess {
    Buffer bytes;
    bool closed = false;
  };

  void RunDriver();
  void RunUpToLimit();

  const Settings& settings_;
  Log& log_;
  bool writes_;
  Stream stream_;
  Repairer repairer_;
  Driver driver_;
  std::optional<Excess> excess_;
  bool has_read_ = false;  // of the present input
};

}  // namespace pcapmend
