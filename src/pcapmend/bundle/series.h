// The names that split, tcpdump -C and dumpcap -b give to the files of one capture.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "pcapmend/format/capture.h"

namespace pcapmend {

// Orders numbers by their value, so that "cap2" comes before "cap10", and "p09" before "p0a" before "p10".
void SortByCounter(std::vector<std::string>& paths);

// Whether two paths differ only in a counter: "cap.pcap" and "cap.pcap10", "xaa" and "xab", or "x09" and "x0a".
bool AreOfOneSeries(std::string_view first, std::string_view second);

// "ring_00007.pcap" for dumpcap's "ring_00007_20240131120000.pcap". Other names stay as they are.
std::string WithoutStamp(std::string_view name);

// What lies between two names of one series, in their order.
struct CounterGap {
  uint64_t missing = 0;
  std::string first_name;  // the one after the first, if the counter rises
};
CounterGap CounterStep(std::string_view first, std::string_view second);

// What two paths of one series share, without their counter: "t.pcap" for "t.pcap.aa" and "t.pcap.ah".
std::string SeriesName(std::string_view first, std::string_view second);

struct TimeSpan {
  Time earliest;
  Time latest;
};

// In a ring each file starts where another ends. Separate captures overlap, or lie further apart than they last.
bool FollowInTime(std::vector<TimeSpan> spans);

}  // namespace pcapmend
