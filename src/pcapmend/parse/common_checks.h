// The checks that both formats share. Every interface and packet passes through here on its way to the sink.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/diagnostics/guesses.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/link_votes.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/checksum_watch.h"
#include "pcapmend/parse/link.h"
#include "pcapmend/parse/profile.h"
#include "pcapmend/parse/records.h"
#include "pcapmend/parse/runs.h"

namespace pcapmend {

// Why a parser stopped.
enum class Progress : uint8_t {
  kNeedMore,    // the window is starved, or the input was refused
  kEnd,         // the input ends here
  kFileHeader,  // the header of another capture stands here
  kDoubt,       // the record here, or the one after it, is not ordinary
};

// The outcome of a packet's checks: why each length changed, or why the packet is left out.
struct Admission {
  std::optional<Code> dropped;
  std::optional<Code> caplen_cause;
  std::optional<Code> original_cause;
};

class CommonChecks final : private RunWatcher {
 public:
  CommonChecks(const Settings& run_settings, Window& input, const Guesses& guesses, Log& run_log,
               RecordSink& record_sink)
      : settings(run_settings), window(input), log(run_log), sink(record_sink), guesses_(guesses) {}

  // The link type to use in place of a stated one, reporting and accounting for `field` if it is replaced: by the
  // settings, or, where it is not assigned, by the one that the packets have `proven`.
  uint16_t ChooseLinktype(uint16_t stated, std::optional<uint16_t> proven, Region field);

  // Checks an interface and passes it on.
  Link Declare(const InterfaceRecord& record);

  // Numbers the findings that follow as those of the next packet.
  void BeginPacket();
  void EndPacket() { log.set_packet(0); }

  // Checks a packet of `size` input bytes and mends its lengths. The caller accounts for the changes, unless it is
  // dropped.
  Admission Admit(Packet& packet, uint64_t size, const Link& link);

  // Passes an admitted packet on, and ends it.
  void Deliver(Packet& packet, uint64_t size);

  // Counts a block that is no packet but has a packet number in Wireshark.
  void CountFrame() { ++frames_; }

  // What the fast path may take from the window's position on; nothing if it may not start here.
  std::optional<RunRules> RulesForRun(Format format);

  // Passes on what it took. The caller counts the findings that only its format has.
  void DeliverRun(RunTally& tally);

  void NoteRemovedOptions() { options_removed_ = true; }
  void NoteGap(Code cause) { gap_ = cause; }

  // Rescales the times so far, whose fractions were taken for microseconds.
  void CorrectToNanoseconds();

  void Finish();

  uint64_t packets() const { return packets_; }
  std::optional<Time> last_time() const { return last_time_; }  // of the last packet, partial or not

  const Settings& settings;
  Window& window;
  Log& log;
  RecordSink& sink;
  Profile profile;

 private:
  bool MayRun();
  bool Watch(const RunPacket& packet) override;
  void Forward(const RunPacket& from);
  void RemoveMetadata(Packet& packet, ByteOrder order);
  void CopyRun(const RunTally& tally);

  void Pass(const Packet& packet);
  bool IsAccused(uint16_t linktype, Bytes packet);
  void ReportPartial(const Packet& packet, Region place, bool left_out);
  void CheckLengths(Packet& packet, Region place, const Link& link, Admission& admission);
  void ClipOversize(Packet& packet, Region place, const Link& link, Admission& admission);
  void CheckPseudoHeader(const Packet& packet, Region place, const Link& link, Admission& admission);
  void CheckOriginalLength(Packet& packet, Region place, Admission& admission);
  void CheckTime(Time time, Region place);
  void CheckFirstPacket(const Packet& packet, Region place);
  void Learn(const Packet& packet, uint64_t size, const Link& link);

  const Guesses& guesses_;
  uint64_t packets_ = 0;  // in the output
  uint64_t frames_ = 0;   // those, and the other blocks that Wireshark numbers
  uint64_t accounted_before_packet_ = 0;
  std::optional<Code> gap_;
  std::optional<Time> last_time_;
  std::optional<Time> first_time_;  // of the last capture or section that had a packet
  Buffer first_bytes_;              // and the start of that packet
  ChecksumWatch checksums_;
  LinkWatch link_watch_;

  // The fast path.
  Format run_format_ = Format::kPcap;
  uint64_t run_offset_ = 0;       // of the next packet to forward
  bool forwards_ = false;         // each packet of the present run
  bool options_removed_ = false;  // since the last run began, so that the next should expect more of it
  bool accused_ = false;          // checksums_ has seen the next packet already, and the run stopped at it
  Buffer kept_options_;
  unsigned failed_runs_ = 0;
  unsigned pause_records_ = 0;
};

}  // namespace pcapmend
