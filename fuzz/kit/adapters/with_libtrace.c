// cc with_libtrace.c -ltrace -lz -o with_libtrace && pcapmend-conform './with_libtrace {}'
#include <libtrace.h>
#include <stdio.h>
#include <zlib.h>

int main(int argc, char** argv) {
  if (argc != 2) return 1;
  libtrace_t* trace = trace_create(argv[1]);
  libtrace_packet_t* packet = trace_create_packet();
  if (!trace_is_err(trace)) trace_start(trace);
  while (!trace_is_err(trace) && trace_read_packet(trace, packet) > 0) {
    libtrace_linktype_t link = 0;
    uint32_t size = 0;
    const Bytef* bytes = trace_get_packet_buffer(packet, &link, &size);
    const struct timespec time = trace_get_timespec(packet);
    // libtrace's wire length counts a frame check sequence, whether the capture has one or not.
    printf("%lld.%09ld %u - %08lx\n", (long long)time.tv_sec, time.tv_nsec, size, crc32(0, bytes, size));
  }
  const int failed = trace_is_err(trace);
  if (failed) trace_perror(trace, "%s", argv[1]);
  trace_destroy_packet(packet);
  trace_destroy(trace);
  return failed;
}
