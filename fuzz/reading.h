// What another reader makes of a capture.
#pragma once

#include <string>
#include <vector>

#include "pcapmend/diagnostics/report.h"

namespace pcapmend::fuzz {

struct Reading {
  struct Packet {
    Time time;
    uint32_t original_length;
    Buffer bytes;
  };

  std::vector<Packet> packets;
  std::string error;  // empty where it reached the end
  int linktype = 0;
};

Reading ReadWithLibpcap(Bytes capture);

// Whether libpcap changes the packets of this link type, which is one of its DLT_ numbers.
bool LibpcapRewrites(int linktype);

// Whether our report of a valid capture says that libpcap does not read it.
bool LibpcapRefuses(const Report& report);

// Readers differ on the sign of classic pcap's seconds, so only 32 bits of them are compared.
bool SameTime(Time one, Time other);

// Whether no reader's arithmetic overflows for the capture's time units and offsets.
bool HasOrdinaryClocks(const Report& report);

// Whether a report says that other readers take the input as it is.
bool IsReadableAsItIs(const Report& report);

}  // namespace pcapmend::fuzz
