// The way from either parser to the sink: it has each interface and packet checked, and numbers those that pass.
#pragma once

#include <cstdint>
#include <optional>

#include "pcapmend/base/window.h"
#include "pcapmend/diagnostics/guesses.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/format/link_votes.h"
#include "pcapmend/format/settings.h"
#include "pcapmend/parse/link.h"
#include "pcapmend/parse/packet_lengths.h"
#include "pcapmend/parse/partial_packets.h"
#include "pcapmend/parse/profile.h"
#include "pcapmend/parse/records.h"

namespace pcapmend {

// Why a parser stopped.
enum class Progress : uint8_t {
  kNeedMore,    // the window is starved, or the input was refused
  kEnd,         // the input ends here
  kFileHeader,  // the header of another capture stands here
  kDoubt,       // the record here, or the one after it, is not ordinary
};

class CommonChecks {
 public:
  CommonChecks(const Settings& run_settings, Window& input, const Guesses& guesses, Log& run_log,
               RecordSink& record_sink)
      : settings(run_settings), window(input), log(run_log), sink(record_sink), guesses_(guesses) {}

  // A capture or a pcapng section starts at the window's position.
  void BeginCapture();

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

  // Counts a block that is no packet but has a packet number in Wireshark, or refuses the input.
  void AdmitFrame(uint64_t offset, std::string_view name);

  // For the fast path: how many bytes it may take from the window's position on, and what it took. Its packets need
  // no checks, and go to the sink one by one or all at once.
  uint64_t RoomForRun() const;
  void DeliverFromRun(const Packet& packet);
  void DeliverRun(const PacketRun& run);
  void SetClock(Time time) { profile.clock = last_time_ = time; }

  // Bytes were dropped before the next packet.
  void NoteGap(Code cause) { gap_ = cause; }

  // The capture has lost or gained bytes, or had some overwritten, so its checksums count: also those of the packets
  // so far. A cut end, a wrong header field or bytes around the capture are no such damage.
  void NoteDamage() { sink.OnDamage(window.position()); }

  // older-stretch was reported for the next packets. --scrub leaves them out, until the clock is back where it was.
  void NoteOlderStretch();

  // Rescales the times so far, whose fractions were taken for microseconds.
  void CorrectToNanoseconds();

  void EndInput();
  void Finish();

  bool has_interface() const { return has_interface_; }
  uint64_t packets() const { return packets_; }
  std::optional<Time> last_time() const { return last_time_; }  // of the last packet, partial or not

  const Settings& settings;
  Window& window;
  Log& log;
  RecordSink& sink;
  Profile profile;

 private:
  Admission Settle(Packet& packet, Region place, const Link& link);
  void ReportPartial(const Packet& packet, Region place, Remnant remnant);
  bool HasRoomForFrame(uint64_t offset);
  void Learn(const Packet& packet, uint64_t size, const Link& link);
  void Pass(const Packet& packet);

  const Guesses& guesses_;
  bool has_interface_ = false;
  uint64_t packets_ = 0;  // in the output
  uint64_t frames_ = 0;   // those, and the other blocks that Wireshark numbers
  uint64_t accounted_before_packet_ = 0;
  std::optional<Code> gap_;
  std::optional<Time> last_time_;
  std::optional<Time> withholds_before_;
  LinkWatch link_watch_;
};

}  // namespace pcapmend
