// Wireshark's reader, in this process, as a third reader of what we call valid and of what we write.
#include <unistd.h>
#include <wiretap/pcap-encap.h>
#include <wiretap/wtap.h>
#include <ws_version.h>
#include <wsutil/wslog.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "fuzz/first_fault.h"
#include "fuzz/mutator/pieces.h"
#include "fuzz/reading.h"
#include "fuzz/targets/target.h"

// Null without LeakSanitizer.
extern "C" {
__attribute__((weak)) void __lsan_disable();  // NOLINT(readability-identifier-naming)
__attribute__((weak)) void __lsan_enable();   // NOLINT(readability-identifier-naming)
}

namespace pcapmend::fuzz {
namespace {

// wiretap opens only names, so the bytes go into a temporary file.
std::string Publish(Bytes capture) {
  static const int file = fileno(std::tmpfile());
  const auto size = static_cast<ssize_t>(capture.size());
  if (ftruncate(file, size) != 0 || pwrite(file, capture.data(), capture.size(), 0) != size) std::abort();
  lseek(file, 0, SEEK_SET);  // On macOS, opening the name shares this position.
  return "/dev/fd/" + std::to_string(file);
}

constexpr size_t kUsualPacketBytes = 1514;

// From Wireshark 4.6 on, a record holds its own bytes, and the log takes no name.
#if WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= 406
struct WiretapRecord : wtap_rec {
  void Start() { wtap_rec_init(this, kUsualPacketBytes); }
  bool Read(wtap* file, int* error, char** detail, int64_t* at) { return wtap_read(file, this, error, detail, at); }
  void End() { wtap_rec_cleanup(this); }
};

void StartLog() { ws_log_init(nullptr); }
#else
struct WiretapRecord : wtap_rec {
  void Start() {
    wtap_rec_init(this);
    ws_buffer_init(&data, kUsualPacketBytes);
  }
  bool Read(wtap* file, int* error, char** detail, int64_t* at) {
    return wtap_read(file, this, &data, error, detail, at);
  }
  void End() {
    ws_buffer_free(&data);
    wtap_rec_cleanup(this);
  }

  ::Buffer data;
};

void StartLog() { ws_log_init("wiretap", nullptr); }
#endif

void ReadRecords(wtap* file, Reading& reading, int& error, char*& detail) {
  WiretapRecord record{};
  record.Start();
  for (int64_t offset = 0; record.Read(file, &error, &detail, &offset); wtap_rec_reset(&record)) {
    if (record.rec_type != REC_TYPE_PACKET) continue;
    const wtap_packet_header& header = record.rec_header.packet_header;
    reading.packets.push_back({{record.ts.secs, static_cast<uint32_t>(record.ts.nsecs)},
                               header.len,
                               Copy({ws_buffer_start_ptr(&record.data), header.caplen})});
  }
  record.End();
}

bool StartWiretap() {
  StartLog();
  ws_log_set_level(LOG_LEVEL_ERROR);
  wtap_init(/*load_wiretap_plugins=*/FALSE);
  return true;
}

Reading ReadWithWiretap(Bytes capture) {
  // Its leaks are not ours to find.
  if (__lsan_disable != nullptr) __lsan_disable();
  [[maybe_unused]] static const bool started = StartWiretap();
  Reading reading;
  int error = 0;
  char* detail = nullptr;
  if (wtap* file = wtap_open_offline(Publish(capture).c_str(), WTAP_TYPE_AUTO, &error, &detail, FALSE)) {
    ReadRecords(file, reading, error, detail);
    wtap_close(file);
  }
  if (error != 0) reading.error = std::string(wtap_strerror(error)) + ": " + (detail != nullptr ? detail : "");
  g_free(detail);
  if (__lsan_enable != nullptr) __lsan_enable();
  return reading;
}

// The exceptions. docs/fuzzing.md lists the same.

// Guarantee 1 holds as far as a reader supports the link types.
bool HasUnknownLinktype(const Report& report) {
  if (report.Find(Code::kLinktypeDamaged) != nullptr) return true;  // the report has the mended one
  return std::any_of(report.interfaces.begin(), report.interfaces.end(), [](const Interface& interface) {
    return wtap_pcap_encap_to_wtap_encap(interface.linktype) == WTAP_ENCAP_UNKNOWN;
  });
}

// Wireshark takes a pseudo-header off the packet, or puts it in the host's byte order.
bool ChangesBytes(uint16_t linktype, int dlt) { return HasPseudoHeader(linktype) || LibpcapRewrites(dlt); }

// It reads the time in an ERF header, and libpcap that of the record. It gets the finest units wrong, which a note
// says. A Simple Packet Block has no time.
bool HasComparableTimes(Bytes capture, const Report& report) {
  constexpr uint16_t kLinkErf = 197;
  if (report.Find(Code::kTimeUnitTooFine) != nullptr) return false;
  const Pieces pieces = Split(capture);
  const auto is_simple = [](const Piece& piece) { return piece.type == kSimplePacket; };
  if (std::any_of(pieces.begin(), pieces.end(), is_simple)) return false;
  return HasOrdinaryClocks(report) && report.interfaces.front().linktype != kLinkErf;
}

// Wireshark guesses the dialect of classic pcap from how its first records read. A warning, such as an original length
// under the captured one, can tip that guess. No output has one.
bool MayPassForADialect(const Report& report) {
  return report.format == Format::kPcap && report.Has(Severity::kWarning);
}

void CompareReaders(Bytes capture, const Report& report, std::string_view what, FirstFault& fault) {
  if (HasUnknownLinktype(report) || MayPassForADialect(report)) return;
  const Reading wiretap = ReadWithWiretap(capture);
  fault.Expect(wiretap.error.empty(), "Wireshark stops in {}: {}", {what, wiretap.error});
  fault.Expect(wiretap.packets.size() == report.packets, "Wireshark reads {} packets from {}, and we count {}",
               {wiretap.packets.size(), what, report.packets});
  // A warning says that readers may differ.
  if (wiretap.packets.empty() || LibpcapRefuses(report) || report.Has(Severity::kWarning)) return;
  const Reading libpcap = ReadWithLibpcap(capture);
  const bool agree = libpcap.error.empty() && libpcap.packets.size() == wiretap.packets.size();
  if (!fault.Expect(agree, "libpcap reads {} packets from {}, and Wireshark {}: {}",
                    {libpcap.packets.size(), what, wiretap.packets.size(), libpcap.error})) {
    return;
  }
  const bool compare_times = HasComparableTimes(capture, report);
  const bool compare_bytes = !ChangesBytes(report.interfaces.front().linktype, libpcap.linktype);
  for (size_t i = 0; i < wiretap.packets.size(); ++i) {
    const Reading::Packet& one = wiretap.packets[i];
    const Reading::Packet& other = libpcap.packets[i];
    fault.Expect(!compare_bytes || (one.bytes == other.bytes && one.original_length == other.original_length),
                 "Wireshark and libpcap differ on the bytes or the length of packet {} of {}", {i + 1, what});
    fault.Expect(!compare_times || SameTime(one.time, other.time),
                 "Wireshark and libpcap differ on the time of packet {} of {}", {i + 1, what});
  }
}

}  // namespace

std::string WiretapDisagreement(Bytes input, const Trial& trial) {
  FirstFault fault;
  Settings as_it_is{.partial = Partial::kKeep};
  as_it_is.max_bytes = trial.settings.max_bytes;
  const Report check = RunPipeline(input, as_it_is, Sink::kNone).report;
  if (IsReadableAsItIs(check)) CompareReaders(input, check, "a valid input", fault);
  for (const Buffer& file : RunPipeline(input, trial.settings, trial.sink).files) {
    CompareReaders(file, RunPipeline(file, {}, Sink::kNone).report, "an output", fault);
  }
  return fault.text();
}

}  // namespace pcapmend::fuzz
