/* The C API of pcapmend: chunks of a capture in, sanitized bytes and a report out.
 *
 *   pcapmend_new -> pcapmend_set and pcapmend_write_to_* -> pcapmend_feed ... -> pcapmend_finish -> pcapmend_get_*
 *
 * One run takes one input, and belongs to one thread at a time. Separate runs share nothing. No function lets an
 * exception out. The first error ends a run, and each later call returns it again, so it is enough to check
 * pcapmend_finish. A null run, which is what pcapmend_new gives without memory, counts as PCAPMEND_ERROR_MEMORY.
 *
 * Later releases add functions and enumerators, and change none. */
#ifndef PCAPMEND_PCAPMEND_H_
#define PCAPMEND_PCAPMEND_H_

#include <stddef.h>
#include <stdint.h>

#define PCAPMEND_EXPORT __attribute__((visibility("default")))

#ifdef __cplusplus
/* As in C, such an enumeration can hold a value that only another release knows. */
#define PCAPMEND_OPEN_ENUM : unsigned
extern "C" {
#else
#define PCAPMEND_OPEN_ENUM
#endif

typedef struct pcapmend_run pcapmend_run;

/* How a call went. A bad capture is no error: it gets a verdict. */
typedef enum pcapmend_status {
  PCAPMEND_OK = 0,
  PCAPMEND_STOP = 1,         /* from pcapmend_feed: the input is refused, so go on to pcapmend_finish */
  PCAPMEND_ERROR_USAGE = 2,  /* an unknown option, a bad value, or calls out of order */
  PCAPMEND_ERROR_MEMORY = 3, /* an allocation failed */
  PCAPMEND_ERROR_OUTPUT = 4  /* the file could not be written, or the callback failed */
} pcapmend_status;

/* What the input was. With the first three there is an output. */
typedef enum pcapmend_verdict {
  PCAPMEND_VALID = 0,         /* no error */
  PCAPMEND_TRUNCATED = 1,     /* the only errors are a cut or zero-filled end */
  PCAPMEND_DAMAGED = 2,       /* other errors */
  PCAPMEND_EMPTY = 3,         /* no bytes, or only zeros */
  PCAPMEND_NOT_A_CAPTURE = 4, /* something else */
  PCAPMEND_REFUSED = 5        /* over a limit, or against the policy */
} pcapmend_verdict;

/* Each does what the command's flag of that name does, and has the same default. A switch takes 0 or 1. */
typedef enum pcapmend_option PCAPMEND_OPEN_ENUM {
  PCAPMEND_MAX_BYTES = 1,      /* counted after decompression */
  PCAPMEND_MAX_PACKETS = 2,    /* counted as in the report */
  PCAPMEND_MAX_RATIO = 3,      /* of decompression; at least 1 */
  PCAPMEND_MAX_PLACES = 4,     /* that the report lists for a code */
  PCAPMEND_ALLOW_LINKTYPE = 5, /* a link type's number; each call allows one more */
  PCAPMEND_LINKTYPE = 6,       /* a link type's number, which overrides the input's */
  PCAPMEND_TO = 7,             /* a pcapmend_format */
  PCAPMEND_SCRUB = 8,          /* a switch */
  PCAPMEND_DROP_PARTIAL = 9,   /* a switch: --partial drop, or trim */
  PCAPMEND_KEEP_OVERSIZE = 10, /* a switch */
  PCAPMEND_ANNOTATE = 11,      /* a switch; implies pcapng */
  PCAPMEND_CHECKSUMS = 12,     /* a switch */
  PCAPMEND_CARVE = 13,         /* a switch */
  PCAPMEND_STRICT = 14,        /* a switch: as in `repair --strict`, with or without an output */
  PCAPMEND_MIN_PACKETS = 15,   /* counted as in the report */
  PCAPMEND_EXPECT_BYTES = 16,  /* of all that is fed, before decompression */
  PCAPMEND_CHARTS = 17,        /* a switch, and no flag: gives PCAPMEND_HTML its map and timeline */
  PCAPMEND_PARTIAL = 18,       /* a pcapmend_partial */
  PCAPMEND_GATE = 19           /* a switch, without the sandbox; set it first, and later calls overrule its parts */
} pcapmend_option;

typedef enum pcapmend_partial { PCAPMEND_TRIM = 1, PCAPMEND_KEEP = 2, PCAPMEND_DROP = 3 } pcapmend_partial;

typedef enum pcapmend_format { PCAPMEND_PCAP = 1, PCAPMEND_PCAPNG = 2 } pcapmend_format;

typedef enum pcapmend_report_style PCAPMEND_OPEN_ENUM {
  PCAPMEND_JSON = 1, /* one line, as report.schema.json describes it */
  PCAPMEND_TEXT = 2, /* for people, without colour */
  PCAPMEND_HTML = 3  /* one page that needs no network and no script */
} pcapmend_report_style;

/* Takes all `size` bytes and returns 0, or fails the run with any other number. It must not call into its own run. */
typedef int (*pcapmend_callback)(void* context, const uint8_t* bytes, size_t size);

/* The library's version, such as "1.2.3". */
PCAPMEND_EXPORT const char* pcapmend_version(void);

/* `name` is what the report calls the input, and may be null. No file is opened by it. */
PCAPMEND_EXPORT pcapmend_run* pcapmend_new(const char* name);

/* Ends a run at any point. A file that was not finished does not appear. */
PCAPMEND_EXPORT void pcapmend_free(pcapmend_run* run);

/* Options and the output are set before the first pcapmend_feed. */
PCAPMEND_EXPORT pcapmend_status pcapmend_set(pcapmend_run* run, pcapmend_option option, uint64_t value);

/* Does what `--like` does. `bytes` are a valid capture from the same source, or its start: no more than 2 MiB are read,
 * and none are kept. PCAPMEND_ERROR_USAGE if they have no capture header. */
PCAPMEND_EXPORT pcapmend_status pcapmend_set_like(pcapmend_run* run, const void* bytes, size_t size);

/* A run takes at most one of the next three outputs. Without any it is a check. */

/* Does what `-o PATH` does, and with `replace` what `--force` does. The file appears whole in pcapmend_finish, if the
 * verdict has an output. No report is written beside it. */
PCAPMEND_EXPORT pcapmend_status pcapmend_write_to_file(pcapmend_run* run, const char* path, int replace);

/* Keeps the same bytes for pcapmend_get_output. Memory then grows with the capture, so set PCAPMEND_MAX_BYTES. */
PCAPMEND_EXPORT pcapmend_status pcapmend_write_to_memory(pcapmend_run* run);

/* Hands bytes on as soon as they are sure, as `-o -` does. A stream cannot take its header back, so the header gets the
 * largest snaplen, and an input that later needs another header is refused. Discard the bytes unless the run finishes
 * with a verdict that has an output. */
PCAPMEND_EXPORT pcapmend_status pcapmend_write_to_callback(pcapmend_run* run, pcapmend_callback callback,
                                                           void* context);

/* Takes the next bytes of the input, which may be compressed. The sizes of the chunks change nothing. */
PCAPMEND_EXPORT pcapmend_status pcapmend_feed(pcapmend_run* run, const void* bytes, size_t size);

/* Ends the input. Call it once. */
PCAPMEND_EXPORT pcapmend_status pcapmend_finish(pcapmend_run* run);

/* The next four answer once pcapmend_finish has returned PCAPMEND_OK. Otherwise they give PCAPMEND_REFUSED, 0 and null.
 * What they point to lasts until pcapmend_free. */

PCAPMEND_EXPORT pcapmend_verdict pcapmend_get_verdict(const pcapmend_run* run);

/* How many packets a repair writes. */
PCAPMEND_EXPORT uint64_t pcapmend_get_packets(const pcapmend_run* run);

/* Null also for an unknown style, and where there is no memory for the text. */
PCAPMEND_EXPORT const char* pcapmend_get_report(pcapmend_run* run, pcapmend_report_style style);

/* The bytes kept by pcapmend_write_to_memory, and their number in `size`. Null also for a verdict without an output. */
PCAPMEND_EXPORT const uint8_t* pcapmend_get_output(const pcapmend_run* run, size_t* size);

/* The run's error as one line of text, which is empty where there is none. */
PCAPMEND_EXPORT const char* pcapmend_get_error(const pcapmend_run* run);

#ifdef __cplusplus
}
#endif

#undef PCAPMEND_OPEN_ENUM

#endif /* PCAPMEND_PCAPMEND_H_ */
