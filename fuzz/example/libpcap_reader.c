// A harness that knows nothing of pcapmend: it reads a capture with libpcap and runs a filter on each packet.
#include <pcap/pcap.h>
#include <stdint.h>
#include <stdio.h>

static void ReadAll(pcap_t* capture) {
  struct bpf_program filter;
  if (pcap_compile(capture, &filter, "udp port 53", 1, PCAP_NETMASK_UNKNOWN) != 0) return;
  struct pcap_pkthdr* header = NULL;
  const uint8_t* packet = NULL;
  while (pcap_next_ex(capture, &header, &packet) == 1) pcap_offline_filter(&filter, header, packet);
  pcap_freecode(&filter);
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  char error[PCAP_ERRBUF_SIZE];
  FILE* file = fmemopen((void*)data, size, "rb");
  if (file == NULL) return 0;
  pcap_t* capture = pcap_fopen_offline(file, error);
  if (capture == NULL) {
    fclose(file);
    return 0;
  }
  ReadAll(capture);
  pcap_close(capture);
  return 0;
}
