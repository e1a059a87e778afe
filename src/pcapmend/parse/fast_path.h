// Sets the rules of the fast path's loop (runs.h), and passes on what that took.
//
// A run goes to the sink in one piece if the output can copy it. Where records are converted or lose options, each
// packet is forwarded by itself, which still spares it the ordinary checks.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/parse/common_checks.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {

class FastPath final : private RunWatcher {
 public:
  FastPath(CommonChecks& checks, Format format)
      : checks_(checks), settings_(checks.settings), log_(checks.log), format_(format) {}

  // What a run may take from the window's position on; nothing if none may start here.
  std::optional<RunRules> Rules();

  // Passes on what it took. The caller counts the findings that only its format has.
  void Deliver(RunTally& tally);

  // So that the next run expects more of it.
  void NoteRemovedOptions() { options_removed_ = true; }

 private:
  bool MayRun();
  bool Watch(const RunPacket& packet) override;
  void Forward(const RunPacket& from, uint64_t offset);
  void RemoveMetadata(Packet& packet, ByteOrder order);

  CommonChecks& checks_;
  const Settings& settings_;
  Log& log_;
  Format format_;
  uint64_t next_offset_ = 0;  // of the next packet to watch
  bool forwards_ = false;     // each packet of the present run
  bool watches_checksums_ = false;
  bool options_removed_ = false;
  Buffer kept_options_;
  unsigned failed_runs_ = 0;
  unsigned pause_records_ = 0;
};

}  // namespace pcapmend
