// cc with_libpcap.c -lpcap -lz -o with_libpcap && pcapmend-conform './with_libpcap {}'
#include <pcap/pcap.h>
#include <stdio.h>
#include <zlib.h>

int main(int argc, char** argv) {
  char error[PCAP_ERRBUF_SIZE] = "name one file";
  pcap_t* file = argc == 2 ? pcap_open_offline_with_tstamp_precision(argv[1], PCAP_TSTAMP_PRECISION_NANO, error) : NULL;
  if (file == NULL) {
    fprintf(stderr, "%s\n", error);
    return 1;
  }
  struct pcap_pkthdr* header = NULL;
  const u_char* bytes = NULL;
  int status = 0;
  while ((status = pcap_next_ex(file, &header, &bytes)) == 1) {
    printf("%lld.%09ld %u %u %08lx\n", (long long)header->ts.tv_sec, (long)header->ts.tv_usec, header->caplen,
           header->len, crc32(0, bytes, header->caplen));
  }
  if (status != PCAP_ERROR_BREAK) fprintf(stderr, "%s\n", pcap_geterr(file));
  pcap_close(file);
  return status != PCAP_ERROR_BREAK;
}
