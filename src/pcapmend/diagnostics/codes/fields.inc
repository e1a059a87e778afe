// Fields that break a rule of pcap or pcapng, or are legal and worth knowing.

PCAPMEND_CODE(kBadMagic, "bad-magic", kError, kPlain, "the magic number is wrong", "The first bytes were overwritten.",
              "Infers byte order and time unit from the records, and writes the magic for them.", "")
PCAPMEND_CODE(kUnsupportedVersion, "unsupported-version", kError, kPlain,
              "the format version is not one that readers accept",
              "The header was damaged, or its writer made up a version.",
              "Writes pcap 2.4 or pcapng 1.0, and keeps the records that are valid in it.", "")
PCAPMEND_CODE(kLegacyVersion, "legacy-version", kWarning, kPlain, "the format version is obsolete",
              "An old or unusual program wrote the file.",
              "Writes pcap 2.4 or pcapng 1.0, and puts swapped length fields in today's order.", "")
PCAPMEND_CODE(kReservedFieldNonzero, "reserved-field-nonzero", kWarning, kPlain,
              "the old time zone or accuracy field is not zero", "The writer follows an old description of the format.",
              "Zeroes the field and shifts no time.", "")
PCAPMEND_CODE(kReservedBitsNonzero, "reserved-bits-nonzero", kError, kPlain, "reserved bits are set",
              "The writer left a field uninitialised, or bits flipped.", "Clears them.", "")
PCAPMEND_CODE(kFcsLengthWithoutFlag, "fcs-length-without-flag", kWarning, kPlain,
              "an FCS length is given without the bit that makes it count",
              "The writer left the upper bits of the link type field uninitialised.", "Clears the length.", "")
PCAPMEND_CODE(kLinktypeDamaged, "linktype-damaged", kError, kPlain,
              "the link type is not an assigned one, and the packets confirm one that is",
              "Bits flipped, or the writer stored a number that is private to its system.",
              "Writes the link type that the packets confirm.", "")
PCAPMEND_CODE(kSnaplenZero, "snaplen-zero", kError, kPlain, "the snaplen is zero",
              "The writer took zero to mean no limit, which classic pcap forbids.",
              "Writes the link type's largest snaplen.", "")
PCAPMEND_CODE(kCaplenOverSnaplen, "caplen-over-snaplen", kError, kPlain,
              "a packet is longer than the snaplen, and libpcap silently cuts it",
              "The writer states one snaplen and captures with another.", "Raises the snaplen and keeps the bytes.", "")
PCAPMEND_CODE(kSnaplensDiffer, "snaplens-differ", kWarning, kPlain,
              "interfaces of one link type have unequal snaplens, and libpcap stops at the second",
              "Captures were merged, or each interface was given its own limit.", "Gives them all the largest.", "")
PCAPMEND_CODE(kCaplenOverOriginal, "caplen-over-original", kWarning, kPlain,
              "more bytes were captured than the packet had",
              "The writer added a header to the packet, or left the original length unset.",
              "Raises the original length.", "")
PCAPMEND_CODE(
    kCaplenOverMaximum, "caplen-over-maximum", kError, kPlain, "a captured length is over libpcap's maximum",
    "The field is damaged, or the writer stores larger records than libpcap reads.",
    "Cuts the record if later ones confirm it (--keep-oversize keeps it). Otherwise looks for the next record.", "")
PCAPMEND_CODE(kOriginalLengthImplausible, "original-length-implausible", kError, kPlain,
              "an original length is absurd, which makes Wireshark guess another dialect",
              "The field is damaged or was never set.", "Uses the captured length.", "")
PCAPMEND_CODE(kPseudoHeaderCut, "pseudo-header-cut", kError, kPlain,
              "a record lacks the pseudo-header of its link type, and Wireshark stops at it",
              "The record was cut, or the link type is wrong.", "Drops the record.", "")
PCAPMEND_CODE(kTimestampFractionOutOfRange, "timestamp-fraction-out-of-range", kWarning, kPlain,
              "the fraction of a timestamp is negative, or a second or more",
              "The writer stores nanoseconds under the microsecond magic, or adds or subtracts times without a carry.",
              "Corrects the magic if the records show nanoseconds, and otherwise carries or borrows seconds.", "")
PCAPMEND_CODE(kKuznetzovDialect, "kuznetzov-dialect", kWarning, kPlain,
              "the records have the longer headers of Alexey Kuznetzov's patches",
              "A Fritz!Box or a patched libpcap wrote the file.", "Converts to standard pcap.", "")
PCAPMEND_CODE(kLegacyDialect, "legacy-dialect", kError, kPlain,
              "the file is in a vendor's dialect of pcap, which libpcap stops at or misreads",
              "Nokia, Red Hat 6.1, SuSE 6.3, AIX or Ixia software wrote it.", "Converts to standard pcap.", "")
PCAPMEND_CODE(kWideTimeval, "wide-timeval", kError, kPlain, "the record headers hold 64-bit times",
              "The writer dumped its native struct pcap_pkthdr instead of four 32-bit fields.",
              "Converts to standard pcap.", "Write records with pcap_dump().")
PCAPMEND_CODE(kBlockLengthMismatch, "block-length-mismatch", kError, kPlain,
              "a block's lengths disagree with each other or with its content",
              "The writer miscounted, or bits flipped.",
              "Writes the length that the content and the next block confirm.", "")
PCAPMEND_CODE(kBlockLengthUnaligned, "block-length-unaligned", kError, kPlain,
              "a block's length is not a multiple of 4", "The writer left out the padding, or did not count it.",
              "Pads the block and corrects both lengths.", "")
PCAPMEND_CODE(kBlockTooShort, "block-too-short", kError, kPlain, "a block is too short for the fields of its type",
              "The writer has a bug, or the block's type is damaged.", "Drops the block.", "")
PCAPMEND_CODE(kBlockContentInvalid, "block-content-invalid", kError, kPlain,
              "a block's fields contradict its length or each other",
              "Its inside was overwritten, or the writer has a bug.", "Drops the block.", "")
PCAPMEND_CODE(kSimplePacketUnreadable, "simple-packet-unreadable", kError, kPlain,
              "a Simple Packet Block holds a pseudo-header, and Wireshark stops at it",
              "The block is legal, but Wireshark 4.0 reads past its end under such a link type.",
              "Rewrites it as an Enhanced Packet Block with time zero.", "")
PCAPMEND_CODE(kBadByteOrderMagic, "bad-byte-order-magic", kError, kPlain, "a section's byte-order magic is wrong",
              "The field was overwritten.", "Infers the byte order from the block's lengths.", "")
PCAPMEND_CODE(kSectionLengthWrong, "section-length-wrong", kError, kPlain,
              "a section is not as long as its header states",
              "Blocks were added or removed without updating the header.", "Writes the true length.", "")
PCAPMEND_CODE(kCaplenOverBlock, "caplen-over-block", kError, kPlain,
              "a captured length reaches past the end of its block",
              "The field is damaged, or the writer cut the packet without saying so.",
              "Keeps the bytes that the block holds.", "")
PCAPMEND_CODE(kPaddingNonzero, "padding-nonzero", kError, kPlain, "padding holds bytes other than zero",
              "The writer leaked its memory, or data is hidden there.", "Zeroes the padding.", "")
PCAPMEND_CODE(kOptionOverrunsBlock, "option-overruns-block", kError, kPlain,
              "an option reaches past the end of its block",
              "The writer miscounted, or left other bytes where options belong.",
              "Drops it and the options after it, and keeps the block. A lost time unit is inferred from the packets.", "")
PCAPMEND_CODE(kOptionLengthInvalid, "option-length-invalid", kError, kPlain,
              "an option has a length that its type does not allow", "The writer has a bug.",
              "Drops the option and keeps the block.", "")
PCAPMEND_CODE(kOptionValueInvalid, "option-value-invalid", kError, kPlain,
              "an option has a value that readers cannot use", "The writer has a bug, or bits flipped.",
              "Drops the option and keeps the block.", "")
PCAPMEND_CODE(kOptionRepeated, "option-repeated", kError, kPlain,
              "an option appears twice, or beside one that it excludes", "The writer has a bug.",
              "Keeps the first and drops the other.", "")
PCAPMEND_CODE(kEndOfOptionsMissing, "end-of-options-missing", kError, kPlain,
              "a list of options or names lacks its end marker", "The writer left it out.", "Adds the marker.", "")
PCAPMEND_CODE(kDataAfterOptions, "data-after-options", kError, kPlain,
              "a block holds bytes after the end of its content", "The writer miscounted, or data is hidden there.",
              "Drops those bytes.", "")
PCAPMEND_CODE(kInvalidUtf8, "invalid-utf8", kError, kPlain, "a string is not UTF-8",
              "The writer used a local code page, or left stale bytes after the text.",
              "Replaces each offending byte with a question mark.", "")
PCAPMEND_CODE(kNameRecordInvalid, "name-record-invalid", kError, kPlain,
              "a name record is too short, unterminated or reaches past its block", "The writer has a bug.",
              "Drops the record and keeps the other names.", "")
PCAPMEND_CODE(kLinktypeMismatch, "linktype-mismatch", kNote, kPlain,
              "the packets look like another link type than the header states",
              "The writer states the wrong link type, or appended packets of another one without a header.",
              "Changes it only with --linktype.",
              "If it changes on the way, split the file with editcap -r, and give each part its own --linktype.")
PCAPMEND_CODE(kLinktypeUnassigned, "linktype-unassigned", kNote, kPlain, "the link type is not an assigned one",
              "The writer stored a number that is private to its system, or newer than this program.",
              "Leaves it, since the packets confirm no other.", "")
PCAPMEND_CODE(kSnaplenLarge, "snaplen-large", kNote, kPlain, "the snaplen is above what libpcap captures",
              "The writer means no limit.", "Leaves it.", "")
PCAPMEND_CODE(kSlicedBelowSnaplen, "sliced-below-snaplen", kNote, kPlain, "a packet was cut shorter than the snaplen",
              "A filter, a network card or an earlier repair cut it.", "Leaves it.", "")
PCAPMEND_CODE(kEmptyRecord, "empty-record", kNote, kPlain, "a record holds no bytes",
              "Some writers store markers this way.", "Leaves it.", "")
PCAPMEND_CODE(kTimeZero, "time-zero", kNote, kPlain, "timestamps are zero", "The writer has no clock.", "Leaves them.",
              "")
PCAPMEND_CODE(kTimeBefore1990, "time-before-1990", kNote, kPlain, "timestamps lie before 1990",
              "The clock counts from boot, or was never set.", "Leaves them.", "")
PCAPMEND_CODE(kTimeAfter2038, "time-after-2038", kNote, kPlain, "timestamps lie after January 2038",
              "The clock is wrong. Readers with signed 32-bit times show them in the 1900s.", "Leaves them.", "")
PCAPMEND_CODE(kTimeBackwards, "time-backwards", kNote, kPlain, "time runs backwards",
              "Packets came from several queues or files, or the clock was set.", "Leaves the order.",
              "reordercap sorts a capture by time.")
PCAPMEND_CODE(kTimeJump, "time-jump", kNote, kPlain, "time jumps ahead by more than a day",
              "Captures were merged, the link was idle, or the clock was set.", "Leaves it.", "")
PCAPMEND_CODE(kMixedInterfaces, "mixed-interfaces", kNote, kPlain,
              "tcpdump and other tools built on libpcap refuse this file",
              "They need an interface, and all interfaces of one link type and byte order.",
              "Leaves it, unless --scrub or --to is given. Those leave only link types that differ and are in use.",
              "For those tools, repair --to pcap writes one file for each link type. With only one, --to pcapng will do.")
PCAPMEND_CODE(kTimeUnitTooFine, "time-unit-too-fine", kNote, kPlain,
              "the time unit is so fine that Wireshark 4.0 shows wrong fractions of a second",
              "The capture card counts in picoseconds or the like.", "Leaves it.",
              "repair --to pcap writes nanoseconds, which all readers show alike.")
PCAPMEND_CODE(kSectionLengthUpdated, "section-length-updated", kNote, kPlain,
              "a section's stated length no longer holds after the repair", "Blocks were cut, changed or left out.",
              "Writes the true length.", "")
PCAPMEND_CODE(kUnknownBlock, "unknown-block", kNote, kPlain,
              "a block is of a type that the pcapng draft does not define",
              "A program stores data of its own, as systemd, Sysdig and Apple's tools do.", "Passes it through.",
              "--scrub removes it.")
PCAPMEND_CODE(kUnknownOption, "unknown-option", kNote, kPlain,
              "an option or name record is of a type that the pcapng draft does not define",
              "A program stores data of its own.", "Passes it through.", "--scrub removes it.")
PCAPMEND_CODE(kCustomOptionNotText, "custom-option-not-text", kNote, kPlain,
              "a vendor's option of the kind for text holds bytes that are not UTF-8",
              "The vendor stores binary data there, as Kismet does.", "Passes it through.", "")
PCAPMEND_CODE(kObsoletePacketBlock, "obsolete-packet-block", kNote, kPlain,
              "a packet is in the obsolete Packet Block", "An old program wrote the file.", "Leaves it.", "")
PCAPMEND_CODE(kSimplePacketAmbiguous, "simple-packet-ambiguous", kNote, kPlain,
              "a Simple Packet Block is in a section with several interfaces",
              "The writer relies on readers taking the first interface, as they do.", "Leaves it.", "")
PCAPMEND_CODE(kSecretsPresent, "secrets-present", kNote, kPlain, "the file holds decryption secrets",
              "Keys were embedded so that Wireshark can decrypt the traffic.", "Keeps them.",
              "--scrub removes them before the file is shared.")
