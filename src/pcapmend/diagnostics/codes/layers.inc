// Layers around a capture: compression, text channels, framing and archives.

PCAPMEND_CODE(kTerminalLineEnds, "terminal-line-ends", kError, kPlain, "every line feed was turned into CR LF",
              "The capture passed through a terminal, as with adb shell, ssh -t or docker -t.",
              "Undoes it, payloads included.", "Use adb exec-out, ssh -T, or docker without -t.")
PCAPMEND_CODE(kAsciiTransfer, "ascii-transfer", kError, kPlain, "line ends were translated",
              "The file was transferred as text, as by FTP in ASCII mode.",
              "Undoes it where lengths and checksums leave one answer. Other packets are partial.",
              "Transfer captures in binary mode.")
PCAPMEND_CODE(kPowershellRedirect, "powershell-redirect", kError, kPlain, "the capture was turned into UTF-16 text",
              "Windows PowerShell's > decodes output through a code page and rewrites its line ends.",
              "Undoes it where lengths and checksums leave one answer. Other packets are partial.",
              "Capture with -w FILE, or redirect in cmd.exe.")
PCAPMEND_CODE(kCompressedStreamCut, "compressed-stream-cut", kError, kCut, "a compressed stream lacks its end",
              "The compressor was killed, or a copy stopped early.", "Keeps all that inflates.", "")
PCAPMEND_CODE(kCompressedStreamCorrupt, "compressed-stream-corrupt", kError, kPlain, "a compressed stream is corrupt",
              "Bytes of the compressed file were changed. Packets shortly before the fault may be wrong.",
              "Keeps all that inflates, and goes on at the next member.", "")
PCAPMEND_CODE(kCompressedInput, "compressed-input", kNote, kPlain,
              "the input is compressed, and offsets count in the decompressed bytes", "It was stored that way.",
              "Writes it plain, unless the output's name ends in .gz or .zst.", "")
PCAPMEND_CODE(kLimitRatio, "limit-ratio", kError, kRefusal, "the input inflates more than allowed",
              "It is over --max-ratio, as decompression bombs are.", "Writes nothing.", "Raise --max-ratio.")
PCAPMEND_CODE(kLimitLayers, "limit-layers", kError, kRefusal, "the input is compressed too many times over",
              "It is over the built-in limit on layers of compression.", "Writes nothing.",
              "Decompress it first, if you trust it.")
PCAPMEND_CODE(kLimitWindow, "limit-window", kError, kRefusal, "decompressing the input needs too much memory",
              "It is over the built-in limit on a decompressor's window.", "Writes nothing.",
              "Decompress it first, if you trust it.")
