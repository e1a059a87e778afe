// Layers around a capture: compression, text channels, framing and archives.

PCAPMEND_CODE(kTerminalLineEnds, "terminal-line-ends", kError, kPlain, "every line feed was turned into CR LF",
              "The capture passed through a terminal, as with adb shell, ssh -t or docker -t, or a program on Windows "
              "wrote it to a file that was opened in text mode.",
              "Undoes it, payloads included.", "Use adb exec-out, ssh -T or docker without -t, and open files in binary mode.")
PCAPMEND_CODE(kAsciiTransfer, "ascii-transfer", kError, kPlain, "line ends were translated",
              "The file was transferred as text, as by FTP in ASCII mode, or a program opened it in text mode.",
              "Undoes it where lengths and checksums leave one answer. Other packets are partial.",
              "Transfer and open captures in binary mode.")
PCAPMEND_CODE(kPowershellRedirect, "powershell-redirect", kError, kPlain, "the capture was turned into text by PowerShell",
              "PowerShell's > decodes output through a code page and rewrites its line ends.",
              "Undoes it where lengths and checksums leave one answer. Other packets are partial.",
              "Capture with -w FILE, or redirect in cmd.exe.")
PCAPMEND_CODE(kSavedAsUtf8, "saved-as-utf8", kError, kPlain, "the capture was read as text and saved as UTF-8",
              "A download handler or script decoded it as Latin-1 or another code page.",
              "Undoes it, payloads included.", "Handle captures as bytes, never as strings.")
PCAPMEND_CODE(kHttpChunks, "http-chunks", kError, kPlain, "the sizes of HTTP chunks are in the capture",
              "An HTTP body was saved as it came over the wire, as by netcat or curl --raw.", "Takes them out.",
              "Download it with an HTTP client, such as curl without --raw.")
PCAPMEND_CODE(kDockerFrames, "docker-frames", kError, kPlain, "Docker's stream headers are in the capture",
              "The answer to an attach, exec or logs call of Docker's API was saved as it came.",
              "Takes them out, and with them what was written to standard error.",
              "Split the streams with your Docker library, or use the docker command.")
PCAPMEND_CODE(kConsoleDump, "console-dump", kError, kPlain, "the capture was printed as text",
              "It was copied from a console, as base64 or as a hex dump.",
              "Decodes it, and leaves out prompts and other text.", "")
PCAPMEND_CODE(kArchiveCut, "archive-cut", kError, kCut, "an archive lacks its end",
              "Its download or copy stopped early. Later members are missing.", "Keeps the captures before the cut.", "")
PCAPMEND_CODE(kArchiveUnreadable, "archive-unreadable", kError, kPlain, "part of an archive cannot be read",
              "A header is damaged, or a member is encrypted or stored in a rare way.",
              "Continues at the next member.", "")
PCAPMEND_CODE(kArchiveUnpacked, "archive-unpacked", kNote, kRequested, "the captures are inside an archive",
              "--carve asks to look there.", "Writes them into one output, in the archive's order.",
              "For one output each, give -o FOLDER/.")
PCAPMEND_CODE(kArchiveMemberSkipped, "archive-member-skipped", kNote, kRequested,
              "a member of the archive is no capture", "Archives hold logs and other files too.", "Leaves it out.",
              "")
PCAPMEND_CODE(kOtherContents, "other-contents", kNote, kRequested, "the input holds more than captures",
              "A disk image or memory dump has other files and free space too.", "Leaves them out.", "")
PCAPMEND_CODE(kPieceMissing, "piece-missing", kError, kPlain, "a piece or a file of a ring is missing",
              "The counter in the names skips it.", "Reads the pieces before and after it apart.",
              "Find the piece, and join them again.")
PCAPMEND_CODE(kCopyLeftOut, "copy-left-out", kNote, kRequested, "a file's packets are another's",
              "It was compressed or copied, and the original was kept.", "Writes them once.", "")
PCAPMEND_CODE(kTimesOverlap, "times-overlap", kNote, kRequested, "the times of joined files overlap",
              "They were captured side by side, as on two interfaces.", "Writes one file after the other.",
              "mergecap interleaves captures by time, and reordercap sorts one.")
PCAPMEND_CODE(kFileHeaderMerged, "file-header-merged", kNote, kRequested, "a further capture has its own file header",
              "--join or --carve makes one capture of several.", "Describes its packets in the output's own header.",
              "")
PCAPMEND_CODE(kCompressedStreamCut, "compressed-stream-cut", kError, kCut, "a compressed stream lacks its end",
              "The compressor was killed, or a copy stopped early or lost bytes. No checksum bears out what came out last.",
              "Keeps all that decompresses.", "")
PCAPMEND_CODE(kCompressedStreamCorrupt, "compressed-stream-corrupt", kError, kPlain, "a compressed stream is corrupt",
              "Bytes of the compressed file were changed or lost. Any packet since the last checksum that held may be "
              "wrong.",
              "Keeps the packets before the first sign of trouble, and later ones that a checksum clears. Continues at the "
              "next member.", "Copy the file again if you can.")
PCAPMEND_CODE(kCompressedInput, "compressed-input", kNote, kPlain,
              "the input is compressed, and offsets count in the decompressed bytes", "It was stored that way.",
              "Writes it plain, unless the output's name ends in .gz or .zst.", "")
PCAPMEND_CODE(kLimitRatio, "limit-ratio", kError, kRefusal, "the input inflates more than allowed",
              "It is over --max-ratio, as decompression bombs are.", "Writes nothing.", "Raise --max-ratio.")
PCAPMEND_CODE(kLimitLayers, "limit-layers", kError, kRefusal, "the input is wrapped too many times over",
              "It is over the built-in limit on layers.", "Writes nothing.",
              "Decompress it first, if you trust it.")
PCAPMEND_CODE(kLimitMembers, "limit-members", kError, kRefusal, "the archive has too many members",
              "It is over the built-in limit on what one run lists and writes.", "Writes nothing.",
              "Unpack it first, or merge its captures with --carve and -o FILE.")
PCAPMEND_CODE(kLimitWindow, "limit-window", kError, kRefusal, "decompressing the input needs too much memory",
              "It is over the built-in limit on a decompressor's window.", "Writes nothing.",
              "Decompress it first, if you trust it.")
