// Inputs that get no output: no capture, over a limit, or against the policy.

PCAPMEND_CODE(kEmptyFile, "empty-file", kError, kVerdict, "the file holds no bytes, or only zeros",
              "The writer never flushed its buffer, or power failed before the data reached the disk.",
              "Writes nothing, since nothing can be recovered.",
              "Capture with tcpdump -U, and stop it with SIGINT or SIGTERM.")
PCAPMEND_CODE(kNotACapture, "not-a-capture", kError, kVerdict, "this is neither pcap nor pcapng",
              "The file is of another kind, whatever its name says.",
              "Writes nothing. --carve takes captures out of an archive or a disk image.", "")
PCAPMEND_CODE(kLimitBytes, "limit-bytes", kError, kRefusal, "the input or the output is larger than allowed",
              "One is over --max-bytes, counted without compression.", "Writes nothing.", "Raise --max-bytes.")
PCAPMEND_CODE(kLimitPackets, "limit-packets", kError, kRefusal, "the input holds more packets than allowed",
              "It is over --max-packets.", "Writes nothing.", "Raise --max-packets.")
PCAPMEND_CODE(kLimitInterfaces, "limit-interfaces", kError, kRefusal, "the input describes too many interfaces",
              "It is over the built-in limit on interfaces or output files.", "Writes nothing.", "")
PCAPMEND_CODE(kLimitBlockSize, "limit-block-size", kError, kRefusal, "a block is too large",
              "It is over the built-in limit on a block's size, which is libpcap's too.", "Writes nothing.", "")
PCAPMEND_CODE(kLinktypeNotAllowed, "linktype-not-allowed", kError, kRefusal, "the link type is not allowed",
              "It is not in --allow-linktype.", "Writes nothing.", "Add it to --allow-linktype.")
PCAPMEND_CODE(kUnexpectedSize, "unexpected-size", kError, kRefusal, "the input is not of the expected size",
              "Its size differs from --expect-bytes, as when the connection of an upload dropped.", "Writes nothing.",
              "Transfer it again.")
PCAPMEND_CODE(kStrictRefusal, "strict-refusal", kError, kRefusal, "the input has an error or a warning",
              "repair --strict passes only captures that need no repair.", "Writes nothing.",
              "Leave out --strict to get a repaired copy.")
PCAPMEND_CODE(kGateRefusal, "gate-refusal", kError, kRefusal, "the input does not pass --gate",
              "It is mostly junk, or tcpdump and tshark would not read the same packets at the same times.",
              "Writes nothing.", "If you trust it, repair it without --gate.")
PCAPMEND_CODE(kTooFewPackets, "too-few-packets", kError, kRefusal, "the input holds fewer packets than required",
              "A repair would write fewer than --min-packets.", "Writes nothing.", "Lower --min-packets.")
