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
  PCAPMEND_ERROR_OUTPUT = 4, /* the file could not be written, or the callback failed */
  PCAPMEND_ERROR_INPUT = 5   /* a bundle's reader failed */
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

/* A bundle makes a list of captures of any number of files: it opens archives, and joins pieces and rings.
 *
 *   pcapmend_bundle_new -> pcapmend_bundle_add ... -> pcapmend_bundle_list -> a run for each entry: pcapmend_read_entry
 *
 * It belongs to one thread at a time. As in a run, the first error ends it, and a null one is PCAPMEND_ERROR_MEMORY. */
typedef struct pcapmend_bundle pcapmend_bundle;

/* Fills all of `space` with a file's bytes from `offset` on and returns 0, or fails with any other number. */
typedef int (*pcapmend_reader)(void* context, uint64_t offset, uint8_t* space, size_t size);

typedef enum pcapmend_bundle_flag PCAPMEND_OPEN_ENUM {
  PCAPMEND_OPEN_ARCHIVES = 1, /* each member of a tar or zip archive is a file */
  PCAPMEND_SEARCH_IMAGES = 2, /* so is each capture in a disk image; `--carve` does both */
  PCAPMEND_JOIN_RELATED = 4,  /* pieces, and the files of a ring, make one entry, as with `--join -o FOLDER/` */
  PCAPMEND_JOIN_ALL = 8       /* there is one entry, as with `--join -o FILE` */
} pcapmend_bundle_flag;

PCAPMEND_EXPORT pcapmend_bundle* pcapmend_bundle_new(void);
PCAPMEND_EXPORT void pcapmend_bundle_free(pcapmend_bundle* bundle);

/* `name` may hold folders, with slashes, and tells which files belong together. No file is opened by it. `reader` is
 * asked only for bytes within `size`, until pcapmend_bundle_free. */
PCAPMEND_EXPORT pcapmend_status pcapmend_bundle_add(pcapmend_bundle* bundle, const char* name, uint64_t size,
                                                    pcapmend_reader reader, void* context);

/* Reads the start of each file, and all of each archive and image. `flags` is a sum of pcapmend_bundle_flag. Call it
 * once. Everything gets an entry: a README and a member that cannot be read are then PCAPMEND_NOT_A_CAPTURE. */
PCAPMEND_EXPORT pcapmend_status pcapmend_bundle_list(pcapmend_bundle* bundle, unsigned flags);

/* The number of entries, which is 0 after an error. */
PCAPMEND_EXPORT size_t pcapmend_bundle_get_count(const pcapmend_bundle* bundle);

/* Both are null past the last entry. The name is untrusted text, such as "case.zip/fw1/eth0.pcap". The output's name is
 * a relative path that is safe on every system, and that no other entry has. */
PCAPMEND_EXPORT const char* pcapmend_bundle_get_name(const pcapmend_bundle* bundle, size_t entry);
PCAPMEND_EXPORT const char* pcapmend_bundle_get_output_name(const pcapmend_bundle* bundle, size_t entry);

PCAPMEND_EXPORT const char* pcapmend_bundle_get_error(const pcapmend_bundle* bundle);

/* Takes the place of pcapmend_feed and pcapmend_finish. The report has the entry's name. An entry can be read any
 * number of times, and an error here ends only the run. */
PCAPMEND_EXPORT pcapmend_status pcapmend_read_entry(pcapmend_run* run, pcapmend_bundle* bundle, size_t entry);

#ifdef __cplusplus
}
#endif

#undef PCAPMEND_OPEN_ENUM

#endif /* PCAPMEND_PCAPMEND_H_ */
