// Changes that the caller or the kind of output asked for.

PCAPMEND_CODE(kLinktypeOverridden, "linktype-overridden", kNote, kRequested, "the output gets another link type",
              "--linktype asked for it.", "Writes the given link type.", "")
PCAPMEND_CODE(kMetadataScrubbed, "metadata-scrubbed", kNote, kRequested,
              "the output leaves out metadata; the packets themselves are not anonymised", "--scrub asked for it.",
              "Keeps only what is needed to read the packets.", "")
PCAPMEND_CODE(kPacketWithheld, "packet-withheld", kNote, kRequested,
              "a damaged packet may hold metadata among its bytes, which --scrub must not pass",
              "Lost bytes or a wrong length can put a comment, names or keys where the packet's data belongs.",
              "Leaves the packet out, unless its checksum clears all of it.",
              "A repair without --scrub keeps the packet.")
PCAPMEND_CODE(kInterfacesAligned, "interfaces-aligned", kNote, kRequested,
              "the interfaces need changes before libpcap reads the output",
              "--scrub or --to asked for it, snaplens differ, or captures were joined or an interface was supplied.",
              "Gives them one snaplen and byte order, and merges those of raw IP. With --scrub or --to it also leaves "
              "out idle ones of other link types.",
              "")
PCAPMEND_CODE(kMetadataLeftBehind, "metadata-left-behind", kNote, kRequested,
              "classic pcap has no room for some metadata", "--to pcap asked for that format.", "Leaves it out.",
              "Keep the original for its comments, names, secrets and statistics.")
PCAPMEND_CODE(kFormatConverted, "format-converted", kNote, kPlain, "the output gives the packets other framing",
              "A flag asked for it, or joined captures differ in format, byte order, time unit or link type.",
              "Keeps each packet's bytes, lengths and time.", "")
PCAPMEND_CODE(kPacketUnrepresentable, "packet-unrepresentable", kNote, kRequested,
              "classic pcap cannot hold a packet as it is",
              "Its time lies outside 1970 to 2106, a length is too large, or it is empty and would read as a hole.",
              "Writes the nearest time or length, or leaves the empty packet out.", "Use --to pcapng.")
PCAPMEND_CODE(kStreamHeader, "stream-header", kNote, kRequested,
              "the output gets a wider header because a stream cannot take it back", "The output cannot seek.",
              "Writes the link type's largest snaplen, and no section length.",
              "Write to a file with -o FILE to keep the header as it is.")
PCAPMEND_CODE(kStreamCannotTakeBack, "stream-cannot-take-back", kError, kRefusal,
              "the output is a stream, and packets that went out turned out to be wrong or repeated",
              "Damage further on, a compressed stream's checksum or a second copy showed it only later.",
              "Ends with status 3. Discard what came out.", "Write to a file with -o FILE.")
PCAPMEND_CODE(kStreamNeedsOtherHeader, "stream-needs-other-header", kError, kRefusal,
              "the output is a stream, and its header cannot describe what follows",
              "The link type, time unit or format changes after the header went out.", "Stops between records.",
              "Use --to pcapng, or write to a file with -o FILE.")
