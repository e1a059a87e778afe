// The names that split, tcpdump -C and dumpcap -b give to the files of one capture.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pcapmend {

// Orders numbers by their value, so that "cap2" comes before "cap10", and "p09" before "p0a" before "p10".
void SortByCounter(std::vector<std::string>& paths);

// Whether two paths differ only in a counter: "cap.pcap" and "cap.pcap10", "xaa" and "xab", or "x09" and "x0a".
bool AreOfOneSeries(std::string_view first, std::string_view second);

}  // namespace pcapmend
