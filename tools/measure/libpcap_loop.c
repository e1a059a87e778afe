// Counts the packets of a capture with libpcap: the least that a program built on it does with a file.
#include <pcap/pcap.h>
#include <stdio.h>

int main(int argc, char** argv) {
  char error[PCAP_ERRBUF_SIZE] = "usage: libpcap_loop FILE";
  pcap_t* capture = argc == 2 ? pcap_open_offline(argv[1], error) : NULL;
  if (capture == NULL) {
    fprintf(stderr, "%s\n", error);
    return 2;
  }
  struct pcap_pkthdr* header = NULL;
  const u_char* data = NULL;
  unsigned long long packets = 0;
  int status = 0;
  while ((status = pcap_next_ex(capture, &header, &data)) == 1) ++packets;
  printf("%llu\n", packets);
  pcap_close(capture);
  return status == PCAP_ERROR_BREAK ? 0 : 1;
}
