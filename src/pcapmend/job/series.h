// The names that split, tcpdump -C and dumpcap -b give to the files of one capture.
#pragma once

#include <string_view>

namespace pcapmend {

// Orders runs of digits by their value, so that "cap2" comes before "cap10".
bool NaturalLess(std::string_view first, std::string_view second);

// Whether two paths differ only in a counter: "cap.pcap" and "cap.pcap10", or "xaa" and "xab".
bool AreOfOneSeries(std::string_view first, std::string_view second);

}  // namespace pcapmend
