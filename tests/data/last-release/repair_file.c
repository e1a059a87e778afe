/* Repairs standard input into a file, and prints the JSON report:  repair_file OUT < capture */
#include <pcapmend/pcapmend.h>
#include <stdio.h>

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: repair_file OUT < capture\n", stderr);
    return 64;
  }

  /* An error sticks to the run, so only pcapmend_finish is checked. */
  pcapmend_run* run = pcapmend_new(NULL);
  pcapmend_set(run, PCAPMEND_MAX_BYTES, 64 << 20);
  pcapmend_write_to_file(run, argv[1], /*replace=*/0);

  char chunk[65536];
  size_t size = 0;
  do {
    size = fread(chunk, 1, sizeof chunk, stdin);
  } while (size > 0 && pcapmend_feed(run, chunk, size) == PCAPMEND_OK);

  int status = 74;
  if (ferror(stdin)) {
    perror("standard input"); /* Not finished, so no file appears. */
  } else if (pcapmend_finish(run) != PCAPMEND_OK) {
    fprintf(stderr, "%s\n", pcapmend_get_error(run));
  } else {
    const char* report = pcapmend_get_report(run, PCAPMEND_JSON);
    if (report != NULL) fputs(report, stdout);
    status = pcapmend_get_verdict(run) <= PCAPMEND_DAMAGED ? 0 : 1;
  }
  pcapmend_free(run);
  return status;
}
