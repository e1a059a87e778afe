// Cuts, gaps and lost headers, and what recovery made of them.

PCAPMEND_CODE(kTruncatedFileHeader, "truncated-file-header", kError, kCut, "the file ends inside its file header",
              "The writer was killed, or the copy stopped, before the first packet.",
              "Writes a whole header, with a placeholder link type, and no packets.",
              "Capture with tcpdump -U, and stop it with SIGINT or SIGTERM.")
PCAPMEND_CODE(kTruncatedRecordHeader, "truncated-record-header", kError, kCut,
              "the file ends inside the header of a record or block",
              "The writer was killed or is still running, the disk filled up, or a copy stopped early.",
              "Drops the piece of a header and keeps every packet before it.",
              "Stop the capture with SIGINT or SIGTERM before copying it.")
PCAPMEND_CODE(kTruncatedTail, "truncated-tail", kError, kCut, "the file ends inside a record or block",
              "The writer was killed or is still running, the disk filled up, or a copy stopped early.",
              "Keeps what is there of the last packet, unless partial packets are left out.",
              "Stop the capture with SIGINT or SIGTERM before copying it.")
PCAPMEND_CODE(kZeroFilledTail, "zero-filled-tail", kError, kCut, "the file ends in zeros",
              "The file got its size before its data: power failed, or a download or a writer reserved the space.",
              "Drops the zeros. A packet that runs into them is partial.", "")
PCAPMEND_CODE(kInputGrew, "input-grew", kNote, kPlain, "the file grew while it was read",
              "Its writer is still running.", "Covers only what was read.", "Run again once the writer has stopped.")
PCAPMEND_CODE(kCaplenDamaged, "caplen-damaged", kError, kPlain,
              "a captured length does not lead to the next record, but the packet's other length does",
              "Bits flipped in storage or in transit.", "Writes the length that the next record confirms.", "")
PCAPMEND_CODE(kInterfaceMissing, "interface-missing", kError, kPlain,
              "a block names an interface that was never described",
              "The description was lost, the writer left it out, or the id is damaged.",
              "Supplies an inferred interface for packets, and drops statistics.", "")
PCAPMEND_CODE(kLeadingData, "leading-data", kError, kPlain, "other bytes come before the capture",
              "A web export or tcpdump's status text got into the file, or the capture is inside another file.",
              "Drops them.", "If they are tcpdump's text, keep standard error out of the file: no 2>&1.")
PCAPMEND_CODE(
    kTrailingData, "trailing-data", kError, kPlain, "other bytes follow the capture",
    "A script or an editor added a line end, tcpdump's closing text got in, the end was overwritten, or the capture is "
    "inside another file.",
    "Drops them.", "If they are tcpdump's text, keep standard error out of the file: no 2>&1.")
PCAPMEND_CODE(
    kMissingFileHeader, "missing-file-header", kError, kPlain, "the records have no file header",
    "The file is a later piece of a split capture, its start was overwritten, or its writer omits the header. After a "
    "gap, a second capture was joined to it or written at the same time.",
    "Infers a header from the records, or takes it from --like SIBLING and --linktype.",
    "Split captures with editcap -c, not by bytes.")
PCAPMEND_CODE(kConcatenatedCapture, "concatenated-capture", kError, kPlain, "another capture starts inside this one",
              "Files were joined with cat or >>, or the writer was restarted on the same file.",
              "Joins them, as pcapng where one pcap header cannot describe them all.",
              "Join captures with mergecap -a.")
PCAPMEND_CODE(kFramingLost, "framing-lost", kError, kPlain, "bytes between records are not a record",
              "Part of the file was overwritten, lost or mixed with other output. The packet before the gap is partial "
              "unless a checksum clears it.",
              "Drops them and continues at the next record that the evidence confirms.", "")
PCAPMEND_CODE(kZeroFilledHole, "zero-filled-hole", kError, kPlain, "a run of zeros is where records belong",
              "Power failed, a sector was unreadable, or logrotate's copytruncate cut the file under its writer. Or "
              "bytes were lost, and the zeros are the rest of a packet.",
              "Drops the zeros. A packet that runs into them is partial.",
              "If logrotate handles this file, rotate it with tcpdump -C or -G instead.")
PCAPMEND_CODE(kRecordCutShort, "record-cut-short", kError, kPlain, "the next record starts before this one ends",
              "A write fell short, bytes were lost, or the writer was killed and started again.",
              "Keeps what is there of the packet, and the records that it swallowed.", "")
PCAPMEND_CODE(kRepeatedStretch, "repeated-stretch", kError, kPlain, "a stretch of the file appears twice",
              "A write or a transfer was retried from an earlier offset.", "Drops the repeat.", "")
PCAPMEND_CODE(kTextInsteadOfPackets, "text-instead-of-packets", kError, kPlain, "text follows the file header",
              "A program wrote the header and then printed its packets.",
              "Drops the text: it does not hold the packets' bytes.", "Capture with tcpdump -w FILE.")
PCAPMEND_CODE(kPartialPacket, "partial-packet", kNote, kPlain, "damage cut or touched a packet",
              "Damage is in the packet or right after it, and no checksum shows that the packet is intact.",
              "Keeps the bytes that something vouches for. --partial keep keeps all, and --partial drop none.", "")
PCAPMEND_CODE(kOlderStretch, "older-stretch", kNote, kPlain,
              "the packets after a gap are older than the whole capture before it, and may be private",
              "A capture was written over an older one without truncating it, or a transfer was retried from before the "
              "start of this file.",
              "Keeps them, so after a retry some packets are there twice. --scrub leaves them out.",
              "Look at them before sharing the file, or add --scrub.")
PCAPMEND_CODE(kOverlappingWriters, "overlapping-writers", kNote, kPlain, "time steps back after a gap",
              "Two programs wrote to the file at once, or pieces of it are out of order or were stored twice.",
              "Keeps all intact runs, so some packets may be there twice.",
              "If two programs wrote it, give each a file of its own.")
PCAPMEND_CODE(kRepeatedStart, "repeated-start", kNote, kPlain,
              "a capture starts with the same packet as an earlier one",
              "A download was started again and appended, or one file was joined to itself.", 
              "Where a copy in the same file is cut and agrees with the longest, writes each packet once. Keeps other "
              "copies.", "")
PCAPMEND_CODE(kSearchCutShort, "search-cut-short", kNote, kPlain,
              "the search for records had to hurry, so packets after a gap may be missing or false",
              "So many bytes look like records that weighing them all would take too long.",
              "Takes the first records that fit, until more of the input has been read.",
              "Check the packets after each later gap before you rely on them.")
PCAPMEND_CODE(kCaptureInPayload, "capture-in-payload", kNote, kPlain,
              "records in a gap seem to be another capture's, and were passed over",
              "A capture file crossed the captured link, or the sectors hold what is left of an older file. If this "
              "file was merged from captures of different days, they may be its own.",
              "Drops them with the gap.", "")
PCAPMEND_CODE(kLinktypeUnsettled, "linktype-unsettled", kNote, kPlain, "the packets do not settle the link type",
              "The header is lost, and the packets look like no link type that can be told from its bytes.",
              "Keeps them under USER0.",
              "Name the link type with --linktype NAME, or a file of the same capture with --like SIBLING.")
PCAPMEND_CODE(kSwappedWrites, "swapped-writes", kError, kPlain, "two record headers come before their two packets",
              "Two threads or programs wrote to the file without a lock.",
              "Pairs each header with its packet. If their content does not show which is whose, both are partial.",
              "Write each record with one call, or under a lock.")
PCAPMEND_CODE(kInsertedText, "inserted-text", kError, kPlain, "lines of text are inside a packet",
              "tcpdump's status text or another program's output got into the file, between two writes.",
              "Takes them out, since the lengths and the packet's checksum leave one answer.",
              "Keep standard error and other programs' output out of the file.")
PCAPMEND_CODE(kSnaplenNotApplied, "snaplen-not-applied", kError, kPlain,
              "whole packets follow captured lengths that are cut to the snaplen",
              "A home-made writer applies the snaplen to the length and not to the bytes.",
              "Keeps the whole packets, and writes their true lengths.", "")
PCAPMEND_CODE(kCaplenMisused, "caplen-misused", kError, kPlain, "every captured length holds something else",
              "A home-made writer fills the field wrongly.",
              "Writes the original length or the snaplen, whichever is less.", "")
PCAPMEND_CODE(kCaplenRoundedUp, "caplen-rounded-up", kError, kPlain,
              "captured lengths count padding to a multiple of four",
              "A home-made writer pads classic records as pcapng does.", "Drops the padding.", "")
PCAPMEND_CODE(kOptionPaddingMissing, "option-padding-missing", kError, kPlain,
              "block lengths count padding that the last option lacks",
              "A home-made writer counts the padding and does not write it.", "Writes the blocks with true lengths.", "")
PCAPMEND_CODE(kMixedByteOrder, "mixed-byte-order", kError, kPlain, "parts of the file disagree on the byte order",
              "A home-made writer converted some of its numbers and not others.",
              "Writes all numbers in the byte order of the packets' fields.", "")
PCAPMEND_CODE(kChecksumWrong, "checksum-wrong", kNote, kPlain,
              "a packet's checksum is wrong, from a source whose other checksums are nearly all right",
              "The file was damaged inside the packet, or the packet was damaged on the wire. Checksums are read in a capture "
              "with a gap, and with --checksums in any.",
              "Trims it to its link and IPv4 header, or leaves it out. --partial keep keeps all of it.", "")
PCAPMEND_CODE(kPacketsUnchecked, "packets-unchecked", kNote, kPlain,
              "damage showed late, and earlier packets could not be checked again",
              "The input or the output is a pipe, which cannot be read a second time.",
              "Checks them if it writes to a file.", "Name the file, or repair it with -o FILE.")
