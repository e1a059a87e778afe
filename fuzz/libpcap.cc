#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>

#include "fuzz/first_fault.h"
#include "fuzz/guarantees.h"
#include "fuzz/mutator/pieces.h"
#include "fuzz/reading.h"

namespace pcapmend::fuzz {

Reading ReadWithLibpcap(Bytes capture) {
  if (capture.empty()) return {.error = "no bytes"};
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  FILE* file = fmemopen(const_cast<uint8_t*>(capture.data()), capture.size(), "rb");
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> handle(
      pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO, error.data()), pcap_close);
  if (!handle) {
    fclose(file);
    return {.error = error.data()};
  }
  Reading reading = {.linktype = pcap_datalink(handle.get())};
  pcap_pkthdr* header = nullptr;
  const uint8_t* bytes = nullptr;
  int status = 0;
  while ((status = pcap_next_ex(handle.get(), &header, &bytes)) == 1) {
    const Time time = {header->ts.tv_sec, static_cast<uint32_t>(header->ts.tv_usec)};
    reading.packets.push_back({time, header->len, Copy({bytes, header->caplen})});
  }
  if (status != PCAP_ERROR_BREAK) reading.error = pcap_geterr(handle.get());
  return reading;
}

// libpcap puts the pseudo-headers of these in the host's byte order, and corrects some original lengths for USB.
bool LibpcapRewrites(int linktype) {
  constexpr std::array kRewritten = {DLT_LINUX_SLL, DLT_LINUX_SLL2,        DLT_NFLOG,
                                     DLT_PFLOG,     DLT_USB_LINUX_MMAPPED, DLT_USB_LINUX};
  return std::find(kRewritten.begin(), kRewritten.end(), linktype) != kRewritten.end();
}

bool SameTime(Time one, Time other) {
  return static_cast<uint32_t>(one.seconds) == static_cast<uint32_t>(other.seconds) && one.nanos == other.nanos;
}

// libpcap's arithmetic overflows for the finest binary resolutions, and ours stops at 2^60 seconds, which only the
// coarsest reach.
bool HasOrdinaryClocks(const Report& report) {
  return report.interface_count == report.interfaces.size() &&
         std::all_of(report.interfaces.begin(), report.interfaces.end(), [](const Interface& interface) {
           return TicksPerSecond(interface.resolution) >= 16U && interface.resolution <= 0xa0 &&
                  interface.offset_seconds < kYear2038 && interface.offset_seconds > -kYear2038;
         });
}

bool LibpcapRefuses(const Report& report) {
  return report.Find(Code::kMixedInterfaces) != nullptr || report.Find(Code::kCaplenOverMaximum) != nullptr;
}

bool IsReadableAsItIs(const Report& report) {
  if (report.Find(Code::kSnaplensDiffer) != nullptr || report.Find(Code::kPacketUnrepresentable) != nullptr)
    return false;
  // A partial packet counts as the cut of a download, and the packets before it are then written once.
  if (report.partial_packets != 0 && report.Find(Code::kRepeatedStart) != nullptr) return false;
  return report.verdict == Verdict::kValid && report.layers.empty() && !LibpcapRefuses(report);
}

namespace {

using Packet = Reading::Packet;

// A Simple Packet Block has no time. libpcap gives it the interface's offset, and classic pcap gets zero.
bool IsTimeless(const Packet& before, const Packet& after, const Report& report) {
  return after.time == Time{} &&
         std::any_of(report.interfaces.begin(), report.interfaces.end(),
                     [&](const Interface& interface) { return SameTime(before.time, {interface.offset_seconds}); });
}

// Holds libpcap's view of a valid capture against our report of it and against its bytes.
Reading CheckReading(Bytes capture, const Report& report, std::string_view what, FirstFault& fault) {
  Reading reading = ReadWithLibpcap(capture);
  fault.Expect(reading.error.empty(), "libpcap stops in {}: {}", {what, reading.error});
  fault.Expect(reading.packets.size() == report.packets, "libpcap reads {} packets from {}, and we count {}",
               {reading.packets.size(), what, report.packets});
  if (report.Has(Severity::kWarning)) return reading;
  const std::vector<Buffer> packets = PacketsOf(capture);
  for (size_t i = 0; i < std::min(packets.size(), reading.packets.size()); ++i) {
    const Buffer& read = reading.packets[i].bytes;
    fault.Expect(LibpcapRewrites(reading.linktype) ? read.size() == packets[i].size() : read == packets[i],
                 "libpcap reads other bytes for packet {} of {}", {i + 1, what});
  }
  for (const std::optional<Time>& time : {report.earliest, report.latest}) {
    if (!time || !HasOrdinaryClocks(report)) continue;
    fault.Expect(std::any_of(reading.packets.begin(), reading.packets.end(),
                             [&](const Packet& packet) { return SameTime(packet.time, *time); }),
                 "libpcap finds no packet of {} at the time that we report", {what});
  }
  return reading;
}

void CheckSamePackets(const Reading& before, const Reading& after, const Report& report, FirstFault& fault) {
  // Interfaces that libpcap takes for one kind get a file each where their FCS lengths differ.
  if (report.outputs.size() > 1) return;
  if (report.Find(Code::kPacketUnrepresentable) != nullptr) return;
  // --checksums trims or leaves out packets of a valid capture.
  const Finding* accused = report.Find(Code::kChecksumWrong);
  if (accused != nullptr && accused->dropped_bytes != 0) return;
  fault.Expect(before.packets.size() == after.packets.size() && before.linktype == after.linktype,
               "libpcap reads {} packets before a repair and {} after it, or another link type",
               {before.packets.size(), after.packets.size()});
  for (size_t i = 0; i < std::min(before.packets.size(), after.packets.size()); ++i) {
    const Packet& old = before.packets[i];
    const Packet& now = after.packets[i];
    fault.Expect(
        LibpcapRewrites(before.linktype) || (old.bytes == now.bytes && old.original_length == now.original_length),
        "a repair changes what libpcap reads as packet {}", {i + 1});
    fault.Expect(!HasOrdinaryClocks(report) || SameTime(old.time, now.time) || IsTimeless(old, now, report),
                 "a repair changes what libpcap reads as the time of packet {}", {i + 1});
  }
}

}  // namespace

bool LibpcapReadsToEnd(Bytes input) { return ReadWithLibpcap(input).error.empty(); }

std::string LibpcapDisagreement(Bytes input, const Trial& trial) {
  FirstFault fault;
  Settings as_it_is{.partial = Partial::kKeep};
  as_it_is.small_limits = trial.settings.small_limits;
  as_it_is.max_bytes = trial.settings.max_bytes;
  const Report check = RunPipeline(input, as_it_is, Sink::kNone).report;
  std::optional<Reading> before;
  if (IsReadableAsItIs(check)) before = CheckReading(input, check, "a valid input", fault);

  const Outcome repair = RunPipeline(input, trial.settings, trial.sink);
  // Mending a warning may change a packet. A stream may not even tell of it, since it cannot wait for the time unit.
  const bool keeps_packets = before && !check.Has(Severity::kWarning) && !trial.settings.linktype;
  // Nanoseconds that show only after a packet has gone out take a second interface, or look like damage in a stream.
  const bool keeps_interfaces =
      before && !trial.settings.linktype && check.Find(Code::kTimestampFractionOutOfRange) == nullptr;
  for (const Buffer& file : repair.files) {
    const Report report = RunPipeline(file, {}, Sink::kNone).report;
    // The packets that are left can outvote a link type that all of them together did not.
    if (report.Find(Code::kLinktypeDamaged) != nullptr) continue;
    if (LibpcapRefuses(report)) {
      fault.Expect(!keeps_interfaces, "libpcap reads the input, and by our own note not its repair");
      continue;
    }
    const Reading after = CheckReading(file, report, "an output", fault);
    if (keeps_packets) CheckSamePackets(*before, after, repair.report, fault);
  }
  return fault.text();
}

}  // namespace pcapmend::fuzz
